"""Shortest paths to one target, and how its traffic spreads over them.

Kernels take weights as floats, which hold whole numbers exactly; infinity marks an arc that is down or not built.
They allocate nothing, so each comes with a function that makes its arrays.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netdesign.network import Graph, Traffic
from netdesign.routing.rules_kernel import carries_transit, hops_from, is_lan
from netdesign.solving.kernels import hot_kernel, inline_kernel

TIES = 0
"""In an array of faults: the (router, destination) pairs with traffic and several next hops."""
CUT_OFF = 1
"""In an array of faults: the demands that must be carried and have no path."""
TOO_LONG = 2
"""In an array of faults: the demands that break a limit on hops or delay."""
NONE, SEVERAL = -1, -2
"""In place of a node's next arc."""
plain: Callable[..., int] = np.int64  # type: ignore[assignment]
"""Hides a literal, for which Numba would compile each callee once more."""


class Tree(NamedTuple):
    """The shortest paths to one target."""

    distance: np.ndarray
    """[node]: infinity if there is no path."""
    next_arc: np.ndarray
    """[node]: the first arc of one shortest path, or NONE."""
    order: np.ndarray
    """[rank]: the nodes that reach the target, nearest first."""
    keys: np.ndarray
    """Scratch: the keys of a binary heap."""
    heap: np.ndarray
    """Scratch: the nodes of that heap."""


class Spread(NamedTuple):
    """How the traffic to one target spreads over its shortest paths."""

    used: np.ndarray
    """[arc]: whether a demand passes."""
    load: np.ndarray
    """[arc, matrix]"""
    passing: np.ndarray
    """[node, matrix]: the traffic that starts at the node or comes through it."""
    active: np.ndarray
    """[node]: whether a demand starts there or comes through."""
    branches: np.ndarray
    """[node]: the number of its arcs that are on shortest paths."""
    hops: np.ndarray
    """[node]: the most on any of its shortest paths."""
    delay: np.ndarray
    """[node]: the most on any of its shortest paths."""
    next_hops: np.ndarray
    """[node]: like `branches`, but an arc into a LAN counts once for each of the LAN's own branches."""
    fraction: np.ndarray
    """[arc]: the share of the traffic at its tail that takes it, whether there is any or not."""


def heap_room(graph: Graph) -> int:
    """A node is pushed again when its key falls: at most twice for each arc, and once to begin with."""
    return 2 * len(graph.tail) + len(graph.first_out)


def new_tree(graph: Graph) -> Tree:
    """The arrays that `grow_tree` fills."""
    nodes = len(graph.first_out) - 1
    return Tree(
        distance=np.zeros(nodes),
        next_arc=np.zeros(nodes, int),
        order=np.zeros(nodes, int),
        keys=np.zeros(heap_room(graph)),
        heap=np.zeros(heap_room(graph), int),
    )


def new_spread(graph: Graph, traffic: Traffic) -> Spread:
    """The arrays that `spread_traffic` fills."""
    arcs = len(graph.tail)
    nodes, _, matrices = traffic.volume.shape
    return Spread(
        used=np.zeros(arcs, bool),
        load=np.zeros((arcs, matrices)),
        passing=np.zeros((nodes, matrices)),
        active=np.zeros(nodes, bool),
        branches=np.zeros(nodes, int),
        hops=np.zeros(nodes),
        delay=np.zeros(nodes),
        next_hops=np.zeros(nodes, int),
        fraction=np.zeros(arcs),
    )


@inline_kernel
def push(keys: np.ndarray, heap: np.ndarray, size: int, key: float, node: int) -> int:
    """Add to a binary min-heap, and return its new size."""
    at = size
    while at > 0:
        parent = (at - 1) >> 1
        if keys[parent] <= key:
            break
        keys[at] = keys[parent]
        heap[at] = heap[parent]
        at = parent

    keys[at] = key
    heap[at] = node
    return size + 1


