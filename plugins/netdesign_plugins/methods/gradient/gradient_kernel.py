"""How the priced load changes with each weight.

Loads jump when a path changes, so the routing is blurred: an arc whose slack s is below `blur` is taken to draw its
tail's flow with a density of 1 - s / blur. Were that flow to move, its price to the target would change by a known
amount. The slack is the arc's weight plus its head's path, less its tail's path, which says whose gradient that is.
"""

from typing import NamedTuple

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign.sdk.kernels import Graph, States
from netdesign_plugins.methods.gradient.trees_kernel import (
    Detour,
    Forest,
    can_enter,
    copy_tree,
    fail,
    reattach,
    restore,
)


class Samples(NamedTuple):
    """The trees to look at, by target."""

    target: np.ndarray
    """[sample]"""
    state: np.ndarray
    """[sample]"""
    matrix: np.ndarray
    """[sample]"""
    weight: np.ndarray
    """[sample]: how many trees it stands for."""


class Sweep(NamedTuple):
    """Scratch for the passes over one tree."""

    order: np.ndarray
    """The nodes that reach the target, each after its next hop."""
    price: np.ndarray
    """[node]: of a unit of traffic from there to the target."""
    pull: np.ndarray
    """[node]: the derivative by its distance."""
    volume: np.ndarray
    """[node]: the traffic that starts there."""


def new_sweep(forest: Forest) -> Sweep:
    nodes = len(forest.distance)
    return Sweep(np.zeros(nodes, np.int32), np.zeros(nodes), np.zeros(nodes), np.zeros(nodes))


@inline_kernel
def _list_standing(forest: Forest, target: int, work: Detour, order: np.ndarray) -> int:
    """List the nodes that are not orphans, and return their number."""
    count = 0
    for node in forest.preorder[target, : forest.size[target, target]]:
        order[count] = node
        count += work.distance[node] < np.inf
    return count


@inline_kernel
def _list_volumes(forest: Forest, target: int, state: int, matrix: int, volume: np.ndarray) -> None:
    """Fill volume[node] with the stated traffic, and that which failover adds."""
    moved = forest.moved
    for node in range(len(volume)):
        volume[node] = forest.volume[target, matrix, node]
    case = moved.case[state]
    for entry in range(moved.first[case, target], moved.first[case, target + 1]):
        volume[moved.source[entry]] += moved.volume[entry, matrix]


@inline_kernel
def _density(slack: float, sharpness: float) -> float:
    density = 1 - slack * sharpness
    return density if density > 0 else 0.0  # also for the NaN of a node without a path


@inline_kernel
def _add_tree(
    graph: Graph,
    work: Detour,
    sweep: Sweep,
    count: int,
    prices: np.ndarray,
    blur: float,
    weight: float,
    gradient: np.ndarray,
) -> None:
    """Add to gradient[arc] the part of one tree, under prices[arc]."""
    order, price, pull, volume = sweep
    distance, next_arc, flow = work.distance, work.next_arc, work.flow
    sharpness = 1 / blur

    price[order[0]] = 0.0
    for node in order[1:count]:
        arc = next_arc[node]
        price[node] = price[graph.head[arc]] + prices[arc]
        flow[node] = volume[node]
        pull[node] = 0.0
    for place in range(count - 1, 0, -1):
        node = order[place]
        flow[graph.head[next_arc[node]]] += flow[node]
    flow[order[0]] = 0.0

    # Both directions of a link at once, and with no branch: about a third of the arcs have a small slack.
    for link in range(len(gradient) // 2):
        out, back = 2 * link, 2 * link + 1
        one, other = graph.tail[out], graph.tail[back]
        farther = distance[other] - distance[one]
        dearer = price[other] - price[one]

        # A node's flow cannot go to a neighbour that would send it straight back.
        drawn_out = _density(work.lengths[out] + farther, sharpness) * flow[one] * (next_arc[other] != back)
        drawn_back = _density(work.lengths[back] - farther, sharpness) * flow[other] * (next_arc[one] != out)
        if not graph.plain:  # here a node without a path can have a neighbour with one, and so an infinite density
            if distance[one] == np.inf or not can_enter(graph, distance, other):
                drawn_out = 0.0
            if distance[other] == np.inf or not can_enter(graph, distance, one):
                drawn_back = 0.0
        by_out = -weight * drawn_out * (prices[out] + dearer)  # 0 on an arc of the tree
        by_back = -weight * drawn_back * (prices[back] - dearer)

        gradient[out] += by_out
        gradient[back] += by_back
        pull[other] += by_out - by_back
        pull[one] -= by_out - by_back

    for place in range(count - 1, 0, -1):
        node = order[place]
        arc = next_arc[node]
        gradient[arc] += pull[node]
        pull[graph.head[arc]] += pull[node]


@hot_kernel
def add_gradient(
    graph: Graph,
    states: States,
    forest: Forest,
    samples: Samples,
    prices: np.ndarray,
    blur: float,
    work: Detour,
    sweep: Sweep,
    gradient: np.ndarray,
) -> None:
    """Add to gradient[arc] the samples' part of the derivative of prices[state, matrix, arc] x load, times `blur`."""
    for sample, target in enumerate(samples.target):
        if sample == 0 or target != samples.target[sample - 1]:
            copy_tree(forest, target, work)
        state, matrix = samples.state[sample], samples.matrix[sample]

        orphans = fail(graph, forest, target, states, state, work)
        count = _list_standing(forest, target, work, sweep.order)
        for node in work.order[: reattach(graph, work, orphans)]:
            sweep.order[count] = node
            count += 1

        _list_volumes(forest, target, state, matrix, sweep.volume)
        _add_tree(graph, work, sweep, count, prices[state, matrix], blur, samples.weight[sample], gradient)
        restore(forest, target, states, state, work, orphans)
