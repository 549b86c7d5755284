"""Link rows from other tools: self-loops dropped, and the two directions of a link made one."""

from collections import Counter, defaultdict, deque
from typing import Any

from netdesign.errors import InputError, Problem
from netdesign.formats.assembly.duplicates import Row, has_both_ports, mirrored, remark_on_twins, without_repeats
from netdesign.formats.fields.quantities import larger, size_of
from netdesign.formats.parsing.records import origin
from netdesign.formats.parsing.source import Notify
from netdesign.formats.reader import Draft
from netdesign.text import counted, some

_BY_DIRECTION = ("capacity", "weight")


def tidy_links(draft: Draft, directed: bool | None, notice: Notify) -> None:
    """`directed` is the user's word on whether a row is one direction; it wins over the reader's."""
    rows = draft.data.get("links")
    if not isinstance(rows, list) or not all(_has_ends(row) for row in rows):
        return
    if loops := [row for row in rows if row["ends"][0] == row["ends"][1]]:
        places = dict.fromkeys(row["ends"][0] for row in loops)
        notice(f"left out {counted(len(loops), 'link')} from a node to itself, at {some(places)}")
        rows = [row for row in rows if row["ends"][0] != row["ends"][1]]
    rows = without_repeats(rows, notice)

    partners = mirrored(rows)
    if directed is False:  # the user wants each row kept, and only the ports can prove that wrong
        ported = has_both_ports(rows)
        partners = {one: other for one, other in partners.items() if ported[one] and ported[other]}
    elif directed is None:
        directed = _readers_word(draft, rows, notice)
    if directed is None:
        directed = _looks_directed(rows, partners, notice)
    if directed:
        _pair_the_rest(rows, partners)
    elif partners:
        twice = ["-".join(rows[one]["ends"]) for one, other in sorted(partners.items()) if one < other]
        notice(f"listed from both ends, as the ports or ids show, and read as one link each: {some(twice)}")

    links = draft.data["links"] = _joined(rows, partners, directed, notice)
    if not directed:
        remark_on_twins(links, notice)
    for row in links:  # a LAN's end has no interface, and another's may be unknown
        names = [row.pop("interface", None) or "", row.pop("interface_back", None) or ""]
        if any(names):
            row.setdefault("interfaces", names)


def _has_ends(row: Any) -> bool:
    ends = row.get("ends") if isinstance(row, dict) else None
    return isinstance(ends, list | tuple) and len(ends) == 2 and all(isinstance(end, str) for end in ends)


def _readers_word(draft: Draft, rows: list[Row], notice: Notify) -> bool | None:
    """Drawing programs make every line an arrow, so arrows count only if some point back."""
    arcs = {tuple(row["ends"]) for row in rows}
    if draft.directed and draft._is_drawing and rows and not any(arc[::-1] in arcs for arc in arcs):
        notice("no edge has a reverse, so each is read as a link in both directions (--directed keeps them one-way)")
        return False
    return draft.directed


def _looks_directed(rows: list[Row], partners: dict[int, int], notice: Notify) -> bool:
    counts = Counter(tuple(row["ends"]) for row in rows)
    if rows and _reversed_rows(counts) == len(rows):
        notice(
            f"every link is listed in both directions, so {len(rows):,} rows make {counted(len(rows) // 2, 'link')}"
            " (--undirected keeps each row as a link of its own)"
        )
        return True

    # Where ports show which rows belong together, a row whose ports have no mirror is a link seen from one end.
    settled = has_both_ports(rows) if partners else [False] * len(rows)
    rows = [row for index, row in enumerate(rows) if index not in partners and not settled[index]]
    counts = Counter(tuple(row["ends"]) for row in rows)
    matched = _reversed_rows(counts)
    if matched > len(rows) / 2:
        surplus = (row for row in rows if counts[tuple(row["ends"])] > counts[tuple(row["ends"][::-1])])
        lone = next(surplus, None)
        exception = f", but {' to '.join(lone['ends'])} is not" if lone else ""
        cause = (
            f"{matched} of {len(rows)} links are also listed in reverse{exception}:"
            " say --directed if a row is one direction, or --undirected if reversed rows are parallel links"
        )
        raise InputError(Problem(cause, *origin(lone or rows[0])))
    if matched:
        both = (f"{one}-{other}" for one, other in counts if one < other and (other, one) in counts)
        notice(
            f"{some(both)}: listed both ways round and read as parallel links (--directed makes a row one direction)"
        )
    return False


