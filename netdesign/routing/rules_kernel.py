"""Where traffic may go, as kernels ask it: routers without transit, LANs, and directions that are never used."""

import numpy as np

from netdesign.network import Graph, States
from netdesign.network.graph import LAN_EXIT
from netdesign.solving.kernels import inline_kernel


@inline_kernel
def carries_transit(graph: Graph, node: int) -> bool:
    """Whether paths may pass through the node."""
    return graph.plain or graph.transit[node]


@inline_kernel
def is_lan(graph: Graph, node: int) -> bool:
    """Whether the node is a shared segment, and no router."""
    return not graph.plain and graph.lan[node]


@inline_kernel
def hops_from(graph: Graph, node: int) -> int:
    """What an arc out of the node adds to a path's hops."""
    return 0 if is_lan(graph, node) else 1


@inline_kernel
def arc_length(graph: Graph, weights: np.ndarray, arc: int, target: int) -> float:
    """What an arc adds to the distances in the target's tree, under weights[arc]; infinity if it cannot be taken."""
    weight = weights[arc]
    if graph.plain or weight == np.inf:
        return weight
    after = graph.head[arc]
    if not graph.usable[arc] or not (graph.transit[after] or after == target):
        return np.inf
    if graph.lan[graph.tail[arc]]:
        return LAN_EXIT
    return weight - LAN_EXIT if graph.lan[after] else weight


@inline_kernel
def is_joined(states: States, state: int, source: int, target: int) -> bool:
    """Whether traffic between these nodes must be carried in a state, as `OperatingState.joined` says."""
    start, end = states.part[state, source], states.part[state, target]
    if start == end:
        return True
    pair = start * states.part.size + end
    low, high = 0, len(states.onward)
    while low < high:
        middle = (low + high) >> 1
        if states.onward[middle] < pair:
            low = middle + 1
        else:
            high = middle
    return low < len(states.onward) and states.onward[low] == pair
