"""Incremental routing: when a few weights change or arcs fail, repair only the part of each tree that they touch.

Loads are kept by adding differences, so they drift by rounding. That suits a search; `loads.route` has the last word.
"""

from typing import NamedTuple

import numpy as np

from netdesign.network import Graph, States, Traffic
from netdesign.routing.paths_kernel import CUT_OFF, NONE, SEVERAL, TIES, TOO_LONG, drop_top, heap_room, plain, push
from netdesign.solving.kernels import hot_kernel, inline_kernel

NOISE = 1e-13
"""Flows below this are rounding errors. Scale the traffic so that it sums to about 1."""
STEPS = 3
"""`faults[STEPS]` counts the nodes visited, as a measure of work."""

# The bits of `Repair.marks`.
_TOUCHED = 1  # its next hops or its traffic may change
_ORPHAN = 2  # it has lost all its shortest paths
_QUEUED = 4  # it has a change in traffic to pass on


class Trees(NamedTuple):
    """The routing towards every target in the normal state."""

    distance: np.ndarray
    """[target, node]"""
    hop: np.ndarray
    """[target, node]: the next arc; -1 for none, and -2 for several."""
    passing: np.ndarray
    """[target, node, matrix]: the traffic that starts at the node or comes through it."""
    too_long: np.ndarray
    """[target, state class]: demands whose normal paths break the limits of that class."""


class Repair(NamedTuple):
    """The working copy of one target's tree."""

    distance: np.ndarray
    """[node]"""
    hop: np.ndarray
    """[node]"""
    change: np.ndarray
    """[node, matrix]: the change in passing traffic."""
    marks: np.ndarray
    """[node]: bits, all clear between two repairs."""
    touched: np.ndarray
    """[rank]: the nodes whose next hops or traffic may change."""
    orphans: np.ndarray
    """[rank]: the nodes that have lost all their shortest paths."""
    keys: np.ndarray
    """The keys of a binary heap."""
    heap: np.ndarray
    """The nodes of that heap."""
    hops: np.ndarray
    """[node]: the most on any of its shortest paths."""
    delay: np.ndarray
    """[node]: the most on any of its shortest paths."""


class Change(NamedTuple):
    """The arcs whose weight differs between `old` and `new`."""

    arcs: np.ndarray
    old: np.ndarray
    """[arc]"""
    new: np.ndarray
    """[arc]"""


def empty_trees(traffic: Traffic) -> Trees:
    """The routing when no arc exists; a first `reroute` with every arc fills it."""
    nodes = len(traffic.wanted)
    distance = np.full((nodes, nodes), np.inf)
    np.fill_diagonal(distance, 0)
    return Trees(
        distance=distance,
        hop=np.full((nodes, nodes), NONE),
        passing=traffic.volume.copy(),
        too_long=np.zeros((nodes, 2), int),
    )


def new_repair(graph: Graph, traffic: Traffic) -> Repair:
    """The scratch that `reroute` needs. Each thread needs its own."""
    nodes, _, matrices = traffic.volume.shape
    return Repair(
        distance=np.zeros(nodes),
        hop=np.zeros(nodes, int),
        change=np.zeros((nodes, matrices)),
        marks=np.zeros(nodes, int),
        touched=np.zeros(nodes, int),
        orphans=np.zeros(nodes, int),
        keys=np.zeros(heap_room(graph)),
        heap=np.zeros(heap_room(graph), int),
        hops=np.zeros(nodes),
        delay=np.zeros(nodes),
    )


@inline_kernel
def _touch(work: Repair, touched: int, node: int) -> int:
    """List a node once, and return the length of the list."""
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
            was_shortest = distance[after] + change.old[arc] == distance[node]
            if was_shortest and change.new[arc] <= change.old[arc] and not work.marks[after] & _ORPHAN:
                return False
    return True


