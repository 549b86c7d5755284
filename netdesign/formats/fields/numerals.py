"""Numbers as spreadsheets write them: with decimal commas, and with marks between the thousands."""

import re
from collections.abc import Iterable
from typing import Any

from netdesign.formats.fields.words import narrow

_NUMBER = re.compile(r"([+\-\u2212]?)([\d.,](?:[\d.,]|[ '\u2019\u00a0\u202f\u2009](?=\d{3}))*)(.*)", re.DOTALL)
_BLANKS = re.compile(r"[ '\u2019\u00a0\u202f\u2009]")
_PLAIN = re.compile(r"\d+(\.(\d{1,2}|\d{4,}))?", re.ASCII)  # most cells, which can be read one way only
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WRITTEN_WITH = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?"),
}
MARKS = {"point": ".", "comma": ","}


class Numerals:
    """Reads the numbers of one table. `1,234` is settled by the user's word, or else by the table's other numbers."""

    def __init__(self, cells: Iterable[Any], delimiter: str | None, decimal: str | None) -> None:
        self._stated = MARKS[decimal] if decimal else None
        self._delimiter = delimiter
        self._seen = {mark for cell in set(cells) if isinstance(cell, str) and (mark := _evident_mark(cell))}
        self.assumed: str | None = None
        """A remark on the first number that could have been read another way."""

    def plain(self, cell: Any, *, small: bool = False) -> Any:
        """The cell with a decimal point and no grouping; unchanged if it is no number. `small` is never thousands."""
        if not isinstance(cell, str) or _PLAIN.fullmatch(cell):
            return cell
        cell = narrow(cell)
        if not (match := _NUMBER.fullmatch(cell)):
            return cell
        sign, digits, rest = match[1].replace("\u2212", "-"), _BLANKS.sub("", match[2]), match[3]
        marks = _possible_marks(digits)
        if not marks:
            return cell
        mark = marks[0]
        if _EITHER.fullmatch(digits):
            mark = digits[-4] if small or _is_fraction(match) else self._chosen(cell, digits)
        grouping = "," if mark == "." else "."
        return sign + digits.replace(grouping, "").replace(",", ".") + rest

    def _chosen(self, cell: str, digits: str) -> str:
        """The decimal mark for a number such as `1,234`."""
        written = digits[-4]
        fraction, whole = digits.replace(",", "."), digits[:-4] + digits[-3:]
        if self._stated:
            return self._stated
        if self._seen == {written}:
            return written
        customary = "," if self._delimiter == ";" else "."
        if len(self._seen) == 1 or (not self._seen and written == customary):
            mark = next(iter(self._seen), written)
            value = f"{float(fraction):g}" if mark == written else whole
            self.assumed = self.assumed or f"{cell!r} is read as {value}, and others alike (--decimal changes that)"
            return mark
        raise ValueError(f"{cell!r} may mean {fraction} or {whole}: say --decimal point or --decimal comma")


def _possible_marks(digits: str) -> list[str]:
    return [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(digits)]


def _is_fraction(match: re.Match) -> bool:
    """A mark is decimal before an exponent, and where blanks already group the thousands."""
    return bool(_BLANKS.search(match[2]) or re.match(r"[eE][+-]?\d", match[3]))


def _evident_mark(cell: str) -> str | None:
    if plain := _PLAIN.fullmatch(cell):
        return "." if plain[1] else None
    if not (match := _NUMBER.fullmatch(narrow(cell))):
        return None
    marks = _possible_marks(_BLANKS.sub("", match[2]))
    return marks[0] if len(marks) == 1 else None
