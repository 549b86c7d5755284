"""Parts of a network that can be routed one by one."""

from dataclasses import dataclass

import numpy as np

from netdesign.sdk.backbone import Network, blocks, distances

ROOMY_WEIGHTS = 1000
"""From this `max_weight` on, it is worth reasoning as if weights could be of any size."""


@dataclass(frozen=True, eq=False)
class Part:
    """Nodes and arcs have numbers of their own here. The reverse of arc `a` is still `a ^ 1`."""

    network: Network
    nodes: np.ndarray
    arcs: np.ndarray
    gate: np.ndarray
    """[node of the network]: where its traffic enters and leaves the part, or -1."""

    @property
    def tail(self) -> np.ndarray:
        return np.searchsorted(self.nodes, self.network.graph.tail[self.arcs])

    @property
    def head(self) -> np.ndarray:
        return np.searchsorted(self.nodes, self.network.graph.head[self.arcs])

    @property
    def clauses(self) -> int:
        """Roughly, for one state."""
        return (2 if self.network.symmetric else 4) * len(self.nodes) * len(self.arcs) ** 2

    def volume(self, state: int, volume: np.ndarray) -> np.ndarray:
        """[source, target, matrix] between the part's nodes, from the state's volume[target, source, matrix]."""
        through = (self.gate[:, None] == self.nodes).astype(float)
        required = volume * self.network.required(state)[:, :, None]
        summed = np.stack([through.T @ matrix @ through for matrix in required.T], axis=2)
        return summed * ~np.eye(len(self.nodes), dtype=bool)[:, :, None]

    def distances(self, lengths: np.ndarray) -> np.ndarray:
        """[source, target], from the network's lengths[arc]."""
        return distances(self.network.graph, lengths)[np.ix_(self.nodes, self.nodes)].T


def parts_of(network: Network) -> list[Part]:
    """The biconnected blocks, smallest first: a path crosses each between the same two nodes, whatever the weights.

    Limits on whole paths tie the blocks together, and so do a sum over load groups, and weights too small to break
    ties freely.
    """
    found = blocks(network)
    if network.traffic.limited or network.max_weight < ROOMY_WEIGHTS or np.count_nonzero(network.groups.weight) > 1:
        found = [(np.flatnonzero(network.candidate), np.arange(len(network.nodes)))]
    parts = [
        Part(network, np.unique(gate[gate >= 0]), (2 * links[:, None] + [0, 1]).ravel(), gate) for links, gate in found
    ]
    return sorted(parts, key=lambda part: len(part.arcs))
