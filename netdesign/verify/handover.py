"""The checker's own hand-over from a valid access design to the backbone's scenario."""

import math
from collections.abc import Callable, Collection, Iterable
from functools import cache
from typing import Any

from netdesign.errors import InputError
from netdesign.plan.access import AccessPlan
from netdesign.scenario import Demand, Node, Scenario
from netdesign.verify.access import demand_needs, site_loads, stage_provides

_DECIMALS = 9  # of what a stage has left, after any leading zeros of what it provides
_LIMITS = ("max_hops", "max_delay", "max_hops_on_failure", "max_delay_on_failure", "max_stretch")


def backbone_scenario(scenario: Scenario, access: AccessPlan) -> Scenario:
    """What phase two had to solve. `access` must have passed `access_faults`."""
    if scenario.access is None or not access.found:
        raise InputError("the access plan holds no design for this scenario")
    section, chosen = scenario.access, access.levels[-1].stages
    loads = site_loads(section, access, demand_needs(scenario))[-1]
    nodes: dict[str, Node] = {}
    for node in scenario.nodes:
        provides = dict(node.provides)
        if node.id in chosen:
            for name, amount in stage_provides(section, section.levels[-1], node.id, chosen[node.id]).items():
                decimals = _DECIMALS - min(0, math.floor(math.log10(amount or 1)))
                left = round(amount - loads[node.id].get(name, 0), decimals)
                if scenario.hardware.resources.get(name) == "node" and left > 0:
                    provides[name] = provides.get(name, 0) + left
        if node.id in chosen or node.backbone:
            nodes[node.id] = node.model_copy(update={"provides": provides})
    for name, node in nodes.items():
        others = list(node.failover)
        if not others and node.pop and not node.lan and scenario.failures.failover == "pop":
            others = [twin.id for twin in scenario.nodes if twin.pop == node.pop and twin.id != name and not twin.lan]
        nodes[name] = node.model_copy(update={"failover": tuple(other for other in others if other in nodes)})
    links = {link.name: link for link in scenario.links if link.ends[0] in nodes and link.ends[1] in nodes}
    srlgs = [srlg for link in links.values() for srlg in link.srlgs]
    failures = dict(scenario.failures) | {"failover": "none"}
    known_by_kind: dict[str, Collection[str | None]]
    known_by_kind = {"nodes": list(nodes), "srlgs": srlgs, "pops": [node.pop for node in nodes.values()]}
    known_by_kind |= {kind: list(links) for kind in ("links", "members", "maintenance")}
    for kind, known in known_by_kind.items():
        if failures[kind] not in ("all", "none"):
            failures[kind] = [name for name in failures[kind] if name in known]
    roots = cache(lambda name: roots_in_turn(scenario, access, name))
    return scenario._derive(
        nodes=list(nodes.values()),
        links=list(links.values()),
        demands=_merged(scenario, scenario.demands, roots, nodes),
        matrices=[
            dict(matrix) | {"demands": _merged(scenario, matrix.demands, roots, nodes)} for matrix in scenario.matrices
        ],
        failures=failures,
        load_groups=[
            dict(group) | {"links": group.links and [name for name in group.links if name in links]}
            for group in scenario.load_groups
        ],
        objective=scenario.goal,
        access=None,
    )


def roots_in_turn(scenario: Scenario, access: AccessPlan, name: str) -> list[str]:
    """The roots that a place can reach, in the order in which it turns to them: parents before backups."""
    if scenario.node(name).backbone:
        return [name]
    levels = list(enumerate(access.levels))
    first = access.levels[0]
    starts = [(0, [first.parents[name], first.backups.get(name, first.parents[name])])] if name in first.parents else []
    for index, plan in levels:
        if name in plan.direct:
            backup = plan.direct_backups.get(name, plan.backups.get(name, plan.direct[name]))
            starts.append((index, [plan.direct[name], backup]))
    starts += [(index, [name]) for index, plan in reversed(levels) if name in plan.stages]
    if not starts:
        raise InputError(f"{name!r} has traffic but no way into the backbone")
    index, sites = starts[0]
    for plan in access.levels[index + 1 :]:
        sites = [homed[site] for site in sites for homed in (plan.parents, plan.backups) if site in homed]
    return list(dict.fromkeys(sites))


def _merged(
    scenario: Scenario, demands: Iterable[Demand], roots: Callable[[str], list[str]], kept: Collection[str]
) -> list[dict[str, Any]]:
    def failover(name: str, stated: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if len(roots(name)) > 1:
            return (roots(name)[1],)
        return (
            tuple(other for other in stated if other in kept) if stated is not None and roots(name) == [name] else None
        )

    merged: dict[tuple, dict[str, Any]] = {}
    defaulted = set()
    for demand in demands:
        movable = demand.source in kept and (demand.source_failover or demand.target_failover)
        if demand.volume == 0 or (demand.source == demand.target and not movable):
            continue
        source, target = roots(demand.source)[0], roots(demand.target)[0]
        moves = failover(demand.source, demand.source_failover), failover(demand.target, demand.target_failover)
        if source != target or moves[0] != moves[1] or len(moves[0] or ()) > 1:
            ends = source, target, repr(moves)
            empty = {"from": source, "to": target, "from_failover": moves[0], "to_failover": moves[1], "volume": 0}
            row = merged.setdefault(ends, empty)
            row["volume"] += demand.volume
            for key in _LIMITS:
                if (limit := getattr(demand, key)) is None:
                    defaulted.add((ends, key))
                else:
                    row[key] = min(limit, row.get(key, limit))
    for ends, key in defaulted:
        if key in merged[ends] and (default := getattr(scenario.routing, key)) is not None:
            merged[ends][key] = min(merged[ends][key], default)
    return [merged[ends] for ends in sorted(merged)]
