"""One link on two rows, which would double its capacity. A port takes one cable, so the ports show it."""

from collections import Counter, defaultdict
from typing import Any

from netdesign.errors import InputError, Problem
from netdesign.formats.fields.ports import port_key
from netdesign.formats.parsing.records import origin
from netdesign.formats.parsing.source import Notify
from netdesign.text import counted, some

Row = dict[str, Any]


def without_repeats(rows: list[Row], notice: Notify) -> list[Row]:
    """Keep one of the rows that have the same ends and ports, in the same order."""
    firsts: dict[tuple, Row] = {}
    kept, repeated, problems = [], [], []
    cables = _cables_in_doubt(rows)
    whole = {(*row["ends"], ports[0]): ports for row, ports in zip(rows, cables, strict=True) if len(ports) == 2}
    for row, named in zip(rows, cables, strict=True):
        ports = whole.get((*row["ends"], *named), named)  # another row may know the far port
        first = firsts.setdefault((*row["ends"], *ports), row) if ports else row
        if first is row:
            kept.append(row)
        elif differing := _fill_in(first, row):
            cause = (
                f"{row['ends'][0]} {_ports(row)[0]} leads to {row['ends'][1]} on line {origin(first)[1]} too,"
                f" with another `{differing[0]}`; a port takes one link, so correct or remove one of the rows"
            )
            problems.append(Problem(cause, *origin(row)))
        else:
            if srlgs := [*first.get("srlgs", ()), *row.get("srlgs", ())]:
                first["srlgs"] = list(dict.fromkeys(srlgs))
            repeated.append(row)
    if problems:
        raise InputError(problems)
    if repeated:
        count = counted(len(repeated), "row")
        notice(f"left out {count} with the ends and ports of an earlier one, as the same link: {_named(repeated)}")
    return kept


def _fill_in(first: Row, repeat: Row) -> list[str]:
    """Give the first row what only its repeat knows. Returns the keys on which the two disagree."""
    if "interfaces" in repeat and "interfaces" not in first:
        first["interfaces"] = repeat["interfaces"]
        del first["interface"]
    compared = (key for key in repeat if key not in ("srlgs", "interface", "interfaces"))
    return [key for key in compared if first.setdefault(key, repeat[key]) != repeat[key]]


def mirrored(rows: list[Row]) -> dict[int, int]:
    """Each row that shows a link from one end, with that which shows it from the other: by the ports, else the id."""
    partners: dict[int, int] = {}
    marks = [ports if len(ports) == 2 else () for ports in _cables_in_doubt(rows)]
    names = [(str(row["id"]),) if row.get("id") else () for row in rows]
    for keys in (marks, names):
        waiting: dict[tuple, int] = {}
        for index, (row, key) in enumerate(zip(rows, keys, strict=True)):
            if key and index not in partners:
                one, other = row["ends"]
                if (first := waiting.pop((other, one, key[::-1]), None)) is not None:
                    partners[first], partners[index] = index, first
                else:
                    waiting.setdefault((one, other, key), index)
    return partners


def has_both_ports(rows: list[Row]) -> list[bool]:
    return [len(ports) == 2 for ports in _cables(rows)]


def remark_on_twins(rows: list[Row], notice: Notify) -> None:
    """Without ports or ids, rows that are alike may be parallel links or a slip."""
    pairs = Counter(tuple(row["ends"]) for row in rows)
    uses: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if pairs[tuple(row["ends"])] > 1 and not row.get("id"):
            uses[repr(row)].append(row)
    if twins := [row for alike in uses.values() for row in alike[1:]]:
        notice(f"rows that are alike in every column are read as parallel links: {_named(twins)}")


def _cables_in_doubt(rows: list[Row]) -> list[tuple[str, ...]]:
    """`_cables`, but only around nodes that several rows join. Most rows of a large table are alone on their pair."""
    pairs = Counter(frozenset(row["ends"]) for row in rows)
    nodes = {end for pair, count in pairs.items() if count > 1 for end in pair}
    near = [index for index, row in enumerate(rows) if not nodes.isdisjoint(row["ends"])]
    found = dict(zip(near, _cables([rows[index] for index in near]), strict=True))
    return [found.get(index, ()) for index in range(len(rows))]


def _cables(rows: list[Row]) -> list[tuple[str, ...]]:
    """Each row's ports, if they identify it. One that leads to several nodes is on a LAN, or is only a kind of port."""
    ports = [tuple(map(port_key, _ports(row))) for row in rows]
    neighbours = defaultdict(set)
    for row, names in zip(rows, ports, strict=True):
        for end, name, other in zip(row["ends"], names, row["ends"][::-1], strict=False):
            neighbours[end, name].add(other)
    return [
        names if all(len(neighbours[place]) == 1 for place in zip(row["ends"], names, strict=False)) else ()
        for row, names in zip(rows, ports, strict=True)
    ]


def _ports(row: Row) -> tuple[str, ...]:
    both = row.get("interfaces")
    if isinstance(both, list | tuple) and len(both) == 2:
        return (str(both[0]), str(both[1])) if all(both) else ()
    return (str(row["interface"]),) if row.get("interface") else ()


def _named(rows: list[Row]) -> str:
    lines = (origin(row)[1] for row in rows)
    return some(
        "-".join(row["ends"]) + (f" (line {line})" if line else "") for row, line in zip(rows, lines, strict=True)
    )
