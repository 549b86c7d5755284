"""A proved range for the worst utilization in any state, over all matrices that fit the readings."""

import heapq
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.backbone.solution import utilization
from netdesign.deducing.estimate import Estimate
from netdesign.deducing.relaxation import Effort, Polytope
from netdesign.deducing.shares import ROUNDING, Shares

_EFFORT_ABOVE, _EFFORT_BELOW = 9.0, 5.0
_WORK_PER_STATE, _WORK_PER_TREE_AND_ARC, _WORK_PER_SHARE = 3e-3, 6e-8, 3e-7
_WORK_PER_SHARE_READ = 2e-8
_FEW_READINGS, _SOME_READINGS, _MORE_READINGS = 24, 60, 300
_LOOSE = 2  # times the estimated load
_WHOLE_LP = 150_000  # entries, up to which an LP has all readings
_NEW_FUNCTIONS = 12  # of state and arc, in each round of the lower bound
_CLOSE = 1 + 1e-6


class _Stage(IntEnum):
    """How a bound in the queue was found. Each stage is dearer than the last, and tighter."""

    STATE = 0
    """For all arcs of a state, without routing it."""
    ARCS = 1
    """For the arcs of a routed state that have had no LP: the largest of their bounds."""
    FEW_READINGS = 2
    MORE_READINGS = 3
    FINAL = 4


class _Open(NamedTuple):
    """Something that may hold the peak."""

    negated_bound: float
    stage: _Stage
    time: int
    state: int
    arc: int


