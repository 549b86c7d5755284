"""A link-state database, whoever printed it and for either protocol."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Protocol = Literal["ospf", "isis"]


class Subnet(NamedTuple):
    start: int
    length: int

    @classmethod
    def around(cls, address: str, length: int) -> "Subnet":
        host_bits = 32 - min(length, 32)
        return cls(as_number(address) >> host_bits << host_bits, 32 - host_bits)

    def holds(self, address: str) -> bool:
        return self == Subnet.around(address, self.length)


class Vertex(NamedTuple):
    """A router, or a LAN: that has its designated router's name or address, and a `circuit`."""

    name: str
    circuit: str = ""


@dataclass(slots=True)
class Adjacency:
    """One end's word on a link."""

    neighbour: Vertex
    metric: int
    line: int
    style: Literal["narrow", "wide"] | None = None
    address: str | None = None
    remote_address: str | None = None
    index: int | None = None
    """The interface's number, which stands in for the address of an unnumbered link."""
    remote_index: int | None = None
    bandwidth: float | None = None
    """From traffic engineering, in bit/s."""


@dataclass(slots=True)
class Advertisement:
    """An OSPF LSA, or one fragment of an IS-IS LSP."""

    origin: Vertex
    part: str
    """Tells it from the origin's other advertisements. The one that makes a router exist has `MAIN`."""
    file: str
    line: int
    sequence: int = 0
    withdrawn: bool = False
    """It has aged out or was purged, and cancels older copies."""
    hostname: str | None = None
    system_id: str | None = None
    router_id: str | None = None
    overloaded: bool = False
    adjacencies: list[Adjacency] = field(default_factory=list)
    te_links: list[Adjacency] = field(default_factory=list)
    """OSPF announces bandwidths apart from the adjacencies that they belong to."""
    virtual_links: list[str] = field(default_factory=list)
    subnets: dict[Subnet, int] = field(default_factory=dict)
    """With their metrics."""
    addresses: list[str] = field(default_factory=list)
    damage: str | None = None
    """What shows that lines of it are missing."""
    is_whole: bool = False
    """It holds as much as its head announces."""
    looks_finished: bool = False
    """Its last line is one that usually comes after all adjacencies."""


MAIN = "00"


@dataclass
class Database:
    """One area or level, as one command printed it."""

    protocol: Protocol
    area: str | None
    """An OSPF area as printed, or an IS-IS level."""
    file: str
    line: int
    process: str | None = None
    vrf: str | None = None
    platform: str | None = None
    host: str | None = None
    """The name in the prompt."""
    printer: str | None = None
    """The router that printed it, as the database names it."""
    advertisements: list[Advertisement] = field(default_factory=list)
    has_details: bool = False
    hides_overload: bool = False
    is_closed: bool = False
    """Something follows it that shows that it is not cut off, such as a prompt."""
    announced: int | None = None
    """The number of advertisements that its last line states."""


def as_number(address: str) -> int:
    """Of four octets, or of an area that is written as one number."""
    number = 0
    for octet in address.split("."):
        number = number * 256 + int(octet)
    return number


def as_address(number: int) -> str:
    return ".".join(str(number >> shift & 255) for shift in (24, 16, 8, 0))
