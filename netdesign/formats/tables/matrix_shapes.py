"""Telling a matrix from other tables, by its labels or, if it has none, by its size."""

from collections.abc import Sequence
from typing import Any

from netdesign.formats.fields.words import DASHES, is_placeholder, is_total, squeezed, word_set
from netdesign.formats.tables.cells import Line, as_text, filled, is_number, starts_as_number

SENDING_WORDS = word_set("from source sources src orig origin origins sender senders ingress tx von quelle")
RECEIVING_WORDS = word_set("to destination destinations dest dst target targets receiver receivers egress rx nach ziel")
_AXIS_WORDS = SENDING_WORDS | RECEIVING_WORDS
_ROWS_JUDGED = 40


def has_labels(rows: list[Line], index: int, nodes: Sequence[str]) -> bool:
    """Whether this row's headings come again as the names of the rows below, or both are nodes, with numbers beside."""
    headings = [heading.casefold() for heading in filled(rows[index][1])]
    across = set(headings)
    following = rows[index + 1 : index + 2 + min(len(across), _ROWS_JUDGED)]
    below = [_without_axis_label(filled(cells), across) for _, cells in following]
    down = [cells[0].casefold() for cells in below]
    with_words = sum(1 for cells in below if cells[1:] and cells[1][0].isalpha() and not is_no_traffic(cells[1]))
    if with_words >= len(below) / 2 or len(set(down)) <= len(below) / 2:
        return False
    if len(across.intersection(down)) >= max(2, min(len(across) - 1, len(below)) / 2):
        return True

    # A rectangle: the senders are not the receivers.
    known = {name.casefold() for name in nodes}
    receivers = headings[1:] if rows[index][1][0] != "" and headings[0] not in known else headings
    receivers = [name for name in receivers if name in known or not is_total(name)]
    with_numbers = [cells[0].casefold() for cells in below if any(map(starts_as_number, cells[1:]))]
    with_numbers = [name for name in with_numbers if name in known or not is_total(name)]
    is_all_numbers = all(map(is_number, rows[index][1]))
    return not is_all_numbers and _mostly_in(receivers, known) and _mostly_in(with_numbers, known)


def has_top_labels_only(rows: list[Line], index: int, nodes: Sequence[str]) -> bool:
    """Whether this row names nodes, with a square of numbers below."""
    names = [as_text(cell) for cell in rows[index][1]]
    if not _is_square(rows, index + 1, len(names)):
        return False
    return set(nodes).issuperset(names) and len(set(names)) == len(names)


def bare_size(rows: list[Line], index: int, nodes: Sequence[str]) -> int:
    """The size of a square of numbers that starts here, if there are as many nodes; else 0."""
    starts_here = index == 0 or not all(map(_is_amount, rows[index - 1][1]))
    return len(nodes) if starts_here and len(nodes) > 1 and _is_square(rows, index, len(nodes)) else 0


def is_no_traffic(cell: Any) -> bool:
    """What is typed on a matrix's diagonal."""
    return isinstance(cell, str) and (cell in ("x", "X", "\u00d7") or is_placeholder(cell))


def axis_word(text: str) -> str | None:
    """`from` or `to`, if the text only says which of them the rows or the columns are."""
    word = squeezed(text)
    return "from" if word in SENDING_WORDS else "to" if word in RECEIVING_WORDS else None


def _is_square(rows: list[Line], index: int, size: int) -> bool:
    square = [cells for _, cells in rows[index : index + min(size, _ROWS_JUDGED)]]
    if len(square) < min(size, _ROWS_JUDGED) or max(map(len, square)) != size:
        return False
    if not all(_is_amount(cell) for cells in square for cell in cells):
        return False
    if index + size < len(rows) and all(map(_is_amount, rows[index + size][1])):
        return False
    # Three rows of from, to and volume are a square too, but have more than zeros on the diagonal.
    diagonal = [as_text(cells[at]) for at, cells in enumerate(square) if at < len(cells)]
    return size != 3 or not any(is_number(cell) and cell.strip("0.,") for cell in diagonal)


def _is_amount(cell: Any) -> bool:
    return is_number(cell) or cell in DASHES or cell in ("x", "X")


def _without_axis_label(cells: list[str], across: set[str]) -> list[str]:
    """`From` may stand to the left of the names."""
    has_label = len(cells) > 1 and cells[1].casefold() in across and squeezed(cells[0]) in _AXIS_WORDS
    return cells[1:] if has_label and not is_number(cells[1]) else cells


def _mostly_in(names: list[str], known: set[str]) -> bool:
    return sum(name in known for name in names) > len(names) / 2
