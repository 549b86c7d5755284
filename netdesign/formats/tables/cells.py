"""The cells of a table: trimmed text or a workbook's numbers, some of which know more than their value."""

import re
from collections.abc import Sequence
from typing import Any

Cells = list[Any]
"""One row, without empty cells at the end."""
Line = tuple[int, Cells]
"""A row with its line number."""

_STARTS_AS_NUMBER = re.compile(r"[+\-\u2212]?[.,]?\d")
_NUMBER = re.compile(r"[+\-\u2212]?[.,\uff0e]?\d[\d.,\uff0e\uff0c' \u202f]*([eE][+-]?\d+)?")


class Measured(float):
    """A workbook's number whose format shows text beside it, as in `10 Gbps`."""

    shown: float
    """The number as it is shown: a format may divide by thousands."""
    text: str


class Day(str):
    """A workbook's date or time. As text it says so, since it is often a number or a name that was mistaken for one."""

    stamp: str


class Trimmed(str):
    """Text that had a line break at its start or end."""

    whole: str


def trimmed_text(text: str, blanks: str | None = None) -> str:
    """Without the blanks around it. If a line break is among them, the text remembers that."""
    short = text.strip(blanks)
    if short and ("\n" in text or "\r" in text):
        whole = text.strip(" \t")
        if whole[0] in "\r\n" or whole[-1] in "\r\n":
            marked = Trimmed(short)
            marked.whole = whole
            return marked
    return short


def without_empty_end(cells: Cells) -> Cells:
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def as_text(cell: Any) -> str:
    """A cell that holds a name."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def cell_at(cells: Sequence[Any], position: int) -> Any:
    return cells[position] if position < len(cells) else ""


def filled(cells: Cells) -> list[str]:
    """The text of the cells that are not empty."""
    return [as_text(cell) for cell in cells if cell != ""]


def is_number(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(_NUMBER.fullmatch(cell))


def starts_as_number(cell: Any) -> bool:
    """True also for a number with a unit."""
    return not isinstance(cell, str) or bool(_STARTS_AS_NUMBER.match(cell))
