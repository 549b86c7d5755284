"""Who is who in IS-IS. One dump names a router by its hostname, by the first letters of that, or by its system id."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from netdesign.sdk import InputError, Problem
from netdesign.sdk.readers import some
from netdesign_plugins.readers.routers.commands import advice
from netdesign_plugins.readers.routers.database import MAIN, Adjacency, Advertisement, Database
from netdesign_plugins.readers.routers.isis import SYSTEM_ID

_SHORTENED_TO = 14  # FRR and older IOS print no more of a hostname than a system id has characters


@dataclass
class _System:
    """The LSPs of one router, which a database prints in a row."""

    printed: str
    lsps: list[Advertisement]
    hostname: str | None = None
    system_id: str | None = None

    @property
    def is_named(self) -> bool:
        return bool(self.system_id or self.hostname)

    @property
    def key(self) -> str:
        return self.system_id or self.hostname or self.printed


def unify_names(databases: list[Database], hostnames: set[tuple[str, str]]) -> None:
    """Give each router one name in all origins and adjacencies: its system id where that is known."""
    rows = [list(_systems(database)) for database in databases]
    systems = [system for row in rows for system in row]
    _complete(systems, hostnames)
    for database, row in zip(databases, rows, strict=True):
        if database.platform == "frr" and (table := _ids_by_order(database, row)):
            _complete(systems, table)

    keys: dict[str, set[str]] = defaultdict(set)
    by_key: dict[str, _System] = {}
    for system in sorted(systems, key=lambda system: not system.is_named):
        if not system.is_named and len(known := keys[system.printed]) == 1:  # LSPs apart from their router's first
            owner = by_key[min(known)]
            system.hostname, system.system_id = owner.hostname, owner.system_id
        by_key[system.key] = system
        for name in filter(None, (system.printed, system.hostname, system.system_id)):
            keys[name].add(system.key)
            keys[name[:_SHORTENED_TO]].add(system.key)

    lookup = _Lookup(keys, systems)
    renamed = [(adjacency, lookup.find(system, lsp, adjacency)) for system, lsp, adjacency in _adjacencies(systems)]
    for adjacency, key in renamed:
        adjacency.neighbour = adjacency.neighbour._replace(name=key)
    for database, row in zip(databases, rows, strict=True):
        _refuse_namesakes(row)
        own = {system.key for system in row if (database.printer or database.host) in (system.printed, system.hostname)}
        database.printer = own.pop() if len(own) == 1 and (database.printer or database.host) else None
    for system in systems:
        for lsp in system.lsps:
            lsp.origin = lsp.origin._replace(name=system.key)
            lsp.system_id = system.system_id
            lsp.hostname = system.hostname or (system.printed if system.printed != system.system_id else None)


def _systems(database: Database) -> Iterator[_System]:
    system = None
    for lsp in database.advertisements:
        is_first = lsp.part == MAIN and not lsp.origin.circuit
        if system is None or is_first or system.printed != lsp.origin.name:
            if system:
                yield system
            system = _System(lsp.origin.name, [])
            system.system_id = system.printed if re.fullmatch(SYSTEM_ID, system.printed) else None
        system.lsps.append(lsp)
        system.system_id = system.system_id or lsp.system_id
        if not lsp.withdrawn and not lsp.origin.circuit:  # a purge names the router that purged
            system.hostname = system.hostname or lsp.hostname
    if system:
        yield system


def _complete(systems: list[_System], table: Iterable[tuple[str, str]]) -> None:
    """Add the system id or the hostname, where only one of them is printed and the other is not in doubt."""
    pairs = {*table, *((system.system_id, system.hostname) for system in systems if system.system_id)}
    ids, names = defaultdict(set), {}
    for system_id, name in sorted(pair for pair in pairs if pair[1]):
        ids[name].add(system_id)
        names[system_id] = name
    for system in systems:
        if system.system_id:
            system.hostname = system.hostname or names.get(system.system_id)
        elif len(found := ids[system.hostname or system.printed]) == 1:
            (system.system_id,) = found


def _ids_by_order(database: Database, systems: list[_System]) -> set[tuple[str, str]]:
    """FRR prints LSPs by hostname and neighbours by system id. Without its table of both, the order still tells.

    LSPs are sorted by system id. That is trusted only if every adjacency then has its reverse.
    """
    alive = [system for system in systems if not all(lsp.withdrawn for lsp in system.lsps)]
    listed = {adjacency.neighbour.name for _, _, adjacency in _adjacencies(alive)}
    unknown = [system for system in alive if not system.system_id]
    unclaimed = sorted(listed - {system.system_id for system in alive} - {system.key for system in alive})
    if not unknown or not unclaimed:
        return set()
    if len(unknown) == len(unclaimed):
        guessed = {system.key: system_id for system, system_id in zip(unknown, unclaimed, strict=True)}
        arcs = {
            (lsp.origin._replace(name=guessed.get(system.key, system.key)), adjacency.neighbour)
            for system, lsp, adjacency in _adjacencies(alive)
        }
        if all((head, tail) in arcs for tail, head in arcs):
            return {(system_id, name) for name, system_id in guessed.items()}
    names = some(system.key for system in unknown)
    cause = f"neighbours are given by system id, and the dump is cut off or does not tell that of {names}"
    raise InputError(Problem(f"{cause}; {advice('isis', 'frr')}", database.file, database.line))


def _adjacencies(systems: list[_System]) -> Iterator[tuple[_System, Advertisement, Adjacency]]:
    return ((system, lsp, adjacency) for system in systems for lsp in system.lsps for adjacency in lsp.adjacencies)


class _Lookup:
    def __init__(self, keys: dict[str, set[str]], systems: list[_System]) -> None:
        self._keys = keys
        self._listed: dict[tuple[str, str], list[Adjacency]] = defaultdict(list)
        for system, lsp, adjacency in _adjacencies(systems):
            self._listed[system.key, lsp.origin.circuit].append(adjacency)

    def find(self, system: _System, lsp: Advertisement, adjacency: Adjacency) -> str:
        """The neighbour's key. Of several routers whose names start alike, it is the one that lists this link too."""
        name, circuit = adjacency.neighbour
        candidates = self._keys.get(name) or {name}
        if len(candidates) > 1:
            candidates = {
                key
                for key in candidates
                for back in self._listed[key, circuit]
                if back.neighbour.circuit == lsp.origin.circuit
                and system.key in self._keys.get(back.neighbour.name, ())
                and (key, circuit) != (system.key, lsp.origin.circuit)
                and (not (back.address and adjacency.remote_address) or back.address == adjacency.remote_address)
            } or {min(candidates)}  # none lists it, so it will be left out
        if len(candidates) > 1:
            cause = (
                f"the neighbour {name} may be {' or '.join(sorted(candidates)[:3])}; take the dump from a router that"
                " prints whole hostnames or system ids, or with the links' addresses (`show isis database verbose`)"
            )
            raise InputError(Problem(cause, lsp.file, adjacency.line))
        return next(iter(candidates))


def _refuse_namesakes(systems: list[_System]) -> None:
    """Two routers with one hostname would pass for an old and a new copy of one LSP."""
    seen: dict[str, Advertisement] = {}
    for system in systems:
        lsp = system.lsps[0]
        if lsp.part != MAIN or lsp.origin.circuit or system.system_id:
            continue
        first = seen.setdefault(system.key, lsp)
        ours, theirs = ({one.router_id, *one.addresses} - {None} for one in (first, lsp))
        if ours and theirs and not ours & theirs:
            cause = f"the router here and that on line {first.line} are both called {system.key}; rename one of them"
            raise InputError(Problem(cause, lsp.file, lsp.line))
