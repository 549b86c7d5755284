"""The cuts of a network in each operating state, for the separators that work on them."""

from functools import cached_property
from typing import Any

import numpy as np
from pydantic import Field

from netdesign import sdk
from netdesign.sdk.backbone import Network, Separator, cut_traffic, node_cuts

_MOST_OPERATIONS = 10**9


class Crossings:
    def __init__(self, network: Network, most: int) -> None:
        affordable = _MOST_OPERATIONS // (len(network.state_names) * len(network.nodes) ** 2)
        sides = node_cuts(network, min(most, affordable))
        sides, states = np.concatenate([sides, ~sides]), range(len(network.state_names))
        self.alive = np.array([network.alive(state) for state in states])
        """[state, arc]. A drained link may be alive in a failure only."""
        leaves = sides[:, network.graph.tail] & ~sides[:, network.graph.head]
        self.arcs = (leaves & self.alive.any(axis=0)).astype(float)
        """[cut, arc]: 1 if the arc leaves the side. The second half of the cuts is the first, reversed."""
        self.traffic = np.array([cut_traffic(network, sides, state) for state in states])
        """[state, cut]"""

    @cached_property
    def links(self) -> np.ndarray:
        """[cut, link], for the first half of the cuts: 1 if the link crosses, in either direction."""
        return self.arcs.reshape(2, len(self.arcs) // 2, -1, 2).max(axis=(0, 3))


class CutSeparator(Separator):
    """Its rows are on the hardware alone, so they bring in the states that the model leaves out."""

    class Options(sdk.Options):
        cuts: int = Field(2000, ge=1, le=100_000)
        """Most ways to split the nodes that are tried. Each single node is tried in any case."""

    def __init__(self, options: Any = None) -> None:
        super().__init__(options)
        self._crossings: Crossings | None = None

    def declines(self, network: Network) -> str | None:
        return None if network.objective.counts_cost and not network.fixed_hardware else "no hardware cost is minimised"

    def crossings(self, network: Network) -> Crossings:
        self._crossings = self._crossings or Crossings(network, self.options.cuts)
        return self._crossings
