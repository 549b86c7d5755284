"""The exact loads in failure states, at the cost of what each failure changes.

For one target, a failure can give new paths only to the nodes *upstream* of it: those with a shortest path over a
failed arc. They get new distances, and their traffic is passed on until it changes nothing further *downstream*.
Demands that failover adds are passed on with it.

Each failure starts from the normal state, so nothing drifts.
"""

import numpy as np

from netdesign.network import FAILURE, Graph, Moved, States, Traffic
from netdesign.routing.block_kernel import Block, breaks_limit
from netdesign.routing.failure_flows_kernel import add_loads, move_traffic, start_moved
from netdesign.routing.failure_paths_kernel import UPSTREAM, Detour, find_paths, find_upstream, seed_paths
from netdesign.routing.paths_kernel import CUT_OFF, NONE, TIES, TOO_LONG, plain
from netdesign.routing.rules_kernel import is_joined
from netdesign.solving.kernels import hot_kernel, inline_kernel


@inline_kernel
def _count_path_faults(
    traffic: Traffic, states: States, state: int, block: Block, slot: int, work: Detour, count: int, faults: np.ndarray
) -> None:
    """Correct faults[kind] for the demands of the upstream nodes: no other demand changes its path."""
    target = block.targets[slot]
    for rank in range(count):
        node = work.upstream[rank]
        if not traffic.wanted[target, node]:
            continue
        faults[CUT_OFF] += work.next_arc[node] == NONE and is_joined(states, state, node, target)
        if traffic.limited:
            state_class = plain(FAILURE)
            before = breaks_limit(traffic, state_class, target, node, block.hops[slot, node], block.delay[slot, node])
            after = breaks_limit(traffic, state_class, target, node, work.hops[node], work.delay[node])
            faults[TOO_LONG] += int(after) - int(before)


@inline_kernel
def _count_moved_faults(
    traffic: Traffic,
    moved: Moved,
    states: States,
    state: int,
    block: Block,
    slot: int,
    work: Detour,
    faults: np.ndarray,
) -> None:
    """Add to faults[kind] for the demands that failover adds, unless a stated one with the same ends has counted."""
    target, case = block.targets[slot], moved.case[state]
    for entry in range(moved.first[case, target], moved.first[case, target + 1]):
        node = moved.source[entry]
        hop, hops, delay = block.next_arc[slot, node], block.hops[slot, node], block.delay[slot, node]
        if work.marks[node] == UPSTREAM:
            hop, hops, delay = work.next_arc[node], work.hops[node], work.delay[node]
        if hop == NONE and not traffic.wanted[target, node]:
            faults[CUT_OFF] += is_joined(states, state, node, target)
        if hops > moved.max_hops[entry] or delay > moved.max_delay[entry]:
            faults[TOO_LONG] += not breaks_limit(traffic, plain(FAILURE), target, node, hops, delay)


@inline_kernel
def _count_stranded(traffic: Traffic, states: States, state: int, block: Block) -> int:
    """The demands that have no path even in the normal state, and that this failure does not excuse."""
    count = 0
    for slot in range(len(block.targets)):
        target = block.targets[slot]
        for node in range(len(traffic.wanted)):
            stranded = traffic.wanted[target, node] and block.distance[slot, node] == np.inf
            count += stranded and is_joined(states, state, node, target)
    return count


@hot_kernel
def route_failures(
    graph: Graph,
    traffic: Traffic,
    moved: Moved,
    states: States,
    chosen: np.ndarray,
    block: Block,
    work: Detour,
    load: np.ndarray,
    faults: np.ndarray,
    rerouted: np.ndarray,
) -> None:
    """Add the block's share to load[state, arc, matrix] and faults[state, kind], for the `chosen` failure states.

    A failure that hits no arc with traffic to a target and moves no demand to it leaves its routing alone; the
    others are marked in rerouted[state, target].
    """
    for state in chosen:
        failed = states.down_arcs[states.first_down[state] : states.first_down[state + 1]]
        down = states.down[state]

        faults[state, TIES] += block.faults[FAILURE, TIES]
        faults[state, TOO_LONG] += block.faults[FAILURE, TOO_LONG]
        if block.faults[FAILURE, CUT_OFF]:
            faults[state, CUT_OFF] += _count_stranded(traffic, states, state, block)

        case, hit = moved.case[state], 0
        for arc in failed:
            hit |= block.used[arc]
        for slot in range(len(block.targets)):
            target = block.targets[slot]
            if hit >> slot & 1 or moved.first[case, target] < moved.first[case, target + 1]:
                rerouted[state, target] = True
                count = find_upstream(graph, failed, block, slot, work)
                size = seed_paths(graph, down, block, slot, work, count)
                reached = find_paths(graph, down, block, slot, work, size)
                _count_path_faults(traffic, states, state, block, slot, work, count, faults[state])
                _count_moved_faults(traffic, moved, states, state, block, slot, work, faults[state])
                size = start_moved(moved, case, block, slot, work)
                faults[state, TIES] += move_traffic(graph, traffic, down, block, slot, work, count, reached, size)

        add_loads(block, work, load[state])
