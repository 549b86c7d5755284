"""Nodes, links and demands."""

import math
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from netdesign.scenario.base import NEVER_USED, Amount, AmountPerDirection, Id, Model, Positive, WeightPerDirection
from netdesign.scenario.hardware import Allowed

DRAINED_WEIGHTS = (65535, 2**24 - 2)
"""The largest weights of OSPF and of IS-IS, which by custom mark a drained link."""
_EARTH_RADIUS_KM = 6371.0


class Node(Model):
    id: Id
    lon: float | None = None
    """Degrees east."""
    lat: float | None = None
    """Degrees north."""
    backbone: bool = False
    """In the backbone whatever the access phase decides."""
    components: Allowed | None = None
    """The node components allowed here; all of them if absent."""
    provides: dict[Id, Amount] = {}
    """Node resources that are available here without any component."""
    pop: Id | None = None
    """The building that the router stands in."""
    failover: tuple[Id, ...] = ()
    """When this node fails, its demands start and end at those of these nodes that are up, in equal shares."""
    platform: Id | None = None
    """The export format of this router, for `export --format mixed`."""
    process: Id | None = None
    """This router's OSPF process or IS-IS instance, in place of `igp.process`."""
    router_id: Id | None = None
    """Its OSPF router id or IS-IS system id."""
    transit: bool = True
    """Whether paths may pass through. They may always start or end here."""
    lan: bool = False
    """A shared segment of three or more routers: it has no traffic, is no hop, and the weight out of it is 0."""


def _named(value: Any) -> Any:
    return {"id": value} if isinstance(value, str | int) else value


NodeOrName = Annotated[Node, BeforeValidator(_named)]


def _unmeasured(value: Any) -> Any:
    """In a YAML list `null` arrives as text, since there it is mostly a name."""
    return None if value in ("null", "~") else value


Measured = Annotated[Amount | None, BeforeValidator(_unmeasured)]


class Link(Model):
    id: Id | None = None
    """Derived from the ends if absent."""
    ends: tuple[Id, Id]
    capacity: AmountPerDirection = (0, 0)
    """Capacity already in place: one number, or [forward, backward]."""
    weight: WeightPerDirection | None = None
    """Today's metric: one number, or [forward, backward]. It is 0 out of a LAN, and only there."""
    pinned: bool = False
    """The weight must stay as it is today."""
    drained: bool = False
    """In place, but costed out: it keeps its weight, whatever `max_weight` says."""
    members: Positive = 1
    """`capacity` is that many equal members."""
    delay: Amount = 0
    length: Amount | None = None
    """Great-circle km between the ends if absent."""
    srlgs: tuple[Id, ...] = ()
    """Shared-risk link groups: the links of one group fail together."""
    components: Allowed | None = None
    """The link components allowed here; all of them if absent."""
    interfaces: tuple[str, str] | None = None
    """The interface name at each end, for router configurations. It is empty where it is not known, and at a LAN."""
    addresses: tuple[str, str] | None = None
    """The IPv4 address at each end. It is empty where it is not known, and at a LAN."""
    load: tuple[Measured, Measured] | None = None
    """The traffic that was measured under today's weights: [forward, backward], with null for no reading."""

    @property
    def name(self) -> str:
        """The id. Every link of a scenario has one."""
        return self.id or "-".join(self.ends)

    @property
    def _has_unused_direction(self) -> bool:
        return NEVER_USED in (self.weight or ())


def chosen_weights(link: Link) -> list[int]:
    """Today's weights of a link, less those that are no choice: out of a LAN, or of a direction that is never used."""
    return [weight for weight in link.weight or () if weight not in (0, NEVER_USED)]


def _at_least_one(factor: float) -> float:
    if factor < 1:
        raise ValueError(
            f"must be at least 1, not {factor:g}; it is a multiple of the least delay, such as 1.5 for 50% more"
        )
    return factor


Stretch = Annotated[float, Field(le=1e30), AfterValidator(_at_least_one)]


class PathLimits(Model):
    max_hops: Positive | None = None
    """Most links on a path in the normal state."""
    max_delay: Amount | None = None
    """Largest summed delay on a path in the normal state."""
    max_hops_on_failure: Positive | None = None
    max_delay_on_failure: Amount | None = None
    max_stretch: Stretch | None = None
    """Largest delay on a path in the normal state, as a multiple of the pair's least delay."""


class Demand(PathLimits):
    source: Id = Field(alias="from")
    target: Id = Field(alias="to")
    volume: Amount
    source_failover: tuple[Id, ...] | None = Field(None, alias="from_failover")
    """Where this demand starts when `from` fails, in place of that node's `failover`."""
    target_failover: tuple[Id, ...] | None = Field(None, alias="to_failover")
    """Where this demand ends when `to` fails, in place of that node's `failover`."""


class TrafficMatrix(Model):
    """One more set of demands that the same design and weights must serve."""

    name: Id
    demands: tuple[Demand, ...]


def distance_km(one: Node, other: Node) -> float | None:
    """The great-circle distance, or None where a coordinate is missing."""
    if one.lon is None or one.lat is None or other.lon is None or other.lat is None:
        return None
    lat1, lat2, turn = math.radians(one.lat), math.radians(other.lat), math.radians(other.lon - one.lon)
    haversine = math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin(turn / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(min(1.0, max(0.0, haversine))))
