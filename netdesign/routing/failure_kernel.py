"""The exact loads in failure states, at the cost of what each failure changes.

For one target, a failure can give new paths only to the nodes *upstream* of it: those with a shortest path over a
failed arc. They get new distances, and their traffic is passed on until it changes nothing further *downstream*.
Demands that failover adds are passed on with it.

Each failure starts from the normal state, so nothing drifts. Where most of a sum moves away, the rest is added up again
and not found by subtraction: an idle arc has a load of exactly 0, and a tiny demand remains when a huge one leaves.
"""

from typing import NamedTuple

import numpy as np

from netdesign.network import FAILURE, Graph, Moved, States, Traffic
from netdesign.routing.block_kernel import Block, breaks_limit
from netdesign.routing.paths_kernel import CUT_OFF, NONE, SEVERAL, TIES, TOO_LONG, drop_top, heap_room, plain, push
from netdesign.solving.kernels import hot_kernel, inline_kernel

_UNTOUCHED, _UPSTREAM, _DOWNSTREAM = 0, 1, 2
_LEAST_REST = 1 / 64
"""A difference is trusted if it leaves this share of the sum, which costs at most 6 of a float's 53 bits."""


class Detour(NamedTuple):
    """Scratch for one failure. The arrays by node serve one target at a time."""

    marks: np.ndarray
    """[node]"""
    upstream: np.ndarray
    """[rank]: the upstream nodes."""
    order: np.ndarray
    """[rank]: those of them that still reach the target, nearest first."""
    distance: np.ndarray
    """[node]: in the failure, for upstream nodes only; so are the next three."""
    next_arc: np.ndarray
    hops: np.ndarray
    delay: np.ndarray
    node_lost: np.ndarray
    """[node, matrix]: the normal flow of the incoming arcs whose flow is replaced."""
    node_gained: np.ndarray
    """[node, matrix]: what replaces it."""
    replaced: np.ndarray
    """[arc]: the slots whose flow on the arc is replaced."""
    arc_lost: np.ndarray
    """[arc, matrix]: the sum of their normal flows."""
    arc_gained: np.ndarray
    """[arc, matrix]: what replaces it."""
    keys: np.ndarray
    heap: np.ndarray


def new_detour(graph: Graph, traffic: Traffic) -> Detour:
    """The scratch that `route_failures` needs."""
    arcs = len(graph.tail)
    nodes, _, matrices = traffic.volume.shape
    return Detour(
        marks=np.zeros(nodes, int),
        upstream=np.zeros(nodes, int),
        order=np.zeros(nodes, int),
        distance=np.zeros(nodes),
        next_arc=np.zeros(nodes, int),
        hops=np.zeros(nodes),
        delay=np.zeros(nodes),
        node_lost=np.zeros((nodes, matrices)),
        node_gained=np.zeros((nodes, matrices)),
        replaced=np.zeros(arcs, int),
        arc_lost=np.zeros((arcs, matrices)),
        arc_gained=np.zeros((arcs, matrices)),
        keys=np.zeros(heap_room(graph)),
        heap=np.zeros(heap_room(graph), int),
    )


@inline_kernel
def _find_upstream(graph: Graph, failed: np.ndarray, block: Block, slot: int, work: Detour) -> int:
    """Mark and list the nodes with a shortest path over one of the failed arcs, and return their number."""
    count = 0
    for arc in failed:
        node = graph.tail[arc]
        if block.shortest[arc] >> slot & 1 and work.marks[node] == _UNTOUCHED:
            work.marks[node] = _UPSTREAM
            work.upstream[count] = node
            count += 1

    done = 0
    while done < count:
        node = work.upstream[done]
        done += 1
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position] ^ 1
            before = graph.tail[arc]
            if block.shortest[arc] >> slot & 1 and work.marks[before] == _UNTOUCHED:
                work.marks[before] = _UPSTREAM
                work.upstream[count] = before
                count += 1
    return count


