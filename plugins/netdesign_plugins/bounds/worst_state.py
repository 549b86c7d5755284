"""The search for the state and matrix that force one load group's utilization highest."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from netdesign.sdk.backbone import BackboneTask, GroupEvidence
from netdesign_plugins.bounds.congestion import ROUNDING, Congestion
from netdesign_plugins.bounds.lengths import by_link, cut_lengths
from netdesign_plugins.bounds.sweeps import Cuts, Sweeps

# Each stage is so many passes over the flow in all, and then an LP on so many clusters. The first mostly settles it.
_FIRST_STAGE = (5, 12)
_LATER_STAGES = ((15, 24), (40, 60))
_MOST_LP_COLUMNS = 30_000  # up to here the last LP is on the whole network, and so exact
_SWEEPS = 24  # orders of the nodes, for each matrix
_SWEEP_SHARPNESS = 4.0  # mild, so that narrow places other than the worst one shape the orders too
_PATIENCE = 0.15  # of the allowance: how long to go on through ever less likely states without a gain
_SETTLED = 1 + 1e-7
_FLOWS_KEPT = 4
_THINNED = 2


class WorstState:
    def __init__(self, task: BackboneTask, group: int, sweeps: Sweeps) -> None:
        self._task, self._network, self._group, self._sweeps = task, task.network, group, sweeps
        network = task.network
        most = network.capacity(network.catalogue.most) * network.graph.usable
        counted = np.repeat(network.sure_membership[group], 2, axis=1)
        counted = np.vstack([counted, counted[1]])
        # A member's failure has the loads of all others of its kind, so they fit with every bundle thinned.
        capacity = np.stack([most, most, network.bundles.most_capacity])
        self._capacity = np.where(counted | (most == 0), capacity, np.inf)  # [normal, failure or thinned, arc]
        self._row = np.where(network.bundles.states, _THINNED, network.class_of_state)  # [state]

        # The states, in families that have the same capacities when nothing is down.
        rows = [row for row in np.unique(self._row).tolist() if counted[row].any()]
        family = np.array([0, 0 if 0 in rows and (counted[0] == counted[1]).all() else 1, _THINNED])
        self._family_of_state = family[self._row]
        self._families = sorted(set(family[rows].tolist()))

        shape = len(network.state_names), network.traffic.volume.shape[2]
        self._estimate = np.zeros(shape)  # [state, matrix]: the tightest cut seen
        self._upper = np.zeros(shape)  # [state, matrix]: the utilization of some flow; 0 once the case is closed
        repeated = network.bundles.states & (network.bundles.twin != np.arange(len(self._row)))
        self._upper[np.isin(self._row, rows) & ~repeated] = math.inf
        self._intact = lru_cache(_FLOWS_KEPT)(self._balanced_intact)
        self._patience, self._last_gain = _PATIENCE * task.remaining, task.elapsed
        self.bound = 0.0
        self.evidence: GroupEvidence | None = None

    def steps(self) -> Iterator[None]:
        """Raise `bound`, the cheapest means first. It yields after each step, so that the groups can take turns."""
        matrices = np.argsort(-self._network.traffic.volume.sum(axis=(0, 1)), kind="stable").tolist()
        for matrix in matrices:
            for family in self._families:
                self._screen_nodes(family, matrix)
                yield
        if not self._network.ecmp:
            yield from self._largest_demands()
        for matrix in matrices:
            for family in self._families:
                if matrix == matrices[0] or not self._out_of_patience():
                    yield from self._screen_cuts(family, matrix)
        for thorough in (False, True):
            self._last_gain = self._task.elapsed
            promise = self._upper if thorough else self._estimate
            for case in np.argsort(-promise, axis=None, kind="stable").tolist():
                if self._out_of_patience():
                    break
                state, matrix = divmod(case, len(matrices))
                yield from self._visit(state, matrix, thorough)

    def _out_of_patience(self) -> bool:
        return self._task.elapsed - self._last_gain > self._patience

    def _congestion(self, state: int, matrix: int) -> Congestion:
        return Congestion(self._task, state, matrix, self._capacity[self._row[state]])

    def _balanced_intact(self, family: int, matrix: int) -> Congestion:
        """A good flow with nothing down, from which the family's states start."""
        intact = Congestion(self._task, 0, matrix, self._capacity[family])
        intact.balance(_FIRST_STAGE[0], 0.0)
        return intact

    def _take(self, bound: float, state: int, matrix: int, **proof: object) -> None:
        network = self._network
        self.bound, self._last_gain = bound, self._task.elapsed
        names = {
            "group": network.groups.names[self._group],
            "state": network.state_names[state],
            "matrix": list(network.scenario.traffic)[matrix],
        }
        self.evidence = GroupEvidence.model_validate(names | proof)

    def _take_lengths(self, case: Congestion) -> bool:
        if better := case.lower > self.bound * (1 + ROUNDING):
            self._take(case.lower, case.state, case.matrix, lengths=by_link(self._network, case.lengths))
        return better

    def _screen_nodes(self, family: int, matrix: int) -> None:
        for inwards in (False, True):
            self._screen(self._sweeps.single_nodes(matrix, self._capacity[family], inwards), family, matrix)

    def _screen_cuts(self, family: int, matrix: int) -> Iterator[None]:
        """Sweep outwards from random nodes. Full arcs are long, so the sweeps pause at the narrow places."""
        if not self._family_of_state[1:].tolist().count(family):
            return  # the normal state alone needs no ranking
        intact = self._intact(family, matrix)
        lengths = np.where(intact.alive, intact.soft_lengths(_SWEEP_SHARPNESS), np.inf)
        for root in self._task.rng.permutation(len(intact.volume))[:_SWEEPS].tolist():
            order = self._sweeps.nearest_first(root, lengths)
            for way in (order, order[::-1]):
                self._screen(self._sweeps.along(way, matrix, self._capacity[family]), family, matrix)
                yield

    def _screen(self, cuts: Cuts, family: int, matrix: int) -> None:
        """Note each state's tightest cut, and prove the tightest of all."""
        utilization = cuts.utilization
        tightest = utilization.max(axis=1) * (self._family_of_state == family) * (self._upper[:, matrix] > 0)
        self._estimate[:, matrix] = np.maximum(self._estimate[:, matrix], tightest)
        state = int(tightest.argmax())
        if tightest[state] > self.bound * _SETTLED:
            case = self._congestion(state, matrix)
            case.try_lengths(cut_lengths(self._network, cuts.sides[utilization[state].argmax()]))
            self._take_lengths(case)

    def _largest_demands(self) -> Iterator[None]:
        """On a single path, a demand leaves its source on one arc, and reaches its target on one."""
        network, graph = self._network, self._network.graph
        volume = network.traffic.volume
        stated = volume.max(axis=(0, 2)), volume.max(axis=(1, 2))  # [source], [target]
        for state in network.operating_states:
            own = state.traffic.volume
            largest = stated if own is volume else (own.max(axis=(0, 2)), own.max(axis=(1, 2)))
            capacity = np.where(state.alive, self._capacity[self._row[state.number]], 0.0)
            out_of, into = np.zeros((2, len(network.nodes)))  # the widest arc
            np.maximum.at(out_of, graph.tail, capacity)
            np.maximum.at(into, graph.head, capacity)
            out_of[out_of == 0], into[into == 0] = np.inf, np.inf
            self._task.spend(5e-5 + 1e-8 * network.arcs)
            if max((largest[0] / out_of).max(), (largest[1] / into).max()) > self.bound * _SETTLED:
                used = state.volume / np.minimum(out_of[None, :], into[:, None])[:, :, None]
                target, source, matrix = map(int, np.unravel_index(used.argmax(), used.shape))
                if (bound := used[target, source, matrix] * (1 - ROUNDING)) > self.bound * _SETTLED:
                    self._take(bound, state.number, matrix, demand=(network.nodes[source], network.nodes[target]))
                self._task.spend(1e-8 * used.size)
                yield

    def _visit(self, state: int, matrix: int, thorough: bool) -> Iterator[None]:
        """Work on one case until a flow shows that it cannot lift the bound. A case that does lift it is finished."""
        if self._upper[state, matrix] <= self.bound * _SETTLED or self._plan_is_within_bound(state, matrix):
            return
        case = self._congestion(state, matrix)
        case.start_from(self._intact(self._family_of_state[state], matrix))
        nodes = len(case.volume)
        whole_lp_fits = case.volume.any(axis=1).sum() * case.alive.sum() <= _MOST_LP_COLUMNS
        stages = [_FIRST_STAGE, *_LATER_STAGES] + [(0, nodes)] * int(whole_lp_fits)
        self._upper[state, matrix] = 0
        for passes, count in stages:
            case.balance(passes, self.bound * _SETTLED)
            if case.upper <= self.bound * _SETTLED:
                break
            case.contract(count)
            thorough |= self._take_lengths(case)
            yield
            if count >= nodes:
                break
            if not thorough:
                self._upper[state, matrix] = case.upper
                break
        yield

    def _plan_is_within_bound(self, state: int, matrix: int) -> bool:
        """The best plan's own loads are a flow too."""
        if (best := self._task.best) is None:
            return False
        capacity = self._capacity[self._row[state]]
        limited = np.isfinite(capacity)
        return bool((best.routing.load[state, limited, matrix] <= self.bound * _SETTLED * capacity[limited]).all())
