"""The delay of the shortest paths to one target, intact and in each failure.

A failure changes the paths of only those nodes that had a shortest path over a failed arc, so only they are measured
again. Weights are the lengths towards the target, with infinity for an arc that it cannot take.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netdesign.network import Graph, Moved, States
from netdesign.routing.paths_kernel import drop_top, push
from netdesign.routing.rules_kernel import is_lan
from netdesign.solving.kernels import hot_kernel, inline_kernel

ROUNDING = 1e-12
"""Delays that differ by less than this share are the same sum in another order."""
_plain: Callable[..., int] = np.int64  # type: ignore[assignment]
"""Hides a literal, for which Numba would compile each callee once more."""


class Paths(NamedTuple):
    """From each node to the target. All are infinite for a node without a path."""

    distance: np.ndarray
    """[node]: by weight."""
    mean: np.ndarray
    """[node]: the delay, averaged over the even split at each router."""
    longest: np.ndarray
    """[node]: the delay of the slowest of its shortest paths."""


class Demands(NamedTuple):
    """Those for one target."""

    target: int
    volume: np.ndarray
    """[source]: summed over the traffic matrices."""
    slowest_first: np.ndarray
    """[rank]: the sources that have a path in the normal state, by their longest delay there."""
    peak: np.ndarray
    """[source]: the longest delay in any state so far."""
    peak_state: np.ndarray
    """[source]"""


class Scratch(NamedTuple):
    open_nodes: np.ndarray
    """[rank]: the nodes whose paths are to be found."""
    is_open: np.ndarray
    """[node]"""
    weights: np.ndarray
    """[arc]: a copy of the weights, from which each failure takes its arcs for a while."""
    keys: np.ndarray
    heap: np.ndarray


class Totals(NamedTuple):
    """Over the demands that have a path, and all targets so far."""

    volume: np.ndarray
    """[state]"""
    volume_delay: np.ndarray
    """[state]: the sum of volume x mean delay."""
    longest: np.ndarray
    """[state]: -1 if no demand has a path."""
    source: np.ndarray
    """[state]: of the demand with the longest delay."""
    target: np.ndarray
    """[state]"""


@inline_kernel
def _branches(graph: Graph, weights: np.ndarray, paths: Paths, node: int) -> int:
    """How many arcs out of a measured node are on shortest paths."""
    count = 0
    for position in range(graph.first_out[node], graph.first_out[node + 1]):
        arc = graph.out_arcs[position]
        count += weights[arc] + paths.distance[graph.head[arc]] == paths.distance[node]
    return count


@hot_kernel
def measure_open(graph: Graph, weights: np.ndarray, delay: np.ndarray, paths: Paths, work: Scratch, count: int) -> None:
    """Dijkstra's algorithm among the first `count` open nodes."""
    size = _plain(0)
    for rank in range(count):  # start from the neighbours whose paths stand
        node = work.open_nodes[rank]
        nearest = np.inf
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            if not work.is_open[graph.head[arc]]:
                nearest = min(nearest, weights[arc] + paths.distance[graph.head[arc]])
        paths.distance[node] = nearest
        paths.mean[node] = np.inf
        paths.longest[node] = np.inf
        if nearest < np.inf:
            size = push(work.keys, work.heap, size, nearest, node)

    while size:
        distance = work.keys[0]
        node = work.heap[0]
        size = drop_top(work.keys, work.heap, size)
        if distance > paths.distance[node]:  # pushed again since, with a shorter path
            continue

        next_hops = 0
        total = 0.0
        longest = 0.0
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            neighbour = graph.head[arc]
            if weights[arc] + paths.distance[neighbour] == distance:  # nearer, so measured already
                routers = _branches(graph, weights, paths, neighbour) if is_lan(graph, neighbour) else 1
                next_hops += routers
                total += routers * (delay[arc] + paths.mean[neighbour])
                longest = max(longest, delay[arc] + paths.longest[neighbour])
            through = distance + weights[arc ^ 1]
            if work.is_open[neighbour] and through < paths.distance[neighbour]:
                paths.distance[neighbour] = through
                size = push(work.keys, work.heap, size, through, neighbour)
        paths.mean[node] = total / next_hops
        paths.longest[node] = longest


