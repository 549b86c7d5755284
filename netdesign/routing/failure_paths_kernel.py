"""The first half of routing a failure: the nodes upstream of it, and their new paths to one target."""

from typing import NamedTuple

import numpy as np

from netdesign.network import Graph, Traffic
from netdesign.routing.block_kernel import Block
from netdesign.routing.paths_kernel import NONE, SEVERAL, drop_top, heap_room, plain, push
from netdesign.routing.rules_kernel import hops_from
from netdesign.solving.kernels import inline_kernel

UNTOUCHED, UPSTREAM, DOWNSTREAM = 0, 1, 2
"""The values of `Detour.marks`."""


class Detour(NamedTuple):
    """Scratch for one failure. The arrays by node serve one target at a time."""

    marks: np.ndarray
    """[node]"""
    upstream: np.ndarray
    """[rank]: the upstream nodes."""
    order: np.ndarray
    """[rank]: those of them that still reach the target, nearest first."""
    distance: np.ndarray
    """[node]: in the failure, for upstream nodes only; so are the next three."""
    next_arc: np.ndarray
    hops: np.ndarray
    delay: np.ndarray
    node_lost: np.ndarray
    """[node, matrix]: the normal flow of the incoming arcs whose flow is replaced."""
    node_gained: np.ndarray
    """[node, matrix]: what replaces it."""
    replaced: np.ndarray
    """[arc]: the slots whose flow on the arc is replaced."""
    arc_lost: np.ndarray
    """[arc, matrix]: the sum of their normal flows."""
    arc_gained: np.ndarray
    """[arc, matrix]: what replaces it."""
    keys: np.ndarray
    heap: np.ndarray


def new_detour(graph: Graph, traffic: Traffic) -> Detour:
    """The scratch that `route_failures` needs."""
    arcs = len(graph.tail)
    nodes, _, matrices = traffic.volume.shape
    return Detour(
        marks=np.zeros(nodes, int),
        upstream=np.zeros(nodes, int),
        order=np.zeros(nodes, int),
        distance=np.zeros(nodes),
        next_arc=np.zeros(nodes, int),
        hops=np.zeros(nodes),
        delay=np.zeros(nodes),
        node_lost=np.zeros((nodes, matrices)),
        node_gained=np.zeros((nodes, matrices)),
        replaced=np.zeros(arcs, int),
        arc_lost=np.zeros((arcs, matrices)),
        arc_gained=np.zeros((arcs, matrices)),
        keys=np.zeros(heap_room(graph)),
        heap=np.zeros(heap_room(graph), int),
    )


@inline_kernel
def find_upstream(graph: Graph, failed: np.ndarray, block: Block, slot: int, work: Detour) -> int:
    """Mark and list the nodes with a shortest path over one of the failed arcs, and return their number."""
    count = 0
    for arc in failed:
        node = graph.tail[arc]
        if block.shortest[arc] >> slot & 1 and work.marks[node] == UNTOUCHED:
            work.marks[node] = UPSTREAM
            work.upstream[count] = node
            count += 1

    done = 0
    while done < count:
        node = work.upstream[done]
        done += 1
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position] ^ 1
            before = graph.tail[arc]
            if block.shortest[arc] >> slot & 1 and work.marks[before] == UNTOUCHED:
                work.marks[before] = UPSTREAM
                work.upstream[count] = before
                count += 1
    return count


@inline_kernel
def _offer(work: Detour, node: int, arc: int, distance: float, hops: float, delay: float) -> None:
    """Take a next hop in place of the node's others if it is shorter, and beside them if it is as short."""
    if distance < work.distance[node]:
        work.distance[node] = distance
        work.next_arc[node] = arc
        work.hops[node] = hops
        work.delay[node] = delay
    elif distance == work.distance[node] and distance < np.inf:
        work.next_arc[node] = SEVERAL
        work.hops[node] = max(work.hops[node], hops)
        work.delay[node] = max(work.delay[node], delay)


@inline_kernel
def seed_paths(graph: Graph, down: np.ndarray, block: Block, slot: int, work: Detour, count: int) -> int:
    """Offer each upstream node its neighbours whose paths stand.

    Returns the size of the heap, which then holds the nodes that have such a neighbour.
    """
    size = plain(0)
    for rank in range(count):
        node = work.upstream[rank]
        work.distance[node] = np.inf
        work.next_arc[node] = NONE
        work.hops[node] = work.delay[node] = 0.0
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            after = graph.head[arc]
            if work.marks[after] != UPSTREAM and not down[arc]:
                distance = block.distance[slot, after] + block.lengths[slot, arc]
                delay = block.delay[slot, after] + graph.delay[arc]
                _offer(work, node, arc, distance, block.hops[slot, after] + hops_from(graph, node), delay)
        if work.distance[node] < np.inf:
            size = push(work.keys, work.heap, size, work.distance[node], node)
    return size


@inline_kernel
def find_paths(graph: Graph, down: np.ndarray, block: Block, slot: int, work: Detour, size: int) -> int:
    """Dijkstra's algorithm among the upstream nodes. Returns how many of them reach the target."""
    reached = 0
    while size:
        key = work.keys[0]
        node = work.heap[0]
        size = drop_top(work.keys, work.heap, size)
        if key > work.distance[node]:  # pushed again since, with a shorter path
            continue
        work.order[reached] = node
        reached += 1

        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position] ^ 1
            before = graph.tail[arc]
            if work.marks[before] == UPSTREAM and not down[arc]:
                distance = key + block.lengths[slot, arc]
                if distance < work.distance[before]:
                    size = push(work.keys, work.heap, size, distance, before)
                hops = work.hops[node] + hops_from(graph, before)
                _offer(work, before, arc, distance, hops, work.delay[node] + graph.delay[arc])
    return reached
