"""Incremental routing: when a few weights change or arcs fail, repair only the part of each tree that they touch.

Loads are kept by adding differences, so they drift by rounding. That suits a search; `loads.route` has the last word.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netdesign.network import Graph, States, Traffic
from netdesign.routing.paths_kernel import CUT_OFF, TIES, TOO_LONG, drop_top, push
from netdesign.solving.kernels import hot_kernel, inline_kernel

NONE, SEVERAL = -1, -2
NOISE = 1e-13
"""Flows below this are rounding errors. Scale the traffic so that it sums to about 1."""
STEPS = 3
"""`faults[STEPS]` counts the nodes visited, as a measure of work."""
_TOUCHED, _ORPHAN, _QUEUED = 1, 2, 4
_plain: Callable[..., int] = np.int64  # type: ignore[assignment]
"""Hides a literal, for which Numba would compile each callee once more."""


class Trees(NamedTuple):
    """The routing towards every target in the normal state."""

    distance: np.ndarray
    """[target, node]"""
    hop: np.ndarray
    """[target, node]: the next arc, NONE or SEVERAL."""
    passing: np.ndarray
    """[target, node, matrix]"""
    too_long: np.ndarray
    """[target, state class]: demands whose normal paths break the limits of that class."""


class Repair(NamedTuple):
    """The working copy of one target's tree."""

    distance: np.ndarray
    hop: np.ndarray
    change: np.ndarray
    """[node, matrix]: the change in passing traffic."""
    marks: np.ndarray
    touched: np.ndarray
    orphans: np.ndarray
    keys: np.ndarray
    heap: np.ndarray
    hops: np.ndarray
    delay: np.ndarray


class Change(NamedTuple):
    """The arcs whose weight differs between `old` and `new`."""

    arcs: np.ndarray
    old: np.ndarray
    new: np.ndarray


def empty_trees(traffic: Traffic) -> Trees:
    """The routing when no arc exists; a first `reroute` with every arc fills it."""
    nodes = len(traffic.wanted)
    distance = np.full((nodes, nodes), np.inf)
    np.fill_diagonal(distance, 0)
    return Trees(distance, np.full((nodes, nodes), NONE), traffic.volume.copy(), np.zeros((nodes, 2), int))


def new_repair(graph: Graph, traffic: Traffic) -> Repair:
    nodes, _, matrices = traffic.volume.shape
    room = 2 * len(graph.tail) + nodes + 1
    marks, touched, orphans = np.zeros((3, nodes), int)
    queue = np.zeros(room), np.zeros(room, int)
    change = np.zeros((nodes, matrices))
    return Repair(np.zeros(nodes), np.zeros(nodes, int), change, marks, touched, orphans, *queue, *np.zeros((2, nodes)))


@inline_kernel
def _touch(work: Repair, touched: int, node: int) -> int:
    if work.marks[node] & _TOUCHED:
        return touched
    work.marks[node] |= _TOUCHED
    work.touched[touched] = node
    return touched + 1


@inline_kernel
def _orphaned(graph: Graph, change: Change, distance: np.ndarray, work: Repair, node: int) -> bool:
    """Whether a node that has lost one shortest path has lost them all."""
    if work.hop[node] == SEVERAL:
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            after = graph.head[arc]
            kept = distance[after] + change.old[arc] == distance[node] and change.new[arc] <= change.old[arc]
            if kept and not work.marks[after] & _ORPHAN:
                return False
    return True


