"""The rows of counters and totals, matched to the network and sorted by time."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from netdesign.errors import InputError, Problem
from netdesign.formats.parsing.records import Record
from netdesign.formats.tables.samples import polling_rounds
from netdesign.scenario import Scenario
from netdesign.scenario.names import Names, nearest, unknown
from netdesign.text import counted, some

OUTSIDE = -1
"""In place of a node: where the traffic that a node sends comes from, and where what it receives goes."""

_LEAST_FILL = 0.25  # of all readings at all times; below it, the times are hardly those of whole polls


@dataclass(frozen=True)
class Reading:
    """The traffic that was measured from one node to its neighbour, or between a node and the outside."""

    tail: int
    head: int
    arcs: tuple[int, ...]
    """Several if it is the sum over parallel links, and none for a total."""
    value: float
    file: str | None = None
    line: int | None = None

    def rows(self, arcs: int, nodes: int) -> tuple[int, ...]:
        """What it sums, in a list of all arcs, then what each node sends, and then what each receives."""
        return self.arcs or (arcs + self.head if self.tail == OUTSIDE else arcs + nodes + self.tail,)


class _Mismatch(Exception):
    """A row names nothing in the network."""


def stored_readings(scenario: Scenario) -> list[Reading]:
    """The `load` of the scenario's links."""
    index = {node.id: number for number, node in enumerate(scenario.nodes)}
    return [
        Reading(index[link.ends[side]], index[link.ends[1 - side]], (2 * number + side,), load)
        for number, link in enumerate(scenario.links)
        for side, load in enumerate(link.load or ())
        if load is not None
    ]


