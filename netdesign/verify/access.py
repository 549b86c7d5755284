"""The checker of an access design, in plain Python and from the scenario alone."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import repeat

from netdesign.plan.access import AccessPlan, LevelPlan
from netdesign.scenario import Scenario
from netdesign.scenario.access import Access, Connection, ConnectRule, Level, Range
from netdesign.scenario.topology import distance_km

Amounts = dict[str, float]
_OVERLOAD = 1.1e-9  # the format allows one part in 10^9; the rest is for the order of summing
_TIE = 2e-12  # on the unit sphere: sites this close in distance are equally near
_LOAD_ERROR = 1e-12  # of the total need: what is left of a load after `local` can be all rounding
_SAME = 1e-7  # relative: a stated figure this near the recomputed one is right


def access_faults(scenario: Scenario, access: AccessPlan) -> list[str]:
    """Every rule that the design breaks, and every figure that it misstates."""
    section = scenario.access
    if section is None:
        return ["the scenario has no `access` section"]
    if not access.found:
        return [f"the status is {access.status}, yet the plan holds a design"] if access.levels else []
    names, expected = [plan.name for plan in access.levels], [level.name for level in section.levels]
    if names != expected:
        return [f"the plan has the levels {names}, the scenario {expected}"]
    needs = demand_needs(scenario)
    faults = list(_shape_faults(section, access, needs))  # loads and costs mean nothing without a forest
    return faults or list(_Audit(scenario, section, access, needs).faults())


def demand_needs(scenario: Scenario) -> dict[str, Amounts]:
    if scenario.access and scenario.access.needs is not None:
        return scenario.access.needs
    totals: defaultdict[tuple[str, str, str], float] = defaultdict(float)
    for matrix, rows in scenario.traffic.items():
        for row in rows:
            volume = 0 if row.source == row.target else row.volume
            totals[row.source, matrix, "out"] += volume
            totals[row.target, matrix, "in"] += volume
    needs: dict[str, Amounts] = {}
    for (name, _, _), total in totals.items():
        if not scenario.node(name).backbone and total >= needs.get(name, {"traffic": 0})["traffic"]:
            needs[name] = {"traffic": total}
    return needs


def stage_provides(section: Access, level: Level, site: str, stage: str) -> Amounts:
    special = level.sites[site][stage].provides
    return special if special is not None else section.stages[stage].provides


def site_loads(section: Access, access: AccessPlan, needs: dict[str, Amounts]) -> list[dict[str, Amounts]]:
    """By level, the load of each open site."""
    result: list[dict[str, Amounts]] = []
    for index, plan in enumerate(access.levels):
        loads: dict[str, Amounts] = {site: {} for site in plan.stages}
        for _, site, flow, _ in _arrivals(section, plan, index, needs, result):
            for resource, amount in flow.items():
                loads[site][resource] = loads[site].get(resource, 0) + amount
        result.append(loads)
    return result


def _arrivals(
    section: Access, plan: LevelPlan, index: int, needs: dict[str, Amounts], loads: list[dict[str, Amounts]]
) -> Iterator[tuple[str, str, Amounts, bool]]:
    """Member, site, flow and directness of each connection into a level."""
    for member, site in (*plan.parents.items(), *plan.backups_of(direct=False).items()):
        flow = _passed(section.levels[index - 1], member, loads[index - 1][member]) if index else needs[member]
        yield member, site, flow, False
    for member, site in (*plan.direct.items(), *plan.backups_of(direct=True).items()):
        yield member, site, needs[member], True


def todays_sites(level: Level, member: str, direct: bool) -> list[str]:
    """The sites of a level that a member hangs on today."""
    today = level.today
    homes = today.direct if direct else today.parents
    if member not in homes:
        return []
    backup = today.direct_backups.get(member) if direct else None
    if backup is None and not (direct and member in today.parents):
        backup = today.backups.get(member)
    return [homes[member]] if backup is None else [homes[member], backup]


def passing_rules(level: Level, site: str) -> tuple[Amounts, Amounts]:
    """A site's `local` and `compression`."""
    local, factors = dict(level.local), dict(level.compression)
    if site in level.per_site:
        local.update(level.per_site[site].local)
        factors.update(level.per_site[site].compression)
    return local, factors


def _passed(level: Level, site: str, load: Amounts) -> Amounts:
    local, factors = passing_rules(level, site)
    return {name: max(amount - local.get(name, 0), 0) * factors.get(name, 1) for name, amount in load.items()}


