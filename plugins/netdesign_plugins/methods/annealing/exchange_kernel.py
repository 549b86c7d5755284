"""Moves that build some links in place of others.

Closing one link of a cheap network mostly cuts it in a failure, and opening one only adds cost, so the way from one
good topology to the next has to be taken in a single move.
"""

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign.sdk.kernels import Graph, Trees
from netdesign_plugins.methods.annealing.moves_kernel import Rules, any_arc, below, chance, set_weight

IDLE = 1e-6
"""A lower utilization is left over from adding and subtracting flows."""

_MOST_STEPS = 6  # three links for three others, which moves a node to another place in a ring
_MENDING_STEPS = 2  # more, while the walk would leave its last node with too few links
_CLOSE_FIRST = 0.7  # the share of walks that begin by closing a link; those never add to the number of links
_CLOSE_IDLE = 0.5  # the share of moves that close all idle links, which would catch the displaced traffic
_LEAST_NEW_WEIGHT = 0.15  # of the distance between its ends, up to 1 more: mostly short enough to be used
_LONGEST_DISTANCE = 0.6  # of the highest weight, so that a new link's weight is legal
_NONE = -1


@inline_kernel
def _is_used(utilization: np.ndarray, arc: int) -> bool:
    return max(utilization[arc], utilization[arc ^ 1]) > IDLE


@inline_kernel
def _next_arc(graph: Graph, rules: Rules, utilization: np.ndarray, node: int, used: bool, goal: int) -> int:
    """An arc from the node on an optional link that is `used`, or is not: one to `goal`, or else a random one."""
    drawn, seen = _NONE, 0
    for position in range(graph.first_out[node], graph.first_out[node + 1]):
        arc = graph.out_arcs[position]
        if rules.optional[arc >> 1] and _is_used(utilization, arc) == used:
            if graph.head[arc] == goal:
                return arc
            seen += 1
            if below(seen) == 0:  # reservoir sampling
                drawn = arc
    return drawn


@inline_kernel
def _lacks_links(graph: Graph, rules: Rules, weights: np.ndarray, node: int) -> bool:
    degree = 0
    for position in range(graph.first_out[node], graph.first_out[node + 1]):
        degree += weights[graph.out_arcs[position]] < np.inf
    return degree < rules.least_degree


@inline_kernel
def _open(graph: Graph, rules: Rules, trees: Trees, weights: np.ndarray, arc: int) -> None:
    distance = min(trees.distance[graph.head[arc], graph.tail[arc]], _LONGEST_DISTANCE * rules.highest)
    weight = distance * (_LEAST_NEW_WEIGHT + np.random.random())
    for direction in (arc, arc ^ 1):
        set_weight(rules, weights, direction, weight)


@hot_kernel
def exchange_links(graph: Graph, rules: Rules, trees: Trees, utilization: np.ndarray, weights: np.ndarray) -> None:
    """Close and open links in turn along a random walk, so that each node on the way keeps its number of links.

    Two steps swap a link for another. Four that return to their start are the travelling salesman's 2-opt.
    """
    if chance(_CLOSE_IDLE):
        for arc in range(0, len(weights), 2):
            if rules.optional[arc >> 1] and not _is_used(utilization, arc):
                weights[arc] = weights[arc + 1] = np.inf

    node = start = graph.tail[any_arc(rules)]
    closing = chance(_CLOSE_FIRST)
    steps = 1 + below(_MOST_STEPS)
    for step in range(_MOST_STEPS + _MENDING_STEPS):
        if step >= steps and (closing or not _lacks_links(graph, rules, weights, node)):
            break
        mends_start = not closing and _lacks_links(graph, rules, weights, start)
        returns = step > 1 and (mends_start or step == steps - 1)
        arc = _next_arc(graph, rules, utilization, node, closing, start if returns else _NONE)
        if arc == _NONE:
            break
        if closing:
            weights[arc] = weights[arc ^ 1] = np.inf
        else:
            _open(graph, rules, trees, weights, arc)
        node, closing = graph.head[arc], not closing

    if _lacks_links(graph, rules, weights, start):
        arc = _next_arc(graph, rules, utilization, start, False, _NONE)
        if arc != _NONE:
            _open(graph, rules, trees, weights, arc)
