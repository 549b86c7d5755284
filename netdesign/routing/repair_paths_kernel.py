"""The first half of a tree's repair: the new distances, and the nodes whose next hops may differ."""

from typing import NamedTuple

import numpy as np

from netdesign.network import Graph, Traffic
from netdesign.routing.paths_kernel import NONE, SEVERAL, drop_top, heap_room, plain, push
from netdesign.routing.rules_kernel import arc_length, carries_transit, hops_from
from netdesign.solving.kernels import hot_kernel, inline_kernel

_NO_LENGTHS = np.zeros(0)

# The bits of `Repair.marks`.
_TOUCHED = 1  # its next hops or its traffic may change
_ORPHAN = 2  # it has lost all its shortest paths
QUEUED = 4  # it has a change in traffic to pass on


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
    old: np.ndarray = _NO_LENGTHS
    """[arc]: unless the graph is `plain`, the lengths towards the target before the change."""
    new: np.ndarray = _NO_LENGTHS
    """[arc]: and after it."""


class Change(NamedTuple):
    """The arcs whose weight differs between `old` and `new`."""

    arcs: np.ndarray
    old: np.ndarray
    """[arc]"""
    new: np.ndarray
    """[arc]"""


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
        old=np.zeros(len(graph.tail)),
        new=np.zeros(len(graph.tail)),
    )


@inline_kernel
def in_lengths(graph: Graph, change: Change, work: Repair) -> Change:
    """A change of weights as one of lengths. No arc enters a router without transit, until `admit` opens those."""
    if graph.plain:
        return change
    for arc in range(len(change.old)):
        work.old[arc] = arc_length(graph, change.old, arc, plain(NONE))
        work.new[arc] = arc_length(graph, change.new, arc, plain(NONE))
    return Change(change.arcs, work.old, work.new)


@inline_kernel
def admit(graph: Graph, change: Change, work: Repair, node: int, target: int) -> None:
    """Give the arcs into a node their lengths towards a target: the node itself opens them, and NONE closes them."""
    if not carries_transit(graph, node):
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position] ^ 1
            work.old[arc] = arc_length(graph, change.old, arc, target)
            work.new[arc] = arc_length(graph, change.new, arc, target)


@inline_kernel
def touch(work: Repair, touched: int, node: int) -> int:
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
def repair_distances(graph: Graph, change: Change, distance: np.ndarray, work: Repair) -> int:
    """Fill `work.distance` from the old distance[node]. List and count the nodes whose next hops may differ."""
    touched = orphans = size = plain(0)

    # Arcs that got longer take shortest paths away from their tails.
    for arc in change.arcs:
        node = graph.tail[arc]
        longer = change.new[arc] > change.old[arc]
        if longer and distance[graph.head[arc]] + change.old[arc] == distance[node] < np.inf:
            touched = touch(work, touched, node)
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
                touched = touch(work, touched, before)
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
            touched = touch(work, touched, node)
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
                touched = touch(work, touched, before)
                if offer < work.distance[before]:
                    work.distance[before] = offer
                    size = push(work.keys, work.heap, size, offer, before)

    # A router's split depends on the next hops of the LAN in front of it.
    for rank in range(0 if graph.plain else touched):
        node = work.touched[rank]
        if graph.lan[node]:
            for position in range(graph.first_out[node], graph.first_out[node + 1]):
                router = graph.head[graph.out_arcs[position]]
                if work.hop[router] == SEVERAL:
                    touched = touch(work, touched, router)
    return touched


@hot_kernel
def measure_paths(graph: Graph, weights: np.ndarray, work: Repair) -> None:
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
                work.hops[node] = max(work.hops[node], work.hops[after] + hops_from(graph, node))
                work.delay[node] = max(work.delay[node], work.delay[after] + graph.delay[arc])
