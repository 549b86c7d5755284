"""Plain IS-IS announces no addresses with a link. The subnet that its routers share leads to their interfaces."""

from collections import Counter, defaultdict

from netdesign_plugins.readers.routers.database import Subnet, Vertex
from netdesign_plugins.readers.routers.links import POINT_TO_POINT, Link
from netdesign_plugins.readers.routers.topology import Topology

Segment = list[Link]
"""The one link between two routers, or all the links of a LAN."""
Members = frozenset[tuple[Vertex, int]]
"""A segment's routers, each with its metric."""


def find_subnets(nodes: Topology, links: list[Link], connected: dict[Vertex, set[Subnet]]) -> None:
    """Set the subnet of links without addresses, where only one can be meant: a wrong one would name a wrong port.

    `connected` has the subnets of the routers whose interfaces are listed.
    """
    addressed = ((end.vertex, end.adjacency.address) for link in links for end in link.ends)
    taken = {net for vertex, address in addressed if address for net in connected.get(vertex, ()) if net.holds(address)}

    def settle(members: Members, alike: list[Segment], by_metric: bool) -> bool:
        shared = set.intersection(*(connected.get(vertex) or set(nodes[vertex].subnets) for vertex, _ in members))
        found = sorted(net for net in shared - taken if net.length < 32)
        if by_metric:
            found = [net for net in found if all(nodes[v].subnets.get(net) == metric for v, metric in members)]
        else:  # a subnet that is not announced may as well be the management network
            found = [net for net in found if holders[net] <= len(members)]
        if len(found) > len(alike):
            found = [net for net in found if net.length >= POINT_TO_POINT]
        if len(found) != len(alike):
            return False
        taken.update(found)
        for segment, net in zip(alike, found, strict=True):
            for link in segment:
                link.subnet = net
        return True

    holders = Counter(net for subnets in connected.values() for net in subnets)
    left = {members: alike for members, alike in _segments(links).items() if not settle(members, alike, by_metric=True)}
    rivals = Counter(_routers(members) for members in left)
    for members, alike in left.items():
        if rivals[_routers(members)] == 1:
            settle(members, alike, by_metric=False)


def _segments(links: list[Link]) -> dict[Members, list[Segment]]:
    """Those without any address, LANs first. Nothing in the database tells segments with the same members apart."""
    lans: dict[Vertex, Segment] = defaultdict(list)
    plain = []
    for link in links:
        if link.ends[1].vertex.circuit:
            lans[link.ends[1].vertex].append(link)
        else:
            plain.append([link])
    segments = defaultdict(list)
    for segment in (*lans.values(), *plain):
        ends = [end for link in segment for end in link.ends if not end.vertex.circuit]
        if not any(end.adjacency.address for end in ends):
            segments[frozenset((end.vertex, end.adjacency.metric) for end in ends)].append(segment)
    return segments


def _routers(members: Members) -> frozenset[Vertex]:
    return frozenset(vertex for vertex, _ in members)