def _shape_faults(section: Access, access: AccessPlan, needs: dict[str, Amounts]) -> Iterator[str]:
    homings = Counter([*access.levels[0].parents, *(node for plan in access.levels for node in plan.direct)])
    for node in needs:
        if homings[node] != 1:
            yield f"demand node {node!r} hangs on {homings[node] or 'no'} sites"
    yield from (f"{node!r} is homed as a demand node, and is none" for node in homings if node not in needs)
    for index, (level, plan) in enumerate(zip(section.levels, access.levels, strict=True)):
        where = f"level {level.name!r}"
        for site, stage in plan.stages.items():
            if site not in level.sites:
                yield f"{site!r} is not a site of {where}"
            elif stage not in level.sites[site]:
                yield f"site {site!r} of {where} may not take the stage {stage!r}"
        every_homing = plan.parents, plan.direct, plan.backups, plan.direct_backups
        for member, site in (pair for homes in every_homing for pair in homes.items()):
            if site not in plan.stages:
                yield f"{member!r} hangs on {site!r}, which is not open on {where}"
        yield from _backup_faults(level, plan)
        if index:
            below = access.levels[index - 1].stages
            yield from (f"open site {site!r} hangs on no site of {where}" for site in below if site not in plan.parents)
            yield from (
                f"{site!r} hangs on {where}, but is not open below it" for site in plan.parents if site not in below
            )


def _backup_faults(level: Level, plan: LevelPlan) -> Iterator[str]:
    where = f"level {level.name!r}"
    if level.homing == 1:
        protected = plan.backups | plan.direct_backups
        yield from (f"{member!r} has a backup on {where}, which has no dual homing" for member in protected)
        return
    for direct, homes in ((False, plan.parents), (True, plan.direct)):
        backups = plan.backups_of(direct)
        for member, site in homes.items():
            if member not in backups:
                yield f"{member!r} has no backup on {where}"
            elif backups[member] == site:
                yield f"{member!r} has {site!r} as both its parent and its backup on {where}"
    for member in plan.backups.keys() - plan.parents.keys() - plan.direct.keys():
        yield f"{member!r} has a backup on {where}, but does not hang on it"
    for member in plan.direct_backups.keys() - (plan.parents.keys() & plan.direct.keys()):
        yield f"{member!r} is in `direct_backups` of {where}, but not in both `parents` and `direct`"


