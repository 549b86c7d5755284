"""What must hold between the parts of a scenario."""

from collections.abc import Iterable, Iterator

from netdesign.scenario.access import access_faults
from netdesign.scenario.base import Location
from netdesign.scenario.bundles import member_faults
from netdesign.scenario.failure_checks import failure_faults
from netdesign.scenario.hardware import Component, Hardware, Scope
from netdesign.scenario.lan_checks import lan_faults
from netdesign.scenario.model import Scenario
from netdesign.scenario.names import Names, unknown
from netdesign.scenario.topology import DRAINED_WEIGHTS, Demand, Link, Node, chosen_weights
from netdesign.text import some

Faults = Iterator[tuple[Location, str]]


def faults(scenario: Scenario) -> Faults:
    """Each broken cross-reference, with its place."""
    by_id = {node.id: node for node in scenario.nodes}
    nodes = Names("node", by_id)
    yield from _repeats("nodes", [node.id for node in scenario.nodes])
    yield from _repeats("links", [link.name for link in scenario.links])
    yield from _repeats("load_groups", [group.name for group in scenario.load_groups])
    yield from _repeats("matrices", [matrix.name for matrix in scenario.matrices], {"base"} if scenario.demands else ())
    for name, component in scenario.hardware.components.items():
        yield from _component(("hardware", "components", name), component, scenario.hardware)
    for index, node in enumerate(scenario.nodes):
        yield from _node(("nodes", index), node, scenario.hardware)
    for index, link in enumerate(scenario.links):
        yield from _link(("links", index), link, scenario, nodes)
    yield from _demands(scenario, nodes)
    yield from lan_faults(scenario, _demand_tables(scenario))
    yield from _selections(scenario, nodes)
    yield from failure_faults(scenario, nodes)
    if scenario.routing.max_changes is not None and not any(link.weight for link in scenario.links):
        yield ("routing", "max_changes"), "needs today's weights, and no link has a `weight`"
    yield from _stretch_without_delays(scenario)
    if scenario.routing.safe_rollout and (cause := _no_start_for_a_rollout(scenario)):
        yield ("routing", "safe_rollout"), cause
    if scenario.access:
        ends = {end for rows in scenario.traffic.values() for row in rows for end in (row.source, row.target)}
        yield from access_faults(scenario.access, by_id, ends)


def _repeats(section: str, names: list[str], reserved: Iterable[str] = ()) -> Faults:
    seen = set(reserved)
    for index, name in enumerate(names):
        if name in seen:
            yield (section, index), f"the name {name!r} is used twice"
        seen.add(name)


def _references(at: Location, names: Iterable[str], known: Names) -> Faults:
    for index, name in enumerate(names):
        if name not in known:
            yield (*at, index), known.unknown(name)


def _component(at: Location, component: Component, hardware: Hardware) -> Faults:
    for key in ("uses", "provides"):
        for resource in getattr(component, key):
            if resource not in hardware.resources:
                yield (*at, key, resource), unknown("resource", resource, hardware.resources)
            elif component.at == "global" and hardware.resources[resource] != "global":
                yield (*at, key, resource), "a global component can only use or provide global resources"
    for key in ("capacity", "cost_per_length"):
        if component.at != "link" and getattr(component, key):
            yield (*at, key), f"only link components have `{key}`"
    for key in ("min", "installed"):
        if component.max is not None and getattr(component, key) > component.max:
            yield (*at, key), f"`{key}` is {getattr(component, key)}, above `max` of {component.max}"


def _allowed(at: Location, place: Link | Node, scope: Scope, hardware: Hardware) -> Faults:
    offered = hardware.offered(scope, place.components)
    for name in place.components or {}:
        here = (*at, "components", name)
        if name not in offered:
            yield here, unknown("component", name, hardware.components)
        elif offered[name].at != scope:
            yield here, f"{name!r} is a {offered[name].at} component and cannot be installed at a {scope}"
        elif offered[name] != hardware.components[name]:
            yield from _component(here, offered[name], hardware)


def _node(at: Location, node: Node, hardware: Hardware) -> Faults:
    if (node.lon is None) != (node.lat is None):
        yield at, "give both `lon` and `lat`, or neither"
    for resource in node.provides:
        if hardware.resources.get(resource) != "node":
            known = [name for name, scope in hardware.resources.items() if scope == "node"]
            yield (*at, "provides", resource), unknown("node resource", resource, known)
    yield from _allowed(at, node, "node", hardware)


