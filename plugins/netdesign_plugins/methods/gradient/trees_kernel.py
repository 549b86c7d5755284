"""One shortest-path tree for each target, and its repair in a failure.

Only the normal state's trees are kept. A failure changes a tree only in the subtrees below the arcs that it takes out,
whose nodes are called orphans. Of several shortest paths, a tree takes any one.
"""

from typing import NamedTuple

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign.sdk.backbone import Network
from netdesign.sdk.kernels import Graph, Moved, States, Tree, drop_top, grow_tree, push

NO_ARC = -1


class Forest(NamedTuple):
    """The routing in the normal state. Rows of nodes that receive no traffic are not filled."""

    targets: np.ndarray
    """The nodes that receive traffic."""
    volume: np.ndarray
    """[target, matrix, source]"""
    moved: Moved
    """What failover adds to it, in the same unit."""
    lengths: np.ndarray
    """[arc]: the weights as path lengths; infinity where no link can be built."""
    distance: np.ndarray
    """[target, node]"""
    next_arc: np.ndarray
    """[target, node]"""
    preorder: np.ndarray
    """[target, rank]: the nodes that reach the target, each directly followed by the rest of its subtree."""
    rank: np.ndarray
    """[target, node]: its place in `preorder`."""
    size: np.ndarray
    """[target, node]: the number of nodes in its subtree, itself included."""
    flow: np.ndarray
    """[target, matrix, node]: the traffic of its subtree."""


class Detour(NamedTuple):
    """The working copy of one tree."""

    lengths: np.ndarray
    """[arc]"""
    distance: np.ndarray
    """[node]"""
    next_arc: np.ndarray
    """[node]"""
    orphans: np.ndarray
    """The nodes that have lost their path."""
    order: np.ndarray
    """Those of them that have found another, nearest first."""
    flow: np.ndarray
    """[node]"""
    keys: np.ndarray
    heap: np.ndarray


def new_forest(network: Network, unit: float) -> Forest:
    """Traffic is divided by `unit`."""
    nodes, volume = len(network.nodes), network.traffic.volume / unit
    by_matrix = np.ascontiguousarray(volume.transpose(0, 2, 1))
    next_arc, preorder, rank, size = np.zeros((4, nodes, nodes), np.int32)
    return Forest(
        targets=network.targets,
        volume=by_matrix,
        moved=network.moved._replace(volume=network.moved.volume / unit),
        lengths=np.zeros(network.arcs),
        distance=np.zeros((nodes, nodes)),
        next_arc=next_arc,
        preorder=preorder,
        rank=rank,
        size=size,
        flow=np.zeros(by_matrix.shape),
    )


def new_detour(forest: Forest) -> Detour:
    nodes = len(forest.distance)
    room = nodes + len(forest.lengths)  # a node is queued once at the start, and once for each arc
    next_arc, orphans, order = np.zeros((3, nodes), np.int32)
    distance, flow = np.zeros((2, nodes))
    return Detour(forest.lengths.copy(), distance, next_arc, orphans, order, flow, np.zeros(room), np.zeros(room, int))


@hot_kernel
def grow_forest(graph: Graph, forest: Forest, targets: np.ndarray, tree: Tree, load: np.ndarray) -> None:
    """Fill the rows of `targets`, and add their traffic to load[matrix, arc]. `tree` is scratch."""
    for target in targets:
        reached = grow_tree(graph, forest.lengths, target, tree)
        size, rank, flow = forest.size[target], forest.rank[target], forest.flow[target]
        for node in range(len(size)):
            forest.distance[target, node] = tree.distance[node]
            forest.next_arc[target, node] = tree.next_arc[node]
            size[node] = 1
            for matrix in range(len(flow)):
                flow[matrix, node] = forest.volume[target, matrix, node]

        # Leaves first. For the moment, a node's rank counts from its parent's.
        for place in range(reached - 1, 0, -1):
            node = tree.order[place]
            arc = tree.next_arc[node]
            parent = graph.head[arc]
            rank[node] = size[parent]
            size[parent] += size[node]
            for matrix in range(len(flow)):
                flow[matrix, parent] += flow[matrix, node]
                load[matrix, arc] += flow[matrix, node]

        rank[target] = 0
        forest.preorder[target, 0] = target
        for place in range(1, reached):
            node = tree.order[place]
            rank[node] += rank[graph.head[tree.next_arc[node]]]
            forest.preorder[target, rank[node]] = node


@inline_kernel
def can_enter(graph: Graph, distance: np.ndarray, node: int) -> bool:
    """Whether traffic may go to a node: if it passes traffic on, or is the target."""
    return graph.plain or graph.transit[node] or distance[node] == 0


@inline_kernel
def copy_tree(forest: Forest, target: int, work: Detour) -> None:
    for node in range(len(work.distance)):
        work.distance[node] = forest.distance[target, node]
        work.next_arc[node] = forest.next_arc[target, node]


@inline_kernel
def fail(graph: Graph, forest: Forest, target: int, states: States, state: int, work: Detour) -> int:
    """Take a state's arcs out of the working copy, and give the orphans an infinite distance. Returns their number."""
    orphans = 0
    for arc in states.down_arcs[states.first_down[state] : states.first_down[state + 1]]:
        work.lengths[arc] = np.inf
        root = graph.tail[arc]
        if work.next_arc[root] != arc:
            continue
        first = forest.rank[target, root]
        for rank in range(first, first + forest.size[target, root]):
            node = forest.preorder[target, rank]
            if work.distance[node] < np.inf:  # one subtree may lie within another
                work.distance[node] = np.inf
                work.orphans[orphans] = node
                orphans += 1
    return orphans


@hot_kernel
def reattach(graph: Graph, work: Detour, orphans: int) -> int:
    """Dijkstra's algorithm among the orphans. Returns how many of them reach the target."""
    distance, lengths, next_arc = work.distance, work.lengths, work.next_arc
    queued = np.int64(0)  # with a literal, Numba would compile `push` once more

    # Each orphan starts from its best neighbour that kept its path.
    for node in work.orphans[:orphans]:
        best, best_arc = np.inf, NO_ARC
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            through = distance[graph.head[arc]] + lengths[arc]
            if through < best and can_enter(graph, distance, graph.head[arc]):
                best, best_arc = through, arc
        next_arc[node] = best_arc
        if best_arc != NO_ARC:
            queued = push(work.keys, work.heap, queued, best, node)
    for place in range(queued):
        distance[work.heap[place]] = work.keys[place]

    reached = 0
    while queued:
        key, node = work.keys[0], work.heap[0]
        queued = drop_top(work.keys, work.heap, queued)
        if key > distance[node]:  # queued again since, with a shorter path
            continue
        work.order[reached] = node
        reached += 1
        if not can_enter(graph, distance, node):
            continue
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            before = graph.head[arc]
            through = key + lengths[arc ^ 1]
            if through < distance[before]:  # never true of a node that kept its path
                distance[before] = through
                next_arc[before] = arc ^ 1
                queued = push(work.keys, work.heap, queued, through, before)
    return reached


@inline_kernel
def restore(forest: Forest, target: int, states: States, state: int, work: Detour, orphans: int) -> None:
    """Undo `fail` and `reattach`."""
    for arc in states.down_arcs[states.first_down[state] : states.first_down[state + 1]]:
        work.lengths[arc] = forest.lengths[arc]
    for node in work.orphans[:orphans]:
        work.distance[node] = forest.distance[target, node]
        work.next_arc[node] = forest.next_arc[target, node]
