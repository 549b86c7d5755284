"""One operating state, as every solver, bound and report reads it. `verify` keeps a reading of its own."""

from typing import TYPE_CHECKING

import numpy as np

from netdesign.network.commodities import Commodities, commodities_of
from netdesign.network.graph import FAILURE, NORMAL, Traffic, arc_lengths
from netdesign.network.reach import Reach

if TYPE_CHECKING:
    from netdesign.network.network import Network


class OperatingState:
    """The intact network, or one failure: which arcs are alive, who passes traffic on, the traffic and the capacity.

    Arrays are worked out on each reading, since there can be thousands of states. Keep one that a loop needs.
    """

    def __init__(self, network: "Network", number: int) -> None:
        self._network = network
        self.number = number
        """Its index in arrays by state; 0 for the normal state."""
        self.name = network.state_names[number]
        """As in plans: `normal`, `link:NAME`, ..."""
        self.state_class = FAILURE if number else NORMAL
        """Its index in arrays by state class: 0 for the normal state, 1 for a failure."""

    @property
    def down(self) -> np.ndarray:
        """[arc]: the arcs that the failure takes out."""
        return self._network.states.down[self.number]

    @property
    def alive(self) -> np.ndarray:
        """[arc]: the usable arcs of candidate links that work, other than drained ones that must carry nothing here.

        So a drained link can be alive in a failure, though it is not in the normal state.
        """
        network = self._network
        return np.repeat(network.candidate & ~network._costed_out[self.number], 2) & ~self.down & network.graph.usable

    @property
    def routers_up(self) -> np.ndarray:
        """[node]: the routers that work."""
        return ~self._network.states.node_down[self.number]

    @property
    def transit(self) -> np.ndarray:
        """[node]: the routers that pass on traffic for others."""
        return self.routers_up & self._network.graph.transit

    def towards(self, target: int | np.ndarray) -> np.ndarray:
        """[arc] or, for several targets, [target, arc]: the arcs that traffic to the target may take."""
        head = self._network.graph.head
        arrives = head == np.asarray(target)[..., None]
        return self.alive & (self.transit[head] | arrives)

    def joined(self, source: int | np.ndarray, target: int | np.ndarray) -> np.ndarray:
        """Whether traffic between these nodes must be carried: in a failure, only if some design could."""
        states = self._network.states
        return Reach(states.part, states.onward).joined(self.number, source, target)

    @property
    def traffic(self) -> Traffic:
        """The stated demands, and those that failover adds. A failed router's are still there, but have no path."""
        case = self._network.moved.case[self.number]
        return self._network._traffic_in_case(case) if case else self._network.traffic

    @property
    def dropped(self) -> np.ndarray:
        """[matrix]: the traffic that starts or ends at a failed router, and that no other takes over."""
        if case := self._network.moved.case[self.number]:
            return self._network._failover.dropped[case]
        volume, up = self.traffic.volume, self.routers_up
        return volume[~up].sum(axis=(0, 1)) + volume[:, ~up][up].sum(axis=(0, 1))

    @property
    def commodities(self) -> Commodities:
        """The network's `commodities`, with the volumes and limits of `traffic`."""
        network, stated = self._network, self._network.commodities
        if not network.moved.case[self.number]:
            return stated
        return commodities_of(self.traffic, stated.source, stated.target, network.reversible)

    @property
    def routed(self) -> np.ndarray:
        """[commodity]: those that need a path."""
        source, target = self._network.commodities[:2]
        wanted = self.traffic.wanted
        return (wanted[target, source] | wanted[source, target] & self._network.reversible) & self.joined(
            source, target
        )

    @property
    def required(self) -> np.ndarray:
        """[target, source]: the demands that must be carried."""
        nodes = np.arange(len(self._network.nodes))
        return self.traffic.wanted & self.joined(nodes[None, :], nodes[:, None])

    @property
    def offered(self) -> np.ndarray:
        """[target, source]: the demands that exist, which leaves out those of a failed router."""
        up = self.routers_up
        return self.traffic.wanted & up[:, None] & up[None, :]

    @property
    def is_split(self) -> bool:
        """Whether some routers that work may have no path to each other, in any design."""
        part = self._network.states.part[self.number, self.routers_up]
        return bool((part != part[:1]).any())

    @property
    def volume(self) -> np.ndarray:
        """[target, source, matrix]: the traffic that must be carried."""
        return self.traffic.volume * self.required[:, :, None]

    def volume_to(self, target: int) -> np.ndarray:
        """[source, matrix]: one target's part of `volume`."""
        sources = np.arange(len(self._network.nodes))
        return self.traffic.volume[target] * self.joined(sources, target)[:, None]

    @property
    def max_hops(self) -> np.ndarray:
        """[target, source]: infinity for no limit."""
        return self.traffic.max_hops[self.state_class]

    @property
    def max_delay(self) -> np.ndarray:
        """[target, source]: infinity for no limit."""
        return self.traffic.max_delay[self.state_class]

    def capacity(self, counts: np.ndarray) -> np.ndarray:
        """[arc]: what is left of the capacity that the hardware counts[item] gives."""
        capacity, bundles = self._network.capacity(counts), self._network.bundles
        if bundles.states[self.number]:
            capacity = np.where(np.repeat(bundles.thinned[self.number], 2), bundles.capacity(counts), capacity)
        return np.where(self.down, 0.0, capacity)

    def lengths(self, weights: np.ndarray) -> np.ndarray:
        """[arc]: the weights as path lengths; infinity for an arc that is down, is never used, or has the weight 0.

        Half a unit is moved from each arc into a LAN to those out of it, so that no length is 0.
        """
        return arc_lengths(self._network.graph, np.where(self.down, 0, weights))
