"""Incremental routing: when a few weights change or arcs fail, repair only the part of each tree that they touch.

Loads are kept by adding differences, so they drift by rounding. That suits a search; `loads.route` has the last word.
"""

from typing import NamedTuple

import numpy as np

from netdesign.network import Graph, States, Traffic
from netdesign.routing.paths_kernel import CUT_OFF, NONE, SEVERAL, TIES, TOO_LONG, plain
from netdesign.routing.repair_flows_kernel import NOISE, magnitude, repair_flows
from netdesign.routing.repair_paths_kernel import Change, Repair, admit, in_lengths, measure_paths, repair_distances
from netdesign.routing.rules_kernel import arc_length, is_joined
from netdesign.solving.kernels import hot_kernel, inline_kernel

STEPS = 3
"""`faults[STEPS]` counts the nodes visited, as a measure of work."""


class Trees(NamedTuple):
    """The routing towards every target in the normal state."""

    distance: np.ndarray
    """[target, node]"""
    hop: np.ndarray
    """[target, node]: the next arc; -1 for none, and -2 for several."""
    passing: np.ndarray
    """[target, node, matrix]: the traffic that starts at the node or comes through it."""
    too_long: np.ndarray
    """[target, state class]: demands whose normal paths break the limits of that class."""


def empty_trees(traffic: Traffic) -> Trees:
    """The routing when no arc exists; a first `reroute` with every arc fills it."""
    nodes = len(traffic.wanted)
    distance = np.full((nodes, nodes), np.inf)
    np.fill_diagonal(distance, 0)
    return Trees(
        distance=distance,
        hop=np.full((nodes, nodes), NONE),
        passing=traffic.volume.copy(),
        too_long=np.zeros((nodes, 2), int),
    )


@inline_kernel
def _too_long(traffic: Traffic, work: Repair, target: int, state_class: int) -> int:
    """The demands whose measured paths break the limits of a state class."""
    count = 0
    for node in range(len(work.hops)):
        count += (
            work.hops[node] > traffic.max_hops[state_class, target, node]
            or work.delay[node] > traffic.max_delay[state_class, target, node]
        )
    return count


@inline_kernel
def _is_hit(graph: Graph, change: Change, trees: Trees, target: int, only_traffic: bool) -> bool:
    """Whether a changed arc was, or now is, on a shortest path to the target; with `only_traffic`, on a used one."""
    for arc in change.arcs:
        node = graph.tail[arc]
        length = min(arc_length(graph, change.old, arc, target), arc_length(graph, change.new, arc, target))
        through = trees.distance[target, graph.head[arc]] + length
        shortest = through <= trees.distance[target, node] and through < np.inf
        if shortest and (not only_traffic or magnitude(trees.passing[target], node) > NOISE):
            return True
    return False


@inline_kernel
def copy_tree(source: Trees, copy: Trees, target: int) -> None:
    """Copy the routing towards one target, so as to save or restore it."""
    nodes = source.distance.shape[1]
    for node in range(nodes):
        copy.distance[target, node] = source.distance[target, node]
        copy.hop[target, node] = source.hop[target, node]
    for matrix in range(source.passing.shape[2]):
        for node in range(nodes):
            copy.passing[target, node, matrix] = source.passing[target, node, matrix]
    for state_class in range(2):
        copy.too_long[target, state_class] = source.too_long[target, state_class]


@hot_kernel
def reroute(
    graph: Graph,
    traffic: Traffic,
    states: States,
    state: int,
    change: Change,
    targets: np.ndarray,
    trees: Trees,
    work: Repair,
    load: np.ndarray,
    faults: np.ndarray,
    repaired: np.ndarray,
) -> int:
    """Add the effect of `change` to load[arc, matrix] and to faults[kind].

    In state 0 the trees are updated, and the targets of those that changed are listed in `repaired`; their number is
    returned. In a failure state the trees stay as they are.
    """
    normal = state == 0
    own_class = min(state, 1)
    count = 0
    lengths = in_lengths(graph, change, work)
    for target in targets:
        # A failure is not kept, so it may skip a tree in which it moves no traffic.
        if not _is_hit(graph, change, trees, target, not normal):
            continue
        distance = trees.distance[target]  # [node]
        hop = trees.hop[target]  # [node]
        passing = trees.passing[target]  # [node, matrix]
        for node in range(len(distance)):
            work.distance[node] = distance[node]
            work.hop[node] = hop[node]

        admit(graph, change, work, target, target)
        touched = repair_distances(graph, lengths, distance, work)
        touched = repair_flows(graph, lengths, distance, passing, work, touched, load)
        faults[STEPS] += touched

        # Count each touched node's faults anew, keep its repair in the normal state, and clear the scratch.
        for rank in range(touched):
            node = work.touched[rank]
            before = after = 0.0
            for matrix in range(load.shape[1]):
                before += passing[node, matrix]
                after += passing[node, matrix] + work.change[node, matrix]
                if normal:
                    passing[node, matrix] += work.change[node, matrix]
                work.change[node, matrix] = 0.0

            was_tied = hop[node] == SEVERAL and before > NOISE
            is_tied = work.hop[node] == SEVERAL and after > NOISE
            faults[TIES] += int(is_tied) - int(was_tied)

            was_cut_off = hop[node] == NONE
            is_cut_off = work.hop[node] == NONE
            if is_cut_off != was_cut_off and traffic.wanted[target, node]:
                required = is_joined(states, state, node, target)
                faults[CUT_OFF] += int(is_cut_off and required) - int(was_cut_off)

            if normal:
                distance[node] = work.distance[node]
                hop[node] = work.hop[node]
            work.marks[node] = 0

        if traffic.limited:
            measure_paths(graph, lengths.new, work)
            faults[STEPS] += len(distance) // 2
            # The normal paths are held to the failures' limits too, for the failures that leave them alone.
            for state_class in range(own_class, 2):
                too_long = _too_long(traffic, work, target, state_class)
                if state_class == own_class:
                    faults[TOO_LONG] += too_long - trees.too_long[target, state_class]
                if normal:
                    trees.too_long[target, state_class] = too_long

        admit(graph, change, work, target, plain(NONE))
        repaired[count] = target
        count += 1
    return count
