"""What a workbook's number format tells about a cell: that it is a date, a padded name, or an amount with a unit."""

import operator
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from netdesign.formats.tables.cells import Day, Measured

Shown = Callable[[float, str | None], Any]
"""From a cell's number and its place to its value."""

_BUILT_IN_DATES = frozenset(map(str, (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59))))
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].|General')
_TEXT = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|([ /])')
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])+')
_CONDITION = re.compile(r"\[([<>]=?|=)(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
_ABBREVIATIONS = {1: "k", 2: "m", 3: "g"}  # `12.0K` for 12,000 is a way to show the number, and no unit
_SECONDS_A_DAY = 86_400


class _Section(NamedTuple):
    condition: tuple[str, str] | None
    thousands: int
    """How often the number is divided by 1000 to be shown."""
    text: str


def number_format(number_id: str | None, code: str, from_1904: bool) -> Shown | None:
    """None if the number is all that there is to know."""
    if re.fullmatch("00+", code):  # a name such as 010
        return lambda number, _: f"{number:0{len(code)}.0f}" if number.is_integer() else number
    if number_id in _BUILT_IN_DATES or re.search("[dmyhs]", _LITERALS.sub("", code), re.IGNORECASE):
        return lambda number, place: _day(number, place, from_1904)
    sections = [_section(part) for part in _SECTION.findall(code)]
    if any(section.text for section in sections):
        return lambda number, _: _measured(number, sections)
    return None


def _section(code: str) -> _Section:
    condition = _CONDITION.search(code)
    commas = re.search(r"[0#](,+)(?![0#,])", _LITERALS.sub("", code))
    thousands = len(commas[1]) if commas else 0
    text = "".join("".join(parts) for parts in _TEXT.findall(code)).strip(" ()-")
    is_abbreviation = text.casefold() == _ABBREVIATIONS.get(thousands)
    return _Section(condition and (condition[1], condition[2]), thousands, "" if is_abbreviation else text)


def _measured(number: float, sections: list[_Section]) -> float:
    for condition, thousands, text in sections:
        if condition is None or _COMPARISONS[condition[0]](number, float(condition[1])):
            cell = Measured(number)
            cell.shown, cell.text = number / 1000**thousands, text
            return cell
    return number


def _day(number: float, place: str | None, from_1904: bool) -> Day:
    cell = Day(f"a date in cell {place}")
    start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    try:
        moment = start + timedelta(seconds=round(number * _SECONDS_A_DAY))
    except (OverflowError, ValueError):
        cell.stamp = repr(number)
        return cell
    clock = f"{moment:%H:%M:%S}".removesuffix(":00")
    cell.stamp = clock if number < 1 else f"{moment:%Y-%m-%d}" + ("" if number.is_integer() else f" {clock}")
    return cell
