"""Shortest paths, and the exact loads of one set of weights.

Kernels take weights as floats, which hold whole numbers exactly; infinity marks an arc that is down or not built.
"""

from typing import NamedTuple

import numpy as np

from netdesign.network import Graph, States, Traffic
from netdesign.solving.kernels import hot_kernel, inline_kernel


class Tree(NamedTuple):
    """The shortest paths to one target."""

    distance: np.ndarray
    next_arc: np.ndarray
    """The first arc of one shortest path, or -1."""
    order: np.ndarray
    """The nodes that reach the target, nearest first."""
    keys: np.ndarray
    heap: np.ndarray


class Spread(NamedTuple):
    """How the traffic to one target spreads over its shortest paths."""

    used: np.ndarray
    """[arc]: whether a demand passes."""
    load: np.ndarray
    """[arc, matrix]"""
    passing: np.ndarray
    """[node, matrix]"""
    active: np.ndarray
    branches: np.ndarray
    """[node]: its number of next hops."""
    hops: np.ndarray
    """[node]: the most on any of its shortest paths."""
    delay: np.ndarray


TIES, CUT_OFF, TOO_LONG = 0, 1, 2


def new_tree(graph: Graph) -> Tree:
    nodes, room = len(graph.first_out) - 1, 2 * len(graph.tail) + len(graph.first_out)
    return Tree(np.zeros(nodes), np.zeros(nodes, int), np.zeros(nodes, int), np.zeros(room), np.zeros(room, int))


def new_spread(graph: Graph, traffic: Traffic) -> Spread:
    arcs, (nodes, _, matrices) = len(graph.tail), traffic.volume.shape
    per_arc = np.zeros(arcs, bool), np.zeros((arcs, matrices))
    return Spread(
        *per_arc, np.zeros((nodes, matrices)), np.zeros(nodes, bool), np.zeros(nodes, int), *np.zeros((2, nodes))
    )


@inline_kernel
def push(keys: np.ndarray, heap: np.ndarray, size: int, key: float, node: int) -> int:
    """Add to a binary min-heap, and return its new size."""
    at = size
    while at > 0 and keys[(at - 1) >> 1] > key:
        parent = (at - 1) >> 1
        keys[at], heap[at] = keys[parent], heap[parent]
        at = parent
    keys[at], heap[at] = key, node
    return size + 1


@inline_kernel
def drop_top(keys: np.ndarray, heap: np.ndarray, size: int) -> int:
    size -= 1
    key, node = keys[size], heap[size]
    at, child = 0, 1
    while child < size:
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= key:
            break
        keys[at], heap[at] = keys[child], heap[child]
        at, child = child, 2 * child + 1
    keys[at], heap[at] = key, node
    return size


@hot_kernel
def grow_tree(graph: Graph, lengths: np.ndarray, target: int, tree: Tree) -> int:
    """Dijkstra's algorithm towards `target`, for any lengths of at least 0. Returns how many nodes reach it."""
    distance = tree.distance
    for node in range(len(distance)):
        distance[node], tree.next_arc[node] = np.inf, -1
    distance[target] = 0.0
    size, reached = push(tree.keys, tree.heap, 0, 0.0, target), 0
    while size:
        key, node = tree.keys[0], tree.heap[0]
        size = drop_top(tree.keys, tree.heap, size)
        if key > distance[node]:
            continue
        tree.order[reached] = node
        reached += 1
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position] ^ 1
            before = graph.tail[arc]
            if key + lengths[arc] < distance[before]:
                distance[before], tree.next_arc[before] = key + lengths[arc], arc
                size = push(tree.keys, tree.heap, size, distance[before], before)
    return reached


@hot_kernel
def spread_traffic(graph: Graph, traffic: Traffic, weights: np.ndarray, target: int, tree: Tree, out: Spread) -> None:
    """Route all demands to `target`, splitting evenly at each router."""
    reached, distance = grow_tree(graph, weights, target, tree), tree.distance
    matrices = out.load.shape[1]
    for arc in range(len(weights)):
        out.used[arc] = False
        for matrix in range(matrices):
            out.load[arc, matrix] = 0.0
    for node in range(len(distance)):
        out.active[node] = traffic.wanted[target, node]
        out.branches[node], out.hops[node], out.delay[node] = 0, 0.0, 0.0
        for matrix in range(matrices):
            out.passing[node, matrix] = traffic.volume[target, node, matrix]
    for rank in range(1, reached):
        node = tree.order[rank]
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            after = graph.head[arc]
            if distance[after] + weights[arc] == distance[node]:
                out.branches[node] += 1
                out.hops[node] = max(out.hops[node], out.hops[after] + 1)
                out.delay[node] = max(out.delay[node], out.delay[after] + graph.delay[arc])
    for rank in range(reached - 1, 0, -1):
        node = tree.order[rank]
        if not out.active[node]:
            continue
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            after = graph.head[arc]
            if distance[after] + weights[arc] == distance[node]:
                out.used[arc] = out.active[after] = True
                for matrix in range(matrices):
                    out.load[arc, matrix] = out.passing[node, matrix] / out.branches[node]
                    out.passing[after, matrix] += out.load[arc, matrix]


@inline_kernel
def _count_faults(
    traffic: Traffic, states: States, state: int, target: int, tree: Tree, spread: Spread, faults: np.ndarray
) -> None:
    state_class = min(state, 1)
    for node in range(len(tree.distance)):
        faults[state, TIES] += spread.active[node] and spread.branches[node] > 1
        if traffic.wanted[target, node]:
            if tree.distance[node] == np.inf:
                faults[state, CUT_OFF] += states.part[state, node] == states.part[state, target]
            elif traffic.limited:
                faults[state, TOO_LONG] += (
                    spread.hops[node] > traffic.max_hops[state_class, target, node]
                    or spread.delay[node] > traffic.max_delay[state_class, target, node]
                )


@hot_kernel
def route_states(
    graph: Graph,
    traffic: Traffic,
    states: States,
    weights: np.ndarray,
    target: int,
    trees: tuple[Tree, Tree],
    spreads: tuple[Spread, Spread],
    load: np.ndarray,
    faults: np.ndarray,
    rerouted: np.ndarray,
) -> None:
    """Add the traffic to `target` in every state to load[state, arc, matrix], and count faults[state, kind].

    `weights` is [state, arc]. A failure that hits no used arc leaves the routing alone; the others are marked in
    rerouted[state, target].
    """
    for state in range(len(weights)):
        hit = state == 0
        for position in range(states.first_down[state], states.first_down[state + 1]):
            hit |= spreads[0].used[states.down_arcs[position]]
        own = 1 if hit and state > 0 else 0
        tree, spread = trees[own], spreads[own]
        if hit:
            spread_traffic(graph, traffic, weights[state], target, tree, spread)
        rerouted[state, target] = hit
        _count_faults(traffic, states, state, target, tree, spread, faults)
        for matrix in range(load.shape[2]):
            for arc in range(load.shape[1]):
                load[state, arc, matrix] += spread.load[arc, matrix]
