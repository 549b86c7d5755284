"""One pass of Frank and Wolfe's method on a soft maximum of the utilizations, a few targets at a time."""

from typing import NamedTuple

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign.sdk.kernels import Graph, Tree, grow_tree

LEAST_PRICE = 1e-7
"""Of the fullest arc's price. Without it, paths would wander freely over arcs that are far from full."""
_NEWTON_STEPS = 4


class Flow(NamedTuple):
    """A splittable flow. Target `t` belongs to block `t % blocks`."""

    load: np.ndarray
    """[block, arc]"""
    stale: np.ndarray
    """[block]: whether its load must be replaced as a whole, as after a failure."""
    used: np.ndarray
    """[arc]: the utilization."""


class Scratch(NamedTuple):
    lengths: np.ndarray
    """[arc]"""
    fresh: np.ndarray
    """[arc]: a block's load on the shortest paths."""
    passing: np.ndarray
    """[node]"""


@hot_kernel
def rebalance(
    graph: Graph,
    volume: np.ndarray,
    alive: np.ndarray,
    per_unit: np.ndarray,
    sharpness: float,
    blocks: np.ndarray,
    flow: Flow,
    tree: Tree,
    scratch: Scratch,
) -> None:
    """Move each of the `blocks` towards its cheapest paths. A unit of load adds per_unit[arc] to the utilization."""
    for block in blocks:
        load = flow.load[block]
        if flow.stale[block]:
            for arc in range(len(load)):
                flow.used[arc] -= load[arc] * per_unit[arc]
                load[arc] = 0.0

        fullest = 0.0
        for arc in range(len(load)):
            fullest = max(fullest, flow.used[arc])
        for arc in range(len(load)):
            price = np.exp(sharpness * (flow.used[arc] - fullest)) + LEAST_PRICE
            scratch.lengths[arc] = price * per_unit[arc] if alive[arc] else np.inf
            scratch.fresh[arc] = 0.0

        for target in range(block, len(volume), len(flow.stale)):
            for node in range(len(volume)):
                scratch.passing[node] = volume[target, node]
            for rank in range(grow_tree(graph, scratch.lengths, target, tree) - 1, 0, -1):
                node = tree.order[rank]
                scratch.fresh[tree.next_arc[node]] += scratch.passing[node]
                scratch.passing[graph.head[tree.next_arc[node]]] += scratch.passing[node]

        step = 1.0 if flow.stale[block] else _best_step(flow.used, load, scratch.fresh, per_unit, sharpness, fullest)
        flow.stale[block] = False
        for arc in range(len(load)):
            change = step * (scratch.fresh[arc] - load[arc])
            load[arc] += change
            flow.used[arc] += change * per_unit[arc]


@inline_kernel
def _best_step(
    used: np.ndarray, load: np.ndarray, fresh: np.ndarray, per_unit: np.ndarray, sharpness: float, fullest: float
) -> float:
    """The share of the way from `load` to `fresh` at which the sum of exp(sharpness x utilization) is least.

    That is where the rising arcs' slope equals the falling arcs'. Newton's method on the logarithm of their ratio is
    nearly exact, where on their difference it overshoots and cycles. A step that leaves the bracket is halved.
    """
    low, high, step = 0.0, 1.0, 0.0
    for _ in range(_NEWTON_STEPS):
        rising = falling = rising_slope = falling_slope = 1e-300
        for arc in range(len(load)):
            change = sharpness * (fresh[arc] - load[arc]) * per_unit[arc]
            if change == 0:
                continue
            exponent = min(sharpness * (used[arc] - fullest) + step * change, 300.0)  # must not overflow
            term = abs(change) * np.exp(exponent)
            if change > 0:
                rising += term
                rising_slope += term * change
            else:
                falling += term
                falling_slope -= term * change
        imbalance = np.log(rising) - np.log(falling)
        if abs(imbalance) < 0.05:
            return step
        if imbalance < 0:
            low = step
        else:
            high = step
        step = min(step - imbalance / (rising_slope / rising + falling_slope / falling), 1.0)
        if not low <= step <= high:
            step = (low + high) / 2
    return step