class PeakRange:
    def __init__(self, shares: Shares, counts: np.ndarray, estimates: Sequence[Estimate]) -> None:
        self._shares, self._network, self._counts = shares, shares.network, counts
        self._polytopes = [Polytope(estimate) for estimate in estimates]
        self._changes = {0: sparse.csr_array(shares.normal.shape)}
        """By state, for those that have been routed."""
        self._is_small = all(polytope.matrix.nnz <= _WHOLE_LP for polytope in self._polytopes)
        self.is_tight = self._is_small
        """Whether matrices that fit reach both ends. It holds once both are computed."""

    def at_most(self) -> float:
        """Always refine the highest bound, until it is final or the effort is spent. The highest then holds for all."""
        if any(np.isinf(polytope.most).any() for polytope in self._polytopes):
            return np.inf
        effort = Effort(_EFFORT_ABOVE * len(self._polytopes) ** 0.5)
        highest = [polytope.highest_loads() for polytope in self._polytopes]
        self._tighten_unmeasured(highest, effort)
        queue = list(self._state_bounds(highest))
        heapq.heapify(queue)
        waiting: dict[tuple[int, int], list[tuple[float, int]]] = {}  # by time and state: bounds and arcs, rising

        while queue[0].stage < _Stage.FINAL and effort.left > 0:
            top = heapq.heappop(queue)
            key = top.time, top.state
            if top.stage == _Stage.STATE:
                waiting[key] = self._arc_bounds(top, highest[top.time], effort)
            else:
                heapq.heappush(queue, self._refined(top, effort))
            if top.stage <= _Stage.ARCS and waiting[key]:
                bound, arc = waiting[key].pop()
                heapq.heappush(queue, _Open(-bound, _Stage.ARCS, *key, arc))
        self.is_tight &= queue[0].stage == _Stage.FINAL
        return float(-queue[0].negated_bound)

    def _tighten_unmeasured(self, highest: list[np.ndarray], effort: Effort) -> None:
        """An LP for each arc without a counter whose bound is loose, as that would count in every state."""
        capacity, loose = self._network.capacity(self._counts), []
        for time, polytope in enumerate(self._polytopes):
            likely = self._shares.normal @ polytope.estimate.volume
            is_loose = polytope.estimate.equations.unmeasured & (highest[time] > _LOOSE * likely)
            slack = utilization(highest[time] - likely, capacity)
            loose += [(slack[arc], time, arc) for arc in np.flatnonzero(is_loose).tolist()]

        reserve = effort.left / 2
        for _, time, arc in sorted(loose, reverse=True):
            if effort.left <= reserve:
                break
            polytope, shares = self._polytopes[time], self._shares_on(0, arc)
            bound = -polytope.least_maximum(-shares, polytope.telling(shares, _SOME_READINGS), effort).bound
            highest[time][arc] = min(highest[time][arc], bound)

    def _state_bounds(self, highest: list[np.ndarray]) -> Iterator[_Open]:
        """Traffic that met no failed arc stays where it is. So no arc gains more than the failed ones carried."""
        for state in self._network.operating_states:
            capacity = state.capacity(self._counts)
            usable = self._shares.built & ~state.down
            for time, load in enumerate(highest):
                bound = utilization(load + load[state.down].sum(), capacity)[usable].max(initial=0)
                yield _Open(-float(bound), _Stage.STATE, time, state.number, 0)

    def _arc_bounds(self, top: _Open, highest: np.ndarray, effort: Effort) -> list[tuple[float, int]]:
        """An arc gains at most what the pairs that move onto it have, and its share of what the failed arcs had."""
        state = self._network.state(top.state)
        gain = self._change(top.state, effort).maximum(0)
        gain.eliminate_zeros()
        effort.spend(_WORK_PER_STATE / 3 + _WORK_PER_SHARE_READ * gain.nnz)
        gained = gain @ self._polytopes[top.time].most
        if gain.nnz:
            displaced = state.down.astype(float) @ self._shares.normal  # [pair]
            gain.data = np.minimum(gain.data / displaced[gain.indices], 1)
            share = gain.max(axis=1).toarray().ravel()
            moves = share > 0
            gained[moves] = np.minimum(gained[moves], share[moves] * highest[state.down].sum())
        load = np.where(state.down, 0, highest + gained)
        bounds = utilization(load, state.capacity(self._counts))
        return [(float(bounds[arc]), int(arc)) for arc in np.argsort(bounds, kind="stable")]

    def _refined(self, top: _Open, effort: Effort) -> _Open:
        polytope = self._polytopes[top.time]
        capacity = self._network.state(top.state).capacity(self._counts)[top.arc]
        shares = self._shares_on(top.state, top.arc)
        if not shares.nnz:
            return top._replace(negated_bound=0.0, stage=_Stage.FINAL)
        if not capacity:
            return top._replace(stage=_Stage.FINAL)

        if top.stage == _Stage.ARCS:
            stage, count = _Stage.FEW_READINGS, _FEW_READINGS
        elif top.stage == _Stage.FEW_READINGS and self._is_small and polytope.matrix.shape[0] > _MORE_READINGS:
            stage, count = _Stage.MORE_READINGS, _MORE_READINGS
        else:
            stage, count = _Stage.FINAL, None
        readings = self._readings(polytope, [(top.state, top.arc)], count)
        bound = -polytope.least_maximum(-shares, readings, effort).bound / capacity
        self.is_tight &= bool(bound < np.inf)
        return top._replace(negated_bound=max(top.negated_bound, -bound), stage=stage)

    def at_least(self, peaks: Sequence[tuple[float, int]]) -> float:
        """`peaks` has, for each time, the worst utilization under its estimate and the state of that."""
        effort = Effort(_EFFORT_BELOW * len(self._polytopes) ** 0.5)
        best = max(map(self._measured_peak, self._polytopes))
        for state in range(len(self._network.state_names)) if self._is_small else ():
            if effort.left > _EFFORT_BELOW / 2:  # the rest is for the LPs
                self._change(state, effort)
        self.is_tight &= len(self._changes) == len(self._network.state_names)

        for time in sorted(range(len(peaks)), key=lambda time: -peaks[time][0]):
            peak, state = peaks[time]
            if peak > best * _CLOSE and effort.left > 0:  # the estimate fits, so no bound can pass it
                self._change(state, effort)
                best = max(best, self._least_peak(self._polytopes[time], effort))
        self.is_tight &= effort.left > 0
        return best

    def _measured_peak(self, polytope: Polytope) -> float:
        """What the counters themselves show of the intact network."""
        capacity = self._network.capacity(self._counts)
        pairs = zip(polytope.estimate.equations.readings, polytope.estimate.low.tolist(), strict=True)
        shown = (low / total for reading, low in pairs if (total := capacity[list(reading.arcs)].sum()))
        return float(max(shown, default=0))

    def _least_peak(self, polytope: Polytope, effort: Effort) -> float:
        """Minimise the largest of some utilizations, add those that the minimiser makes larger, and so on."""
        states = list(self._changes)
        capacity = np.array([self._network.state(state).capacity(self._counts) for state in states])
        per_unit = np.divide(1, capacity, out=np.zeros(capacity.shape), where=capacity > 0)  # [state, arc]
        chosen: list[tuple[int, int]] = []
        functions = []
        best, volume = 0.0, polytope.estimate.volume

        while effort.left > 0:
            normal = self._shares.normal @ volume
            used = np.array([normal + self._changes[state] @ volume for state in states]) * per_unit
            effort.spend(_WORK_PER_SHARE_READ * sum(change.nnz for change in self._changes.values()) / 10)
            worst = used.argmax(axis=0)  # [arc]
            known = len(chosen)
            for arc in np.argsort(-used.max(axis=0), kind="stable")[:_NEW_FUNCTIONS].tolist():
                state = states[worst[arc]]
                if used[worst[arc], arc] > best * _CLOSE and (state, arc) not in chosen:
                    chosen.append((state, arc))
                    functions.append(self._shares_on(state, arc) * per_unit[worst[arc], arc])
            if len(chosen) == known:
                break
            readings = self._readings(polytope, chosen, None)
            bound, found = polytope.least_maximum(sparse.vstack(functions, format="csr"), readings, effort)
            if found is None:
                self.is_tight = False
                break
            best, volume = max(best, bound), found
        return best

    def _readings(self, polytope: Polytope, places: list[tuple[int, int]], count: int | None) -> np.ndarray:
        """Those for an LP on these states and arcs. With no `count`, as many as can be afforded."""
        if count is None and self._is_small:
            return np.arange(polytope.matrix.shape[0])
        arcs = [arc for _, arc in places]
        moved = sparse.vstack([self._changes[state][[arc]] for state, arc in places], format="csr")
        half = (count or _MORE_READINGS) // 2
        return np.union1d(polytope.telling(self._shares.normal[arcs], half), polytope.telling(moved, half))

    def _shares_on(self, state: int, arc: int) -> sparse.csr_array:
        """[1, pair]"""
        shares = self._shares.normal[[arc]] + self._changes[state][[arc]]
        shares.data[shares.data < ROUNDING] = 0
        shares.eliminate_zeros()
        return shares

    def _change(self, state: int, effort: Effort) -> sparse.csr_array:
        if state not in self._changes:
            change = self._changes[state] = self._shares.change_in(self._network.state(state))
            trees = len(np.unique(self._shares.target[change.indices]))
            effort.spend(
                _WORK_PER_STATE + _WORK_PER_TREE_AND_ARC * trees * change.shape[0] + _WORK_PER_SHARE * change.nnz
            )
        return self._changes[state]
