"""Which column of a table gives which field, where several could."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from netdesign.formats.fields.columns import Column, Evidence, coarseness, column, dimension_of
from netdesign.formats.fields.speeds import speed_named
from netdesign.formats.fields.units import DIMENSIONS, unit_named, unit_or_label
from netdesign.formats.fields.vocabulary import FIELDS, FROM_WORDS, UNIT_WORDS
from netdesign.formats.fields.words import DASHES, is_placeholder, narrow, squeezed, words_of
from netdesign.formats.tables.bundles import counts_one_member
from netdesign.formats.tables.cells import as_text, cell_at, starts_as_number
from netdesign.formats.tables.layouts import columns_of
from netdesign.formats.tables.samples import are_sample_times, names_a_time
from netdesign.formats.tables.table import Table
from netdesign.scenario.names import nearest
from netdesign.text import some

_ROWS_JUDGED = 200
_PORT_KINDS = ("GE", "GbE", "GigE")  # units after a number, but alone they say what kind of port it is
_ADDED_UP = ("srlgs", "time")  # several columns may give these together
_NEEDED = ("from", "to", "capacity", "volume", "cost", "load")  # a doubt about one of these is an error, not a notice


@dataclass
class Chosen:
    """A column that is read."""

    position: int
    heading: str
    unit: str | None
    evidence: Evidence
    unit_position: int | None = None
    """The column that has each row's unit."""


