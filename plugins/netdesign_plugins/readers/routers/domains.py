"""The areas and levels that the dumps hold, and the one that is taken."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from netdesign.sdk import InputError, Problem
from netdesign.sdk.readers import counted, some
from netdesign_plugins.readers.routers.database import MAIN, Advertisement, Database, Protocol, Vertex, as_number

_PROTOCOLS = {"ospf": "OSPF", "isis": "IS-IS"}
_MOST_LISTED = 12


@dataclass(frozen=True)
class Choice:
    """What the user asked for. `protocol` is only a preference, for a log that holds both."""

    protocol: Protocol
    area: str | None = None
    level: int | None = None
    process: str | None = None
    vrf: str | None = None


@dataclass
class Domain:
    """One area or level of one process, from all the commands that print a part or a copy of it."""

    databases: list[Database] = field(default_factory=list)

    @property
    def first(self) -> Database:
        return self.databases[0]

    @property
    def platform(self) -> str | None:
        return next((database.platform for database in self.databases if database.platform), None)

    @property
    def number(self) -> int | None:
        """Of the area or level."""
        return None if self.first.area is None else as_number(self.first.area)

    @property
    def is_backbone(self) -> bool:
        return self.number == (0 if self.first.protocol == "ospf" else 2)

    @cached_property
    def routers(self) -> set[str]:
        """As they are printed, which is good enough to count and to compare them."""
        return {one.origin.name for one in self._all() if one.part == MAIN and not one.origin.circuit}

    @cached_property
    def has_links(self) -> bool:
        return any(one.adjacencies for one in self._all())

    @property
    def title(self) -> str:
        first = self.first
        area = f"{'area' if first.protocol == 'ospf' else 'level'} {first.area}" if first.area else "an unnamed area"
        process = f" of process {first.process}" if first.process else ""
        return f"{_PROTOCOLS[first.protocol]} {area}{process}" + (f" in VRF {first.vrf}" if first.vrf else "")

    def _all(self) -> list[Advertisement]:
        return [one for database in self.databases for one in database.advertisements]

    def newest(self) -> dict[Vertex, list[Advertisement]]:
        """What is in force, by origin. Of equal copies the fullest counts."""
        best: dict[tuple[Vertex, str], Advertisement] = {}
        for one in self._all():
            other = best.setdefault((one.origin, one.part), one)
            if other is not one and _rank(one) > _rank(other):
                best[one.origin, one.part] = one
        by_origin: dict[Vertex, list[Advertisement]] = {}
        for (origin, _), one in sorted(best.items(), key=lambda item: item[0][1] != MAIN):
            is_network_lsa = self.first.protocol == "ospf" and origin.circuit
            if not one.withdrawn and (one.part == MAIN or is_network_lsa or origin in by_origin):
                by_origin.setdefault(origin, []).append(one)  # routers ignore fragments without the first
        return by_origin


def _rank(one: Advertisement) -> tuple[int, ...]:
    details = sum(1 for adjacency in one.adjacencies if adjacency.address or adjacency.bandwidth)
    return one.sequence, one.withdrawn, one.damage is None, len(one.adjacencies), details


def domains_of(databases: list[Database]) -> list[Domain]:
    by_name: dict[tuple, Domain] = {}
    for database in databases:
        if database.has_details:
            key = (database.protocol, database.area and as_number(database.area), database.vrf, database.process)
            by_name.setdefault(key, Domain()).databases.append(database)
    domains: list[Domain] = []
    for domain in by_name.values():
        same = next((index for index, other in enumerate(domains) if _are_one(domain, other)), None)
        if same is None:
            domains.append(domain)
        else:
            domains[same] = Domain(domains[same].databases + domain.databases)
    return domains


def _are_one(one: Domain, other: Domain) -> bool:
    """A process's name is local to its router, so two routers may print one area under different names."""
    if (one.first.protocol, one.number, one.first.vrf) != (other.first.protocol, other.number, other.first.vrf):
        return False
    ours, theirs = ({part.printer or part.host or part.file for part in side.databases} for side in (one, other))
    shared = one.routers & other.routers
    return not ours & theirs and len(shared) > min(len(one.routers), len(other.routers)) / 2


def choose(domains: list[Domain], choice: Choice, notice: Callable[[str], None]) -> Domain:
    """The backbone of the largest process, unless the user says otherwise."""
    fitting = [domain for domain in domains if _fits(domain, choice)]
    if not fitting:
        asked = " ".join(f"--{flag} {value}" for flag, value in vars(choice).items() if value and flag != "protocol")
        cause = f"nothing here fits {asked}; the dump holds {_listed(domains, domains)}"
        raise InputError(Problem(cause, domains[0].first.file))
    chosen = max(
        fitting,
        key=lambda domain: (
            domain.has_links,
            domain.first.protocol == choice.protocol,
            domain.first.vrf is None,
            domain.is_backbone,
            len(domain.routers),
        ),
    )
    if others := [domain for domain in domains if domain is not chosen]:
        notice(f"took {chosen.title}, as one is planned at a time; the dump also holds {_listed(others, domains)}")
    return chosen


def _fits(domain: Domain, choice: Choice) -> bool:
    protocol, vrf = domain.first.protocol, domain.first.vrf or "default"
    return (
        (choice.area is None or (protocol, domain.number) == ("ospf", as_number(choice.area)))
        and (choice.level is None or (protocol, domain.number) == ("isis", choice.level))
        and (choice.process is None or any(database.process == choice.process for database in domain.databases))
        and choice.vrf in (None, vrf)
    )


def _listed(domains: list[Domain], among: list[Domain]) -> str:
    """Each with the flags that choose it."""
    has_processes = len({domain.first.process for domain in among}) > 1
    has_vrfs = any(domain.first.vrf for domain in among)
    entries = []
    for domain in domains:
        first = domain.first
        flags = [f"--{'area' if first.protocol == 'ospf' else 'level'} {first.area}"] if first.area else []
        flags += [f"--process {first.process}"] if has_processes and first.process else []
        flags += [f"--vrf {first.vrf or 'default'}"] if has_vrfs else []
        size = counted(len(domain.routers), "router") + ("" if domain.has_links else ", no IPv4 links")
        entries.append(f"{domain.title} ({size}: {' '.join(flags)})")
    return some(entries, _MOST_LISTED)