@inline_kernel
def drop_top(keys: np.ndarray, heap: np.ndarray, size: int) -> int:
    """Remove the least entry of a binary min-heap, and return its new size."""
    size -= 1
    key = keys[size]  # the last entry sinks from the top to its place
    node = heap[size]

    at = 0
    child = 1
    while child < size:
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= key:
            break
        keys[at] = keys[child]
        heap[at] = heap[child]
        at = child
        child = 2 * child + 1

    keys[at] = key
    heap[at] = node
    return size


@hot_kernel
def grow_tree(graph: Graph, lengths: np.ndarray, target: int, tree: Tree) -> int:
    """Dijkstra's algorithm towards `target`, for any lengths[arc] of at least 0. Returns how many nodes reach it.

    No path passes through a router that refuses transit.
    """
    distance = tree.distance
    for node in range(len(distance)):
        distance[node] = np.inf
        tree.next_arc[node] = NONE
    distance[target] = 0.0

    reached = 0
    size = push(tree.keys, tree.heap, 0, 0.0, target)
    while size:
        key = tree.keys[0]
        node = tree.heap[0]
        size = drop_top(tree.keys, tree.heap, size)
        if key > distance[node]:  # pushed again since, with a shorter path
            continue
        tree.order[reached] = node
        reached += 1
        if node != target and not carries_transit(graph, node):
            continue

        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position] ^ 1  # the reverse of an arc that leaves is one that enters
            before = graph.tail[arc]
            through = key + lengths[arc]
            if through < distance[before]:
                distance[before] = through
                tree.next_arc[before] = arc
                size = push(tree.keys, tree.heap, size, through, before)
    return reached


@inline_kernel
def _neighbours(graph: Graph, out: Spread, after: int) -> int:
    """The next hops that an arc to `after` stands for."""
    return out.branches[after] if is_lan(graph, after) else 1


@hot_kernel
def spread_traffic(graph: Graph, traffic: Traffic, lengths: np.ndarray, target: int, tree: Tree, out: Spread) -> None:
    """Route all demands to `target` by the lengths[arc] towards it, splitting evenly over each router's next hops."""
    reached = grow_tree(graph, lengths, target, tree)
    distance = tree.distance
    matrices = out.load.shape[1]

    for arc in range(len(lengths)):
        out.used[arc] = False
        out.fraction[arc] = 0.0
        for matrix in range(matrices):
            out.load[arc, matrix] = 0.0
    for node in range(len(distance)):
        out.active[node] = traffic.wanted[target, node]
        out.branches[node] = out.next_hops[node] = 0
        out.hops[node] = 0.0
        out.delay[node] = 0.0
        for matrix in range(matrices):
            out.passing[node, matrix] = traffic.volume[target, node, matrix]

    # Nearest first, so that the paths of a node's next hops are measured before its own.
    for rank in range(1, reached):
        node = tree.order[rank]
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            after = graph.head[arc]
            if distance[after] + lengths[arc] == distance[node]:
                out.branches[node] += 1
                out.next_hops[node] += _neighbours(graph, out, after)
                out.hops[node] = max(out.hops[node], out.hops[after] + hops_from(graph, node))
                out.delay[node] = max(out.delay[node], out.delay[after] + graph.delay[arc])

    # Farthest first, so that a node has all its traffic before it passes any on.
    for rank in range(reached - 1, 0, -1):
        node = tree.order[rank]
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            after = graph.head[arc]
            if distance[after] + lengths[arc] != distance[node]:
                continue
            neighbours = _neighbours(graph, out, after)
            out.fraction[arc] = neighbours / out.next_hops[node]
            if out.active[node]:
                out.used[arc] = True
                out.active[after] = True
                for matrix in range(matrices):
                    share = out.passing[node, matrix] * neighbours / out.next_hops[node]
                    out.load[arc, matrix] = share
                    out.passing[after, matrix] += share
