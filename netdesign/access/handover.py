"""The hand-over: the scenario that is left for phase two once the access design is fixed."""

import math
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from netdesign.access.instance import access_of, needs_of
from netdesign.errors import InputError, Problem
from netdesign.network.failover import heirs_of
from netdesign.plan.access import AccessPlan
from netdesign.scenario import Demand, Node, Scenario
from netdesign.scenario.rules import Routing
from netdesign.scenario.topology import PathLimits

_DECIMALS = 9
_NO_ROOT = "{!r} has traffic but no way into the backbone: list it under `access.needs`, or mark it `backbone: true`"
_NO_STAND_IN = (
    "{!r} fails over to {!r}, which is never in the backbone: name a top-level site or a `backbone: true` node"
)

_End = tuple[str, tuple[str, ...] | None]
"""A node of the backbone, and the demand's failover there."""


class _Root(NamedTuple):
    """Where a place's traffic enters the backbone."""

    name: str
    standby: str | None = None
    """Where it enters when that node has failed, by way of dual homing."""


def check_handover(scenario: Scenario) -> None:
    """Raise now, before any time is spent, if no access design could be handed over."""
    access = access_of(scenario)
    placed = {node.id for node in scenario.nodes if node.backbone}
    for name in sorted(placed):
        for other in scenario.node(name).failover:
            if other not in placed and other not in access.levels[-1].sites:
                raise InputError(_NO_STAND_IN.format(name, other))
    if access.needs is not None:
        _require_roots(scenario, placed.union(access.needs, *(level.sites for level in access.levels)))


def backbone_scenario(scenario: Scenario, access: AccessPlan) -> Scenario:
    """The backbone nodes, the links among them, and the traffic summed by root."""
    if not access.found or len(access.levels) != len(access_of(scenario).levels):
        raise InputError("the access plan holds no design for this scenario")
    roots = roots_of(scenario, access)
    _require_roots(scenario, roots)
    unused = _unused_resources(scenario, access)
    inside = {node.id for node in scenario.nodes if node.backbone or node.id in unused}
    # The default by building is spelled out, or it would also catch a node whose own failover is all outside.
    heirs = {name: _among(names, inside) for name, names in heirs_of(scenario).items()}
    nodes = [_with(node, unused.get(node.id, {}), heirs[node.id]) for node in scenario.nodes if node.id in inside]
    links = [link for link in scenario.links if inside.issuperset(link.ends)]
    link_names = {link.name for link in links}
    left = {
        "nodes": inside,
        "links": link_names,
        "srlgs": {srlg for link in links for srlg in link.srlgs},
        "pops": {node.pop for node in nodes if node.pop},
        "members": link_names,
        "maintenance": link_names,
    }
    return scenario._derive(
        access=None,
        objective=scenario.goal,
        nodes=nodes,
        links=links,
        demands=_by_root(scenario.demands, roots, inside, scenario.routing),
        matrices=[
            matrix.model_copy(update={"demands": _by_root(matrix.demands, roots, inside, scenario.routing)})
            for matrix in scenario.matrices
        ],
        failures={kind: _among(getattr(scenario.failures, kind), names) for kind, names in left.items()},
        load_groups=[
            group.model_copy(update={"links": _among(group.links, left["links"])}) for group in scenario.load_groups
        ],
    )


def roots_of(scenario: Scenario, access: AccessPlan) -> dict[str, _Root]:
    """A demand node follows its own homing. Any other place follows the highest level on which it is open."""
    above = {site: _Root(site) for site in access.levels[-1].stages}
    sites, homed = dict(above), dict[str, _Root]()
    for index, level in reversed(list(enumerate(access.levels))):
        homed |= _following(level.direct, level.backups_of(direct=True), above)
        above = _following(level.parents, level.backups_of(direct=False), above)
        if index:
            sites = above | sites
    return sites | homed | above | {node.id: _Root(node.id) for node in scenario.nodes if node.backbone}


def _following(parents: dict[str, str], backups: dict[str, str], above: dict[str, _Root]) -> dict[str, _Root]:
    """When its root fails, a member stays with its parent if that has a way out, and else turns to its backup."""
    roots = {}
    for member, site in parents.items():
        root = above[site]
        if root.standby is None and member in backups:
            other = above[backups[member]]
            root = root._replace(standby=other.standby if other.name == root.name else other.name)
        roots[member] = root
    return roots