class Header:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._sample = [cells for _, cells in table.body[:_ROWS_JUDGED]]
        self.chosen: dict[str, list[Chosen]] = {}
        """By field. Only SRLGs, times, and volumes at several times have more than one column."""

        self._lift_units()
        self._head_trailing_units()
        table.context.choices.record(table.headings, table.section)
        candidates = self._candidates()
        for field in sorted(candidates, key=lambda field: field not in ("from", "to")):
            if field in ("from", "to") or (field == "id" and table.section == "nodes"):
                self._choose_name(field, candidates[field], candidates)
            else:
                self._choose(field, candidates[field], candidates)
        self._complete()
        self._find_unit_columns()

    def one(self, field: str) -> Chosen | None:
        return next(iter(self.chosen.get(field, ())), None)

    def spare(self) -> list[int]:
        """The columns that hold something and are not read."""
        read = {at for found in self.chosen.values() for each in found for at in (each.position, each.unit_position)}
        unread = (at for at in range(len(self._table.headings)) if at not in read)
        return [at for at in unread if any(cell_at(cells, at) != "" for _, cells in self._table.body)]

    def report(self, ignored: list[int]) -> None:
        """Say which headings were not plain, and which columns are left out."""
        table = self._table
        pairs = sorted(((each, field) for field, found in self.chosen.items() for each in found), key=_by_position)
        if guessed := [f"{each.heading!r} as `{field}`" for each, field in pairs if each.evidence > Evidence.NAME]:
            table.notice(f"read {some(guessed, 10)} (--column FIELD=HEADING chooses otherwise)")
        if ignored:
            names = (_ignored(table.headings[at], at, table.section) for at in ignored)
            table.notice(f"left out the column{'s' * (len(ignored) > 1)} {some(names, 10)}")
        table.account = some((_mapping(each.heading, field) for each, field in pairs), 14)

    def _lift_units(self) -> None:
        """A row of units under the header belongs to it. It has dashes, or nothing, where there is no unit."""
        table = self._table
        found = columns_of(tuple(table.headings), table.section, table.context)
        keys = {"nodes": ("id",), "prices": ("id",), "totals": ("node",)}.get(table.section, ("from", "to"))
        names = [at for at, each in enumerate(found) if each and each.field in keys]
        while table.body:
            units = [narrow(as_text(cell)).strip("()[] ") for cell in table.body[0][1]]
            units = ["" if unit in DASHES or not unit.strip("-=:+") else unit for unit in units]
            if any(cell_at(units, at) for at in names) or any(map(starts_as_number, units)):
                break
            for at, unit in enumerate(units[: len(table.headings)]):
                table.headings[at] += f" ({unit})" if unit else ""
            del table.body[0], self._sample[:1]

    def _head_trailing_units(self) -> None:
        """A last column of units often has no heading, and is then no surplus cell."""
        texts = {narrow(as_text(cell)) for cell in self._cells(len(self._table.headings))}
        if texts and all(any(unit_named(text, dimension) for dimension in DIMENSIONS) for text in texts):
            self._table.headings.append("")

    def _candidates(self) -> dict[str, list[Chosen]]:
        table = self._table
        candidates: dict[str, list[Chosen]] = defaultdict(list)
        for position, found in enumerate(columns_of(tuple(table.headings), table.section, table.context)):
            if found and (found.evidence <= Evidence.NAME or self._suits(found, position)):
                candidates[found.field].append(Chosen(position, table.headings[position], found.unit, found.evidence))
        if table.section == "links" and "interface_back" not in candidates:
            _give_far_port(candidates)
        if table.section == "nodes":  # the links may run between the buildings
            candidates["id"] += [each for each in candidates.get("pop", ()) if each.evidence > Evidence.USER]
        if table.section == "demands" and "time" not in candidates and not table.context.choices.rules_out("time"):
            taken = {each.position for found in candidates.values() for each in found}
            for position, heading in enumerate(table.headings):
                if position not in taken and are_sample_times(heading, self._cells(position)):
                    candidates["time"].append(Chosen(position, heading, None, Evidence.WORDS))
        if table.section == "demands" and "volume" not in candidates:  # a column for each year or hour
            for position, heading in enumerate(table.headings):
                if names_a_time(heading):
                    candidates["volume"].append(Chosen(position, heading, None, Evidence.WORDS))
        return {field: found for field, found in candidates.items() if found}

    def _suits(self, found: Column, position: int) -> bool:
        """A heading that only has the right words must also have the right cells."""
        cells = [cell for cell in self._cells(position) if not (isinstance(cell, str) and is_placeholder(cell))]
        if FIELDS[self._table.section][found.field].is_text:
            return bool(cells)
        amounts = sum(1 for cell in cells if starts_as_number(cell) or speed_named(cell))
        return amounts > len(cells) / 2 or (not cells and found.field in _NEEDED)

    def _cells(self, position: int) -> list[Any]:
        return [cell for cells in self._sample if (cell := cell_at(cells, position)) != ""]

    def _choose_name(self, field: str, found: list[Chosen], candidates: dict[str, list[Chosen]]) -> None:
        """Of several columns that name a node, that which the other files use; else the router before its site."""
        table = self._table
        known = set(table.context.names)

        def order(each: Chosen) -> tuple[Any, ...]:
            names = [as_text(cell_at(cells, each.position)) for _, cells in table.body] if known else []
            matches = len(known.intersection(names))
            if field == "id":  # a name is not repeated
                return (
                    each.evidence > Evidence.USER,
                    -matches,
                    len(names) - len(set(names)),
                    each in candidates.get("pop", ()),
                    each.evidence,
                    each.position,
                )
            return each.evidence > Evidence.USER, -matches, each.evidence, coarseness(each.heading)

        best, *others = sorted(found, key=order) if len(found) > 1 else found
        self.chosen[field] = [best]
        others = [each for each in others if each not in candidates.get("pop", ())]
        if others and order(best) == order(others[0]):
            self._conflict(field, best, others[0])
            return

        # Beside `Device A`, NetBox's `Termination A` and `side_a_name` are the interface.
        port = {"from": "interface", "to": "interface_back"}.get(field)
        if port and table.section == "links" and port not in candidates and coarseness(best.heading)[0] == 0:
            for each in [each for each in others if _may_be_a_port(each.heading)][:1]:
                self.chosen[port] = [each]
                others.remove(each)

        if others and best.evidence > Evidence.USER and (field != "id" or best is not found[0]):
            other = others[0].heading
            table.notice(f"`{field}` is {best.heading!r}, not {other!r} (--column '{field}={other}' takes that)")

    def _choose(self, field: str, found: list[Chosen], candidates: dict[str, list[Chosen]]) -> None:
        evidence = min(each.evidence for each in found)
        best = [each for each in found if each.evidence == evidence]
        if field == "capacity" and "members" in candidates and evidence > Evidence.USER:
            best = _bundle_totals(best, found) or best
        if field in _ADDED_UP:
            self.chosen[field] = best if evidence == Evidence.USER else found
        elif len(best) == 1 or field == "id":
            self.chosen[field] = best[:1]
        elif field == "volume" and all(names_a_time(each.heading) for each in best):
            self.chosen[field] = best
        elif self._is_both_ways(field, best) and f"{field}_back" not in candidates:
            self.chosen[field], self.chosen[f"{field}_back"] = best[:1], best[1:]
        elif len(clearest := self._clearest(field, best, "members" in candidates)) == 1:
            self.chosen[field] = clearest
        elif evidence <= Evidence.NAME or (evidence == Evidence.WORDS and field in _NEEDED) or field == "volume":
            self._conflict(field, *best[:2])
        else:
            headings = " or ".join(repr(each.heading) for each in best)
            self._table.notice(f"{headings} may give `{field}`, and none is read: choose with --column {field}=HEADING")

    def _is_both_ways(self, field: str, found: list[Chosen]) -> bool:
        """The same heading twice is once for each end."""
        is_repeated = len(found) == 2 and squeezed(found[0].heading) == squeezed(found[1].heading)
        return is_repeated and field in ("length", "delay", "interface")

    def _clearest(self, field: str, found: list[Chosen], has_members: bool) -> list[Chosen]:
        if field == "capacity" and has_members:  # the bundle's, beside one member's
            return [each for each in found if counts_one_member(each.heading) is False]
        if field == "volume":  # the traffic, beside the bandwidth of a link
            as_links = [column(each.heading, "links") for each in found]
            return [each for each, other in zip(found, as_links, strict=True) if not other]
        return []

    def _conflict(self, field: str, one: Chosen, other: Chosen) -> None:
        advice = "rename one" if one.heading == other.heading else f"choose one with --column '{field}={one.heading}'"
        self._table.complain(f"the columns {one.heading!r} and {other.heading!r} both give `{field}`; {advice}")

    def _complete(self) -> None:
        """A lone `Remote speed` holds for both directions, and a `PoP` that names the nodes says no more."""
        if self.one("pop") == self.one("id"):
            self.chosen.pop("pop", None)
        for field in ("capacity", "weight", "volume"):
            back = self.one(f"{field}_back")
            if back and back.evidence > Evidence.NAME and field not in self.chosen:
                self.chosen[field] = self.chosen.pop(f"{field}_back")

    def _find_unit_columns(self) -> None:
        """`Length unit` belongs to the length. A bare `Unit` belongs to the nearest amount that its cells suit."""
        table = self._table
        amounts = [(field, each) for field, found in self.chosen.items() for each in found]
        for position, heading in enumerate(table.headings):
            words = words_of(heading)
            if any(each.position == position for _, each in amounts):
                continue
            if UNIT_WORDS.isdisjoint(words):
                self._take_as_units_of_neighbour(position, amounts)
                continue
            rest = " ".join(word for word in words if word not in UNIT_WORDS and word not in ("of", "measure"))
            named = column(rest, table.section)
            suited = [
                (
                    self._suitability(position, dimension),
                    each.position < position,
                    -abs(position - each.position),
                    field,
                )
                for field, each in amounts
                if (dimension := dimension_of(field, table.section)) and (not rest or (named and named.field == field))
            ]
            if suited and (rest or max(suited)[0] > (0, 0)):
                owner = max(suited)[-1].removesuffix("_back")
                for each in (*self.chosen.get(owner, ()), *self.chosen.get(f"{owner}_back", ())):
                    if each.unit_position is None or each.position < position:
                        each.unit_position = position

    def _take_as_units_of_neighbour(self, position: int, amounts: list[tuple[str, Chosen]]) -> None:
        """Under any heading, or none, a column of nothing but units belongs to the amount on its left."""
        for field, each in amounts:
            if each.position == position - 1 and (dimension := dimension_of(field, self._table.section)):
                texts = {narrow(as_text(cell)) for cell in self._cells(position)} - DASHES
                are_units = all(len(text) > 1 and unit_or_label(text, dimension) for text in texts)
                if are_units and any(unit_named(text, dimension) and text not in _PORT_KINDS for text in texts):
                    each.unit_position = position

    def _suitability(self, position: int, dimension: str) -> tuple[int, int]:
        """How many of a column's cells are units of this dimension, and how many may be. A small `m` is metres."""
        texts = [narrow(as_text(cell)) for cell in self._cells(position)]
        texts = [text for text in texts if text != "m" or dimension == "length"]
        sure = sum(1 for text in texts if unit_named(text, dimension))
        return sure, sum(1 for text in texts if dimension == "traffic" and unit_or_label(text, dimension))


