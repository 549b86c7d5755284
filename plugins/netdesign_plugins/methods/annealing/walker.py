"""The search's arrays, and the steps between two calls of its kernel."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from netdesign.sdk.backbone import Network
from netdesign.sdk.kernels import CUT_OFF, Change, empty_trees, new_repair, reroute
from netdesign_plugins.methods.annealing.moves_kernel import Rules
from netdesign_plugins.methods.annealing.score_kernel import Sizing, Tuning
from netdesign_plugins.methods.annealing.tables import Tables
from netdesign_plugins.methods.annealing.walk_kernel import (
    OBJECTIVE,
    PENALTY,
    Failures,
    Position,
    Problem,
    Walk,
    anneal,
)


class Walker:
    def __init__(self, network: Network, side_rows: Sequence[Any] = ()) -> None:
        self.network = network
        unit = network.total_traffic or 1.0
        self.tables = tables = Tables(network, side_rows, unit)
        # The kernel tells flow from rounding noise by its size.
        volume = network.traffic.volume / unit
        traffic = network.traffic._replace(volume=np.where(volume > 0, np.maximum(volume, 1e-11), 0))
        resources = network.catalogue.net.shape[1]
        terms = [(*use[:3], resources + number, use[3]) for number, row in enumerate(side_rows) for use in row.uses]
        uses = np.array(terms, float).reshape(-1, 5)
        targets = np.flatnonzero(traffic.wanted.any(axis=1))
        self.problem = Problem(
            network.graph, traffic, network.states, targets, tables.options, tables.parts, tables.goal,
            uses[:, :4].astype(int), uses[:, 4].copy(),
        )  # fmt: skip
        trial, nodes, states = self._position(), len(network.nodes), len(network.state_names)
        balance, per_kind = np.zeros((nodes + 2, len(tables.parts.scope))), np.zeros((4, len(tables.goal.member)))
        self.walk = Walk(
            current=self._position(),
            trial=trial,
            best=self._position(),
            trees=empty_trees(traffic),
            saved=empty_trees(traffic),
            repair=new_repair(network.graph, traffic),
            sizing=Sizing(
                trial.preferred,
                trial.aim,
                trial.chosen,
                trial.counts,
                balance,
                balance[0].copy(),
                per_kind,
                np.ones(network.arcs),
            ),
            failures=Failures(
                order=np.arange(1, states),
                state_load=np.zeros((states, network.arcs)),
                state_faults=np.zeros(states, int),
                load=trial.load.copy(),
                faults=trial.faults.copy(),
                lengths=np.zeros(network.arcs),
                repaired=np.zeros(nodes, int),
            ),
            heat=np.zeros(network.arcs),
            changed=np.zeros(network.arcs, int),
            repaired=np.zeros(nodes, int),
        )
        self.survey_steps = 0
        self._reference = 1.0

    def _position(self) -> Position:
        network, links = self.network, len(self.network.links)
        return Position(
            weights=np.zeros(network.arcs),
            load=np.zeros((network.arcs, network.traffic.volume.shape[2])),
            faults=np.zeros(4, int),
            peak=np.zeros((2, network.arcs)),
            scores=np.zeros(len(network.state_names)),
            verdict=np.full(3, np.inf),
            preferred=np.full(links, -1),
            aim=np.full(len(network.groups.names), np.inf),
            chosen=np.zeros(links, int),
            counts=np.zeros(len(self.tables.parts.price), int),
        )

    def start(self, rules: Rules, weights: np.ndarray, preferred: np.ndarray | int, aim: np.ndarray | float) -> None:
        """Begin a new run, which keeps its own best position."""
        trial = self.walk.trial
        trial.weights[:], trial.preferred[:], trial.aim[:] = weights, preferred, aim
        self.walk.best.verdict[:] = np.inf
        self.walk.sizing.emphasis[:] = 1
        self._route()
        self._survey(rules, Tuning(1, 1.0, 0.0, 1.0, 0.0))
        if not self.problem.goal.by_cost:
            self._reference = float(trial.verdict[OBJECTIVE] / (self.problem.goal.weight.sum() or 1)) or 1.0
            self.problem = self.problem._replace(goal=self.problem.goal._replace(typical=0.1 * self._reference))

    def _route(self) -> None:
        """Route the normal state from scratch, which also sheds rounding drift."""
        problem, walk, trial = self.problem, self.walk, self.walk.trial
        for array, empty in zip(walk.trees, empty_trees(problem.traffic), strict=True):
            array[:] = empty
        trial.load[:] = trial.faults[:] = 0
        trial.faults[CUT_OFF] = problem.traffic.wanted.sum()
        arcs = np.arange(len(trial.weights))
        change = Change(arcs, np.full(len(arcs), np.inf), trial.weights)
        reroute(
            *problem[:3], 0, change, problem.targets, walk.trees, walk.repair, trial.load, trial.faults, walk.repaired
        )
        for array, copy in zip(walk.trees, walk.saved, strict=True):
            copy[:] = array

    def _survey(self, rules: Rules, tuning: Tuning) -> None:
        self.survey_steps = anneal(self.problem, rules, tuning, self.walk, 0.0, 0, 0)[0]

    def _rank_failures(self) -> None:
        walk, failures, options = self.walk, self.walk.failures, self.problem.options
        peak = walk.trial.peak[1] + 1e-15
        if self.problem.goal.by_cost:
            link_peak = np.repeat(peak.reshape(-1, 2).max(axis=1), 2)
            above = np.maximum(failures.state_load - walk.trial.peak[0], 0)
            telling = (above * (failures.state_load / link_peak) ** 8) @ np.repeat(options.slope + 1e-9, 2)
        else:
            used = failures.state_load / (options.fixed + np.repeat(options.capacity[walk.trial.chosen], 2) + 1e-12)
            telling = ((used / (used.max() or 1)) ** 8 * (failures.state_load / peak) ** 8).sum(axis=1)
        failures.order[:] = 1 + np.lexsort((-telling[1:], failures.state_faults[1:] == 0))

    def advance(self, rules: Rules, tuning: Tuning, temperature: float, steps: int, seed: int) -> tuple[int, int]:
        """Anneal at one temperature. Returns the steps spent, and the moves."""
        trial = self.walk.trial
        if not self.problem.goal.by_cost and 0 < trial.verdict[OBJECTIVE] < np.inf:
            self._reference = float(trial.verdict[OBJECTIVE] / self.problem.goal.weight.sum())
        tuning = tuning._replace(reference=self._reference)
        self._route()
        surveyed = 0
        if len(self.walk.failures.order):
            self._survey(rules, tuning)
            self._rank_failures()
            surveyed = self.survey_steps
        spent, moves = anneal(self.problem, rules, tuning, self.walk, temperature, steps, seed)
        return spent + surveyed, moves

    def emphasise(self, step: float) -> None:
        """Make the busiest arcs look busier, so that the walk leaves positions in which they cannot be relieved."""
        heat, emphasis = self.walk.heat, self.walk.sizing.emphasis
        emphasis[:] = 1 + (emphasis - 1) * 0.95 + step * (heat >= 0.99 * heat.max())

    @property
    def valid(self) -> bool:
        """Whether the current position breaks no rule."""
        return bool(self.walk.current.verdict[PENALTY] == 0)
