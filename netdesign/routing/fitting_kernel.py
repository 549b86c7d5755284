"""Where a set of weights departs from a prescribed forwarding."""

import numpy as np

from netdesign.network import Graph
from netdesign.routing.forwarding import Forwarding
from netdesign.routing.paths_kernel import NONE, Tree, grow_tree
from netdesign.routing.rules_kernel import carries_transit
from netdesign.solving.kernels import hot_kernel, inline_kernel

_SLACK = 1e-6
"""The weights come from a linear program, which meets its rows only this closely."""
_ROWS_PER_TABLE = 4
"""Once a table has given this many rows, the next has its turn: rows from many tables teach the program more."""


@hot_kernel
def keep_complete(graph: Graph, forwarding: Forwarding, arrives: np.ndarray) -> None:
    """Unmark the arcs of routers whose prescribed paths do not all end at the target. arrives[node] is scratch."""
    for table in range(len(forwarding.target)):
        arcs = forwarding.arcs[table]  # [arc]
        target = forwarding.target[table]
        for node in range(len(arrives)):
            arrives[node] = node == target

        # A router's paths arrive once those of all its next hops do.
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
            node = graph.tail[arc]
            arcs[arc] &= arrives[node] and node != target


@inline_kernel
def _length(graph: Graph, weights: np.ndarray, next_arc: np.ndarray, node: int) -> float:
    """Of the path that follows next_arc[node] to its end."""
    total = 0.0
    while next_arc[node] >= 0:
        total += weights[next_arc[node]]
        node = graph.head[next_arc[node]]
    return total


@inline_kernel
def _add_path(graph: Graph, next_arc: np.ndarray, node: int, row: np.ndarray, sign: int) -> None:
    """Add `sign` to row[arc] along the path that follows next_arc[node]."""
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
    be 0 for an equal-cost rival, and at least 1 for any other. `rows` must be zero; chosen[node] is scratch.
    """
    tables = len(forwarding.target)
    count = 0
    for step in range(tables):
        table = (first_table + step) % tables
        arcs = forwarding.arcs[table]  # [arc]: whether it is prescribed
        weights = lengths[forwarding.state[table]]  # [arc]
        reached = grow_tree(graph, weights, forwarding.target[table], tree)

        # One prescribed next hop stands for each router. Its others are rivals that must cost the same.
        for node in range(len(chosen)):
            chosen[node] = NONE
        for arc in range(len(arcs)):
            if arcs[arc]:
                chosen[graph.tail[arc]] = arc

        enough = count + _ROWS_PER_TABLE
        for node in tree.order[:reached]:
            if chosen[node] == NONE or count >= enough:
                continue
            own = _length(graph, weights, chosen, node)
            for position in range(graph.first_out[node], graph.first_out[node + 1]):
                arc = graph.out_arcs[position]
                after = graph.head[arc]
                if after != forwarding.target[table] and not carries_transit(graph, after):
                    continue
                if arcs[arc]:
                    rival = weights[arc] + _length(graph, weights, chosen, after)
                    wrong = abs(rival - own) > _SLACK
                else:
                    rival = weights[arc] + tree.distance[after]
                    wrong = rival < own + 1 - _SLACK
                if not wrong:
                    continue

                rows[count, arc] += 1
                _add_path(graph, chosen if arcs[arc] else tree.next_arc, after, rows[count], 1)
                _add_path(graph, chosen, node, rows[count], -1)
                about[count, 0] = table
                about[count, 1] = not arcs[arc]
                count += 1
                if count == len(rows):
                    return count
    return count
