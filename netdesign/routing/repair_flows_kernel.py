"""The second half of a tree's repair: the traffic moves to the new next hops."""

import numpy as np

from netdesign.network import Graph
from netdesign.routing.paths_kernel import NONE, SEVERAL, drop_top, plain, push
from netdesign.routing.repair_paths_kernel import QUEUED, Change, Repair, touch
from netdesign.routing.rules_kernel import is_lan
from netdesign.solving.kernels import inline_kernel

NOISE = 1e-13
"""Flows below this are rounding errors. Scale the traffic so that it sums to about 1."""


@inline_kernel
def _neighbours(graph: Graph, lengths: np.ndarray, distance: np.ndarray, arc: int) -> int:
    """The next hops that an arc stands for: none, one or, into a LAN, all of the LAN's own."""
    after = graph.head[arc]
    if distance[after] + lengths[arc] != distance[graph.tail[arc]]:
        return 0
    if not is_lan(graph, after):
        return 1
    count = 0
    for position in range(graph.first_out[after], graph.first_out[after + 1]):
        onward = graph.out_arcs[position]
        count += distance[graph.head[onward]] + lengths[onward] == distance[after]
    return count


@inline_kernel
def send(
    graph: Graph,
    weights: np.ndarray,
    distance: np.ndarray,
    hop: int,
    node: int,
    amount: np.ndarray,
    sign: float,
    work: Repair,
    load: np.ndarray,
    size: int,
) -> int:
    """Split sign x amount[node, matrix] over a node's next hops, and queue those for passing it on, farthest first.

    Returns the size of the queue.
    """
    # One loop serves all cases: it runs over no arc, over `hop` alone, or over all arcs that leave the node.
    first = 0
    last = int(hop != NONE)
    share = sign
    if hop == SEVERAL:
        first = graph.first_out[node]
        last = graph.first_out[node + 1]
        branches = 0
        for position in range(first, last):
            branches += _neighbours(graph, weights, distance, graph.out_arcs[position])
        share = sign / branches

    for position in range(first, last):
        arc = graph.out_arcs[position] if hop == SEVERAL else hop
        after = graph.head[arc]
        neighbours = _neighbours(graph, weights, distance, arc) if hop == SEVERAL else 1
        if not neighbours:
            continue
        for matrix in range(load.shape[1]):
            load[arc, matrix] += neighbours * share * amount[node, matrix]
            work.change[after, matrix] += neighbours * share * amount[node, matrix]
        if not work.marks[after] & QUEUED:
            work.marks[after] |= QUEUED
            size = push(work.keys, work.heap, size, -work.distance[after], after)
    return size


@inline_kernel
def magnitude(amount: np.ndarray, node: int) -> float:
    """The size of amount[node, matrix] over all matrices."""
    total = 0.0
    for matrix in range(amount.shape[1]):
        total += abs(amount[node, matrix])
    return total


@inline_kernel
def repair_flows(
    graph: Graph,
    change: Change,
    distance: np.ndarray,
    passing: np.ndarray,
    work: Repair,
    touched: int,
    load: np.ndarray,
) -> int:
    """Move the traffic of each node with new next hops, then pass the differences on until they cancel.

    `distance` and passing[node, matrix] are the old ones. Returns the number of touched nodes, which grows.
    """
    size = plain(0)
    for rank in range(touched):
        node = work.touched[rank]
        hop = next_hop(graph, change.new, work.distance, node)
        may_differ = hop != work.hop[node] or hop == SEVERAL  # SEVERAL does not say which
        if may_differ and magnitude(passing, node) > NOISE:
            size = send(graph, change.old, distance, work.hop[node], node, passing, -1.0, work, load, size)
            size = send(graph, change.new, work.distance, hop, node, passing, 1.0, work, load, size)
        work.hop[node] = hop
    return pass_on(graph, change.new, work, touched, load, size)


@inline_kernel
def next_hop(graph: Graph, lengths: np.ndarray, distance: np.ndarray, node: int) -> int:
    """The node's one arc on a shortest path, NONE or SEVERAL."""
    hop = plain(NONE)
    if 0 < distance[node] < np.inf:
        for position in range(graph.first_out[node], graph.first_out[node + 1]):
            arc = graph.out_arcs[position]
            if distance[graph.head[arc]] + lengths[arc] == distance[node]:
                hop = arc if hop == NONE else SEVERAL
    return hop


@inline_kernel
def pass_on(graph: Graph, lengths: np.ndarray, work: Repair, touched: int, load: np.ndarray, size: int) -> int:
    """Send the `change` of the `size` queued nodes on to the target. Returns the number of touched nodes."""
    while size:
        node = work.heap[0]
        size = drop_top(work.keys, work.heap, size)
        touched = touch(work, touched, node)
        if magnitude(work.change, node) > NOISE:
            size = send(graph, lengths, work.distance, work.hop[node], node, work.change, 1.0, work, load, size)
    return touched