def _require_roots(scenario: Scenario, rooted: Collection[str]) -> None:
    rows = (row for rows in scenario.traffic.values() for row in rows if row.volume and row.source != row.target)
    if lost := dict.fromkeys(end for row in rows for end in (row.source, row.target) if end not in rooted):
        raise InputError(Problem(_NO_ROOT.format(name)) for name in lost)


def _unused_resources(scenario: Scenario, access: AccessPlan) -> dict[str, dict[str, float]]:
    """For each open top-level site, what its stage has left of the hardware's node resources."""
    section, needs = access_of(scenario), needs_of(scenario)
    top, unused = section.levels[-1], {site: dict[str, float]() for site in access.levels[-1].stages}
    for resource in (name for name, scope in scenario.hardware.resources.items() if scope == "node"):
        own = passed = {node: need.get(resource, 0.0) for node, need in needs.items()}
        for level, plan in zip(section.levels, access.levels, strict=True):
            load = dict.fromkeys(plan.stages, 0.0)
            for amounts, homes, direct in ((passed, plan.parents, False), (own, plan.direct, True)):
                for member, site in (*homes.items(), *plan.backups_of(direct).items()):
                    load[site] += amounts[member]
            passed = {}
            for site, amount in load.items():
                rule = level.per_site.get(site, level)
                rest = max(0.0, amount - (level.local | rule.local).get(resource, 0.0))
                passed[site] = rest * (level.compression | rule.compression).get(resource, 1.0)
        for site, stage in access.levels[-1].stages.items():
            provides = top.sites[site][stage].provides
            offered = (section.stages[stage].provides if provides is None else provides).get(resource, 0.0)
            if (amount := _rest(offered, load[site])) > 0:
                unused[site][resource] = amount
    return unused


def _rest(offered: float, load: float) -> float:
    """Rounded, since 4 - 30 x 0.1 must leave a whole port. Small units get more decimals."""
    leading_zeros = -math.floor(math.log10(offered)) if 0 < offered < 1 else 0
    return round(offered - load, _DECIMALS + leading_zeros)


def _with(node: Node, extra: dict[str, float], failover: tuple[str, ...]) -> Node:
    added = {name: node.provides.get(name, 0.0) + amount for name, amount in extra.items()}
    return node.model_copy(update={"provides": node.provides | added, "failover": failover})


def _end(name: str, failover: tuple[str, ...] | None, root: _Root, inside: set[str]) -> _End:
    """A demand's own failover counts where its end is the root, since no other end fails in the backbone."""
    if root.standby is not None:
        return root.name, (root.standby,)
    return root.name, _among(failover, inside) if name == root.name else None


def _by_root(
    demands: Iterable[Demand], roots: dict[str, _Root], inside: set[str], routing: Routing
) -> tuple[Demand, ...]:
    groups: dict[tuple[_End, _End], list[Demand]] = {}
    for demand in demands:
        if demand.volume and (demand.source != demand.target or _can_come_apart(demand, roots)):
            start = _end(demand.source, demand.source_failover, roots[demand.source], inside)
            finish = _end(demand.target, demand.target_failover, roots[demand.target], inside)
            # Traffic within one root stays if a failure can pull its ends apart.
            if start != finish or len(start[1] or ()) > 1:
                groups.setdefault((start, finish), []).append(demand)
    summed = []
    for (source, source_failover), (target, target_failover) in sorted(groups, key=_in_order):
        rows = groups[(source, source_failover), (target, target_failover)]
        limits = {}
        for key in PathLimits.model_fields:
            stated = {getattr(row, key) for row in rows}
            if stated != {None}:  # a row that states none is under the default, which may be tighter
                limits[key] = min({getattr(routing, key) if limit is None else limit for limit in stated} - {None})
        failover = {"source_failover": source_failover, "target_failover": target_failover}
        summed.append(
            Demand(source=source, target=target, volume=sum(row.volume for row in rows), **failover, **limits)
        )
    return tuple(summed)


def _can_come_apart(demand: Demand, roots: dict[str, _Root]) -> bool:
    """For a demand from a place to itself."""
    return demand.source in roots and bool(demand.source_failover or demand.target_failover)


def _in_order(ends: tuple[_End, _End]) -> tuple[str, str, str]:
    return ends[0][0], ends[1][0], repr(ends)


def _among(names: Any, left: set[str]) -> Any:
    """A list of names cut down to those that are left; `all`, `none` and None stay."""
    return tuple(name for name in names if name in left) if isinstance(names, tuple) else names
