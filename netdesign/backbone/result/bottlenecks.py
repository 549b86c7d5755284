"""The cuts that fix a design's worst utilization, whatever the weights.

The traffic across a cut, over its capacity, bounds the utilization from below. If that bound is met, every arc of the
cut is at the worst utilization. So the sides are made of the pieces that the other arcs hold together.
"""

import math
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from netdesign.backbone.solution import Solution, utilization
from netdesign.network import Network
from netdesign.network.operating_state import OperatingState
from netdesign.plan.bottleneck import Bottleneck

_MEETS = 1 - 1e-9  # loads are sums in floating point
_MOST_NAMED = 4
_MOST_STATES = 12  # of those in which the worst utilization occurs; each takes a pass over the traffic
_MOST_PIECES_COMBINED = 10  # up to here every union of pieces is tried
_MOST_TRIED = 50  # arcs or demands from which a side is grown


class _Situation(NamedTuple):
    """One traffic matrix in one operating state."""

    network: Network
    volume: np.ndarray
    """[target, source]"""
    capacity: np.ndarray
    """[arc]: 0 where it is down."""
    full: np.ndarray
    """[arc]: whether it is at the worst utilization."""
    worst: float


class _Cut(NamedTuple):
    side: np.ndarray
    """[node]: where the traffic comes from."""
    traffic: float
    capacity: float
    demand: tuple[int, int] | None = None
    """Source and target."""


def bottlenecks(solution: Solution) -> tuple[Bottleneck, ...]:
    """Those that meet the worst utilization, each with a link that the earlier ones lack. Mostly there is none."""
    routing, network = solution.routing, solution.routing.network
    peaks = np.array(  # [state, matrix]
        [
            utilization(load.T, state.capacity(solution.counts)).max(axis=1, initial=0)
            for state, load in zip(network.operating_states, routing.load, strict=True)
        ]
    )
    worst = float(peaks.max())
    if not worst:
        return ()

    found: list[Bottleneck] = []
    named = np.zeros(len(network.links), bool)
    tried = 0
    for number, matrix in np.argwhere(peaks >= worst * _MEETS).tolist():
        state = network.state(number)
        capacity = state.capacity(solution.counts) * network.graph.usable
        full = utilization(routing.load[number, :, matrix], capacity) >= worst * _MEETS
        if named[np.flatnonzero(full) // 2].all():
            continue
        situation = _Situation(network, state.volume[:, :, matrix], capacity, full, worst)
        for cut in chain(_shared_cuts(situation), () if network.ecmp else _narrow_cuts(situation)):
            links = np.flatnonzero(_leaving(situation, cut.side)) // 2
            if not named[links].all() and len(found) < _MOST_NAMED:
                named[links] = True
                found.append(_described(network, state, matrix, cut, links))
        tried += 1
        if tried == _MOST_STATES or len(found) == _MOST_NAMED:
            break
    return tuple(found)


def _shared_cuts(situation: _Situation) -> Iterator[_Cut]:
    """Cuts that are full with the traffic that must cross them, those with the fewest links first."""
    graph = situation.network.graph
    roomy = _digraph(situation.network, (situation.capacity > 0) & ~situation.full)
    count, piece = connected_components(roomy, connection="strong")
    if count <= _MOST_PIECES_COMBINED:
        unions = np.arange(1, 2**count - 1)
        sides = (unions[:, None] >> piece & 1).astype(bool)  # [cut, node]
    else:
        arcs = np.flatnonzero(situation.full)[:_MOST_TRIED]
        onwards = [_reached(roomy, node) for node in graph.tail[arcs]]
        sides = np.array(onwards + [~_reached(roomy.T, node) for node in graph.head[arcs]])

    leaving = _leaving(situation, sides)  # [cut, arc]
    hopeful = np.flatnonzero(leaving.any(axis=1) & ~(leaving & ~situation.full).any(axis=1))
    sizes = np.minimum(sides.sum(axis=1), (~sides).sum(axis=1))
    for cut in sorted(hopeful, key=lambda cut: (leaving[cut].sum(), sizes[cut]))[: 2 * _MOST_TRIED]:
        side = sides[cut]
        traffic = float(situation.volume[np.ix_(~side, side)].sum())
        capacity = float(situation.capacity[leaving[cut]].sum())
        if traffic >= situation.worst * capacity * _MEETS:
            yield _Cut(side, traffic, capacity)


def _narrow_cuts(situation: _Situation) -> Iterator[_Cut]:
    """Cuts of which one demand, on its single path, fills even the widest link."""
    for width in np.unique(situation.capacity[situation.full]).tolist():
        wider = _digraph(situation.network, situation.capacity > width)
        piece = connected_components(wider, connection="strong")[1]
        large = (situation.volume >= situation.worst * width * _MEETS) & (piece[:, None] != piece[None, :])
        for target, source in islice(np.argwhere(large), _MOST_TRIED):
            side = _reached(wider, source)
            if side[target]:
                continue
            other = ~_reached(wider.T, target)
            side = min(side, other, key=lambda nodes: _leaving(situation, nodes).sum())
            widest = float(situation.capacity[_leaving(situation, side)].max())
            yield _Cut(side, float(situation.volume[target, source]), widest, (source, target))


def _digraph(network: Network, arcs: np.ndarray) -> csr_array:
    ends = network.graph.tail[arcs], network.graph.head[arcs]
    return csr_array((np.ones(len(ends[0])), ends), shape=(len(network.nodes),) * 2)


def _reached(digraph: csr_array, start: int) -> np.ndarray:
    """[node]"""
    reached = np.zeros(digraph.shape[0], bool)
    reached[breadth_first_order(digraph, start, return_predecessors=False)] = True
    return reached


def _leaving(situation: _Situation, sides: np.ndarray) -> np.ndarray:
    """[..., arc]: the arcs with capacity that leave sides[..., node]."""
    graph = situation.network.graph
    return sides[..., graph.tail] & ~sides[..., graph.head] & (situation.capacity > 0)


def _described(network: Network, state: OperatingState, matrix: int, cut: _Cut, links: np.ndarray) -> Bottleneck:
    senders, receivers = cut.side & state.routers_up, ~cut.side & state.routers_up
    outwards = senders.sum() <= receivers.sum()
    matrices = list(network.scenario.traffic)
    relieved = _relieved(cut.traffic / cut.capacity)
    return Bottleneck(
        state=state.name,
        matrix=matrices[matrix] if len(matrices) > 1 else None,
        nodes=tuple(network.nodes[node] for node in np.flatnonzero(senders if outwards else receivers)),
        direction="out" if outwards else "in",
        links=tuple(network.links[link] for link in links),
        demand=cut.demand and (network.nodes[cut.demand[0]], network.nodes[cut.demand[1]]),
        traffic=cut.traffic,
        capacity=cut.capacity,
        relieved_utilization=relieved,
        extra_capacity=cut.traffic / relieved - cut.capacity,
    )


def _relieved(used: float) -> float:
    """What to aim for: 100% for an overload, else the next round figure below."""
    tenths = math.ceil(used * _MEETS * 10) - 1
    return min(tenths / 10, 1.0) if tenths else used / 2
