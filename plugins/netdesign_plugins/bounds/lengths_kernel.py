"""The sum of volume x distance, for given arc lengths."""

import numpy as np

from netdesign.sdk import hot_kernel
from netdesign.sdk.kernels import Graph, Tree, grow_tree


@hot_kernel
def volume_times_distance(
    graph: Graph, lengths: np.ndarray, volume: np.ndarray, tree: Tree, done: np.ndarray, queue: np.ndarray
) -> tuple[float, int]:
    """The sum over the volume[target, source] that has a path, and how many trees it took.

    Targets with transit that links without length join share one tree, so a cut needs only two. done[node] starts as
    all False.
    """
    total, trees = 0.0, 0
    for root in range(len(volume)):
        if done[root]:
            continue
        grow_tree(graph, lengths, root, tree)
        trees += 1
        done[root], queue[0], waiting = True, root, 1
        while waiting:
            waiting -= 1
            target = queue[waiting]
            for source in range(len(volume)):
                if tree.distance[source] < np.inf:
                    total += volume[target, source] * tree.distance[source]
            for position in range(graph.first_out[target], graph.first_out[target + 1]):
                arc = graph.out_arcs[position]
                neighbour = graph.head[arc]
                is_free = lengths[arc] == 0 and lengths[arc ^ 1] == 0
                if is_free and not done[neighbour] and graph.transit[target] and graph.transit[neighbour]:
                    done[neighbour], queue[waiting] = True, neighbour
                    waiting += 1
    return total, trees
