"""The routers and LANs of one area, each with all that it announces."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from netdesign_plugins.readers.routers.database import MAIN, Adjacency, Advertisement, Subnet, Vertex, as_address


@dataclass
class Node:
    name: str
    main: Advertisement
    adjacencies: dict[Vertex, list[Adjacency]] = field(default_factory=dict)
    subnets: dict[Subnet, int] = field(default_factory=dict)
    addresses: set[str] = field(default_factory=set)
    styles: set[str] = field(default_factory=set)
    """The kinds of IS-IS metric that it announces."""

    @property
    def is_lan(self) -> bool:
        return bool(self.main.origin.circuit)


Topology = dict[Vertex, Node]


def topology_of(advertisements: dict[Vertex, list[Advertisement]]) -> Topology:
    nodes = {vertex: _node(vertex, parts) for vertex, parts in advertisements.items()}
    uses = Counter(node.name for node in nodes.values())
    for vertex, node in nodes.items():
        if uses[node.name] > 1:
            node.name = f"{node.name}#{vertex.name}"
    return nodes


def _node(vertex: Vertex, parts: list[Advertisement]) -> Node:
    hostname = next((part.hostname for part in parts if part.hostname), None)
    node = Node(hostname or vertex.name, parts[0])
    listed = defaultdict(list)
    for part in parts:
        node.subnets |= part.subnets
        node.addresses.update(part.addresses, filter(None, [part.router_id]))
        for adjacency in part.adjacencies:
            listed[adjacency.neighbour].append(adjacency)
            node.addresses.update(filter(None, [adjacency.address]))
            node.styles.update(filter(None, [adjacency.style]))
    for neighbour, adjacencies in listed.items():  # in transition each link is listed in both styles
        node.adjacencies[neighbour] = [one for one in adjacencies if one.style == "wide"] or adjacencies
    _add_te_links(node, [link for part in parts for link in part.te_links])

    if vertex.circuit and parts[0].part != MAIN:  # an OSPF LAN's subnet stays when its designated router changes
        node.name = "lan-" + (as_address(min(node.subnets).start) if node.subnets else vertex.name)
    elif vertex.circuit:
        node.name = f"lan-{node.name}.{vertex.circuit}"
    return node


def _add_te_links(node: Node, te_links: list[Adjacency]) -> None:
    """By the address; on an unnumbered link, by the neighbour if all TE links to that agree."""
    by_address = {link.address: link for link in te_links if link.address}
    for neighbour, adjacencies in node.adjacencies.items() if te_links else ():
        for adjacency in adjacencies:
            if adjacency.address and (link := by_address.get(adjacency.address)):
                adjacency.bandwidth, adjacency.remote_address = link.bandwidth, link.remote_address
            elif not adjacency.address:
                numbered = {other.address for other in adjacencies} - {None}
                rest = (link for link in te_links if link.neighbour == neighbour and link.address not in numbered)
                if len(bandwidths := {link.bandwidth for link in rest}) == 1:
                    (adjacency.bandwidth,) = bandwidths


def lists(nodes: Topology, vertex: Vertex, neighbour: Vertex) -> bool:
    return vertex in nodes and neighbour in nodes[vertex].adjacencies
