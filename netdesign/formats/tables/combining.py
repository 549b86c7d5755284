"""Several tables of one kind in one file: further rows, further columns, or another version of the same."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from netdesign.formats.fields.links import mark_drained
from netdesign.formats.fields.quantities import larger
from netdesign.formats.parsing.records import Record
from netdesign.formats.parsing.source import Notify
from netdesign.formats.reader import Draft
from netdesign.formats.tables.roles import role_named
from netdesign.formats.tables.table import Part
from netdesign.text import counted, some

_FURTHER = re.compile(r"(?i)candidate|addition|extra")
_FURTHER_OR_INSTEAD = re.compile(r"(?i)option|\bnew\b|propos")
_YEAR = re.compile(r"(?<!\d)20\d\d(?!\d)")


def add_demands(draft: Draft, parts: list[Part], notice: Notify) -> None:
    """Each sheet is a matrix of its own. So are the tables within one, if they are about the same pairs."""
    sheets: dict[str | None, list[Part]] = defaultdict(list)
    for part in parts:
        sheets[part.table.block.grid.sheet].append(part)
    base = draft.data.setdefault("demands", [])
    for sheet, found in sheets.items():
        prefix = sheet if len(sheets) > 1 else None
        matrices: dict[str | None, list[Record]] = defaultdict(list)
        for part, name in zip(found, _matrix_names(found, prefix), strict=True):
            for row in part.rows:
                matrices[row.pop("matrix", name)].append(row)
        base += matrices.pop(None, [])
        for name, demands in matrices.items():
            draft.add("matrices", {"name": name, "demands": demands}, found[0].line)
    if len(sheets) > 1:
        notice(f"each sheet of traffic is a matrix of its own, and they are not added up: {some(map(repr, sheets))}")


def _matrix_names(parts: list[Part], sheet: str | None) -> list[str | None]:
    if len(parts) == 1:
        return [sheet]
    pairs = [{(row.get("matrix"), row["from"], row["to"]) for row in part.rows} for part in parts]
    lines = some(str(part.line) for part in parts)
    if not _repeat_each_other(pairs):
        parts[0].table.notice(f"the rows from lines {lines} are read as one matrix")
        return [sheet] * len(parts)
    uses = Counter(part.title for part in parts)
    titles = [part.title if part.title and uses[part.title] == 1 else f"line {part.line}" for part in parts]
    parts[0].table.notice(f"the tables on lines {lines} are about the same pairs, so each is a matrix: {some(titles)}")
    return [f"{sheet} {title}" if sheet else title for title in titles]


def _repeat_each_other(pairs: list[set]) -> bool:
    seen: set = set()
    for found in pairs:
        if len(found & seen) > min(len(found), len(seen)) / 2:
            return True
        seen |= found
    return False


def add_links(draft: Draft, parts: list[Part], notice: Notify) -> None:
    """A table adds links, unless it is about those of an earlier one."""
    links = draft.data.setdefault("links", [])
    taken: list[Part] = []
    pairs: set[frozenset[str]] = set()
    parallel: list[str] = []
    descriptions = [part for part in parts if _describes(part)]
    for part in [*(part for part in parts if not any(part is other for other in descriptions)), *descriptions]:
        own = _pairs(part.rows)
        is_further = _adds_links(part, pairs) or _have_other_ids(links, part.rows)
        is_named = role_named(_title(part)) is not None
        if taken and not is_further and _describes(part) and (own <= pairs or (is_named and own & pairs)):
            _add_columns(links, part, notice)
        elif taken and not is_further and _repeat_each_other([pairs, own]) and not _is_reverse(links, part):
            _refuse_version(taken[0], part)
        else:
            arcs = {tuple(link["ends"]) for link in links}
            parallel += ["-".join(row["ends"]) for row in part.rows if tuple(row["ends"]) in arcs]
            links += part.rows
            pairs |= own
            taken.append(part)
    if len(taken) > 1:
        twice = f", and those in several are parallel links: {some(dict.fromkeys(parallel))}" if parallel else ""
        notice(f"the links of {some(part.name for part in taken)} are put together in one network{twice}")
    mark_drained(links, notice)


def _adds_links(part: Part, pairs: set[frozenset[str]]) -> bool:
    """Whether its title says so. A `Proposed` that gives most links a capacity again is another version of them."""
    if _FURTHER.search(_title(part)):
        return True
    repeated = pairs & _pairs(row for row in part.rows if "capacity" in row)
    return bool(_FURTHER_OR_INSTEAD.search(_title(part))) and len(repeated) <= len(pairs) / 2


def _title(part: Part) -> str:
    return f"{part.table.block.grid.sheet or ''} {part.title}"


def _describes(part: Part) -> bool:
    """Whether it may only say more about links that stand elsewhere."""
    has_capacity = any("capacity" in row for row in part.rows)
    return not has_capacity and not re.search(r"(?i)\blinks\b", _title(part))


def _pairs(rows: Iterable[Record]) -> set[frozenset[str]]:
    return {frozenset(row["ends"]) for row in rows}


def _have_other_ids(links: list[Record], rows: list[Record]) -> bool:
    """Links with names of their own are other links, though they may be parallel."""
    names = {row.get("id") for row in rows}
    return None not in names and all("id" in link and link["id"] not in names for link in links)


def _is_reverse(links: list[Record], part: Part) -> bool:
    """As in a table for each router: the directions are paired later."""
    arcs = {tuple(link["ends"]) for link in links}
    return not _YEAR.search(_title(part)) and not any(tuple(row["ends"]) in arcs for row in part.rows)


def _refuse_version(first: Part, part: Part) -> None:
    table = part.table
    sheet = table.block.grid.sheet
    if sheet != first.table.block.grid.sheet:
        advice = f"name the one to read, as in '{table.source.path.name}#{sheet}'"
    else:
        advice = "keep one of them"
    cause = f"{first.name} and {part.name} list links between the same nodes, as two versions of a network would"
    table.complain(f"{cause}: {advice}. If they are parallel links, give each an id of its own", part.line)


def _add_columns(links: list[Record], part: Part, notice: Notify) -> None:
    """Give the links what a table of latencies, say, knows about them. A value that they have already stays."""
    by_pair: dict[frozenset[str], list[Record]] = defaultdict(list)
    rows_by_pair: dict[frozenset[str], list[Record]] = defaultdict(list)
    for link in links:
        by_pair[frozenset(link["ends"])].append(link)
    for row in part.rows:
        rows_by_pair[frozenset(row["ends"])].append(row)

    keys = list(dict.fromkeys(key for row in part.rows for key in row if key not in ("ends", "id")))
    kept: dict[str, None] = {}
    for pair, rows in rows_by_pair.items():
        for link in by_pair.get(pair, ()):
            matching = _rows_of(link, by_pair[pair], rows)
            for key in keys:
                if (value := _value(link, key, matching, by_pair[pair])) is None:
                    continue
                if key == "srlgs":
                    link[key] = list(dict.fromkeys([*link.get(key, ()), *value]))
                elif link.setdefault(key, value) != value:
                    kept[key] = None

    if not keys:
        notice(f"left out {part.name}, which only repeats the ends of links")
        return
    notice(f"{part.name} is about the same links, and gives their {some(f'`{key}`' for key in keys)}")
    if kept:
        notice(f"where {part.name} has another {some(f'`{key}`' for key in kept)} than the links' table, that is kept")
    if strangers := [row for pair, rows in rows_by_pair.items() if pair not in by_pair for row in rows]:
        names = ("-".join(row["ends"]) for row in strangers)
        notice(f"left out {counted(len(strangers), 'row')} of {part.name} that no link matches: {some(names)}")


def _rows_of(link: Record, parallel: list[Record], rows: list[Record]) -> list[Record]:
    """The rows that are about one of several parallel links: by id, else by their order, else all."""
    if "id" in link and all("id" in row for row in rows):
        return [row for row in rows if row["id"] == link["id"]]
    same_way = [other for other in parallel if other["ends"] == link["ends"]]
    rows_same_way = [row for row in rows if row["ends"] == link["ends"]]
    if len(same_way) > 1 and len(rows_same_way) == len(same_way) and not any("srlgs" in row for row in rows):
        return [row for row, other in zip(rows_same_way, same_way, strict=True) if other is link]
    return rows


def _value(link: Record, key: str, rows: list[Record], parallel: list[Record]) -> Any:
    """What the rows say about one key, seen from the link's first end."""
    forward = [row[key] for row in rows if key in row and row["ends"] == link["ends"]]
    backward = [row[key] for row in rows if key in row and row["ends"] != link["ends"]]
    if key == "srlgs":
        return [name for names in (*forward, *backward) for name in names] or None
    if key in ("delay", "length") and forward and backward:
        return larger(forward[0], backward[0], key)
    is_one_direction = any(other["ends"] != link["ends"] for other in parallel)
    if key == "weight" and forward and backward and not is_one_direction and not isinstance(forward[0], list):
        return [forward[0], backward[0]]
    if forward or not backward or key == "interface":
        return forward[0] if forward else None
    return backward[0][::-1] if isinstance(backward[0], list) else backward[0]