def _bundle_totals(best: list[Chosen], found: list[Chosen]) -> list[Chosen]:
    """A stated `Total capacity` is surer than `Speed` times the members, of which some may be down."""
    if not all(counts_one_member(each.heading) for each in best):
        return []
    return [each for each in found if counts_one_member(each.heading) is False]


def _give_far_port(candidates: dict[str, list[Chosen]]) -> None:
    """Beside `Local Intf`, the `Port ID` in a list of neighbours is theirs."""
    ports = candidates.get("interface", [])
    sideless = [each for each in ports if FROM_WORDS.isdisjoint(words_of(each.heading))]
    if len(ports) == 2 and len(sideless) == 1 and sideless[0].evidence > Evidence.USER:
        ports.remove(sideless[0])
        candidates["interface_back"] = [replace(sideless[0], evidence=Evidence.WORDS)]


def _may_be_a_port(heading: str) -> bool:
    return coarseness(heading)[0] == 1 and not {"termination", "name"}.isdisjoint(words_of(heading))


def _by_position(pair: tuple[Chosen, str]) -> int:
    return pair[0].position


def _mapping(heading: str, field: str) -> str:
    return field if squeezed(re.split(r"[(\[]", heading)[0]) == squeezed(field) else f"{field} = {heading}"


def _ignored(heading: str, position: int, section: str) -> str:
    if not heading:
        return f"number {position + 1}, which has no heading"
    if section == "links" and squeezed(heading) == "cost":
        return f"{heading!r} (it may be a price; say --column weight={heading} if it is the routing metric)"
    if section == "links" and {"duct", "ducts", "conduit", "trench"}.intersection(words_of(heading)):
        return f"{heading!r} (--column 'srlgs={heading}' lets the links of each fail together)"
    if section == "nodes" and squeezed(heading) in ("site", "sitename", "facility", "location"):
        return f"{heading!r} (--column 'pop={heading}' if it is the building)"
    if section == "nodes" and "overload" in squeezed(heading):
        return f"{heading!r} (a router with the overload bit needs `no` in a column `transit`)"
    meant = nearest(squeezed(heading), FIELDS[section].keys() - {"id"}, 0.8)
    return f"{heading!r} (did you mean `{meant}`?)" if meant and not column(heading, section) else repr(heading)
