"""The access section: who may hang on whom, and at what price."""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from netdesign.scenario.base import Amount, Count, Id, Location, Model, Positive, names_as_mapping
from netdesign.scenario.names import unknown
from netdesign.scenario.topology import Node, distance_km

Faults = Iterator[tuple[Location, str]]
Factor = Annotated[float, Field(ge=0, le=1)]
_MOST_SUGGESTIONS = 50
_TIE_KM = 1e-8  # sites this close in distance are equally near


class Stage(Model):
    """One way to equip a site."""

    cost: Amount = 0
    provides: dict[Id, Amount] = {}


class StageOverride(Model):
    """Fields of a stage that differ at one site. Each replaces the stage's own."""

    cost: Amount | None = None
    provides: dict[Id, Amount] | None = None


class Connection(Model):
    source: Id = Field(alias="from")
    target: Id = Field(alias="to")
    cost: Amount = 0
    unit_cost: dict[Id, Amount] = {}
    """Price of each unit of a resource that flows over it."""


class ConnectRule(Model):
    nearest: Positive | None = None
    """Connect to this many sites, and to any that tie with the last of them; to all sites if absent."""
    cost: Amount = 0
    cost_per_length: Amount = 0
    """Price of a great-circle km."""
    unit_cost: dict[Id, Amount] = {}


class Range(Model):
    min: Count = 0
    max: Count | None = None


class Passing(Model):
    """A site passes up compression x max(0, load - local) of each resource."""

    local: dict[Id, Amount] = {}
    """The amount that the site serves itself."""
    compression: dict[Id, Factor] = {}
    """The factor on the rest; 1 if absent."""


class WithBackups:
    """For the models that say who hangs where on one level."""

    if TYPE_CHECKING:
        parents: dict[Id, Id]
        direct: dict[Id, Id]
        backups: dict[Id, Id]
        direct_backups: dict[Id, Id]

    def backups_of(self, direct: bool) -> dict[str, str]:
        """The second sites of the members of `parents` or, if `direct` is true, of those that are homed directly."""
        if not direct:
            return {member: site for member, site in self.backups.items() if member in self.parents}
        own = {node: site for node, site in self.backups.items() if node not in self.parents}
        return {node: site for node, site in (own | self.direct_backups).items() if node in self.direct}


class Today(Model, WithBackups):
    """What is in place on a level, in the terms of a plan."""

    stages: dict[Id, Id] = {}
    parents: dict[Id, Id] = {}
    direct: dict[Id, Id] = {}
    backups: dict[Id, Id] = {}
    direct_backups: dict[Id, Id] = {}
    paid: bool = True
    """Keeping a stage or a connection saves its `cost`. False suits rents."""


class ChangeCost(Model):
    stage: Amount = 0
    """For each of today's sites that gets another stage."""
    close: Amount | None = None
    """For each of today's sites that closes; the same as `stage` if absent."""
    homing: Amount = 0
    """For each member that leaves today's site on this level for another site; with `homing: 2`, for each new site."""


def _one_or_two(homing: int) -> int:
    if homing not in (1, 2):
        raise ValueError(f"must be 1, or 2 for dual homing, not {homing}")
    return homing


class Level(Passing):
    name: Id
    sites: dict[Id, Annotated[dict[Id, StageOverride], BeforeValidator(names_as_mapping)]]
    connections: tuple[Connection, ...] = ()
    """From the level below. A listed connection replaces the one that the rule makes."""
    connect: ConnectRule | None = None
    direct: tuple[Connection, ...] = ()
    """From demand nodes, past the levels below."""
    connect_direct: ConnectRule | None = None
    homing: Annotated[Count, AfterValidator(_one_or_two)] = 1
    """With 2, each member that hangs on this level hangs on two different open sites, and counts in full at both."""
    open: Range = Range()
    children: Range = Range()
    per_site: dict[Id, Passing] = {}
    """`local` and `compression` where they differ from the level's."""
    today: Today = Today()
    change_cost: ChangeCost = ChangeCost()


class Access(Model):
    needs: dict[Id, dict[Id, Amount]] | None = None
    stages: dict[Id, Stage]
    levels: tuple[Level, ...] = Field(min_length=1)


def access_faults(access: Access, nodes: dict[str, Node], demand_ends: set[str]) -> Faults:
    """Cross-references of the access section that do not hold."""
    return _Checker(access, nodes, demand_ends).faults()


