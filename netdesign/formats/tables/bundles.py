"""Links of several members: whether a table's capacity is one member's or the whole bundle's."""

import re
from collections.abc import Sequence
from typing import Any

from netdesign.formats.fields.quantities import is_plain, quantity
from netdesign.formats.fields.speeds import has_equal_members, stated_members
from netdesign.formats.fields.words import LIST_SEPARATOR, narrow, word_set, words_of
from netdesign.formats.parsing.records import Record
from netdesign.formats.tables.table import PRODUCT, Table
from netdesign.text import some

_ONE_MEMBER = word_set("member per each port line interface lane wave wavelength lambda")
_WHOLE = word_set("total bundle aggregate aggregated lag sum combined")
_PORT = re.compile(r"[A-Za-z][A-Za-z-]*\d+([/:.]\d+)*|\d+(/\w+){2,}")
_MEMBERS = word_set("member members lag bundle")


def counts_one_member(heading: str) -> bool | None:
    """A port has a speed, and a bundle has a capacity. `Bandwidth` is said of both, and gives None."""
    words = set(words_of(heading))
    if words & _WHOLE and not words & {"member", "per", "each"}:
        return False
    if words & _ONE_MEMBER or words & {"speed", "rate"}:
        return True
    return False if words & {"capacity", "cap"} else None


def apply_members(
    table: Table, rows: Sequence[Record], cells: Sequence[Any], heading: str, members: str, per_member: bool | None
) -> None:
    """Make each row's capacity that of its bundle, and its `members` their number.

    `cells` are the capacities as typed, under `heading`. `members` is the heading of their number, and `per_member`
    the user's word on what the capacity counts.
    """
    counts = [_count(row.pop("members", 1)) for row in rows]
    for row, count in zip(rows, counts, strict=True):
        if count is None:
            table.complain(f"expected a whole number, or a list of ports, under {members!r}", row.line)
        elif count > 1 and _has_capacity(row):
            row["members"] = count
    if per_member is None:
        per_member = counts_one_member(heading)
        if per_member is False and _MEMBERS.isdisjoint(words_of(members)) and _WHOLE.isdisjoint(words_of(heading)):
            per_member = None  # `Quantity` and `Capacity` may well mean so many of that size
    stated = list(map(_members_in, cells))
    open_rows = [at for at, row in enumerate(rows) if counts[at] != 1 and not stated[at] and _has_capacity(row)]

    for row, cell, count, in_cell in zip(rows, cells, counts, stated, strict=True):
        if in_cell and count not in (None, 1, in_cell):
            table.complain(f"{cell!r} has {in_cell} members, but {members!r} says {count}", row.line)
    if not open_rows:
        return
    if per_member is None:
        table.complain(
            f"{heading!r} may be one member's or the whole bundle's, beside {members!r}:"
            f" say --column 'member_capacity={heading}' or --column 'capacity={heading}'"
        )
    elif per_member:
        for at in open_rows:
            _multiply(rows[at], counts[at])
        table.notice(
            f"{heading!r} is taken for one member's, and multiplied by {members!r}"
            f" (--column 'capacity={heading}' if it is the whole bundle's)"
        )
    else:
        table.notice(
            f"{heading!r} is taken for the whole bundle's, and not multiplied by {members!r}"
            f" (--column 'member_capacity={heading}' if it is one member's)"
        )


def take_members_from_speeds(table: Table, rows: Sequence[Record], cells: Sequence[Any]) -> None:
    """A capacity of `4x100G` has four members. A scenario cannot describe those of `100G + 10G`."""
    bundles = {cell: count for cell in set(cells) if (count := _members_in(cell)) and count > 1}
    mixed = [cell for cell in sorted(bundles) if not has_equal_members(cell)]
    for row, cell in zip(rows, cells, strict=True) if bundles else ():
        if cell in mixed:
            row.pop("members", None)
        elif cell in bundles:
            row["members"] = bundles[cell]
    if mixed:
        table.notice(f"members of different sizes are added up, and only fail together: {some(map(repr, mixed))}")


def _members_in(cell: Any) -> int | None:
    if not isinstance(cell, str) or cell.isdigit():
        return None
    return int(product[1]) if (product := PRODUCT.fullmatch(narrow(cell))) else stated_members(cell)


def _count(value: Any) -> int | None:
    """A number of members, or the list of their ports."""
    try:
        number = float(value)
    except ValueError:
        ports = LIST_SEPARATOR.sub(" ", value).split()
        return len(set(ports)) if all(map(_PORT.fullmatch, ports)) else None
    return int(number) if number.is_integer() and number >= 0 else None


def _has_capacity(row: Record) -> bool:
    return is_plain(row.get("capacity")) or quantity(row.get("capacity"), "traffic") is not None


def _multiply(row: Record, count: int | None) -> None:
    if count is None:
        return
    for key in ("capacity", "capacity_back"):
        if parts := quantity(row.get(key), "traffic"):
            row[key] = f"{parts[0] * count:f} {parts[1]}"
        elif is_plain(row.get(key)):
            row[key] = float(f"{float(row[key]) * count:.15g}")  # 3 x 0.1 is the 0.3 that a user would have typed
