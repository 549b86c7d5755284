"""The directions whose weight is no choice: 0 out of a LAN, and 16777215 where it is that today.

In an array of weights such an arc repeats the weight of its reverse. So 0 still means that a link is not built, and the
rules on range, symmetry and changes need no exception. Scenarios, plans and routers have the true numbers.
"""

import numpy as np

from netdesign.network.graph import Graph
from netdesign.scenario.base import NEVER_USED


class FixedWeights:
    """Converts between the weights that are stated and those in arrays."""

    def __init__(self, graph: Graph) -> None:
        self.arcs = graph.lan[graph.tail] | ~graph.usable
        """[arc]: whether its weight is fixed."""
        self.links = self.arcs.reshape(-1, 2).all(axis=1)
        """[link]: whether both its weights are. It then counts as drained, with a weight of 1."""
        self.leader = np.arange(len(self.arcs)) ^ self.arcs
        """[arc]: the arc whose weight it has; mostly itself."""
        self.leader[np.repeat(self.links, 2)] &= ~1
        self._value = np.where(graph.usable, 0, NEVER_USED)

    def stated(self, weights: np.ndarray) -> np.ndarray:
        """[arc]: as a plan states them. A link that is not built has 0 in both directions."""
        return np.where(self.arcs & (weights > 0), self._value, weights)

    def unstated(self, stated: np.ndarray) -> np.ndarray:
        """[arc]: the inverse of `stated`."""
        built = np.repeat(stated.reshape(-1, 2).any(axis=1), 2)
        return np.where(np.repeat(self.links, 2), built, stated[self.leader])
