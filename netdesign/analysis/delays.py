"""How long the traffic takes under one set of weights, intact and in each failure."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from netdesign.analysis.delay_kernel import ROUNDING, Demands, Paths, Scratch, Totals, add_states, measure_open
from netdesign.network import Network
from netdesign.network.delay import delay_measure, least_delays
from netdesign.routing.loads import lengths_towards
from netdesign.routing.paths_kernel import new_tree


@dataclass(frozen=True)
class StateDelay:
    """The delay in one operating state, of the demands that have a path there. None if none has."""

    state: str
    mean: float | None
    """Weighted by volume, summed over the traffic matrices, and by the shares of an equal-cost split."""
    worst: float | None
    """The longest of any demand."""
    source: str | None
    """Of the demand with the longest delay."""
    target: str | None


@dataclass(frozen=True)
class PairDelay:
    """One demand. Its delay is that of its slowest equal-cost path, and infinite if it has no path."""

    source: str
    target: str
    volume: float
    """The largest over the traffic matrices."""
    least: float
    """Over the links in service today, or over all candidates if those give no path."""
    delay: float
    """In the normal state."""
    stretch: float
    """`delay` over `least`."""
    peak_delay: float
    """The longest in any state in which it has a path."""
    peak_stretch: float
    peak_state: str
    delay_today: float | None
    """None unless this is a plan, and today's weights are known."""
    peak_delay_today: float | None


class _Measured(NamedTuple):
    """Demands are numbered by target, then by source."""

    totals: Totals
    delay: np.ndarray
    """[demand]"""
    peak: np.ndarray
    """[demand]"""
    peak_state: np.ndarray
    """[demand]"""


class Delays:
    """The delays of one design, as `Evaluation.delay` gives them."""

    def __init__(
        self, network: Network, weights: np.ndarray, failures: np.ndarray, today: Delays | None = None
    ) -> None:
        self._network = network
        self._weights = weights
        self._states = np.concatenate([[0], failures]).astype(int)
        self._target, self._source = np.nonzero(network.traffic.wanted)
        measure = delay_measure(network)
        self._per_arc = measure.per_arc
        units = network.scenario.units

        self.measure: Literal["delay", "length", "hops"] = measure.name
        """What the figures add up: the links' delays, their lengths if no link has a delay, or else hops."""
        self.unit: str | None = {"delay": units.delay, "length": units.length, "hops": "hops"}[measure.name]
        """The label of the figures, if there is one."""
        self.today = today
        """For a plan: the same traffic on today's links and weights, if the scenario gives them."""
        self.all_failures: bool = len(self._states) == len(network.state_names)
        """False on a large network, where just those are measured that fill a link most, or move the most traffic."""

    def in_all_failures(self) -> Delays:
        """The same figures over every failure, however large the network is."""
        return self if self.all_failures else self._complete

    @cached_property
    def _complete(self) -> Delays:
        today = self.today.in_all_failures() if self.today else None
        return Delays(self._network, self._weights, np.arange(1, len(self._network.state_names)), today)

    @cached_property
    def _measured(self) -> _Measured:
        return _measure(self._network, self._weights, self._per_arc, self._states)

    @cached_property
    def _least(self) -> np.ndarray:
        """[demand]"""
        if self.today:
            return self.today._least
        return least_delays(self._network, self._per_arc)[self._target, self._source]

    @cached_property
    def states(self) -> tuple[StateDelay, ...]:
        """The normal state, then the failures that were measured, in the scenario's order."""
        totals, nodes = self._measured.totals, self._network.nodes
        found = []
        for state in self._states.tolist():
            name = self._network.state_names[state]
            if totals.longest[state] < 0:
                found.append(StateDelay(name, None, None, None, None))
                continue
            longest = float(totals.longest[state])
            mean = max(0.0, float(totals.volume_delay[state] / totals.volume[state]))
            found.append(StateDelay(name, mean, longest, nodes[totals.source[state]], nodes[totals.target[state]]))
        return tuple(found)

    @property
    def intact(self) -> StateDelay:
        """The normal state."""
        return self.states[0]

    @property
    def worst_by_mean(self) -> StateDelay | None:
        """The failure with the highest mean delay."""
        return max(self._failures, key=lambda state: state.mean or 0, default=None)

    @property
    def worst_by_pair(self) -> StateDelay | None:
        """The failure with the longest delay of any demand."""
        return max(self._failures, key=lambda state: state.worst or 0, default=None)

    @property
    def _failures(self) -> list[StateDelay]:
        return [state for state in self.states[1:] if state.mean is not None]

    def stretched(self, most: int | None = None, *, failures: bool = False) -> tuple[PairDelay, ...]:
        """The demands from the highest stretch down: intact or, with `failures`, each in its own worst state."""
        delay = self._measured.peak if failures else self._measured.delay
        return self._pairs(self._ranked(_ratio(delay, self._least))[:most])

    def slowed(self, most: int | None = None) -> tuple[PairDelay, ...]:
        """The demands that take longer than today in the normal state, from the highest factor down."""
        if self.today is None:
            return ()
        factor = _ratio(self._measured.delay, self.today._measured.delay)
        order = self._ranked(factor)
        return self._pairs(order[factor[order] > 1][:most])

    def _ranked(self, factor: np.ndarray) -> np.ndarray:
        """Demands by factor[demand], then by volume. Those without a path come last."""
        has_path = np.isfinite(self._measured.delay)
        return np.lexsort((-self._volume, -factor.round(9), ~has_path))

    @cached_property
    def _volume(self) -> np.ndarray:
        """[demand]"""
        return self._network.traffic.volume[self._target, self._source].max(axis=1)

    def _pairs(self, demands: np.ndarray) -> tuple[PairDelay, ...]:
        nodes, states = self._network.nodes, self._network.state_names
        least = self._least[demands]
        delay, peak = self._measured.delay[demands], self._measured.peak[demands]
        unknown = [None] * len(demands)
        today = self.today._measured if self.today else None
        columns = (
            [nodes[node] for node in self._source[demands]],
            [nodes[node] for node in self._target[demands]],
            self._volume[demands].tolist(),
            least.tolist(),
            delay.tolist(),
            _ratio(delay, least).tolist(),
            peak.tolist(),
            _ratio(peak, least).tolist(),
            [states[state] for state in self._measured.peak_state[demands]],
            today.delay[demands].tolist() if today else unknown,
            today.peak[demands].tolist() if today else unknown,
        )
        return tuple(map(PairDelay, *columns))


