"""Where a set of weights departs from a prescribed forwarding."""

import numpy as np

from netdesign.network import Graph
from netdesign.routing.forwarding import Forwarding
from netdesign.routing.paths_kernel import Tree, grow_tree
from netdesign.solving.kernels import hot_kernel, inline_kernel

_SLACK = 1e-6
_ROWS_PER_TABLE = 4


@hot_kernel
def keep_complete(graph: Graph, forwarding: Forwarding, arrives: np.ndarray) -> None:
    """Unmark the arcs of routers whose prescribed paths do not all end at the target. `arrives` is scratch."""
    for table in range(len(forwarding.target)):
        arcs = forwarding.arcs[table]
        for node in range(len(arrives)):
            arrives[node] = node == forwarding.target[table]
        grown = True
        while grown:
            grown = False
            for node in range(len(arrives)):
                marked = settled = 0
                for position in range(graph.first_out[node], graph.first_out[node + 1]):
                    arc = graph.out_arcs[position]
                    marked += arcs[arc]
                    settled += arcs[arc] and arrives[graph.head[arc]]
                if not arrives[node] and marked == settled > 0:
                    arrives[node] = grown = True
        for arc in range(len(arcs)):
            arcs[arc] &= arrives[graph.tail[arc]] and graph.tail[arc] != forwarding.target[table]


@inline_kernel
def _length(graph: Graph, weights: np.ndarray, next_arc: np.ndarray, node: int) -> float:
    total = 0.0
    while next_arc[node] >= 0:
        total += weights[next_arc[node]]
        node = graph.head[next_arc[node]]
    return total


@inline_kernel
def _add_path(graph: Graph, next_arc: np.ndarray, node: int, row: np.ndarray, sign: int) -> None:
    while next_arc[node] >= 0:
        row[next_arc[node]] += sign
        node = graph.head[next_arc[node]]


@hot_kernel
def violated_comparisons(
    graph: Graph,
    lengths: np.ndarray,
    forwarding: Forwarding,
    first_table: int,
    tree: Tree,
    chosen: np.ndarray,
    rows: np.ndarray,
    about: np.ndarray,
) -> int:
    """Compare each prescribed path with its rivals under lengths[state, arc], and return how many rows were filled.

    rows[i] holds the arcs of the rival less those of the path, and about[i] is (table, margin): the difference must
    be 0 for an equal-cost rival, and at least 1 for any other. `rows` must be zero; `chosen` is scratch.
    """
    count = 0
    for step in range(len(forwarding.target)):
        table = (first_table + step) % len(forwarding.target)
        arcs, weights = forwarding.arcs[table], lengths[forwarding.state[table]]
        reached = grow_tree(graph, weights, forwarding.target[table], tree)
        for node in range(len(chosen)):
            chosen[node] = -1
        for arc in range(len(arcs)):
            if arcs[arc]:
                chosen[graph.tail[arc]] = arc
        enough = count + _ROWS_PER_TABLE
        for node in tree.order[:reached]:
            if chosen[node] < 0 or count >= enough:
                continue
            own = _length(graph, weights, chosen, node)
            for position in range(graph.first_out[node], graph.first_out[node + 1]):
                arc = graph.out_arcs[position]
                after = graph.head[arc]
                if arcs[arc]:
                    wrong = abs(weights[arc] + _length(graph, weights, chosen, after) - own) > _SLACK
                else:
                    wrong = weights[arc] + tree.distance[after] < own + 1 - _SLACK
                if wrong:
                    rows[count, arc] += 1
                    _add_path(graph, chosen if arcs[arc] else tree.next_arc, after, rows[count], 1)
                    _add_path(graph, chosen, node, rows[count], -1)
                    about[count, 0], about[count, 1] = table, not arcs[arc]
                    count += 1
                    if count == len(rows):
                        return count
    return count