@inline_kernel
def _repair_distances(graph: Graph, change: Change, distance: np.ndarray, work: Repair) -> int:
    """Fill `work.distance`, and list the nodes whose next hops may differ."""
    touched = orphans = size = _plain(0)
    for arc in change.arcs:
        node = graph.tail[arc]
        if change.new[arc] > change.old[arc] and distance[graph.head[arc]] + change.old[arc] == distance[node] < np.inf:
            touched = _touch(work, touched, node)
            if not work.marks[node] & _ORPHAN and _orphaned(graph, change, distance, work, node):
                work.marks[node] |= _ORPHAN
                work.orphans[orphans] = node
                orphans += 1
    done = 0
    while done < orphans:
        node = work.orphans[done]
        done += 1
        work.distance[node] = np.inf
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position] ^ 1
            before = graph.tail[arc]
            if distance[node] + change.old[arc] == distance[before] < np.inf and not work.marks[before] & _ORPHAN:
                touched = _touch(work, touched, before)
                if _orphaned(graph, change, distance, work, before):
                    work.marks[before] |= _ORPHAN
                    work.orphans[orphans] = before
                    orphans += 1
    for rank in range(orphans):
        node, best = work.orphans[rank], np.inf
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            best = min(best, work.distance[graph.head[arc]] + change.new[arc])
        if best < np.inf:
            work.distance[node] = best
            size = push(work.keys, work.heap, size, best, node)
    for arc in change.arcs:
        node, offer = graph.tail[arc], work.distance[graph.head[arc]] + change.new[arc]
        if change.new[arc] < change.old[arc] and offer <= work.distance[node] and offer < np.inf:
            touched = _touch(work, touched, node)
            if offer < work.distance[node]:
                work.distance[node] = offer
                size = push(work.keys, work.heap, size, offer, node)
    while size:
        key, node = work.keys[0], work.heap[0]
        size = drop_top(work.keys, work.heap, size)
        if key > work.distance[node]:
            continue
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position] ^ 1
            before, offer = graph.tail[arc], key + change.new[arc]
            if offer <= work.distance[before] and offer < np.inf:
                touched = _touch(work, touched, before)
                if offer < work.distance[before]:
                    work.distance[before] = offer
                    size = push(work.keys, work.heap, size, offer, before)
    return touched


@inline_kernel
def _send(
    graph: Graph,
    weights: np.ndarray,
    distance: np.ndarray,
    hop: int,
    node: int,
    amount: np.ndarray,
    sign: float,
    work: Repair,
    load: np.ndarray,
    size: int,
) -> int:
    """Split `amount[node]` over a node's next hops, and queue those for passing it on, farthest first."""
    first, last, share = 0, int(hop != NONE), sign
    if hop == SEVERAL:
        first, last, branches = graph.first_out[node], graph.first_out[node + 1], 0
        for position in range(first, last):
            arc = graph.out_arcs[position]
            branches += distance[graph.head[arc]] + weights[arc] == distance[node]
        share = sign / branches
    for position in range(first, last):
        arc = graph.out_arcs[position] if hop == SEVERAL else hop
        after = graph.head[arc]
        if hop == SEVERAL and distance[after] + weights[arc] != distance[node]:
            continue
        for matrix in range(load.shape[1]):
            load[arc, matrix] += share * amount[node, matrix]
            work.change[after, matrix] += share * amount[node, matrix]
        if not work.marks[after] & _QUEUED:
            work.marks[after] |= _QUEUED
            size = push(work.keys, work.heap, size, -work.distance[after], after)
    return size


@inline_kernel
def _magnitude(amount: np.ndarray, node: int) -> float:
    total = 0.0
    for matrix in range(amount.shape[1]):
        total += abs(amount[node, matrix])
    return total


@inline_kernel
def _repair_flows(
    graph: Graph,
    change: Change,
    distance: np.ndarray,
    passing: np.ndarray,
    work: Repair,
    touched: int,
    load: np.ndarray,
) -> int:
    """Move the traffic of each node with new next hops, then pass the differences on until they cancel."""
    size = _plain(0)
    for rank in range(touched):
        node, hop = work.touched[rank], _plain(NONE)
        if 0 < work.distance[node] < np.inf:
            for position in range(graph.first_out[node], graph.first_out[node + 1]):
                arc = graph.out_arcs[position]
                if work.distance[graph.head[arc]] + change.new[arc] == work.distance[node]:
                    hop = arc if hop == NONE else SEVERAL
        if (hop != work.hop[node] or hop == SEVERAL) and _magnitude(passing, node) > NOISE:
            size = _send(graph, change.old, distance, work.hop[node], node, passing, -1.0, work, load, size)
            size = _send(graph, change.new, work.distance, hop, node, passing, 1.0, work, load, size)
        work.hop[node] = hop
    while size:
        node = work.heap[0]
        size = drop_top(work.keys, work.heap, size)
        touched = _touch(work, touched, node)
        if _magnitude(work.change, node) > NOISE:
            size = _send(graph, change.new, work.distance, work.hop[node], node, work.change, 1.0, work, load, size)
    return touched


