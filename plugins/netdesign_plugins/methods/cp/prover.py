"""Is there a routing with an objective of at most a given level?"""

from collections.abc import Callable

import numpy as np

from netdesign.sdk import Undecided
from netdesign.sdk.backbone import (
    BackboneTask,
    Forwarding,
    Network,
    Routing,
    check_admissible,
    direct_links,
    route,
    router_weights,
)
from netdesign_plugins.methods.cp import conditions
from netdesign_plugins.methods.cp.levels import Levels
from netdesign_plugins.methods.cp.parts import ROOMY_WEIGHTS, Part, parts_of
from netdesign_plugins.methods.cp.paths import Paths
from netdesign_plugins.sat import Formula

MOST_CLAUSES = 2_500_000  # about 1 GB in CP-SAT
_CONFLICTS_PER_SOLUTION = 12


class PartProver:
    """Keeps what it has learned of one part: the states that matter, and next hops that cannot hold together."""

    def __init__(self, part: Part, levels: Levels, four_nodes: bool, valid_cycles: bool) -> None:
        self.part, self._levels = part, levels
        self._four_nodes, self._valid_cycles = four_nodes, valid_cycles
        network = part.network
        self._direct = direct_links(network) if network.max_weight >= ROOMY_WEIGHTS else np.zeros(0, int)
        self._conflicts: list[list[tuple[int, int, int]]] = []
        self._states = [0]
        self._whole = Paths(part)

    def start_with(self, state: int) -> None:
        """Before the first question: the failure that is likely to matter most."""
        self._states = [0, state]

    def excess(self, routing: Routing, level: float) -> np.ndarray:
        """[state]: positive where the routing overloads the part or breaks a rule."""
        return self._levels.excess(level, routing, self.part.arcs)

    def _paths(self, near: Callable[[int], np.ndarray] | None, paths: Paths) -> Paths:
        if len(self._states) * self.part.clauses > MOST_CLAUSES * (4 if near else 1):
            raise Undecided
        for state in self._states:
            if state not in paths.uses:
                paths.add_state(state, near(state) if near else True)
                if self._four_nodes:
                    conditions.add_four_node_clauses(paths, state)
        return paths

    def _formula(self, paths: Paths, level: float, whole: bool) -> Formula:
        formula = paths.formula.copy()
        self._levels.impose(level, paths, formula)
        for conflict in self._conflicts:
            formula.any_of(*~paths.next_hops(conflict))
        if whole:
            formula.any_of(paths.on_their_own_link(0, self._direct))
        return formula

    def mend(
        self,
        routing: Routing,
        level: float,
        task: BackboneTask,
        outdated: Callable[[], bool],
        near: Callable[[int], np.ndarray] | None = None,
    ) -> Routing | None:
        """The routing with this part changed to keep to the level, or None if that cannot be. May raise Undecided.

        `near(state)` gives the arcs that each pair may use; None then proves nothing.
        """
        network, paths = self.part.network, Paths(self.part) if near else self._whole
        if len(self._states) == 1:
            self._add_worst(self.excess(routing, level))
        while (values := self._formula(self._paths(near, paths), level, not near).solve(task, outdated)) is not None:
            forwarding = paths.forwarding(values)
            if self._learn_conflicts(forwarding, task):
                continue
            fitted = router_weights(network, forwarding, network.candidate, task)
            if fitted is None:
                self._rule_out(forwarding)
                continue
            weights = routing.weights.copy()
            weights[self.part.arcs] = fitted[self.part.arcs]
            untied = task.route(weights)
            task.offer(untied)
            if not (excess := self.excess(untied, level)).any():
                return untied
            if not self._add_worst(excess) and not self._add_worst(self.excess(route(network, weights), level)):
                raise Undecided  # it fits only because volumes were rounded
        return None

    def _learn_conflicts(self, forwarding: Forwarding, task: BackboneTask) -> bool:
        """Several for each solution, since each new start of the solver is dear."""
        before, network, arcs = len(self._conflicts), self.part.network, forwarding.arcs.copy()
        if self._valid_cycles:
            self._conflicts += conditions.valid_cycles(network, forwarding)
        for _ in range(_CONFLICTS_PER_SOLUTION):
            if not (conflict := check_admissible(network, forwarding._replace(arcs=arcs), task).conflict):
                break
            self._conflicts.append([(state, target, chosen[0]) for state, target, chosen in conflict])
            state, target, arc = self._conflicts[-1][task.rng.integers(len(conflict))]
            arcs[(forwarding.state == state) & (forwarding.target == target), arc] = False
        return len(self._conflicts) > before

    def _add_worst(self, excess: np.ndarray) -> bool:
        excess[self._states] = 0
        if excess.any():
            self._states.append(int(excess.argmax()))
        return bool(excess.any())

    def _rule_out(self, forwarding: Forwarding) -> None:
        """The next hops need weights beyond the limit."""
        self._direct = self._direct[:0]  # that argument needs weights of any size
        tables, arcs = np.nonzero(forwarding.arcs)
        self._conflicts.append(list(zip(forwarding.state[tables], forwarding.target[tables], arcs, strict=True)))


class Prover:
    def __init__(self, network: Network, *, four_nodes: bool = False, valid_cycles: bool = False) -> None:
        self.levels = Levels(network)
        self.parts = [PartProver(part, self.levels, four_nodes, valid_cycles) for part in parts_of(network)]

    def decide(self, level: float, task: BackboneTask) -> bool:
        """Offer a plan within the level, or prove a bound above it. False if time ran out first."""
        network = task.network
        routing = task.best.routing if task.best else task.route(task.rng.uniform(1, 2, network.arcs))
        try:
            for prover in self.parts:
                if prover.excess(routing, level).any():
                    mended = prover.mend(routing, level, task, lambda: task.objective <= level)
                    if mended is None:
                        task.prove(self.levels.bound_above(level))
                        return True
                    routing = mended
        except Undecided:
            return task.objective <= level
        task.offer(routing)
        return task.objective <= level * (1 + 2e-7) and task.best is not None
