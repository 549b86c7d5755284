"""Link rows from other tools: self-loops dropped, and the two directions of a link made one."""

from collections import Counter, defaultdict, deque
from typing import Any

from netdesign.errors import InputError, Problem
from netdesign.formats.fields.quantities import converted, quantity
from netdesign.formats.parsing.records import origin
from netdesign.formats.parsing.source import Notify
from netdesign.formats.reader import Draft, counted, some

Row = dict[str, Any]


def tidy_links(draft: Draft, directed: bool | None, notice: Notify) -> None:
    """`directed` is the user's word on whether a row is one direction; it wins over the reader's."""
    rows = draft.data.get("links")
    if not isinstance(rows, list) or not all(_has_ends(row) for row in rows):
        return
    if loops := [row for row in rows if row["ends"][0] == row["ends"][1]]:
        places = dict.fromkeys(row["ends"][0] for row in loops)
        notice(f"left out {counted(len(loops), 'link')} from a node to itself, at {some(places)}")
        rows = [row for row in rows if row["ends"][0] != row["ends"][1]]
    if directed is None:
        directed = draft.directed
    if directed is None:
        directed = _looks_directed(rows, notice)
    draft.data["links"] = _paired(rows, notice) if directed else rows
    if lone := [name for row in draft.data["links"] if (name := row.pop("interface", None))]:
        notice(f"left out interface names that are known at one end only: {some(map(str, lone))}")


def _has_ends(row: Any) -> bool:
    ends = row.get("ends") if isinstance(row, dict) else None
    return isinstance(ends, list | tuple) and len(ends) == 2 and all(isinstance(end, str) for end in ends)


def _looks_directed(rows: list[Row], notice: Notify) -> bool:
    counts = Counter(tuple(row["ends"]) for row in rows)
    matched = sum(min(count, counts[ends[::-1]]) for ends, count in counts.items())
    if not matched:
        return False
    if matched == len(rows):
        notice(
            f"every link is listed in both directions, so {len(rows):,} rows make {counted(matched // 2, 'link')}"
            " (--undirected keeps each row as a link of its own)"
        )
        return True
    if matched > len(rows) / 2:
        lone = next(row for row in rows if counts[tuple(row["ends"])] > counts[tuple(row["ends"][::-1])])
        cause = (
            f"{matched} of {len(rows)} links are also listed in reverse, but {' to '.join(lone['ends'])} is not:"
            " say --directed if a row is one direction, or --undirected if reversed rows are parallel links"
        )
        raise InputError(Problem(cause, *origin(lone)))
    both = (f"{one}-{other}" for one, other in counts if one < other and (other, one) in counts)
    notice(f"{some(both)}: listed both ways round and read as parallel links (--directed makes a row one direction)")
    return False


def _paired(rows: list[Row], notice: Notify) -> list[Row]:
    """Among parallel links, partners are rows of the same name, else rows that look alike, else the next in order."""
    partners: dict[int, int] = {}
    for keys in (("id",), ("capacity", "weight", "delay"), ("capacity",), ()):
        waiting: dict[tuple, deque[int]] = defaultdict(deque)
        for index, row in enumerate(rows):
            if index in partners or (keys == ("id",) and not row.get("id")):
                continue
            one, other = row["ends"]
            marks = tuple(str(row.get(key)) for key in keys)
            if queue := waiting.get((other, one, marks)):
                first = queue.popleft()
                partners[first], partners[index] = index, first
            else:
                waiting[one, other, marks].append(index)
    links = []
    remarks: dict[str, list[str]] = defaultdict(list)
    for index, row in enumerate(rows):
        if partners.get(index, index) >= index:
            links.append(row)
            for remark in _join(row, rows[partners[index]]) if index in partners else _one_way(row):
                remarks[remark].append(str(row.get("id") or "-".join(row["ends"])))
    for remark, names in remarks.items():
        notice(f"{remark}: {some(names)}")
    return links


def _one_way(row: Row) -> list[str]:
    if "capacity" in row and not isinstance(row["capacity"], list | tuple):
        row["capacity"] = [row["capacity"], 0]
    return ["listed in one direction only, and given no capacity in the other"]


def _join(row: Row, back: Row) -> list[str]:
    """Fold `back` into `row`, and say what had to be assumed."""
    remarks = []
    if any(isinstance(side.get(key), list | tuple) for side in (row, back) for key in ("capacity", "weight")):
        cause = "the row has a value for each direction, and so has its reverse; say --undirected for parallel links"
        raise InputError(Problem(cause, *origin(row)))
    for key in ("capacity", "weight"):
        if key in row and key in back:
            row[key] = [row[key], back[key]]
        elif key in row or key in back:
            row[key] = row.get(key, back.get(key))
            remarks.append(f"{key} is given for one direction only, and used for both")
    for key in ("delay", "length"):
        if key in row and key in back and _size(row[key], key) != _size(back[key], key):
            row[key] = row[key] if _size(row[key], key) > _size(back[key], key) else back[key]
            remarks.append(f"{key} differs by direction, and the larger is used")
    if srlgs := [*row.get("srlgs", ()), *back.get("srlgs", ())]:
        row["srlgs"] = list(dict.fromkeys(srlgs))
    if "interface" in row and "interface" in back:
        row["interfaces"] = [row.pop("interface"), back.pop("interface")]
    if all(isinstance(side.get("components"), dict) and side["components"] for side in (row, back)):
        remarks.append("a module serves both directions, at the sum of their prices")
        for name, fields in back["components"].items():
            ours = row["components"].setdefault(name, dict(fields))
            if "cost" in ours and "cost" in fields:
                ours["cost"] += fields["cost"]
    row.update({key: value for key, value in back.items() if key not in row})
    return remarks


def _size(value: Any, dimension: str) -> float:
    """What is not a number counts as largest, so that it stays and is reported."""
    if parts := quantity(value, dimension):
        value = converted(*parts, "ms" if dimension == "delay" else "km", dimension)
    try:
        number = float(value)
    except (TypeError, ValueError):
        return float("inf")
    return number if number >= 0 else float("inf")