@hot_kernel
def _measure_paths(graph: Graph, weights: np.ndarray, work: Repair) -> None:
    """The most hops and delay on any shortest path from each node."""
    size = _plain(0)
    for node in range(len(work.distance)):
        work.hops[node] = work.delay[node] = 0.0
        if 0 < work.distance[node] < np.inf:
            size = push(work.keys, work.heap, size, work.distance[node], node)
    while size:
        node = work.heap[0]
        size = drop_top(work.keys, work.heap, size)
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            after = graph.head[arc]
            if work.distance[after] + weights[arc] == work.distance[node]:
                work.hops[node] = max(work.hops[node], work.hops[after] + 1)
                work.delay[node] = max(work.delay[node], work.delay[after] + graph.delay[arc])


@inline_kernel
def _too_long(traffic: Traffic, work: Repair, target: int, state_class: int) -> int:
    count = 0
    for node in range(len(work.hops)):
        count += (
            work.hops[node] > traffic.max_hops[state_class, target, node]
            or work.delay[node] > traffic.max_delay[state_class, target, node]
        )
    return count


@inline_kernel
def _is_hit(graph: Graph, change: Change, trees: Trees, target: int, only_traffic: bool) -> bool:
    for arc in change.arcs:
        node = graph.tail[arc]
        through = trees.distance[target, graph.head[arc]] + min(change.old[arc], change.new[arc])
        shortest = through <= trees.distance[target, node] and through < np.inf
        if shortest and (not only_traffic or _magnitude(trees.passing[target], node) > NOISE):
            return True
    return False


@inline_kernel
def copy_tree(source: Trees, copy: Trees, target: int) -> None:
    for node in range(source.distance.shape[1]):
        copy.distance[target, node], copy.hop[target, node] = source.distance[target, node], source.hop[target, node]
    for matrix in range(source.passing.shape[2]):
        for node in range(source.distance.shape[1]):
            copy.passing[target, node, matrix] = source.passing[target, node, matrix]
    copy.too_long[target, 0], copy.too_long[target, 1] = source.too_long[target, 0], source.too_long[target, 1]


@hot_kernel
def reroute(
    graph: Graph,
    traffic: Traffic,
    states: States,
    state: int,
    change: Change,
    targets: np.ndarray,
    trees: Trees,
    work: Repair,
    load: np.ndarray,
    faults: np.ndarray,
    repaired: np.ndarray,
) -> int:
    """Add the effect of `change` to load[arc, matrix] and to faults[kind].

    In state 0 the trees are updated, and the targets of those that changed are listed in `repaired`; their number is
    returned. In a failure state the trees stay as they are.
    """
    count = 0
    for target in targets:
        if not _is_hit(graph, change, trees, target, state > 0):
            continue
        distance, hop, passing = trees.distance[target], trees.hop[target], trees.passing[target]
        for node in range(len(distance)):
            work.distance[node], work.hop[node] = distance[node], hop[node]
        touched = _repair_distances(graph, change, distance, work)
        touched = _repair_flows(graph, change, distance, passing, work, touched, load)
        faults[STEPS] += touched
        for rank in range(touched):
            node = work.touched[rank]
            before = after = 0.0
            for matrix in range(load.shape[1]):
                before += passing[node, matrix]
                after += passing[node, matrix] + work.change[node, matrix]
                if state == 0:
                    passing[node, matrix] += work.change[node, matrix]
                work.change[node, matrix] = 0.0
            faults[TIES] += int(work.hop[node] == SEVERAL and after > NOISE) - int(
                hop[node] == SEVERAL and before > NOISE
            )
            if (work.hop[node] == NONE) != (hop[node] == NONE) and traffic.wanted[target, node]:
                required = states.part[state, node] == states.part[state, target]
                faults[CUT_OFF] += int(work.hop[node] == NONE and required) - int(hop[node] == NONE)
            if state == 0:
                distance[node], hop[node] = work.distance[node], work.hop[node]
            work.marks[node] = 0
        if traffic.limited:
            _measure_paths(graph, change.new, work)
            faults[STEPS] += len(distance) // 2
            for state_class in range(min(state, 1), 2):
                now = _too_long(traffic, work, target, state_class)
                if state_class == min(state, 1):
                    faults[TOO_LONG] += now - trees.too_long[target, state_class]
                if state == 0:
                    trees.too_long[target, state_class] = now
        repaired[count] = target
        count += 1
    return count