def readings_by_time(
    scenario: Scenario, counters: list[Record] | None, totals: list[Record], notify: Callable[[str], None]
) -> dict[str, list[Reading]]:
    """With no `counters`, those of the scenario. The time is empty where the tables have none."""
    matcher = _Matcher(scenario)
    on_links = [("", each) for each in stored_readings(scenario)] if counters is None else matcher.counters(counters)
    at_nodes = matcher.totals(totals)
    if matcher.problems:
        raise InputError(matcher.problems)
    if not on_links and counters is None:
        raise InputError("no link has a `load`: give a table with --counters, or import the routers' --interfaces")
    if not on_links:
        raise InputError(Problem("no row has a `load`", counters[0].file if counters else None))

    by_time: dict[str, list[Reading]] = defaultdict(list)
    for time, reading in _on_common_times(on_links, at_nodes, notify):
        by_time[time].append(reading)
    if summed := {reading.arcs for _, reading in on_links if len(reading.arcs) > 1}:
        names = some(" + ".join(scenario.links[arc // 2].name for arc in arcs) for arcs in sorted(summed))
        notify(f"counters that name no `link` or `interface` count for parallel links together: {names}")
    return {time: _without_repeats(readings) for time, readings in by_time.items()}


_Timed = list[tuple[str, Reading]]


class _Matcher:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._index = {node.id: number for number, node in enumerate(scenario.nodes)}
        self._nodes = Names("node", self._index)
        self._links = Names("link", {link.name for link in scenario.links})
        self._leaving: dict[str, list[int]] = defaultdict(list)
        for number, link in enumerate(scenario.links):
            for side, end in enumerate(link.ends):
                self._leaving[end].append(2 * number + side)
        self.problems: list[Problem] = []
        self._told: set[str] = set()

    def counters(self, rows: list[Record]) -> _Timed:
        found = []
        for row in rows:
            try:
                tail, arcs = self._node(row, "from"), self._arcs(row)
            except _Mismatch as mismatch:
                self._complain(row, str(mismatch))
                continue
            if "load" in row:
                reading = Reading(tail, self._index[self._head(arcs[0])], arcs, row["load"], row.file, row.line)
                found.append((row.get("time", ""), reading))
        return found

    def totals(self, rows: list[Record]) -> _Timed:
        found = []
        for row in rows:
            try:
                node = self._node(row, "node")
            except _Mismatch as mismatch:
                self._complain(row, str(mismatch))
                continue
            for field, ends in (("sent", (OUTSIDE, node)), ("received", (node, OUTSIDE))):
                if field in row:
                    found.append((row.get("time", ""), Reading(*ends, (), row[field], row.file, row.line)))
        return found

    def _complain(self, row: Record, cause: str) -> None:
        """Once for each cause, as a row comes again at every time."""
        if cause not in self._told:
            self._told.add(cause)
            self.problems.append(Problem(cause, row.file, row.line))

    def _node(self, row: Record, field: str) -> int:
        if field not in row:
            raise _Mismatch(f"the row has no `{field}`")
        if row[field] not in self._nodes:
            raise _Mismatch(self._nodes.unknown(row[field]))
        return self._index[row[field]]

    def _head(self, arc: int) -> str:
        return self._scenario.links[arc // 2].ends[1 - arc % 2]

    def _interface(self, arc: int) -> str:
        names = self._scenario.links[arc // 2].interfaces
        return names[arc % 2] if names else ""

    def _arcs(self, row: Record) -> tuple[int, ...]:
        """The arcs out of `from` that suit all else that the row says."""
        arcs = self._leaving[row["from"]]
        if "link" in row:
            arcs = self._on_link(row, arcs)
        if "to" in row:
            arcs = self._towards(row, arcs)
        if "interface" in row:
            arcs = self._on_interface(row, arcs)
        if row.keys().isdisjoint(("link", "to", "interface")):
            raise _Mismatch("the row has no `to`, `link` or `interface`")
        return tuple(arcs)

    def _on_link(self, row: Record, arcs: list[int]) -> list[int]:
        if row["link"] not in self._links:
            raise _Mismatch(self._links.unknown(row["link"]))
        if found := [arc for arc in arcs if self._scenario.links[arc // 2].name == row["link"]]:
            return found
        raise _Mismatch(f"link {row['link']!r} does not end at {row['from']!r}")

    def _towards(self, row: Record, arcs: list[int]) -> list[int]:
        self._node(row, "to")
        source, target = row["from"], row["to"]
        found = [arc for arc in arcs if self._head(arc) == target]
        lans = {self._head(arc) for arc in self._leaving[target] if self._scenario.node(self._head(arc)).lan}
        over_lan = [arc for arc in arcs if self._head(arc) in lans and source != target]
        # An interface counts all that enters a LAN, whichever neighbour the row names.
        over_named_lan = [arc for arc in over_lan if "link" in row or self._interface(arc) == row.get("interface")]
        if over_named_lan or found:
            return over_named_lan or found

        if over_lan:
            lan = self._head(over_lan[0])
            raise _Mismatch(
                f"{source!r} reaches {target!r} over the LAN {lan!r}; give all that it sends there as `to` {lan!r}"
            )
        if "link" in row:
            raise _Mismatch(f"link {row['link']!r} leads from {source!r} to {self._head(arcs[0])!r}, not to {target!r}")
        neighbours = list(dict.fromkeys(map(self._head, arcs)))
        cause = f"there is no link from {source!r} to {target!r}"
        if meant := nearest(target, neighbours, cutoff=0):
            raise _Mismatch(
                f"{cause}; did you mean {meant!r}? {source!r} has links to {some(map(repr, neighbours), 8)}"
            )
        raise _Mismatch(f"{cause}, nor to any other node")

    def _on_interface(self, row: Record, arcs: list[int]) -> list[int]:
        name = row["interface"]
        if found := [arc for arc in arcs if self._interface(arc).casefold() == name.casefold()]:
            if len(set(map(self._head, found))) > 1:
                raise _Mismatch(f"interface {name!r} of {row['from']!r} leads to several nodes; add `to` or `link`")
            return found
        known = [self._interface(arc) for arc in arcs if self._interface(arc)]
        if not known and ("to" in row or "link" in row):  # the scenario names no interfaces, and the row says enough
            return arcs
        where = f"at {row['from']!r}" + (f" towards {row['to']!r}" if "to" in row else "")
        if not known:
            raise _Mismatch(f"the network names no interfaces {where}; give `to` or `link`")
        cause = unknown("interface", name, known)
        raise _Mismatch(f"{where}: {cause}" + ("" if nearest(name, known) else f"; there are {some(map(repr, known))}"))


def _on_common_times(on_links: _Timed, at_nodes: _Timed, notify: Callable[[str], None]) -> _Timed:
    """Both tables with the same times: one for each round of polling."""
    timed = on_links + at_nodes
    if all(len(_times(table)) <= 1 for table in (on_links, at_nodes)) and len(_times(timed) - {""}) <= 1:
        return [("", reading) for _, reading in timed]
    for time, reading in timed:
        if not time:
            raise InputError(Problem("other readings have a `time`, and this one has none", reading.file, reading.line))

    samples: dict[tuple, set[str]] = defaultdict(set)
    for time, reading in timed:
        samples[reading.tail, reading.head, reading.arcs].add(time)
    distinct = len(_times(timed))
    if rounds := polling_rounds(list(samples.values()), distinct):
        notify("the times differ from reading to reading, so each round of polling is one matrix")
        return [(rounds[time], reading) for time, reading in timed]
    if sum(map(len, samples.values())) < _LEAST_FILL * len(samples) * distinct:
        cause = f"most links have no counter at most of the {counted(distinct, 'time')}; give each poll one `time`"
        raise InputError(Problem(cause, on_links[0][1].file))

    known = Names("time", _times(on_links))
    for time, reading in at_nodes:
        if time not in known:
            raise InputError(
                Problem(f"the counters have no such time: {known.unknown(time)}", reading.file, reading.line)
            )
    return timed


def _times(timed: Iterable[tuple[str, Reading]]) -> set[str]:
    return {time for time, _ in timed}


def _without_repeats(readings: list[Reading]) -> list[Reading]:
    """One reading for each thing measured. A row for each of some parallel links makes their sum."""
    alike: dict[tuple, list[Reading]] = defaultdict(list)
    for reading in readings:
        alike[reading.tail, reading.head, reading.arcs].append(reading)
    kept, problems = [], []
    for first, *others in alike.values():
        if others and len(first.arcs) == 1 + len(others):
            kept.append(replace(first, value=first.value + sum(other.value for other in others)))
        elif others and len(first.arcs) > 1:
            cause = f"{1 + len(others)} rows for {len(first.arcs)} parallel links; tell them apart by `link`"
            problems.append(Problem(cause, first.file, first.line))
        elif differing := [other for other in others if other.value != first.value]:
            cause = f"line {first.line} has another reading of the same; tell samples apart by a column `time`"
            problems.append(Problem(cause, differing[0].file, differing[0].line))
        else:
            kept.append(first)
    if problems:
        raise InputError(problems)
    return kept
