"""Routing all traffic on shortest paths for given arc lengths."""

import numpy as np

from netdesign.sdk import hot_kernel
from netdesign.sdk.kernels import Graph, Tree, grow_tree


@hot_kernel
def shortest_path_loads(
    graph: Graph, lengths: np.ndarray, volume: np.ndarray, tree: Tree, passing: np.ndarray, load: np.ndarray
) -> float:
    """Add the loads of volume[target, source] to `load`, and return the sum of volume x distance."""
    total = 0.0
    for target in range(len(volume)):
        sent = 0.0
        for node in range(len(passing)):
            passing[node] = volume[target, node]
            sent += passing[node]
        if sent == 0:
            continue
        for rank in range(grow_tree(graph, lengths, target, tree) - 1, 0, -1):
            node = tree.order[rank]
            total += volume[target, node] * tree.distance[node]
            load[tree.next_arc[node]] += passing[node]
            passing[graph.head[tree.next_arc[node]]] += passing[node]
    return total