class _Audit:
    def __init__(self, scenario: Scenario, section: Access, access: AccessPlan, needs: dict[str, Amounts]) -> None:
        self.scenario, self.section, self.access, self.needs = scenario, section, access, needs
        self.loads = site_loads(section, access, needs)
        self.costs = [dict.fromkeys(("stages", "connections", "flow", "changes"), 0.0) for _ in section.levels]
        self.priced = True

    def faults(self) -> Iterator[str]:
        for index, (level, plan) in enumerate(zip(self.section.levels, self.access.levels, strict=True)):
            yield from self._sites(index, level, plan)
            yield from self._stated_loads(index, plan)
            yield from self._connections(index, level, plan)
        if not self.priced:
            return
        total = sum(sum(items.values()) for items in self.costs)
        if self.access.objective is None or not math.isclose(self.access.objective, total, rel_tol=_SAME):
            yield f"the stated cost is {self.access.objective}, but the design costs {total:.10g}"
        for plan, items in zip(self.access.levels, self.costs, strict=True):
            for item, stated in plan.cost or ():
                if not abs(stated - items[item]) <= _SAME * total:
                    yield f"level {plan.name!r} states {stated:.10g} for {item}, which cost {items[item]:.10g}"

    def _sites(self, index: int, level: Level, plan: LevelPlan) -> Iterator[str]:
        costs, fee = self.costs[index], level.change_cost
        if breach := _outside(len(plan.stages), level.open):
            yield f"level {level.name!r} opens {len(plan.stages)} sites, {breach}"
        children = Counter(site for _, site, _, _ in _arrivals(self.section, plan, index, self.needs, self.loads))
        for site, stage in plan.stages.items():
            what = f"site {site!r} of level {level.name!r}"
            if breach := _outside(children[site], level.children):
                yield f"{what} has {children[site]} children, {breach}"
            provides, load = stage_provides(self.section, level, site, stage), self.loads[index][site]
            for resource, amount in load.items():
                if amount > (offered := provides.get(resource, 0)) * (1 + _OVERLOAD):
                    yield f"{what} carries {amount:.10g} {resource}, but its stage {stage!r} provides {offered:.10g}"
            if not (level.today.paid and level.today.stages.get(site) == stage):
                special = level.sites[site][stage].cost
                costs["stages"] += special if special is not None else self.section.stages[stage].cost
        for site, stage in level.today.stages.items():
            if site not in plan.stages:
                costs["changes"] += fee.close if fee.close is not None else fee.stage
            elif plan.stages[site] != stage:
                costs["changes"] += fee.stage

    def _stated_loads(self, index: int, plan: LevelPlan) -> Iterator[str]:
        """A plan need not state loads. If it does, it states those of all open sites, and no others."""
        if plan.loads is None:
            return
        totals: defaultdict[str, float] = defaultdict(float, traffic=0)
        for need in self.needs.values():
            for resource, amount in need.items():
                totals[resource] += amount
        for site in plan.loads.keys() - plan.stages.keys():
            yield f"level {plan.name!r} states a load for {site!r}, which is not open"
        for site, load in self.loads[index].items():
            what, stated = f"site {site!r} of level {plan.name!r}", plan.loads.get(site, {})
            yield from (
                f"{what} states a load of {name!r}, which nothing needs" for name in stated if name not in totals
            )
            for resource, total in totals.items():
                said, carried = stated.get(resource, 0), load.get(resource, 0)
                if not math.isclose(said, carried, rel_tol=_SAME, abs_tol=_LOAD_ERROR * total):
                    yield f"{what} states a load of {said:.10g} {resource}, but carries {carried:.10g}"

    def _connections(self, index: int, level: Level, plan: LevelPlan) -> Iterator[str]:
        costs = self.costs[index]
        listed = {(row.source, row.target, False): row for row in level.connections}
        listed |= {(row.source, row.target, True): row for row in level.direct}
        points = [self._point(site) for site in level.sites]
        for member, site, flow, direct in _arrivals(self.section, plan, index, self.needs, self.loads):
            rule = level.connect_direct if direct else level.connect
            kept = site in todays_sites(level, member, direct)
            connection = listed.get((member, site, direct))
            if connection is None and (kept or (rule and self._within_reach(member, site, rule, points))):
                connection = self._by_rule(member, site, rule or ConnectRule())
            if connection is None:
                self.priced = False
                yield f"level {level.name!r} has no {'direct ' * direct}connection from {member!r} to {site!r}"
                continue
            costs["connections"] += 0 if kept and level.today.paid else connection.cost
            costs["flow"] += sum(price * flow.get(name, 0) for name, price in connection.unit_cost.items())
            if not kept:
                costs["changes"] += self._leaving_fee(member, None if direct or index == 0 else level)

    def _leaving_fee(self, member: str, above: Level | None) -> float:
        """For a site, `above` is the level that it hangs on. A demand node may hang on any level today."""
        if above:
            return above.change_cost.homing if member in above.today.parents else 0
        for index, level in enumerate(self.section.levels):
            if member in (level.today.direct if index else level.today.parents):
                return level.change_cost.homing
        return 0

    def _point(self, name: str) -> tuple[float, float, float]:
        node = self.scenario.node(name)
        lon, lat = math.radians(node.lon or 0), math.radians(node.lat or 0)
        return math.cos(lon) * math.cos(lat), math.sin(lon) * math.cos(lat), math.sin(lat)

    def _within_reach(
        self, member: str, site: str, rule: ConnectRule, points: list[tuple[float, float, float]]
    ) -> bool:
        if rule.nearest is None:
            return True
        here = self._point(member)
        limit = math.dist(here, self._point(site)) - _TIE
        return sum(map(limit.__gt__, map(math.dist, repeat(here), points))) < rule.nearest

    def _by_rule(self, member: str, site: str, rule: ConnectRule) -> Connection:
        length = distance_km(self.scenario.node(member), self.scenario.node(site)) or 0
        cost = rule.cost + rule.cost_per_length * length
        return Connection.model_construct(source=member, target=site, cost=cost, unit_cost=rule.unit_cost)


def _outside(count: int, limit: Range) -> str | None:
    if count < limit.min:
        return f"fewer than the minimum of {limit.min}"
    if limit.max is not None and count > limit.max:
        return f"more than the maximum of {limit.max}"
    return None