def _reversed_rows(counts: Counter[tuple[str, ...]]) -> int:
    return sum(min(count, counts[ends[::-1]]) for ends, count in counts.items())


def _pair_the_rest(rows: list[Row], partners: dict[int, int]) -> None:
    """Among parallel links, partners are rows that look alike, else the next in order."""
    for keys in (("capacity", "weight", "delay"), ("capacity",), ()):
        waiting: dict[tuple, deque[int]] = defaultdict(deque)
        for index, row in enumerate(rows):
            if index in partners:
                continue
            one, other = row["ends"]
            marks = tuple(str(row.get(key)) for key in keys)
            if queue := waiting.get((other, one, marks)):
                first = queue.popleft()
                partners[first], partners[index] = index, first
            else:
                waiting[one, other, marks].append(index)


def _joined(rows: list[Row], partners: dict[int, int], directed: bool, notice: Notify) -> list[Row]:
    """A link for each pair of partners, and for each row that has none."""
    links = []
    remarks: dict[str, list[str]] = defaultdict(list)
    for index, row in enumerate(rows):
        if partners.get(index, index) < index:
            continue
        links.append(row)
        found = _join(row, rows[partners[index]]) if index in partners else _one_way(row) if directed else []
        for remark in found:
            remarks[remark].append(str(row.get("id") or "-".join(row["ends"])))
    for remark, names in remarks.items():
        notice(f"{remark}: {some(names)}")
    return links


def _one_way(row: Row) -> list[str]:
    if "capacity" in row and not isinstance(row["capacity"], list | tuple):
        row["capacity"] = [row["capacity"], 0]
    return ["listed in one direction only, and given no capacity in the other (--undirected makes each row a link)"]


def _join(row: Row, back: Row) -> list[str]:
    """Fold `back` into `row`, and say what had to be assumed."""
    remarks = []
    for key in _BY_DIRECTION:
        if any(isinstance(side.get(key), list | tuple) for side in (row, back)):
            _join_pairs(row, back, key)
        elif key in row and key in back:
            row[key] = [row[key], back[key]]
        elif key in row or key in back:
            row[key] = row.get(key, back.get(key))
            remarks.append(f"{key} is given for one direction only, and used for both")
    for key in ("delay", "length"):
        if key in row and key in back and size_of(row[key], key) != size_of(back[key], key):
            row[key] = larger(row[key], back[key], key)
            remarks.append(f"{key} differs by direction, and the larger is used")
    if srlgs := [*row.get("srlgs", ()), *back.get("srlgs", ())]:
        row["srlgs"] = list(dict.fromkeys(srlgs))
    if back.get("drained") is True:
        row["drained"] = True
    counts = {side["members"] for side in (row, back) if isinstance(side.get("members"), int)}
    if len(counts) > 1:  # the fewer there are, the more is lost with one
        row["members"] = min(counts)
        remarks.append("the number of members differs by direction, and the smaller is used")
    _join_interfaces(row, back)
    if all(isinstance(side.get("components"), dict) and side["components"] for side in (row, back)):
        remarks.append("a module serves both directions, at the sum of their prices")
        for name, fields in back["components"].items():
            ours = row["components"].setdefault(name, dict(fields))
            if "cost" in ours and "cost" in fields:
                ours["cost"] += fields["cost"]
    row.update({key: value for key, value in back.items() if key not in row})
    return remarks


def _join_pairs(row: Row, back: Row, key: str) -> None:
    """Rows that each give both directions must agree."""
    ours, theirs = row.get(key), back.get(key)
    turned = list(theirs[::-1]) if isinstance(theirs, list | tuple) else theirs
    if ours is not None and turned is not None and (list(ours) if isinstance(ours, tuple) else ours) != turned:
        cause = "the row has a value for each direction, and so has its reverse; say --undirected for parallel links"
        raise InputError(Problem(cause, *origin(row)))
    row[key] = turned if ours is None else ours


def _join_interfaces(row: Row, back: Row) -> None:
    near = row.get("interface") or back.get("interface_back")
    far = back.get("interface") or row.get("interface_back")
    if "interfaces" not in row and isinstance(back.get("interfaces"), list | tuple):
        row["interfaces"] = back["interfaces"][::-1]
    elif "interfaces" not in row and near and far:
        row["interfaces"] = [near, far]
    if "interfaces" in row:
        for side in (row, back):
            side.pop("interface", None)
            side.pop("interface_back", None)