@inline_kernel
def _offer(work: Detour, node: int, arc: int, distance: float, hops: float, delay: float) -> None:
    """Take a next hop in place of the node's others if it is shorter, and beside them if it is as short."""
    if distance < work.distance[node]:
        work.distance[node] = distance
        work.next_arc[node] = arc
        work.hops[node] = hops
        work.delay[node] = delay
    elif distance == work.distance[node] and distance < np.inf:
        work.next_arc[node] = SEVERAL
        work.hops[node] = max(work.hops[node], hops)
        work.delay[node] = max(work.delay[node], delay)


@inline_kernel
def _seed_paths(graph: Graph, down: np.ndarray, block: Block, slot: int, work: Detour, count: int) -> int:
    """Offer each upstream node its neighbours whose paths stand.

    Returns the size of the heap, which then holds the nodes that have such a neighbour.
    """
    size = plain(0)
    for rank in range(count):
        node = work.upstream[rank]
        work.distance[node] = np.inf
        work.next_arc[node] = NONE
        work.hops[node] = work.delay[node] = 0.0
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            after = graph.head[arc]
            if work.marks[after] != _UPSTREAM and not down[arc]:
                distance = block.distance[slot, after] + block.lengths[slot, arc]
                delay = block.delay[slot, after] + graph.delay[arc]
                _offer(work, node, arc, distance, block.hops[slot, after] + 1, delay)
        if work.distance[node] < np.inf:
            size = push(work.keys, work.heap, size, work.distance[node], node)
    return size


@inline_kernel
def _find_paths(graph: Graph, down: np.ndarray, block: Block, slot: int, work: Detour, size: int) -> int:
    """Dijkstra's algorithm among the upstream nodes. Returns how many of them reach the target."""
    reached = 0
    while size:
        key = work.keys[0]
        node = work.heap[0]
        size = drop_top(work.keys, work.heap, size)
        if key > work.distance[node]:  # pushed again since, with a shorter path
            continue
        work.order[reached] = node
        reached += 1

        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position] ^ 1
            before = graph.tail[arc]
            if work.marks[before] == _UPSTREAM and not down[arc]:
                distance = key + block.lengths[slot, arc]
                if distance < work.distance[before]:
                    size = push(work.keys, work.heap, size, distance, before)
                _offer(work, before, arc, distance, work.hops[node] + 1, work.delay[node] + graph.delay[arc])
    return reached


@inline_kernel
def _count_path_faults(
    traffic: Traffic, part: np.ndarray, block: Block, slot: int, work: Detour, count: int, faults: np.ndarray
) -> None:
    """Correct faults[kind] for the demands of the upstream nodes: no other demand changes its path."""
    target = block.targets[slot]
    for rank in range(count):
        node = work.upstream[rank]
        if not traffic.wanted[target, node]:
            continue
        faults[CUT_OFF] += work.next_arc[node] == NONE and part[node] == part[target]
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
        if work.marks[node] == _UPSTREAM:
            hop, hops, delay = work.next_arc[node], work.hops[node], work.delay[node]
        if hop == NONE and not traffic.wanted[target, node]:
            faults[CUT_OFF] += states.part[state, node] == states.part[state, target]
        if hops > moved.max_hops[entry] or delay > moved.max_delay[entry]:
            faults[TOO_LONG] += not breaks_limit(traffic, plain(FAILURE), target, node, hops, delay)


@inline_kernel
def _queue(block: Block, slot: int, work: Detour, node: int, size: int) -> int:
    """Note that a node's incoming traffic changes. The heap gives the farthest downstream node first."""
    if work.marks[node] != _UNTOUCHED:
        return size
    work.marks[node] = _DOWNSTREAM
    return push(work.keys, work.heap, size, -block.distance[slot, node], node)


@inline_kernel
def _start_moved(moved: Moved, case: int, block: Block, slot: int, work: Detour) -> int:
    """Let the demands that failover adds arrive at their sources. Returns the size of the heap."""
    target, size = block.targets[slot], plain(0)
    for entry in range(moved.first[case, target], moved.first[case, target + 1]):
        node = moved.source[entry]
        for matrix in range(moved.volume.shape[1]):
            work.node_gained[node, matrix] += moved.volume[entry, matrix]
        size = _queue(block, slot, work, node, size)
    return size


