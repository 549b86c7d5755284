"""The pairs of paths that are tied, or nearly so, in any state.

Two paths between the same routers form a cycle, whose slack is a signed sum of weights. Most cycles show up for many
targets and states, so each has a signature by which it is listed only once.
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

_TERMS_PER_CYCLE = 32  # room for the mean; most cycles are shorter


class Cycles(NamedTuple):
    """Room for a list of cycles."""

    slack: np.ndarray
    """[cycle]"""
    signature: np.ndarray
    """[cycle]: the signed sum of its arcs' codes, made positive."""
    first: np.ndarray
    """[cycle + 1]: the terms of cycle `c` are `first[c]` to `first[c + 1] - 1`."""
    arc: np.ndarray
    """[term]"""
    sign: np.ndarray
    """[term]: 1 on the longer path, -1 on the shortest."""
    seen: np.ndarray
    """A hash table of signatures. It forgets on a collision, so a few cycles are listed twice."""


def new_cycles(room: int, nodes: int) -> Cycles:
    terms = room * _TERMS_PER_CYCLE + nodes + 1
    return Cycles(
        slack=np.empty(room),
        signature=np.empty(room, int),
        first=np.zeros(room + 1, int),
        arc=np.empty(terms, np.int32),
        sign=np.empty(terms, np.int8),
        seen=np.zeros(4 * room, int),
    )


@inline_kernel
def _record(graph: Graph, work: Detour, codes: np.ndarray, arc: int, slack: float, cycles: Cycles, count: int) -> int:
    """List the cycle that an arc closes in the tree, unless it is known. Returns the number of cycles."""
    term = cycles.first[count]
    if count == len(cycles.slack) or term + len(work.distance) >= len(cycles.arc):
        return count
    longer, shortest = graph.head[arc], graph.tail[arc]  # the two paths are followed until they meet
    sign, signature = 1, 0
    while True:
        cycles.arc[term] = arc
        cycles.sign[term] = sign
        signature += sign * codes[arc]
        term += 1
        if longer == shortest:
            break
        if work.distance[longer] > work.distance[shortest]:
            arc, sign = work.next_arc[longer], 1
            longer = graph.head[arc]
        else:
            arc, sign = work.next_arc[shortest], -1
            shortest = graph.head[arc]

    signature = abs(signature)
    slot = signature % len(cycles.seen)
    if cycles.seen[slot] == signature:
        return count
    cycles.seen[slot] = cycles.signature[count] = signature
    cycles.slack[count] = slack
    cycles.first[count + 1] = term
    return count + 1


@hot_kernel
def list_cycles(
    graph: Graph,
    states: States,
    forest: Forest,
    chosen: np.ndarray,
    window: float,
    codes: np.ndarray,
    work: Detour,
    cycles: Cycles,
) -> tuple[int, int]:
    """List the cycles of the `chosen` states with a slack of at most `window`, as far as there is room.

    codes[arc] are random numbers. Returns the number of cycles, and that of orphans, as work.
    """
    count = all_orphans = 0
    for target in forest.targets:
        copy_tree(forest, target, work)
        for state in chosen:
            orphans = fail(graph, forest, target, states, state, work)
            reached = reattach(graph, work, orphans) if orphans else 0

            # A failure only lengthens the rival paths of a node that keeps its own.
            nodes = work.order[:reached] if state else forest.preorder[target, 1 : forest.size[target, target]]
            for node in nodes:
                for position in range(graph.first_out[node], graph.first_out[node + 1]):
                    arc = graph.out_arcs[position]
                    slack = work.lengths[arc] + work.distance[graph.head[arc]] - work.distance[node]
                    if (slack <= window) & (arc != work.next_arc[node]) and can_enter(
                        graph, work.distance, graph.head[arc]
                    ):
                        count = _record(graph, work, codes, arc, slack, cycles, count)
            restore(forest, target, states, state, work, orphans)
            all_orphans += orphans
    return count, all_orphans
