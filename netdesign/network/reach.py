"""Which nodes have a path to which, where a router may refuse transit and a link may serve one direction only."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.csgraph import connected_components

from netdesign.network.graph import Graph


class Reach(NamedTuple):
    """For each of some sets of working arcs, called rows. No label occurs in two rows."""

    part: np.ndarray
    """[row, node]: nodes with the same label have paths to each other."""
    onward: np.ndarray
    """The other pairs of labels with a path, sorted, each as `the source's x part.size + the target's`."""

    def joined(self, row: int | np.ndarray, source: int | np.ndarray, target: int | np.ndarray) -> np.ndarray:
        """Whether there is a path from the source to the target."""
        start, end = self.part[row, source], self.part[row, target]
        if not len(self.onward):
            return start == end
        pair = start * self.part.size + end
        nearest = np.minimum(np.searchsorted(self.onward, pair), len(self.onward) - 1)
        return (start == end) | (self.onward[nearest] == pair)


def reach(graph: Graph, alive: np.ndarray) -> Reach:
    """For each row of alive[row, arc]. All rows lie side by side in one graph, whose nodes are called vertices."""
    if graph.transit.all() and graph.usable.all():
        return Reach(parts(graph, alive), np.zeros(0, np.int64))

    nodes = len(graph.transit)
    row, arc = np.nonzero(alive & graph.usable)
    tail, head = row * nodes + graph.tail[arc], row * nodes + graph.head[arc]
    transit = np.tile(graph.transit, len(alive))  # [vertex]
    inner = transit[tail] & transit[head]
    own = connected_components(_digraph(tail[inner], head[inner], len(transit)), connection="strong")[1]
    own = own.astype(np.int64)

    # A router without transit joins the part of a neighbour, unless it borders on another as well.
    label = own.copy()
    attached = ~transit[tail] & transit[head] & graph.usable[arc ^ 1]
    label[tail[attached]] = own[head[attached]]
    crossing = label[tail] != label[head]
    borders = np.concatenate([tail[crossing], head[crossing]])
    label[borders] = own[borders]

    crossing = label[tail] != label[head]
    passes_on = np.zeros(len(label))  # [label]
    passes_on[label[transit]] = 1
    found = _digraph(label[tail[crossing]], label[head[crossing]], len(label)).tocsr()
    through = diags_array(passes_on, dtype=float).tocsr().astype(bool)
    while (longer := found + found @ through @ found).nnz > found.nnz:
        found = longer
    start, end = found.nonzero()
    return Reach(label.reshape(len(alive), nodes), np.sort(start.astype(np.int64) * len(label) + end))


def parts(graph: Graph, alive: np.ndarray) -> np.ndarray:
    """[row, node]: labels of the connected components, for each row of an [row, arc] mask. Directions do not count."""
    nodes = len(graph.first_out) - 1
    row, link = np.nonzero(alive[:, ::2] | alive[:, 1::2])
    copies = _digraph(row * nodes + graph.tail[2 * link], row * nodes + graph.head[2 * link], len(alive) * nodes)
    return connected_components(copies, directed=False)[1].reshape(len(alive), nodes).astype(np.int64)


def _digraph(tail: np.ndarray, head: np.ndarray, size: int) -> coo_array:
    return coo_array((np.ones(len(tail), bool), (tail, head)), shape=(size, size))