@inline_kernel
def _withdraw(graph: Graph, block: Block, slot: int, work: Detour, node: int, size: int) -> int:
    """Take the normal flows out of a node away, for `_send` to replace."""
    # One loop serves all cases: it runs over no arc, over `hop` alone, or over all arcs that leave the node.
    hop = block.next_arc[slot, node]
    first, last = 0, int(hop != NONE)
    if hop == SEVERAL:
        first, last = graph.first_out[node], graph.first_out[node + 1]
    for position in range(first, last):
        arc = graph.out_arcs[position] if hop == SEVERAL else hop
        if block.used[arc] >> slot & 1:
            after = graph.head[arc]
            work.replaced[arc] |= 1 << slot
            for matrix in range(block.flow.shape[2]):
                work.arc_lost[arc, matrix] += block.flow[slot, arc, matrix]
                work.node_lost[after, matrix] += block.flow[slot, arc, matrix]
            size = _queue(block, slot, work, after, size)
    return size


@inline_kernel
def _is_next_hop(graph: Graph, down: np.ndarray, block: Block, slot: int, work: Detour, arc: int) -> bool:
    node = graph.tail[arc]
    if work.marks[node] != _UPSTREAM:
        return bool(block.shortest[arc] >> slot & 1)
    after = graph.head[arc]
    ahead = work.distance[after] if work.marks[after] == _UPSTREAM else block.distance[slot, after]
    return ahead + block.lengths[slot, arc] == work.distance[node] and not down[arc]


@inline_kernel
def _send(graph: Graph, down: np.ndarray, block: Block, slot: int, work: Detour, node: int, hop: int, size: int) -> int:
    """Split the traffic in node_gained[node] evenly over the node's next hops."""
    first, last, branches = 0, int(hop != NONE), 1
    if hop == SEVERAL:
        first, last, branches = graph.first_out[node], graph.first_out[node + 1], 0
        for position in range(first, last):
            branches += _is_next_hop(graph, down, block, slot, work, graph.out_arcs[position])

    for position in range(first, last):
        arc = graph.out_arcs[position] if hop == SEVERAL else hop
        if hop != SEVERAL or _is_next_hop(graph, down, block, slot, work, arc):
            after = graph.head[arc]
            work.replaced[arc] |= 1 << slot
            for matrix in range(block.flow.shape[2]):
                share = work.node_gained[node, matrix] / branches
                work.arc_gained[arc, matrix] += share
                work.node_gained[after, matrix] += share
            size = _queue(block, slot, work, after, size)
    return size


@inline_kernel
def _standing_traffic(
    graph: Graph, traffic: Traffic, block: Block, slot: int, work: Detour, node: int, matrix: int
) -> float:
    """A downstream node's own demand, plus its incoming flows that are not replaced."""
    normal = block.passing[slot, node, matrix]
    rest = normal - work.node_lost[node, matrix]
    if rest < normal * _LEAST_REST:
        rest = traffic.volume[block.targets[slot], node, matrix]
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position] ^ 1
            if not work.replaced[arc] >> slot & 1:
                rest += block.flow[slot, arc, matrix]
    return rest


