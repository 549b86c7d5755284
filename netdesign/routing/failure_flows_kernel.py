"""The second half of routing a failure: the traffic moves to the new paths.

Where most of a sum moves away, the rest is added up again and not found by subtraction: an idle arc has a load of
exactly 0, and a tiny demand remains when a huge one leaves.
"""

import numpy as np

from netdesign.network import Graph, Moved, Traffic
from netdesign.routing.block_kernel import Block
from netdesign.routing.failure_paths_kernel import DOWNSTREAM, UNTOUCHED, UPSTREAM, Detour
from netdesign.routing.paths_kernel import NONE, SEVERAL, drop_top, plain, push
from netdesign.routing.rules_kernel import is_lan
from netdesign.solving.kernels import inline_kernel

_LEAST_REST = 1 / 64
"""A difference is trusted if it leaves this share of the sum, which costs at most 6 of a float's 53 bits."""


@inline_kernel
def _queue(block: Block, slot: int, work: Detour, node: int, size: int) -> int:
    """Note that a node's incoming traffic changes. The heap gives the farthest downstream node first."""
    if work.marks[node] != UNTOUCHED:
        return size
    work.marks[node] = DOWNSTREAM
    return push(work.keys, work.heap, size, -block.distance[slot, node], node)


@inline_kernel
def start_moved(moved: Moved, case: int, block: Block, slot: int, work: Detour) -> int:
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
    if work.marks[node] != UPSTREAM:
        return bool(block.shortest[arc] >> slot & 1)
    after = graph.head[arc]
    ahead = work.distance[after] if work.marks[after] == UPSTREAM else block.distance[slot, after]
    return ahead + block.lengths[slot, arc] == work.distance[node] and not down[arc]


@inline_kernel
def _neighbours(graph: Graph, down: np.ndarray, block: Block, slot: int, work: Detour, arc: int) -> int:
    """The next hops that an arc stands for: none, one or, into a LAN, all of the LAN's own."""
    if not _is_next_hop(graph, down, block, slot, work, arc):
        return 0
    after = graph.head[arc]
    if not is_lan(graph, after):
        return 1
    count = 0
    for position in range(graph.first_out[after], graph.first_out[after + 1]):
        count += _is_next_hop(graph, down, block, slot, work, graph.out_arcs[position])
    return count


@inline_kernel
def _send(graph: Graph, down: np.ndarray, block: Block, slot: int, work: Detour, node: int, hop: int, size: int) -> int:
    """Split the traffic in node_gained[node] evenly over the node's next hops."""
    first, last, branches = 0, int(hop != NONE), 1
    if hop == SEVERAL:
        first, last, branches = graph.first_out[node], graph.first_out[node + 1], 0
        for position in range(first, last):
            branches += _neighbours(graph, down, block, slot, work, graph.out_arcs[position])

    for position in range(first, last):
        arc = graph.out_arcs[position] if hop == SEVERAL else hop
        neighbours = _neighbours(graph, down, block, slot, work, arc) if hop == SEVERAL else 1
        if neighbours:
            after = graph.head[arc]
            work.replaced[arc] |= 1 << slot
            for matrix in range(block.flow.shape[2]):
                share = work.node_gained[node, matrix] * neighbours / branches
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
def move_traffic(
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
            work.marks[node] = UNTOUCHED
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
        work.marks[node] = UNTOUCHED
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
def add_loads(block: Block, work: Detour, load: np.ndarray) -> None:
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
