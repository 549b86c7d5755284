"""The traffic that failover moves, added to a failure that `reroute` has worked out."""

import numpy as np

from netdesign.network import Graph, Moved, States, Traffic
from netdesign.routing.paths_kernel import CUT_OFF, NONE, SEVERAL, TIES, TOO_LONG, plain, push
from netdesign.routing.repair_flows_kernel import NOISE, magnitude, next_hop, pass_on
from netdesign.routing.repair_kernel import STEPS, Trees
from netdesign.routing.repair_paths_kernel import (
    QUEUED,
    Change,
    Repair,
    admit,
    in_lengths,
    measure_paths,
    repair_distances,
)
from netdesign.routing.rules_kernel import is_joined
from netdesign.solving.kernels import hot_kernel


@hot_kernel
def add_moved(
    graph: Graph,
    traffic: Traffic,
    moved: Moved,
    states: States,
    state: int,
    change: Change,
    trees: Trees,
    work: Repair,
    load: np.ndarray,
    faults: np.ndarray,
) -> None:
    """Add the demands that failover adds in a failure state to load[arc, matrix] and to faults[kind].

    The arguments are those of `reroute` for that state, and `moved` has its volumes in the unit of `traffic`. The trees
    of all the network's `targets` must be filled. A fault that the stated traffic has too is counted again.
    """
    case = moved.case[state]
    if not case:
        return
    lengths = in_lengths(graph, change, work)
    for target in range(len(trees.distance)):
        first, end = moved.first[case, target], moved.first[case, target + 1]
        if first == end:
            continue
        for node in range(len(work.distance)):
            work.distance[node] = trees.distance[target, node]
            work.hop[node] = trees.hop[target, node]
        admit(graph, change, work, target, target)
        touched = repair_distances(graph, lengths, trees.distance[target], work)
        for node in work.touched[:touched]:
            work.hop[node] = next_hop(graph, lengths.new, work.distance, node)
        if traffic.limited:
            measure_paths(graph, lengths.new, work)
            faults[STEPS] += len(work.distance) // 2

        size = plain(0)
        for entry in range(first, end):
            node = moved.source[entry]
            for matrix in range(load.shape[1]):
                work.change[node, matrix] = moved.volume[entry, matrix]
            work.marks[node] |= QUEUED
            size = push(work.keys, work.heap, size, -work.distance[node], node)
            faults[CUT_OFF] += work.hop[node] == NONE and is_joined(states, state, node, target)
            if traffic.limited:
                faults[TOO_LONG] += work.hops[node] > moved.max_hops[entry] or work.delay[node] > moved.max_delay[entry]
        touched = pass_on(graph, lengths.new, work, touched, load, size)

        faults[STEPS] += touched
        for node in work.touched[:touched]:
            faults[TIES] += work.hop[node] == SEVERAL and magnitude(work.change, node) > NOISE
            work.marks[node] = 0
            for matrix in range(load.shape[1]):
                work.change[node, matrix] = 0.0
        admit(graph, change, work, target, plain(NONE))