@inline_kernel
def _move_traffic(
    graph: Graph,
    traffic: Traffic,
    down: np.ndarray,
    block: Block,
    slot: int,
    work: Detour,
    count: int,
    reached: int,
    size: int,
) -> int:
    """Replace the flows that change, and clear the scratch by node. Returns the change in the number of ties."""
    target = block.targets[slot]
    matrices = block.flow.shape[2]
    ties = 0
    for rank in range(count):
        node = work.upstream[rank]
        size = _withdraw(graph, block, slot, work, node, size)
        ties -= block.next_arc[slot, node] == SEVERAL and _has_traffic(block.passing[slot], node)

    # Traffic goes from upstream nodes to downstream ones and never back, so those come first, each farthest first.
    while reached or size:
        if reached:
            reached -= 1
            node = work.order[reached]
            hop = work.next_arc[node]
            changed = True
            for matrix in range(matrices):
                work.node_gained[node, matrix] += traffic.volume[target, node, matrix]
        else:
            node = work.heap[0]
            size = drop_top(work.keys, work.heap, size)
            work.marks[node] = _UNTOUCHED
            hop = block.next_arc[slot, node]
            changed = False
            for matrix in range(matrices):
                work.node_gained[node, matrix] += _standing_traffic(graph, traffic, block, slot, work, node, matrix)
                changed |= work.node_gained[node, matrix] != block.passing[slot, node, matrix]
            if changed:
                size = _withdraw(graph, block, slot, work, node, size)
                ties -= hop == SEVERAL and _has_traffic(block.passing[slot], node)

        if changed:
            size = _send(graph, down, block, slot, work, node, hop, size)
            ties += hop == SEVERAL and _has_traffic(work.node_gained, node)
        for matrix in range(matrices):
            work.node_gained[node, matrix] = work.node_lost[node, matrix] = 0.0

    for rank in range(count):
        node = work.upstream[rank]
        work.marks[node] = _UNTOUCHED
        for matrix in range(matrices):
            work.node_gained[node, matrix] = work.node_lost[node, matrix] = 0.0
    return ties


@inline_kernel
def _has_traffic(passing: np.ndarray, node: int) -> bool:
    total = 0.0
    for matrix in range(passing.shape[1]):
        total += passing[node, matrix]
    return total > 0


@inline_kernel
def _add_loads(block: Block, work: Detour, load: np.ndarray) -> None:
    """Add the block's flows in this failure to load[arc, matrix], and clear the scratch by arc."""
    for matrix in range(load.shape[1]):
        for arc in range(len(load)):
            rest = block.load[arc, matrix] - work.arc_lost[arc, matrix]
            if rest < block.load[arc, matrix] * _LEAST_REST:
                rest = 0.0
                standing = block.used[arc] & ~work.replaced[arc]
                for slot in range(len(block.targets) if standing else 0):
                    if standing >> slot & 1:
                        rest += block.flow[slot, arc, matrix]
            load[arc, matrix] += rest + work.arc_gained[arc, matrix]
            work.arc_lost[arc, matrix] = work.arc_gained[arc, matrix] = 0.0
    for arc in range(len(load)):
        work.replaced[arc] = 0


@inline_kernel
def _count_stranded(traffic: Traffic, part: np.ndarray, block: Block) -> int:
    """The demands that have no path even in the normal state, and that this failure does not excuse."""
    count = 0
    for slot in range(len(block.targets)):
        target = block.targets[slot]
        for node in range(len(part)):
            stranded = traffic.wanted[target, node] and block.distance[slot, node] == np.inf
            count += stranded and part[node] == part[target]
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
        part = states.part[state]

        faults[state, TIES] += block.faults[FAILURE, TIES]
        faults[state, TOO_LONG] += block.faults[FAILURE, TOO_LONG]
        if block.faults[FAILURE, CUT_OFF]:
            faults[state, CUT_OFF] += _count_stranded(traffic, part, block)

        case, hit = moved.case[state], 0
        for arc in failed:
            hit |= block.used[arc]
        for slot in range(len(block.targets)):
            target = block.targets[slot]
            if hit >> slot & 1 or moved.first[case, target] < moved.first[case, target + 1]:
                rerouted[state, target] = True
                count = _find_upstream(graph, failed, block, slot, work)
                size = _seed_paths(graph, down, block, slot, work, count)
                reached = _find_paths(graph, down, block, slot, work, size)
                _count_path_faults(traffic, part, block, slot, work, count, faults[state])
                _count_moved_faults(traffic, moved, states, state, block, slot, work, faults[state])
                size = _start_moved(moved, case, block, slot, work)
                faults[state, TIES] += _move_traffic(graph, traffic, down, block, slot, work, count, reached, size)

        _add_loads(block, work, load[state])
