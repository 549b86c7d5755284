"""What a LAN cannot be or have."""

from collections.abc import Iterable, Iterator

from netdesign.scenario.base import Location
from netdesign.scenario.model import Scenario
from netdesign.scenario.topology import Demand, Link, Node

Faults = Iterator[tuple[Location, str]]


def lan_faults(scenario: Scenario, demand_tables: list[tuple[Location, tuple[Demand, ...]]]) -> Faults:
    """Each use of a LAN as if it were a router, with its place."""
    lans = {node.id for node in scenario.nodes if node.lan}
    if not lans:
        return
    for index, node in enumerate(scenario.nodes):
        if node.lan:
            yield from _lan(("nodes", index), node, scenario)
    for index, link in enumerate(scenario.links):
        yield from _link(("links", index), link, lans)
    for at, demands in demand_tables:
        for index, demand in enumerate(demands):
            for key, end in (("from", demand.source), ("to", demand.target)):
                if end in lans and demand.volume:
                    yield (*at, index, key), f"{end!r} is a LAN, which has no traffic: name a router on it"
    if scenario.access:
        yield from _routers(("access", "needs"), scenario.access.needs or (), lans)
        for index, level in enumerate(scenario.access.levels):
            yield from _routers(("access", "levels", index, "sites"), level.sites, lans)


def _routers(at: Location, names: Iterable[str], lans: set[str]) -> Faults:
    yield from (((*at, name), f"{name!r} is a LAN, not a router") for name in names if name in lans)


def _lan(at: Location, node: Node, scenario: Scenario) -> Faults:
    if not node.transit:
        yield (*at, "transit"), "a LAN carries nothing but transit; to take it out, drain or remove its links"
    if node.failover:
        yield (*at, "failover"), "a LAN has no traffic to fail over"
    if scenario.access and not node.backbone:
        yield at, "the access phase cannot choose a LAN: give it `backbone: true`"


def _link(at: Location, link: Link, lans: set[str]) -> Faults:
    if lans.issuperset(link.ends):
        yield (*at, "ends"), "both ends are LANs: join them by a router, or make them one LAN"
        return
    for end, weight in zip(link.ends, link.weight or (), strict=False):
        if end in lans and weight:
            yield (*at, "weight"), f"the weight out of the LAN {end!r} must be 0, not {weight}"
