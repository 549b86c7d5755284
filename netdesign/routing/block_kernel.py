"""The routing towards a block of targets in the normal state: what each failure is then compared with.

Each target of a block has a slot, and a set of slots is a bit mask, so that one number says which targets use an arc.
"""

from typing import NamedTuple

import numpy as np

from netdesign.network import Graph, Traffic
from netdesign.routing.paths_kernel import CUT_OFF, SEVERAL, TIES, TOO_LONG, Spread, Tree, spread_traffic
from netdesign.solving.kernels import hot_kernel, inline_kernel

MOST_SLOTS = 63
"""The bits of an int64, less its sign."""


class Block(NamedTuple):
    targets: np.ndarray
    """[slot]"""
    lengths: np.ndarray
    """[slot, arc]: infinity for an arc that traffic to the target may not take."""
    distance: np.ndarray
    """[slot, node]"""
    next_arc: np.ndarray
    """[slot, node]: the one next hop, NONE or SEVERAL."""
    passing: np.ndarray
    """[slot, node, matrix]: the traffic that starts at the node or comes through it."""
    hops: np.ndarray
    """[slot, node]: the most on any shortest path."""
    delay: np.ndarray
    """[slot, node]: the most on any shortest path."""
    shortest: np.ndarray
    """[arc]: the slots for which the arc is on a shortest path."""
    used: np.ndarray
    """[arc]: those of them for which it has traffic."""
    flow: np.ndarray
    """[slot, arc, matrix]"""
    load: np.ndarray
    """[arc, matrix]: the sum of the flows."""
    faults: np.ndarray
    """[state class, kind]: of these paths, by the limits of each class."""


def new_block(traffic: Traffic, targets: np.ndarray, lengths: np.ndarray) -> Block:
    """The arrays that `route_block` fills, for at most MOST_SLOTS targets and their lengths[slot, arc]."""
    slots, arcs = lengths.shape
    nodes, _, matrices = traffic.volume.shape
    return Block(
        targets=targets,
        lengths=lengths,
        distance=np.empty((slots, nodes)),
        next_arc=np.empty((slots, nodes), int),
        passing=np.empty((slots, nodes, matrices)),
        hops=np.empty((slots, nodes)),
        delay=np.empty((slots, nodes)),
        shortest=np.zeros(arcs, int),
        used=np.zeros(arcs, int),
        flow=np.zeros((slots, arcs, matrices)),
        load=np.zeros((arcs, matrices)),
        faults=np.zeros((2, 3), int),
    )


@inline_kernel
def breaks_limit(traffic: Traffic, state_class: int, target: int, node: int, hops: float, delay: float) -> bool:
    """Whether a path of these hops and this delay is too long for the demand from the node."""
    return hops > traffic.max_hops[state_class, target, node] or delay > traffic.max_delay[state_class, target, node]


@hot_kernel
def route_block(graph: Graph, traffic: Traffic, block: Block, tree: Tree, spread: Spread) -> None:
    """Fill a new block. `tree` and `spread` are scratch."""
    matrices = block.load.shape[1]
    for slot in range(len(block.targets)):
        target = block.targets[slot]
        lengths = block.lengths[slot]
        spread_traffic(graph, traffic, lengths, target, tree, spread)

        for arc in range(len(lengths)):
            through = tree.distance[graph.head[arc]] + lengths[arc]
            if through == tree.distance[graph.tail[arc]] and through < np.inf:
                block.shortest[arc] |= 1 << slot
            if spread.used[arc]:
                block.used[arc] |= 1 << slot
                for matrix in range(matrices):
                    block.flow[slot, arc, matrix] = spread.load[arc, matrix]
                    block.load[arc, matrix] += spread.load[arc, matrix]

        for node in range(len(tree.distance)):
            block.distance[slot, node] = tree.distance[node]
            block.next_arc[slot, node] = SEVERAL if spread.branches[node] > 1 else tree.next_arc[node]
            block.hops[slot, node] = spread.hops[node]
            block.delay[slot, node] = spread.delay[node]
            for matrix in range(matrices):
                block.passing[slot, node, matrix] = spread.passing[node, matrix]

            for state_class in range(len(block.faults)):
                faults = block.faults[state_class]
                faults[TIES] += spread.active[node] and spread.branches[node] > 1
                faults[CUT_OFF] += traffic.wanted[target, node] and tree.distance[node] == np.inf
                if traffic.limited and traffic.wanted[target, node]:
                    hops, delay = spread.hops[node], spread.delay[node]
                    faults[TOO_LONG] += breaks_limit(traffic, state_class, target, node, hops, delay)