@inline_kernel
def _open_tail(graph: Graph, weights: np.ndarray, intact: Paths, work: Scratch, arc: int, count: int) -> int:
    """Open the arc's tail if one of its shortest paths starts with the arc. Returns the number of open nodes."""
    node = graph.tail[arc]
    is_shortest = weights[arc] + intact.distance[graph.head[arc]] == intact.distance[node] < np.inf
    if work.is_open[node] or not is_shortest:
        return count
    work.is_open[node] = True
    work.open_nodes[count] = node
    return count + 1


@inline_kernel
def _note_longest(totals: Totals, state: int, source: int, target: int, delay: float) -> None:
    if delay > totals.longest[state] * (1 + ROUNDING):
        totals.longest[state] = delay
        totals.source[state] = source
        totals.target[state] = target


@inline_kernel
def _add_moved(moved: Moved, state: int, target: int, paths: Paths, totals: Totals) -> None:
    """Add the demands that failover adds in a state."""
    case = moved.case[state]
    for entry in range(moved.first[case, target], moved.first[case, target + 1]):
        node = moved.source[entry]
        if paths.distance[node] < np.inf:
            for volume in moved.volume[entry]:
                totals.volume[state] += volume
                totals.volume_delay[state] += volume * paths.mean[node]
            _note_longest(totals, state, node, target, paths.longest[node])


@hot_kernel
def add_states(
    graph: Graph,
    moved: Moved,
    states: States,
    chosen: np.ndarray,
    weights: np.ndarray,
    delay: np.ndarray,
    demands: Demands,
    intact: Paths,
    paths: Paths,
    work: Scratch,
    totals: Totals,
) -> None:
    """Add the demands to the totals of the `chosen` states, and raise their peaks.

    `paths` is a copy of `intact`, before and afterwards.
    """
    target, volume, slowest_first, peak, peak_state = demands
    intact_volume = 0.0
    intact_volume_delay = 0.0
    for node in slowest_first:
        intact_volume += volume[node]
        intact_volume_delay += volume[node] * intact.mean[node]

    for state in chosen:
        failed = states.down_arcs[states.first_down[state] : states.first_down[state + 1]]
        count = _plain(0)
        for arc in failed:
            count = _open_tail(graph, weights, intact, work, arc, count)
        done = 0
        while done < count:  # and all nodes upstream of those
            node = work.open_nodes[done]
            done += 1
            for position in range(graph.first_out[node], graph.first_out[node + 1]):
                count = _open_tail(graph, weights, intact, work, graph.out_arcs[position] ^ 1, count)
        if count:
            for arc in failed:
                work.weights[arc] = np.inf
            measure_open(graph, work.weights, delay, paths, work, count)
            for arc in failed:
                work.weights[arc] = weights[arc]

        _add_moved(moved, state, target, paths, totals)
        totals.volume[state] += intact_volume
        totals.volume_delay[state] += intact_volume_delay
        for node in slowest_first:
            if not work.is_open[node]:
                _note_longest(totals, state, node, target, intact.longest[node])
                break

        for rank in range(count):
            node = work.open_nodes[rank]
            if volume[node] and paths.distance[node] == np.inf:
                totals.volume[state] -= volume[node]
                totals.volume_delay[state] -= volume[node] * intact.mean[node]
            elif volume[node]:
                totals.volume_delay[state] += volume[node] * (paths.mean[node] - intact.mean[node])
                _note_longest(totals, state, node, target, paths.longest[node])
                if paths.longest[node] > peak[node] * (1 + ROUNDING):
                    peak[node] = paths.longest[node]
                    peak_state[node] = state
            work.is_open[node] = False
            paths.distance[node] = intact.distance[node]
            paths.mean[node] = intact.mean[node]
            paths.longest[node] = intact.longest[node]
