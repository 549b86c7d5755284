"""Links of several members, and the failures that take one member out.

Such a failure moves no traffic, so its loads are those of the state without it. A link of one member loses nothing in
it. Hence more hardware can be worse: a small member beside a large one leaves only the small one.
"""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from netdesign.network.network import Network


class Bundles:
    """What `failures.members` does to a network. A link is thinned when it has lost its largest member."""

    def __init__(self, network: "Network", thinned: np.ndarray) -> None:
        self._network = network
        self.thinned = thinned
        """[state, link]: whether the state takes a member out of the link, should it have several."""
        self.links = np.asarray(thinned.any(axis=0))
        """[link]: whether some state thins it."""
        self.states = np.asarray(thinned.any(axis=1))
        """[state]: whether it thins some link."""

        stated = np.array([link.members for link in network.scenario.links], int)
        self.fixed_members: np.ndarray = stated * network.fixed_capacity.reshape(-1, 2).any(axis=1)
        """[link]: how many make up its fixed capacity."""
        self.member_capacity: np.ndarray = network.fixed_capacity / np.repeat(stated, 2)
        """[arc]: that of each of those."""

    @cached_property
    def twin(self) -> np.ndarray:
        """[state]: a member's failure that has the same loads, or -1."""
        states = self._network.states
        if not self.states.any():
            return np.full(len(self.states), -1)
        outages = np.packbits(np.hstack([states.down, states.node_down]), axis=1)
        alike = np.unique(outages, axis=0, return_inverse=True)[1].ravel()
        twins = np.full(len(alike), -1)
        twins[alike[self.states]] = np.flatnonzero(self.states)
        return twins[alike]

    @cached_property
    def same_loads(self) -> np.ndarray:
        """[state]: whether it has a twin. Its loads must then fit with all of `links` thinned at once."""
        return self.twin >= 0

    def members(self, counts: np.ndarray) -> np.ndarray:
        """[link]: how many it has with the hardware counts[item]."""
        catalogue = self._network.catalogue
        carries = catalogue.capacity > 0
        return self.fixed_members + np.bincount(catalogue.link[carries], counts[carries], len(self.links))

    def largest(self, counts: np.ndarray) -> np.ndarray:
        """[arc]: the capacity of its largest member with the hardware counts[item]."""
        catalogue, by_link = self._network.catalogue, np.zeros(len(self.links))
        held = (catalogue.capacity > 0) & (counts > 0)
        np.maximum.at(by_link, catalogue.link[held], catalogue.capacity[held])
        return np.maximum(self.member_capacity, np.repeat(by_link, 2))

    def capacity(self, counts: np.ndarray) -> np.ndarray:
        """[arc]: what the hardware counts[item] leaves when each of `links` is thinned."""
        whole = self._network.capacity(counts)
        if not self.links.any():
            return whole
        loses = np.repeat(self.links & (self.members(counts) > 1), 2)
        return whole - loses * self.largest(counts)

    @cached_property
    def most_capacity(self) -> np.ndarray:
        """[arc]: no design has a larger `capacity`. One large member alone may beat all that can be installed."""
        catalogue = self._network.catalogue
        may_be_single = np.repeat(self.links & (self.members(catalogue.least) <= 1), 2)
        return np.maximum(self.capacity(catalogue.most), may_be_single * self.largest(catalogue.most))

    def capacity_by_state(self, counts: np.ndarray) -> np.ndarray:
        """[state, arc], to be read only. Arcs that are down keep their capacity here, and carry nothing."""
        whole = self._network.capacity(counts)
        if not self.links.any():
            return np.broadcast_to(whole, (len(self.states), len(whole)))
        return np.where(np.repeat(self.thinned, 2, axis=1), self.capacity(counts), whole)

    def peak(self, load: np.ndarray) -> np.ndarray:
        """[arc]: the largest of load[state, arc, matrix] while the arc is thinned."""
        state, link = np.nonzero(self.thinned)
        peak = np.zeros(load.shape[1])
        for arcs in (2 * link, 2 * link + 1):
            np.maximum.at(peak, arcs, load[state, arcs].max(axis=1, initial=0))
        return peak
