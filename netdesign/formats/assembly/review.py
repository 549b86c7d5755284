"""Remarks on a valid scenario: what is allowed, but is often a slip."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from netdesign.formats.fields.units import unit_named
from netdesign.formats.fields.words import squeezed
from netdesign.scenario import Link, Scenario
from netdesign.scenario.bundles import may_have_several_members
from netdesign.scenario.topology import DRAINED_WEIGHTS, PathLimits
from netdesign.text import counted, some


def remarks(scenario: Scenario) -> Iterator[str]:
    yield from _on_demands(scenario)
    yield from _on_values(scenario)
    yield from _on_ports(scenario)
    yield from _on_weights(scenario)
    yield from _on_members(scenario)
    yield from _on_failures(scenario)
    if scenario.links and not scenario.access:  # the access phase decides which nodes the links must reach
        yield from _on_connections(scenario)


def _on_demands(scenario: Scenario) -> Iterator[str]:
    looped: list[str] = []
    repeated: Counter[tuple[str, str]] = Counter()
    for demands in scenario.traffic.values():
        pairs = [(demand.source, demand.target) for demand in demands if demand.volume]
        within = (demand for demand in demands if demand.volume and demand.source == demand.target)
        looped += [demand.source for demand in within if not (demand.source_failover or demand.target_failover)]
        if len(set(pairs)) < len(pairs):
            repeated.update({pair: count for pair, count in Counter(pairs).items() if count > 1 and pair[0] != pair[1]})
    if looped:
        yield f"ignored {counted(len(looped), 'demand')} from a node to itself, at {some(dict.fromkeys(looped))}"
    if repeated:
        names = (f"{one} to {other} ({count} rows)" for (one, other), count in repeated.items())
        yield (
            f"rows with the same ends are added up: {some(names, 3)}; if they are samples or alternatives,"
            " make each a matrix (--column matrix=HEADING)"
        )

    idle = (demand for demands in scenario.traffic.values() for demand in demands if not demand.volume)
    limited = (row for row in idle if any(getattr(row, key) is not None for key in PathLimits.model_fields))
    if dropped := dict.fromkeys(f"{row.source} to {row.target}" for row in limited):
        yield (
            f"the limits on a row of volume 0 have no effect: {some(dropped, 3)}"
            " (--limits TABLE sets limits on pairs whose traffic stands in other rows)"
        )


def _on_members(scenario: Scenario) -> Iterator[str]:
    chosen = scenario.failures.members
    if chosen == "none":
        return
    single = [link.name for link in scenario.links if not may_have_several_members(scenario, link)]
    if chosen == "all" and len(single) == len(scenario.links):
        yield "`failures.members` has no effect: no link has several `members`, or can take several components"
    elif chosen != "all" and (named := [name for name in single if name in chosen]):
        yield f"`failures.members` has no effect on links that cannot have several members: {some(named)}"


def _on_ports(scenario: Scenario) -> Iterator[str]:
    ports = Counter(port for link in scenario.links for port in zip(link.ends, link.interfaces or (), strict=False))
    if shared := [f"{node} {name}" for (node, name), count in ports.items() if name and count > 1]:
        yield f"several links use one port, and each counts with its own capacity: {some(shared)}"


def _on_weights(scenario: Scenario) -> Iterator[str]:
    movable = (link for link in scenario.links if not link.drained and not link.pinned)
    highest = ((link.name, weight) for link in movable for weight in link.weight or () if weight in DRAINED_WEIGHTS)
    if suspects := dict(highest):
        yield (
            f"{'a link looks' if len(suspects) == 1 else 'links look'} drained:"
            f" {some(f'{name} (weight {weight})' for name, weight in suspects.items())}; a plan may put such a link"
            " back into service, unless it has `drained: true`"
        )


def _on_failures(scenario: Scenario) -> Iterator[str]:
    routers_in_pop = Counter(node.pop for node in scenario.nodes if node.pop and not node.lan)
    if scenario.failures.pops == "all" and not any(node.pop for node in scenario.nodes):
        yield "`failures.pops` has no effect: no node has a `pop`"
    if scenario.failures.failover == "pop" and max(routers_in_pop.values(), default=0) < 2:
        yield "`failures.failover` has no effect: no two routers have the same `pop`"


def _on_values(scenario: Scenario) -> Iterator[str]:
    if any(abs(node.lon or 0) > 360 or abs(node.lat or 0) > 90 for node in scenario.nodes):
        unstated = (link for link in scenario.links if link.length is None)
        if priced := [k.name for k in unstated if any(part.cost_per_length for part in scenario.offered(k).values())]:
            yield f"the coordinates are not degrees, so prices by length are wrong: give a `length` for {some(priced)}"
    srlgs = dict.fromkeys(name for link in scenario.links for name in link.srlgs)
    pops = dict.fromkeys(node.pop for node in scenario.nodes if node.pop)
    for kind, names in (("nodes", [node.id for node in scenario.nodes]), ("SRLGs", srlgs), ("PoPs", pops)):
        if alike := _spelled_alike(names):
            yield f"these are different {kind}, though spelled alike: {some(alike)}"
    if unusable := [link.name for link in scenario.links if not _can_carry(scenario, link)]:
        which = "every link" if len(unusable) == len(scenario.links) else some(unusable)
        yield (
            f"no capacity and nothing to install on {which}; such a link carries nothing unless it is given a"
            " capacity or hardware (--default-capacity C gives it one, and `plan --capacity C` sets every link's)"
        )
    if (unit := scenario.units.length) and unit_named(unit, "length") in ("m", "mi"):
        unstated = (link for link in scenario.links if link.length is None)
        if derived := [link.name for link in unstated if scenario.length(link) is not None]:
            yield f"lengths from coordinates are in km, not {unit}: give a `length` for {some(derived)}"
    if loose := [f"{group.name} ({group.max:g})" for group in scenario.load_groups if (group.max or 0) >= 10]:
        yield f"a load group's `max` is a fraction, such as 0.8 for 80%; check {some(loose)}"


def _on_connections(scenario: Scenario) -> Iterator[str]:
    degree = Counter(end for link in scenario.links for end in link.ends)
    if isolated := [node.id for node in scenario.nodes if not degree[node.id]]:
        yield f"{counted(len(isolated), 'node')} without any link: {some(isolated)}"
    if stubs := [node.id for node in scenario.nodes if degree[node.id] == 1]:
        yield f"{counted(len(stubs), 'node')} with a single link, whose failure nothing can protect: {some(stubs)}"
    groups = islands(scenario, scenario.links)
    if len(parts := [group for group in groups if len(group) > 1]) > 1:
        sizes = (f"{len(group)} nodes around {group[0]}" for group in parts)
        yield f"the links form {len(parts)} separate networks: {some(sizes)}"
    island = {name: index for index, group in enumerate(groups) for name in group}
    demands = (demand for rows in scenario.traffic.values() for demand in rows if demand.volume and len(groups) > 1)
    if cut := [f"{d.source} to {d.target}" for d in demands if island[d.source] != island[d.target]]:
        yield f"{counted(len(cut), 'demand')} between nodes that no path joins: {some(cut, 3)}"


def _spelled_alike(names: Iterable[str]) -> list[str]:
    spellings = defaultdict(list)
    for name in names:  # between digits a mark matters: 1.11 is not 11.1
        spellings[tuple(map(squeezed, re.split(r"(?<=\d)[\W_]+(?=\d)", name)))].append(name)
    return [" and ".join(map(repr, group[:3])) for key, group in spellings.items() if any(key) and len(group) > 1]


def _can_carry(scenario: Scenario, link: Link) -> bool:
    return max(link.capacity) > 0 or any(part.capacity and part.max != 0 for part in scenario.offered(link).values())


def islands(scenario: Scenario, links: Iterable[Link]) -> list[list[str]]:
    """The connected components, with nodes in the scenario's order."""
    neighbours = defaultdict(list)
    for one, other in (link.ends for link in links):
        neighbours[one].append(other)
        neighbours[other].append(one)
    first: dict[str, str] = {}
    groups = defaultdict(list)
    for node in scenario.nodes:
        waiting = [node.id]
        while waiting:
            if (name := waiting.pop()) not in first:
                first[name] = node.id
                waiting += neighbours[name]
        groups[first[node.id]].append(node.id)
    return list(groups.values())