def _link(at: Location, link: Link, scenario: Scenario, nodes: Names) -> Faults:
    yield from _references((*at, "ends"), link.ends, nodes)
    if link.ends[0] == link.ends[1]:
        yield (*at, "ends"), f"the link joins {link.ends[0]!r} to itself"
    yield from _allowed(at, link, "link", scenario.hardware)
    yield from member_faults(at, link)
    by_length = [name for name, component in scenario.offered(link).items() if component.cost_per_length]
    if by_length and all(end in nodes for end in link.ends) and scenario.length(link) is None:
        yield at, f"{by_length[0]!r} is priced by length: give the link a `length`, or its ends coordinates"
    for end, weight in zip(link.ends, link.weight or (), strict=False):
        if weight == 0 and end in nodes and not scenario.node(end).lan:
            yield (*at, "weight"), "must be at least 1, not 0; only the weight out of a LAN is 0"
            break
    if link.drained:
        if link.weight is None:
            yield (*at, "drained"), "a drained link needs the `weight` that costs it out, such as 65535"
        elif scenario.routing.symmetric and len(set(chosen_weights(link))) > 1:
            cause = "a drained link keeps its weights, and these differ by direction: set `routing.symmetric` to false"
            yield (*at, "weight"), cause
    elif link.pinned:
        if link.weight is None:
            yield (*at, "pinned"), "a pinned link needs a `weight`"
        elif max(chosen_weights(link), default=0) > scenario.routing.max_weight:
            hint = "; if the link is costed out, say `drained: true`" * (max(link.weight) in DRAINED_WEIGHTS)
            yield (*at, "weight"), f"the pinned weight is above `max_weight` of {scenario.routing.max_weight}{hint}"
        elif scenario.routing.symmetric and len(set(chosen_weights(link))) > 1:
            yield (*at, "weight"), "the pinned weights differ by direction, but routing is symmetric"


def _demand_tables(scenario: Scenario) -> list[tuple[Location, tuple[Demand, ...]]]:
    tables: list[tuple[Location, tuple[Demand, ...]]] = [(("demands",), scenario.demands)]
    tables += [(("matrices", index, "demands"), matrix.demands) for index, matrix in enumerate(scenario.matrices)]
    return tables


def _demands(scenario: Scenario, nodes: Names) -> Faults:
    for at, demands in _demand_tables(scenario):
        ends = {demand.source for demand in demands} | {demand.target for demand in demands}
        if all(end in nodes for end in ends):  # a table may have a million rows, and mostly all are right
            continue
        for index, demand in enumerate(demands):
            for key, end in (("from", demand.source), ("to", demand.target)):
                if end not in nodes:
                    yield (*at, index, key), nodes.unknown(end)


def _stretch_without_delays(scenario: Scenario) -> Faults:
    """Every path would meet the limit, so it would be ignored."""
    if not scenario.links or any(link.delay for link in scenario.links):
        return
    cause = "needs delays, and no link has a `delay`: give the links theirs, or limit paths with `max_hops`"
    if scenario.routing.max_stretch is not None:
        yield ("routing", "max_stretch"), cause
        return
    for at, demands in _demand_tables(scenario):
        limited = (index for index, demand in enumerate(demands) if demand.max_stretch is not None)
        if (first := next(limited, None)) is not None:
            yield (*at, first, "max_stretch"), cause


def _no_start_for_a_rollout(scenario: Scenario) -> str | None:
    in_service = [
        link
        for link in scenario.links
        if any(link.capacity) or any(part.capacity and part.installed for part in scenario.offered(link).values())
    ]
    if not in_service:
        return "needs a network that is in service, and no link has capacity today"
    if missing := [link.name for link in in_service if link.weight is None]:
        return f"needs today's `weight` on every link in service, and there is none on {some(missing, 3)}"
    return None


def _selections(scenario: Scenario, nodes: Names) -> Faults:
    links = Names("link", {link.name for link in scenario.links})
    srlgs = Names("SRLG", {srlg for link in scenario.links for srlg in link.srlgs})
    pops = Names("pop", {node.pop for node in scenario.nodes if node.pop})
    by_kind = {"links": links, "nodes": nodes, "srlgs": srlgs, "pops": pops, "members": links, "maintenance": links}
    for key, known in by_kind.items():
        selection = getattr(scenario.failures, key)
        if not isinstance(selection, str):
            yield from _references(("failures", key), selection, known)
    for index, group in enumerate(scenario.load_groups):
        at = ("load_groups", index)
        yield from _references((*at, "links"), group.links or (), links)
        on_links = Names("link component", scenario.hardware.offered("link"))
        yield from _references((*at, "components"), group.components or (), on_links)