@inline_kernel
def _repair_distances(graph: Graph, change: Change, distance: np.ndarray, work: Repair) -> int:
    """Fill `work.distance` from the old distance[node]. List and count the nodes whose next hops may differ."""
    touched = orphans = size = plain(0)

    # Arcs that got longer take shortest paths away from their tails.
    for arc in change.arcs:
        node = graph.tail[arc]
        longer = change.new[arc] > change.old[arc]
        if longer and distance[graph.head[arc]] + change.old[arc] == distance[node] < np.inf:
            touched = _touch(work, touched, node)
            if not work.marks[node] & _ORPHAN and _orphaned(graph, change, distance, work, node):
                work.marks[node] |= _ORPHAN
                work.orphans[orphans] = node
                orphans += 1

    # So does each orphan, from the nodes that forwarded to it.
    done = 0
    while done < orphans:
        node = work.orphans[done]
        done += 1
        work.distance[node] = np.inf
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position] ^ 1
            before = graph.tail[arc]
            was_shortest = distance[node] + change.old[arc] == distance[before] < np.inf
            if was_shortest and not work.marks[before] & _ORPHAN:
                touched = _touch(work, touched, before)
                if _orphaned(graph, change, distance, work, before):
                    work.marks[before] |= _ORPHAN
                    work.orphans[orphans] = before
                    orphans += 1

    # Each orphan starts again from its best neighbour.
    for rank in range(orphans):
        node = work.orphans[rank]
        best = np.inf
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            best = min(best, work.distance[graph.head[arc]] + change.new[arc])
        if best < np.inf:
            work.distance[node] = best
            size = push(work.keys, work.heap, size, best, node)

    # Arcs that got shorter offer new paths. One that is only as short changes the next hops, but no distance.
    for arc in change.arcs:
        node = graph.tail[arc]
        offer = work.distance[graph.head[arc]] + change.new[arc]
        if change.new[arc] < change.old[arc] and offer <= work.distance[node] and offer < np.inf:
            touched = _touch(work, touched, node)
            if offer < work.distance[node]:
                work.distance[node] = offer
                size = push(work.keys, work.heap, size, offer, node)

    # Dijkstra's algorithm, from the nodes with a new distance.
    while size:
        key = work.keys[0]
        node = work.heap[0]
        size = drop_top(work.keys, work.heap, size)
        if key > work.distance[node]:
            continue
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position] ^ 1
            before = graph.tail[arc]
            offer = key + change.new[arc]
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
    """Split sign x amount[node, matrix] over a node's next hops, and queue those for passing it on, farthest first.

    Returns the size of the queue.
    """
    # One loop serves all cases: it runs over no arc, over `hop` alone, or over all arcs that leave the node.
    first = 0
    last = int(hop != NONE)
    share = sign
    if hop == SEVERAL:
        first = graph.first_out[node]
        last = graph.first_out[node + 1]
        branches = 0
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
    """The size of amount[node, matrix] over all matrices."""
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
    """Move the traffic of each node with new next hops, then pass the differences on until they cancel.

    `distance` and passing[node, matrix] are the old ones. Returns the number of touched nodes, which grows.
    """
    size = plain(0)
    for rank in range(touched):
        node = work.touched[rank]
        hop = plain(NONE)
        if 0 < work.distance[node] < np.inf:
            for position in range(graph.first_out[node], graph.first_out[node + 1]):
                arc = graph.out_arcs[position]
                if work.distance[graph.head[arc]] + change.new[arc] == work.distance[node]:
                    hop = arc if hop == NONE else SEVERAL

        may_differ = hop != work.hop[node] or hop == SEVERAL  # SEVERAL does not say which
        if may_differ and _magnitude(passing, node) > NOISE:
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
    size = plain(0)
    for node in range(len(work.distance)):
        work.hops[node] = work.delay[node] = 0.0
        if 0 < work.distance[node] < np.inf:
            size = push(work.keys, work.heap, size, work.distance[node], node)

    while size:  # nearest first, so that a node's next hops are measured before it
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
    """The demands whose measured paths break the limits of a state class."""
    count = 0
    for node in range(len(work.hops)):
        count += (
            work.hops[node] > traffic.max_hops[state_class, target, node]
            or work.delay[node] > traffic.max_delay[state_class, target, node]
        )
    return count


@inline_kernel
def _is_hit(graph: Graph, change: Change, trees: Trees, target: int, only_traffic: bool) -> bool:
    """Whether a changed arc was, or now is, on a shortest path to the target; with `only_traffic`, on a used one."""
    for arc in change.arcs:
        node = graph.tail[arc]
        through = trees.distance[target, graph.head[arc]] + min(change.old[arc], change.new[arc])
        shortest = through <= trees.distance[target, node] and through < np.inf
        if shortest and (not only_traffic or _magnitude(trees.passing[target], node) > NOISE):
            return True
    return False


@inline_kernel
def copy_tree(source: Trees, copy: Trees, target: int) -> None:
    """Copy the routing towards one target, so as to save or restore it."""
    nodes = source.distance.shape[1]
    for node in range(nodes):
        copy.distance[target, node] = source.distance[target, node]
        copy.hop[target, node] = source.hop[target, node]
    for matrix in range(source.passing.shape[2]):
        for node in range(nodes):
            copy.passing[target, node, matrix] = source.passing[target, node, matrix]
    for state_class in range(2):
        copy.too_long[target, state_class] = source.too_long[target, state_class]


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
    normal = state == 0
    own_class = min(state, 1)
    count = 0
    for target in targets:
        # A failure is not kept, so it may skip a tree in which it moves no traffic.
        if not _is_hit(graph, change, trees, target, not normal):
            continue
        distance = trees.distance[target]  # [node]
        hop = trees.hop[target]  # [node]
        passing = trees.passing[target]  # [node, matrix]
        for node in range(len(distance)):
            work.distance[node] = distance[node]
            work.hop[node] = hop[node]

        touched = _repair_distances(graph, change, distance, work)
        touched = _repair_flows(graph, change, distance, passing, work, touched, load)
        faults[STEPS] += touched

        # Count each touched node's faults anew, keep its repair in the normal state, and clear the scratch.
        for rank in range(touched):
            node = work.touched[rank]
            before = after = 0.0
            for matrix in range(load.shape[1]):
                before += passing[node, matrix]
                after += passing[node, matrix] + work.change[node, matrix]
                if normal:
                    passing[node, matrix] += work.change[node, matrix]
                work.change[node, matrix] = 0.0

            was_tied = hop[node] == SEVERAL and before > NOISE
            is_tied = work.hop[node] == SEVERAL and after > NOISE
            faults[TIES] += int(is_tied) - int(was_tied)

            was_cut_off = hop[node] == NONE
            is_cut_off = work.hop[node] == NONE
            if is_cut_off != was_cut_off and traffic.wanted[target, node]:
                required = states.part[state, node] == states.part[state, target]
                faults[CUT_OFF] += int(is_cut_off and required) - int(was_cut_off)

            if normal:
                distance[node] = work.distance[node]
                hop[node] = work.hop[node]
            work.marks[node] = 0

        if traffic.limited:
            _measure_paths(graph, change.new, work)
            faults[STEPS] += len(distance) // 2
            # The normal paths are held to the failures' limits too, for the failures that leave them alone.
            for state_class in range(own_class, 2):
                too_long = _too_long(traffic, work, target, state_class)
                if state_class == own_class:
                    faults[TOO_LONG] += too_long - trees.too_long[target, state_class]
                if normal:
                    trees.too_long[target, state_class] = too_long

        repaired[count] = target
        count += 1
    return count
