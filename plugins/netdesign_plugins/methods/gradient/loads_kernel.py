"""The loads in failures, as differences from those of the normal state."""

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign.sdk.kernels import Graph, Moved, States
from netdesign_plugins.methods.gradient.trees_kernel import (
    NO_ARC,
    Detour,
    Forest,
    copy_tree,
    fail,
    reattach,
    restore,
)

_NOT_AN_ORPHAN = -1.0  # in `Detour.flow`


@inline_kernel
def _send(graph: Graph, next_arc: np.ndarray, node: int, amount: float, load: np.ndarray) -> None:
    """Add to load[arc] all the way from a node to the target."""
    arc = next_arc[node]
    while arc != NO_ARC:
        load[arc] += amount
        arc = next_arc[graph.head[arc]]


@inline_kernel
def _withdraw(graph: Graph, work: Detour, orphans: int, flow: np.ndarray, load: np.ndarray) -> None:
    """Take the orphans' normal flow[node] out of load[arc]."""
    for node in work.orphans[:orphans]:
        arc = work.next_arc[node]
        parent = graph.head[arc]
        load[arc] -= flow[node]
        if work.distance[parent] < np.inf:
            _send(graph, work.next_arc, parent, -flow[node], load)


@inline_kernel
def _reroute(graph: Graph, work: Detour, reached: int, volume: np.ndarray, load: np.ndarray) -> None:
    """Add the volume[node] of the orphans with a new path to load[arc]."""
    flow = work.flow
    for node in work.order[:reached]:
        flow[node] = volume[node]
    for place in range(reached - 1, -1, -1):
        node = work.order[place]
        arc = work.next_arc[node]
        parent = graph.head[arc]
        load[arc] += flow[node]
        if flow[parent] != _NOT_AN_ORPHAN:
            flow[parent] += flow[node]
        else:
            _send(graph, work.next_arc, parent, flow[node], load)
        flow[node] = _NOT_AN_ORPHAN


@inline_kernel
def _add_moved(graph: Graph, moved: Moved, state: int, target: int, work: Detour, load: np.ndarray) -> None:
    """Add the demands that failover adds to load[matrix, arc]."""
    case = moved.case[state]
    for entry in range(moved.first[case, target], moved.first[case, target + 1]):
        if work.distance[moved.source[entry]] < np.inf:
            for matrix in range(len(load)):
                _send(graph, work.next_arc, moved.source[entry], moved.volume[entry, matrix], load[matrix])


@hot_kernel
def add_failures(
    graph: Graph, states: States, forest: Forest, chosen: np.ndarray, work: Detour, load: np.ndarray
) -> int:
    """Add what each `chosen` state changes to load[state, matrix, arc]. Returns the number of orphans, as work."""
    for node in range(len(work.flow)):
        work.flow[node] = _NOT_AN_ORPHAN

    all_orphans = 0
    for target in forest.targets:
        copy_tree(forest, target, work)
        for state in chosen:
            orphans = fail(graph, forest, target, states, state, work)
            if orphans:
                for matrix in range(load.shape[1]):
                    _withdraw(graph, work, orphans, forest.flow[target, matrix], load[state, matrix])
                reached = reattach(graph, work, orphans)
                for matrix in range(load.shape[1]):
                    _reroute(graph, work, reached, forest.volume[target, matrix], load[state, matrix])
            _add_moved(graph, forest.moved, state, target, work, load[state])
            restore(forest, target, states, state, work, orphans)
            all_orphans += orphans
    return all_orphans
