"""How good some weights are on fixed hardware, judged in the few operating states that have turned out to matter."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.backbone.rollout.meter import Meter
from netdesign.network import FAILURE, NORMAL, TOLERANCE
from netdesign.routing.loads import Routing

_POWER = 12  # of the norm that lets a move count which relieves a link just below the worst
_NORM_SHARE = 0.3
_PER_OVERLOAD = 2.0  # energy, as a share, for a link at twice its limit
_PER_FAULT = 0.05  # and for a tie, or a path that is too long
_MOST_FAILURES = 24
_HIGHEST = 1e6  # stands for the utilization of a direction without capacity
_SECONDS_PER_STATE = 5e-5


class Score(NamedTuple):
    energy: float
    """What the search minimises."""
    objective: float
    """The weighted utilization, or 0 if that does not count; infinite if a rule is broken."""
    pressure: dict[int, np.ndarray]
    """[arc], by state: how much each arc adds to the energy, on an arbitrary scale."""
    faulty: list[int]
    """The states with a tie, or a path that is too long."""


class Scorer:
    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        network = meter.network
        self.failures: list[int] = []
        """Those that are judged, the latest to matter first."""
        member = np.repeat(network.membership(meter.counts), 2, axis=2)  # [group, state class, arc]
        limit = np.where(member, network.groups.limit[:, None, None], np.inf).min(axis=0)
        self._per_limit = 1 / np.maximum(limit, 1 / _HIGHEST)  # [state class, arc]
        weighted = network.groups.weight > 0
        self._counts_utilization = network.objective.counts_utilization and weighted.any()
        # [term, state class, arc]: the objective sums the largest of each. On given hardware a cost has only limits.
        self._terms = (
            member[weighted] * network.groups.weight[weighted, None, None]
            if self._counts_utilization
            else self._per_limit[None]
        )

    def score(self, weights: np.ndarray, limit: float = math.inf) -> Score | None:
        """None as soon as the energy is known to reach the limit."""
        meter, ecmp = self._meter, self._meter.network.ecmp
        peak = np.zeros(self._per_limit.shape)  # [state class, arc]
        by_state, faulty, faults = {}, [], 0
        for state in (0, *self.failures):
            used, snapshot = meter.failing(state) if state else meter.route(weights)
            meter.task.spend(_SECONDS_PER_STATE)
            by_state[state] = used = np.minimum(used, _HIGHEST)
            state_class = FAILURE if state else NORMAL
            np.maximum(peak[state_class], used, out=peak[state_class])
            if broken := snapshot.too_long + snapshot.ties * (not ecmp):
                faulty.append(state)
                faults += broken
            energy, objective, overload = self._energy(peak, faults)
            if energy >= limit:
                return None

        valid = not faults and not overload
        pressure = {state: self._pressure(used, state, peak) for state, used in by_state.items()}
        return Score(energy, objective * self._counts_utilization if valid else math.inf, pressure, faulty)

    def learn(self, routing: Routing, more: list[int]) -> bool:
        """Add the failures in which a routing does worst, and `more`. Returns whether any of them is new."""
        used = np.minimum(self._meter.by_state(routing), _HIGHEST)[1:]  # [failure, arc]
        telling = (1 + np.flatnonzero(routing.faulty[1:])[:2]).tolist()
        for factors in (*self._terms[:, FAILURE], self._per_limit[FAILURE]):
            if len(used) and factors.any():
                telling.append(1 + int((used * factors).max(axis=1).argmax()))
        known = set(self.failures)
        self.failures = list(dict.fromkeys([*telling, *more, *self.failures]))[:_MOST_FAILURES]
        return not known.issuperset(self.failures)

    def _energy(self, peak: np.ndarray, faults: int) -> tuple[float, float, float]:
        """It never falls when a peak rises. Also returns the objective, and the sum of the overloads."""
        terms = (self._terms * peak).max(axis=1)  # [term, arc]
        largest = float(terms.max(axis=1).sum())
        norm = float(((terms**_POWER).sum(axis=1) ** (1 / _POWER)).sum())
        overload = float(np.maximum(peak * self._per_limit - (1 + TOLERANCE), 0).sum())
        blend = (1 - _NORM_SHARE) * largest + _NORM_SHARE * norm + 1 / _HIGHEST
        return blend * (1 + _PER_OVERLOAD * overload + _PER_FAULT * faults), largest, overload

    def _pressure(self, used: np.ndarray, state: int, peak: np.ndarray) -> np.ndarray:
        state_class = FAILURE if state else NORMAL
        largest = (self._terms * peak).max(axis=(1, 2))[:, None]
        shares = self._terms[:, state_class] * used / np.maximum(largest, 1 / _HIGHEST)
        return (shares**_POWER).sum(axis=0) + (used * self._per_limit[state_class] > 1 + TOLERANCE)
