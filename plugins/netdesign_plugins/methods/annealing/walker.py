"""The search's arrays, and the steps between two calls of its kernel."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from netdesign.sdk.backbone import Network
from netdesign.sdk.kernels import CUT_OFF, Change, empty_trees, new_repair, reroute
from netdesign_plugins.methods.annealing.moves_kernel import Rules
from netdesign_plugins.methods.annealing.position_kernel import OBJECTIVE, PENALTY, Failures, Position, Problem, Walk
from netdesign_plugins.methods.annealing.preference_kernel import FIGURES, Aim, no_aim
from netdesign_plugins.methods.annealing.score_kernel import Tuning
from netdesign_plugins.methods.annealing.tables import TYPICAL_SHARE, Tables
from netdesign_plugins.methods.annealing.walk_kernel import NO_CAPACITY, anneal

_LEAST_VOLUME = 1e-11  # of all traffic: the kernel tells flow from rounding noise by its size
_NO_PEAK, _NO_PRICE = 1e-15, 1e-9  # added so that idle links divide, and free ones still count
_CRITICALITY_POWER = 8  # a failure is critical only for the arcs that it brings near their peak
_HISTORY_DECAY = 0.95  # for each call of the kernel: an arc's history fades in a fifth of a run
_BUSIEST = 0.99  # arcs within this share of the largest utilization gain history
_PLAIN = Tuning(squarings=1, reference=1.0, smoothing=0.0, penalty_weight=1.0, screening=0.0)


class Walker:
    """One walk through the weights. Its traffic and capacities are shares of the total traffic."""

    def __init__(self, network: Network, side_rows: Sequence[Any] = ()) -> None:
        self.network = network
        self.tables = Tables(network, side_rows, unit=network.total_traffic or 1.0)
        self.problem = self._problem(side_rows)
        # One failure of a member is enough, to hold the normal paths to the limits for failures.
        routed = ~network.bundles.states | (np.arange(len(network.state_names)) == network.bundles.twin[0])
        self._failures = np.flatnonzero(routed)[1:]
        self.walk = self._walk()
        self.evaluation_steps = 0
        """The work of one full evaluation."""
        self._reference = 1.0

    def _problem(self, side_rows: Sequence[Any]) -> Problem:
        network, tables = self.network, self.tables

        def scaled(volume: np.ndarray) -> np.ndarray:
            return np.where(volume > 0, np.maximum(volume / tables.unit, _LEAST_VOLUME), 0)

        resources = network.catalogue.net.shape[1]  # side rows are numbered after them
        terms = [(*use[:3], resources + number, use[3]) for number, row in enumerate(side_rows) for use in row.uses]
        uses = np.array(terms, float).reshape(-1, 5)
        traffic = network.traffic._replace(volume=scaled(network.traffic.volume))
        moved = network.moved._replace(volume=scaled(network.moved.volume))
        in_failures = traffic.max_hops[1], traffic.max_delay[1], moved.max_hops, moved.max_delay
        return Problem(
            graph=network.graph,
            traffic=traffic,
            failure_traffic=traffic._replace(limited=any(np.isfinite(limit).any() for limit in in_failures)),
            moved=moved,
            states=network.states,
            targets=network.targets,
            options=tables.options,
            parts=tables.parts,
            goal=tables.goal,
            uses=uses[:, :4].astype(int),
            use_factors=uses[:, 4].copy(),
            aim=no_aim(),
        )

    def _walk(self) -> Walk:
        network, traffic = self.network, self.problem.traffic
        nodes, states = len(network.nodes), len(network.state_names)
        trial = self._position()
        sizing = self.tables.new_sizing()._replace(
            preferred=trial.preferred,
            design_utilization=trial.design_utilization,
            chosen=trial.chosen,
            counts=trial.counts,
        )
        failures = Failures(
            order=self._failures.copy(),
            state_load=np.zeros((states, network.arcs)),
            state_faults=np.zeros(states, int),
            load=trial.load.copy(),
            faults=trial.faults.copy(),
            lengths=np.zeros(network.arcs),
            repaired=np.zeros(nodes, int),
            same_loads=network.bundles.same_loads,
        )
        return Walk(
            current=self._position(),
            trial=trial,
            best=self._position(),
            trees=empty_trees(traffic),
            saved=empty_trees(traffic),
            repair=new_repair(network.graph, traffic),
            sizing=sizing,
            failures=failures,
            utilization=np.zeros(network.arcs),
            changed=np.zeros(network.arcs, int),
            repaired=np.zeros(nodes, int),
        )

    def _position(self) -> Position:
        network, links = self.network, len(self.network.links)
        return Position(
            weights=np.zeros(network.arcs),
            load=np.zeros((network.arcs, network.traffic.volume.shape[2])),
            faults=np.zeros(4, int),
            peak=np.zeros((max(2, self.tables.goal.classes), network.arcs)),
            scores=np.zeros(1 + len(self._failures)),
            evaluation=np.full(3, np.inf),
            figures=np.zeros(FIGURES),
            preferred=np.full(links, -1),
            design_utilization=np.full(len(network.groups.names), np.inf),
            chosen=np.zeros(links, int),
            counts=np.zeros(len(self.tables.parts.price), int),
        )

    def aim_at(self, aim: Aim, limits: np.ndarray) -> None:
        """From the next start on, minimise a preference, with utilization within limits[group]."""
        self.problem = self.problem._replace(aim=aim, goal=self.problem.goal._replace(limit=limits))

    def start(
        self, rules: Rules, weights: np.ndarray, preferred: np.ndarray | int, design_utilization: np.ndarray | float
    ) -> None:
        """Begin a new run, which keeps its own best position."""
        trial = self.walk.trial
        trial.weights[:] = weights
        trial.preferred[:] = preferred
        trial.design_utilization[:] = design_utilization
        self.walk.best.evaluation[:] = np.inf
        self.walk.sizing.congestion_history[:] = 1

        self._route()
        self._evaluate(rules, _PLAIN)
        goal = self.problem.goal
        if not goal.by_cost:
            self._reference = self.mean_utilization or 1.0
            self.problem = self.problem._replace(goal=goal._replace(typical=TYPICAL_SHARE * self._reference))

    def _route(self) -> None:
        """Route the normal state from scratch, which also sheds rounding drift."""
        problem, walk, trial = self.problem, self.walk, self.walk.trial
        for array, empty in zip(walk.trees, empty_trees(problem.traffic), strict=True):
            array[:] = empty
        trial.load[:] = trial.faults[:] = 0
        trial.faults[CUT_OFF] = problem.traffic.wanted.sum()

        arcs = np.arange(len(trial.weights))
        opening = Change(arcs, np.full(len(arcs), np.inf), trial.weights)
        network = problem.graph, problem.traffic, problem.states
        reroute(*network, 0, opening, problem.targets, walk.trees, walk.repair, trial.load, trial.faults, walk.repaired)
        for array, copy in zip(walk.trees, walk.saved, strict=True):
            copy[:] = array

    def _evaluate(self, rules: Rules, tuning: Tuning) -> None:
        """Evaluate the trial in full, and take it as the current position."""
        self.evaluation_steps, _ = anneal(self.problem, rules, tuning, self.walk, 0.0, 0, 0)

    def _rank_failures(self) -> None:
        """Put first the failures with routing faults, then those that decide most of the score."""
        trial, failures, options = self.walk.trial, self.walk.failures, self.problem.options
        load = failures.state_load  # [state, arc]
        peak = trial.peak[1] + _NO_PEAK  # [arc]
        if self.problem.goal.by_cost:
            link_peak = np.repeat(peak.reshape(-1, 2).max(axis=1), 2)
            above_normal = np.maximum(load - trial.peak[0], 0)
            near_peak = (load / link_peak) ** _CRITICALITY_POWER
            criticality = (above_normal * near_peak) @ np.repeat(options.slope + _NO_PRICE, 2)
        else:
            capacity = options.fixed + np.repeat(options.capacity[trial.chosen], 2)
            utilization = load / (capacity + NO_CAPACITY)
            near_worst = (utilization / (utilization.max() or 1)) ** _CRITICALITY_POWER
            near_peak = (load / peak) ** _CRITICALITY_POWER
            criticality = (near_worst * near_peak).sum(axis=1)
        states = self._failures
        failures.order[:] = states[np.lexsort((-criticality[states], failures.state_faults[states] == 0))]

    def advance(self, rules: Rules, tuning: Tuning, temperature: float, steps: int, seed: int) -> tuple[int, int]:
        """Anneal at one temperature. Returns the steps spent, and the moves."""
        if not self.problem.goal.by_cost and 0 < self.mean_utilization < np.inf:
            self._reference = self.mean_utilization
        tuning = tuning._replace(reference=self._reference)

        self._route()
        ranking_steps = 0
        if len(self.walk.failures.order):
            self._evaluate(rules, tuning)
            self._rank_failures()
            ranking_steps = self.evaluation_steps
        spent, moves = anneal(self.problem, rules, tuning, self.walk, temperature, steps, seed)
        return spent + ranking_steps, moves

    def record_congestion(self, step: float) -> None:
        """Make the busiest arcs look busier, so that the walk leaves positions in which they cannot be relieved."""
        utilization, history = self.walk.utilization, self.walk.sizing.congestion_history
        busiest = utilization >= _BUSIEST * utilization.max()
        history[:] = 1 + (history - 1) * _HISTORY_DECAY + step * busiest

    @property
    def mean_utilization(self) -> float:
        """Where the objective is utilization: the trial's, as a weighted mean over the load groups."""
        return float(self.walk.trial.evaluation[OBJECTIVE] / (self.problem.goal.weight.sum() or 1))

    @property
    def valid(self) -> bool:
        """Whether the current position breaks no rule."""
        return bool(self.walk.current.evaluation[PENALTY] == 0)
