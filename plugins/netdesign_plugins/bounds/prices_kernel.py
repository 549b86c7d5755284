"""The cheapest routing of all states at given prices, when a path that survives a failure must be kept."""

from typing import NamedTuple

import numpy as np

from netdesign.sdk import hot_kernel
from netdesign.sdk.kernels import Graph, Tree, grow_tree


class Scratch(NamedTuple):
    distance: np.ndarray
    """[node, state]"""
    next_arc: np.ndarray
    """[state, node]"""
    order: np.ndarray
    passing: np.ndarray
    length: np.ndarray
    """[depth, state]: of the path so far; infinity where it does not survive."""
    path: np.ndarray
    """[depth]: the path's arcs, from the target outwards."""
    position: np.ndarray
    on_path: np.ndarray
    excess: np.ndarray
    """[source]: what its best normal path costs beyond the shortest path of each state."""
    best: np.ndarray
    """[source, depth]: that path."""
    hops: np.ndarray


def new_scratch(nodes: int, states: int) -> Scratch:
    return Scratch(
        distance=np.zeros((nodes, states)),
        next_arc=np.zeros((states, nodes), int),
        order=np.zeros((states, nodes), int),
        passing=np.zeros((states, nodes)),
        length=np.zeros((nodes, states)),
        path=np.zeros(nodes, int),
        position=np.zeros(nodes, int),
        on_path=np.zeros(nodes, bool),
        excess=np.zeros(nodes),
        best=np.zeros((nodes, nodes), int),
        hops=np.zeros(nodes, int),
    )


@hot_kernel
def try_all_paths(
    graph: Graph, prices: np.ndarray, required: np.ndarray, target: int, most: int, scratch: Scratch
) -> bool:
    """Fill `excess` and `best` from every simple path to the target. False if there are more than `most`."""
    depth, node = 0, target
    for source in range(len(scratch.excess)):
        scratch.on_path[source], scratch.excess[source] = source == target, np.inf
    scratch.position[0] = graph.first_out[target]
    while most > 0:
        if scratch.position[depth] == graph.first_out[node + 1] or (depth and not graph.transit[node]):
            if depth == 0:
                return True
            depth -= 1
            scratch.on_path[node], node = False, graph.head[scratch.path[depth]]
            continue
        arc = graph.out_arcs[scratch.position[depth]] ^ 1
        scratch.position[depth] += 1
        if scratch.on_path[graph.tail[arc]] or prices[0, arc] == np.inf:
            continue
        scratch.path[depth], node = arc, graph.tail[arc]
        depth, most, excess = depth + 1, most - 1, 0.0
        scratch.on_path[node], scratch.position[depth] = True, graph.first_out[node]
        for state in range(len(prices)):
            length = scratch.length[depth, state] = scratch.length[depth - 1, state] + prices[state, arc]
            if length < np.inf and required[state, node]:
                excess += length - scratch.distance[node, state]
        if excess < scratch.excess[node]:
            scratch.excess[node], scratch.hops[node] = excess, depth
            for step in range(depth):
                scratch.best[node, step] = scratch.path[step]
    return False


@hot_kernel
def cheapest_routing(
    graph: Graph,
    prices: np.ndarray,
    volume: np.ndarray,
    required: np.ndarray,
    target: int,
    most_paths: int,
    tree: Tree,
    scratch: Scratch,
    load: np.ndarray,
    paid: np.ndarray,
) -> bool:
    """Route volume[source] to one target at prices[state, arc], which are infinite on arcs that are down.

    Adds to load[state, arc], to paid[state] what shortest paths cost, and to paid[-1] what keeping paths costs on
    top. Paths are kept, and True is returned, if there are at most `most_paths` to try.
    """
    states, nodes = required.shape
    for state in range(states):
        reached = grow_tree(graph, prices[state], target, tree)
        for node in range(nodes):
            scratch.distance[node, state], scratch.next_arc[state, node] = tree.distance[node], tree.next_arc[node]
            scratch.order[state, node] = tree.order[node] if node < reached else target
            scratch.passing[state, node] = 0.0
            if required[state, node] and tree.distance[node] < np.inf:
                scratch.passing[state, node] = volume[node]
                paid[state] += volume[node] * tree.distance[node]
    keep = try_all_paths(graph, prices, required, target, most_paths, scratch)
    for source in range(nodes if keep else 0):
        if volume[source] > 0 and scratch.excess[source] < np.inf:
            paid[states] += volume[source] * scratch.excess[source]
            for state in range(states):
                survives = required[state, source]
                for step in range(scratch.hops[source]):
                    survives &= prices[state, scratch.best[source, step]] < np.inf
                if survives:
                    scratch.passing[state, source] = 0.0
                    for step in range(scratch.hops[source]):
                        load[state, scratch.best[source, step]] += volume[source]
    for state in range(states):
        for rank in range(nodes - 1, 0, -1):
            node = scratch.order[state, rank]
            if node != target:
                arc = scratch.next_arc[state, node]
                load[state, arc] += scratch.passing[state, node]
                scratch.passing[state, graph.head[arc]] += scratch.passing[state, node]
    return keep
