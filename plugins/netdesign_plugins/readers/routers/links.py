"""From what each end announces to links. Routers use an adjacency only if both ends list it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

from netdesign_plugins.readers.routers.database import Adjacency, Subnet, Vertex, as_number
from netdesign_plugins.readers.routers.topology import Topology, lists

POINT_TO_POINT = 30  # the shortest prefix that leaves room for two routers only


@dataclass
class End:
    vertex: Vertex
    adjacency: Adjacency


@dataclass
class Link:
    ends: tuple[End, End]
    subnet: Subnet | None = None
    """Where the database has no addresses, this finds the interfaces."""


@dataclass
class Wiring:
    links: list[Link] = field(default_factory=list)
    one_sided: list[End] = field(default_factory=list)
    unsure: list[tuple[Vertex, Vertex]] = field(default_factory=list)
    """Routers with parallel links of different metrics, whose directions nothing ties together."""
    doubled: list[End] = field(default_factory=list)
    """A router's further interfaces on one LAN."""


def wire(nodes: Topology) -> Wiring:
    wiring = Wiring()
    for vertex, node in nodes.items():
        for neighbour, ours in node.adjacencies.items():
            if not lists(nodes, neighbour, vertex) or neighbour == vertex or (vertex.circuit and neighbour.circuit):
                wiring.one_sided += [End(vertex, adjacency) for adjacency in ours]
            elif not vertex.circuit and not neighbour.circuit and vertex < neighbour:
                _pair(nodes, vertex, neighbour, wiring)
        if node.is_lan:
            _attach(nodes, vertex, wiring)
    return wiring


def _attach(nodes: Topology, lan: Vertex, wiring: Wiring) -> None:
    ends = []
    for router in nodes[lan].adjacencies:
        if not router.circuit and lists(nodes, router, lan):
            best, *others = sorted(nodes[router].adjacencies[lan], key=lambda adjacency: adjacency.metric)
            ends.append(End(router, best))
            wiring.doubled += [End(router, adjacency) for adjacency in others]
    if len(ends) == 2:
        wiring.links.append(Link((ends[0], ends[1])))
    elif len(ends) > 2:
        wiring.links += [Link((end, End(lan, Adjacency(end.vertex, 0, end.adjacency.line)))) for end in ends]


def _pair(nodes: Topology, here: Vertex, there: Vertex, wiring: Wiring) -> None:
    """Match the two ends' adjacencies, by the best evidence first."""
    ours, theirs = list(nodes[here].adjacencies[there]), list(nodes[there].adjacencies[here])

    def join(one: Adjacency, other: Adjacency) -> None:
        wiring.links.append(Link((End(here, one), End(there, other))))
        ours.remove(one)
        theirs.remove(other)

    def join_by(our_mark: Callable[[Adjacency], Hashable], their_mark: Callable[[Adjacency], Hashable]) -> None:
        for one in list(ours):
            mark = our_mark(one)
            if mark is not None and (other := next((other for other in theirs if their_mark(other) == mark), None)):
                join(one, other)

    if len(ours) == len(theirs) == 1:
        join(ours[0], theirs[0])
        return
    shared = sorted(nodes[here].subnets.keys() & nodes[there].subnets.keys(), key=lambda net: (-net.length, net))

    def subnet_of(adjacency: Adjacency) -> Subnet | None:
        return next((net for net in shared if adjacency.address and net.holds(adjacency.address)), None)

    def smallest_subnet(adjacency: Adjacency) -> int | None:
        return as_number(adjacency.address) >> 1 if adjacency.address else None

    def small_subnet(adjacency: Adjacency) -> Subnet | None:
        return Subnet.around(adjacency.address, POINT_TO_POINT) if adjacency.address else None

    join_by(lambda one: one.remote_index, lambda other: other.index)
    join_by(lambda one: one.index, lambda other: other.remote_index)
    join_by(lambda one: one.remote_address, lambda other: other.address)
    join_by(lambda one: one.address, lambda other: other.remote_address)
    for mark in (subnet_of, smallest_subnet, small_subnet):
        join_by(mark, mark)
    for net in shared:  # IS-IS announces a link's subnet with the link's metric
        one = next(
            (a for a in ours if not a.address and a.index is None and a.metric == nodes[here].subnets[net]), None
        )
        other = next((a for a in theirs if not a.address and a.metric == nodes[there].subnets[net]), None)
        if one and other:
            join(one, other)

    metrics = [sorted(adjacency.metric for adjacency in side) for side in (ours, theirs)]
    if metrics[0] != metrics[1] and all(len(set(side)) > 1 for side in metrics):
        wiring.unsure.append((here, there))
    join_by(lambda one: one.metric, lambda other: other.metric)
    for one, other in zip(*(sorted(side, key=lambda a: a.metric) for side in (ours, theirs)), strict=False):
        join(one, other)
    wiring.one_sided += [End(here, one) for one in ours] + [End(there, other) for other in theirs]