class _Checker:
    def __init__(self, access: Access, nodes: dict[str, Node], demand_ends: set[str]) -> None:
        self.access = access
        self.nodes = nodes
        by_default = [name for name, node in nodes.items() if name in demand_ends and not node.backbone]
        self.demand_nodes = by_default if access.needs is None else list(access.needs)
        # Which nodes have traffic varies with the demand table, so a connection from an idle node is no fault.
        self.may_home: Collection[str] = nodes if access.needs is None else access.needs
        stages: list[Stage | StageOverride] = [*access.stages.values()]
        stages += [stage for level in access.levels for site in level.sites.values() for stage in site.values()]
        self.resources = {name for stage in stages for name in stage.provides or ()}
        self.resources.update(["traffic"] if access.needs is None else [], *(access.needs or {}).values())
        self.suggestions = 0

    def faults(self) -> Faults:
        yield from self._keys(("access", "needs"), "node", self.access.needs or (), self.nodes)
        names = [level.name for level in self.access.levels]
        homed: dict[str, str] = {}
        for index, level in enumerate(self.access.levels):
            at = ("access", "levels", index)
            if level.name in names[:index]:
                yield (*at, "name"), f"the name {level.name!r} is used twice"
            yield from self._sites(at, level)
            yield from self._passing(at, level, top=index == len(names) - 1)
            yield from self._homing(at, index)
            yield from self._todays_backups((*at, "today"), level)
            if level.homing > 1:
                yield from self._second_sites(at, index)
            key = "direct" if index else "parents"
            for name in getattr(level.today, key):
                if homed.setdefault(name, level.name) != level.name:
                    yield (*at, "today", key, name), f"{name!r} already hangs on level {homed[name]!r} today"

    def _known(self, at: Location, kind: str, name: str, known: Collection[str]) -> Faults:
        if name not in known:
            self.suggestions += 1  # the search for a near name is slow, and one typo may fill many rows
            if name in self.nodes and kind not in ("stage", "resource"):
                yield at, f"{name!r} is not a {kind}"
            else:
                yield at, unknown(kind, name, known if self.suggestions <= _MOST_SUGGESTIONS else ())

    def _keys(self, at: Location, kind: str, names: Iterable[str], known: Collection[str]) -> Faults:
        for name in names:
            yield from self._known((*at, name), kind, name, known)

    def _sites(self, at: Location, level: Level) -> Faults:
        if not level.sites:
            yield (*at, "sites"), "a level needs at least one site"
        yield from self._keys((*at, "sites"), "node", level.sites, self.nodes)
        for site, stages in level.sites.items():
            if not stages:
                yield (*at, "sites", site), "list the stages that this site may take"
            yield from self._keys((*at, "sites", site), "stage", stages, self.access.stages)
        for key, limit in (("open", level.open), ("children", level.children)):
            if limit.max is not None and limit.min > limit.max:
                yield (*at, key), f"`min` is {limit.min}, above `max` of {limit.max}"
        yield from self._keys((*at, "today", "stages"), _site_of(level), level.today.stages, level.sites)
        for site, stage in level.today.stages.items():
            if site in level.sites and stage not in level.sites[site]:
                yield (*at, "today", "stages", site), f"{stage!r} is not among the stages that {site!r} may take"

    def _passing(self, at: Location, level: Level, top: bool) -> Faults:
        yield from self._keys((*at, "per_site"), _site_of(level), level.per_site, level.sites)
        rules = [(at, level), *(((*at, "per_site", site), rule) for site, rule in level.per_site.items())]
        for here, rule in rules:
            for key in ("local", "compression"):
                if top and getattr(rule, key):
                    yield (*here, key), f"the top level passes nothing up, so `{key}` has no meaning there"
                yield from self._keys((*here, key), "resource", getattr(rule, key), self.resources)

    def _homing(self, at: Location, index: int) -> Faults:
        level, lower = self.access.levels[index], self.access.levels[index - 1]
        kind, below = (_site_of(lower), lower.sites) if index else ("demand node", self.may_home)
        yield from self._connections((*at, "connections"), level.connections, kind, below, level)
        yield from self._rule((*at, "connect"), level.connect, lower.sites if index else self.demand_nodes, level)
        yield from self._today((*at, "today", "parents"), level.today.parents, kind, below, level)
        if index:
            yield from self._connections((*at, "direct"), level.direct, "demand node", self.may_home, level)
            yield from self._rule((*at, "connect_direct"), level.connect_direct, self.demand_nodes, level)
            yield from self._today((*at, "today", "direct"), level.today.direct, "demand node", self.may_home, level)
        elif level.direct or level.connect_direct or level.today.direct:
            yield at, "direct homing passes the levels below, and the first level has none: use `connections`"

    def _connections(
        self, at: Location, connections: Iterable[Connection], kind: str, below: Collection[str], level: Level
    ) -> Faults:
        seen = set()
        for index, connection in enumerate(connections):
            yield from self._known((*at, index, "from"), kind, connection.source, below)
            yield from self._known((*at, index, "to"), _site_of(level), connection.target, level.sites)
            yield from self._keys((*at, index, "unit_cost"), "resource", connection.unit_cost, self.resources)
            if (connection.source, connection.target) in seen:
                yield (
                    (*at, index),
                    f"the connection from {connection.source!r} to {connection.target!r} is listed twice",
                )
            seen.add((connection.source, connection.target))

    def _rule(self, at: Location, rule: ConnectRule | None, below: Iterable[str], level: Level) -> Faults:
        if rule is None:
            return
        yield from self._keys((*at, "unit_cost"), "resource", rule.unit_cost, self.resources)
        if rule.cost_per_length or (rule.nearest or len(level.sites)) < len(level.sites):
            places = (self.nodes[name] for name in dict.fromkeys([*below, *level.sites]) if name in self.nodes)
            if missing := [node.id for node in places if node.lon is None or node.lat is None]:
                others = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
                yield at, f"this rule goes by distance: give `lon` and `lat` for {missing[0]!r}{others}"

    def _today(self, at: Location, parents: dict[str, str], kind: str, below: Collection[str], level: Level) -> Faults:
        yield from self._keys(at, kind, parents, below)
        for member, site in parents.items():
            yield from self._known((*at, member), _site_of(level), site, level.sites)

    def _todays_backups(self, at: Location, level: Level) -> Faults:
        today = level.today
        for key, homes, absent in (
            ("backups", today.direct | today.parents, "neither `today.parents` nor `today.direct`"),
            ("direct_backups", today.direct, "no entry of `today.direct`"),
        ):
            if getattr(today, key) and level.homing == 1:
                yield (*at, key), "backups need `homing: 2` on this level"
                continue
            for member, site in getattr(today, key).items():
                yield from self._known((*at, key, member), _site_of(level), site, level.sites)
                if member not in homes:
                    yield (*at, key, member), f"{member!r} has a backup, but is in {absent}"
                elif site == homes[member]:
                    yield (*at, key, member), f"{member!r} hangs on {site!r} already; its backup must be another site"

    def _second_sites(self, at: Location, index: int) -> Faults:
        """Whether dual homing has two sites for each member that depends on this level."""
        levels, level = self.access.levels, self.access.levels[index]
        if len(level.sites) == 1 or level.open.max == 1:
            limit = "it has only one" if len(level.sites) == 1 else "`open.max` allows only one"
            yield (*at, "homing"), f"dual homing needs two sites on level {level.name!r}, and {limit}"
            return
        entries = self._reach(level, self.demand_nodes, direct=index > 0)
        lone = {node: sites for node, sites in entries.items() if len(sites) == 1}
        for number, other in enumerate(levels):
            elsewhere = self._reach(other, lone, direct=number > 0)
            lone = {node: sites for node, sites in lone.items() if len(elsewhere[node]) < other.homing}
        if index:
            uplinks = self._reach(level, levels[index - 1].sites, direct=False)
            lone |= {site: sites for site, sites in uplinks.items() if len(sites) == 1}
        if lone:
            member, (site,) = next(iter(lone.items()))
            others = f" (likewise {len(lone) - 1} more)" if len(lone) > 1 else ""
            advice = "add a connection, or a rule with `nearest` of 2 or more"
            yield (
                (*at, "homing"),
                f"dual homing needs two sites, but {member!r} reaches only {site!r}{others}: {advice}",
            )

    def _reach(self, level: Level, members: Iterable[str], direct: bool) -> dict[str, set[str]]:
        """The sites of a level that each member has a connection to; where it has more than two, at least two."""
        rule, today = (level.connect_direct, level.today.direct) if direct else (level.connect, level.today.parents)
        reach = {member: self._by_rule(member, level, rule) if rule else set() for member in members}
        pairs = [(row.source, row.target) for row in (level.direct if direct else level.connections)]
        pairs += level.today.backups_of(direct).items()
        for member, site in (*pairs, *today.items()):
            if member in reach:
                reach[member].add(site)
        return reach

    def _by_rule(self, member: str, level: Level, rule: ConnectRule) -> set[str]:
        if rule.nearest != 1 or member not in self.nodes:
            return set(islice(level.sites, 2))
        known = (site for site in level.sites if site in self.nodes)
        lengths = {site: distance_km(self.nodes[member], self.nodes[site]) or 0.0 for site in known}
        least = min(lengths.values(), default=0.0)
        return {site for site, length in lengths.items() if length <= least + _TIE_KM}


def _site_of(level: Level) -> str:
    return f"site of level {level.name!r}"
