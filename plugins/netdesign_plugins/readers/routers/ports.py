"""Which router an interface listing is from, and which of its interfaces a link ends on."""

import re
from collections import Counter, defaultdict

from netdesign_plugins.readers.routers.database import Subnet, Vertex, as_address
from netdesign_plugins.readers.routers.interfaces import Interface, Listing
from netdesign_plugins.readers.routers.links import End, Link
from netdesign_plugins.readers.routers.subnets import find_subnets
from netdesign_plugins.readers.routers.topology import Topology

_LOOPBACK = re.compile(r"(?i)lo(?:opback)?[\d.]*")


class Ports:
    def __init__(self, nodes: Topology, links: list[Link], listings: list[Listing]) -> None:
        self.platforms: dict[Vertex, str] = {}
        self.strangers: list[Listing] = []
        """Listings that fit no router of this area."""
        self._interfaces: dict[Vertex, list[Interface]] = defaultdict(list)
        for listing, owner in zip(listings, _owners(nodes, listings), strict=True):
            if owner is None:
                self.strangers.append(listing)
                continue
            self._interfaces[owner] += (one for one in listing.interfaces.values() if not _LOOPBACK.fullmatch(one.name))
            if listing.platform:
                self.platforms[owner] = listing.platform
        if listings:
            connected = {vertex: _subnets(interfaces) for vertex, interfaces in self._interfaces.items()}
            find_subnets(nodes, links, connected)

    def at(self, link: Link, end: End) -> tuple[Interface | None, str | None]:
        """The interface and the address at one end, as far as they are beyond doubt."""
        if end.vertex.circuit:
            return None, None
        other = link.ends[end is link.ends[0]].adjacency
        address = end.adjacency.address or (None if other.neighbour.circuit else other.remote_address)
        interfaces = self._interfaces.get(end.vertex, [])
        if address and (found := _only([one for one in interfaces if address in one.addresses])):
            return found, address
        if not address:
            near = [
                (one, own)
                for one in interfaces
                for own, length in one.addresses.items()
                if (link.subnet and link.subnet.holds(own))
                or (other.address and length and length < 32 and Subnet.around(own, length).holds(other.address))
            ]
            if found := _only([one for one, _ in near]):
                return found, near[0][1]
        unnumbered = (one for one in interfaces if all(length in (None, 32) for length in one.addresses.values()))
        return _only([one for one in unnumbered if end.adjacency.index in one.indexes]), address


def _only(interfaces: list[Interface]) -> Interface | None:
    """The last reading of the one interface that is meant. Brief tables shorten names, so they count last."""
    interfaces = [one for one in interfaces if one.is_up] or interfaces
    interfaces = [one for one in interfaces if not one.is_brief] or interfaces
    interfaces.sort(key=lambda one: one.speed is not None)  # `show ip ospf interface` has none
    return interfaces[-1] if len({one.name for one in interfaces}) == 1 else None


def _subnets(interfaces: list[Interface]) -> set[Subnet]:
    addresses = (item for interface in interfaces if interface.is_up for item in interface.addresses.items())
    return {Subnet.around(address, length) for address, length in addresses if length}


def _owners(nodes: Topology, listings: list[Listing]) -> list[Vertex | None]:
    """By the addresses that only one router announces; failing that, by the name in the prompt or of the file."""
    routers = {vertex: node for vertex, node in nodes.items() if not node.is_lan}
    announcers = defaultdict(list)
    for vertex, node in routers.items() if listings else ():
        loopbacks = {as_address(net.start) for net in node.subnets if net.length == 32}
        for address in node.addresses or loopbacks:
            announcers[address].append(vertex)
    by_name = {node.name.casefold(): vertex for vertex, node in routers.items()}

    owners: list[Vertex | None] = []
    for listing in listings:
        addresses = {address for interface in listing.interfaces.values() for address in interface.addresses}
        votes = Counter(found[0] for address in addresses if len(found := announcers.get(address, [])) == 1)
        named = by_name.get(listing.label.casefold())
        leaders = [vertex for vertex, count in votes.items() if count == max(votes.values())]
        owners.append(leaders[0] if len(leaders) == 1 else named if not leaders or named in leaders else None)
    return owners