def _ratio(delay: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Exactly 1 where the two agree but for rounding, as when both are 0. Infinite where there is no path."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(np.isclose(delay, reference, rtol=ROUNDING, atol=0), 1.0, delay / reference)
    return np.where(np.isinf(delay), math.inf, ratio)


def _measure(network: Network, weights: np.ndarray, per_arc: np.ndarray, chosen: np.ndarray) -> _Measured:
    graph, states = network.graph, network.states
    nodes, count = len(network.nodes), len(network.state_names)
    tree = new_tree(graph)
    work = Scratch(np.zeros(nodes, int), np.zeros(nodes, bool), np.zeros(network.arcs), tree.keys, tree.heap)
    totals = Totals(np.zeros(count), np.zeros(count), np.full(count, -1.0), np.zeros(count, int), np.zeros(count, int))
    delays, peaks, peak_states = [np.zeros(0)], [np.zeros(0)], [np.zeros(0, int)]

    for target in network.targets.tolist():
        work.weights[:] = lengths = lengths_towards(network.state(0), weights, target)
        intact = Paths(np.zeros(nodes), np.zeros(nodes), np.zeros(nodes))
        work.is_open[:] = np.arange(nodes) != target
        work.open_nodes[:-1] = np.flatnonzero(work.is_open)
        measure_open(graph, lengths, per_arc, intact, work, nodes - 1)
        work.is_open[:] = False

        sources = np.flatnonzero(network.traffic.wanted[target])
        joined = sources[np.isfinite(intact.distance[sources])]
        demands = Demands(
            target=target,
            volume=network.traffic.volume[target].sum(axis=1),
            slowest_first=joined[np.argsort(-intact.longest[joined], kind="stable")],
            peak=intact.longest.copy(),
            peak_state=np.zeros(nodes, int),
        )
        paths = Paths(*(values.copy() for values in intact))
        add_states(graph, network.moved, states, chosen, lengths, per_arc, demands, intact, paths, work, totals)

        delays.append(intact.longest[sources])
        peaks.append(demands.peak[sources])
        peak_states.append(demands.peak_state[sources])
    return _Measured(totals, np.concatenate(delays), np.concatenate(peaks), np.concatenate(peak_states))
