"""What tables of every shape share: reporting on them, and reading a cell as a name or as an amount with its unit."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from netdesign.errors import Problem
from netdesign.formats.fields.numerals import Numerals
from netdesign.formats.fields.quantities import is_plain, state_unit, stated_unit
from netdesign.formats.fields.units import unit_or_label, units_in
from netdesign.formats.fields.words import DASHES, is_error_value
from netdesign.formats.parsing.records import Record
from netdesign.formats.parsing.source import Source
from netdesign.formats.reader import Draft
from netdesign.formats.tables.blocks import Block
from netdesign.formats.tables.cells import Cells, Day, Measured, Trimmed, as_text

_FOOTNOTE_MARK = re.compile(r"(?<!\b10)[\u00b9\u00b2\u00b3\u2074-\u2079]$| ?(\*+|[\u2020\u2021\u203b]|\[\w\]|\(\*\))$")
PRODUCT = re.compile(r"(\d{1,4}) ?[x\u00d7*] ?(\d{1,12}(?:\.\d+)?)")  # 2x100 under a heading with the unit
_SUM_TOLERANCE = 0.01  # the addends may be rounded


@dataclass
class Part:
    """The rows of a table, or of the stretch of it under one title."""

    table: "Table"
    rows: list[Record]
    title: str
    line: int

    @property
    def name(self) -> str:
        """For a notice."""
        return self.table.block.name if self.line == self.table.line else f"the table on line {self.line}"


class Table:
    """The base of the readers of one block."""

    def __init__(self, source: Source, draft: Draft, block: Block) -> None:
        self.source, self.draft, self.block = source, draft, block
        self.context = source._context
        self.section = block.layout.section
        self.headings = list(block.layout.headings)
        self.line, self.body, self.file = block.line, block.body, block.grid.file
        self.problems: list[Problem] = []
        self.without_unit: set[str] = set()
        """The dimensions in which it has numbers and states no unit."""
        self.account = ""
        """How it was read, in a few words."""
        self._numerals = Numerals((), None, None)
        self._told: set[str] = set()

    def parts(self) -> list[Part]:
        raise NotImplementedError

    def complain(self, cause: str, line: int | None = None, place: str | None = None) -> None:
        self.problems.append(Problem(cause, self.file, line or self.line, place))

    def notice(self, text: str, once: str | None = None) -> None:
        """Of the notices with the same `once`, only the first is given."""
        if (once or text) not in self._told:
            self._told.add(once or text)
            sheet = self.block.grid.sheet
            self.source.notice(f"sheet {sheet!r}: {text}" if sheet else text)

    def too_long(self, cells: Cells, line: int) -> None:
        hints = {",": "; quote a name or number that has a comma in it", " ": "; quote a name that has a blank in it"}
        hint = hints.get(self.block.grid.delimiter or "", "")
        self.complain(f"the row has {len(cells)} cells, but the header has {len(self.headings)}{hint}", line)

    def not_lined_up(self, line: int) -> None:
        self.complain("a cell is missing, and the columns do not line up to show which; write `-` for it", line)

    def name(self, cell: Any, line: int, place: str) -> str:
        """A cell as the name of something."""
        if isinstance(cell, Trimmed):
            if cell.whole in self._known or (cell not in self._known and cell in self._untrimmed):
                return cell.whole  # the line break tells two names apart
            self.notice(f"left out line breaks around names, as around {str(cell)!r} on line {line}", once="break")
            return str(cell)
        if isinstance(cell, Day):
            self.complain(f"expected a name, not {cell}; format the cell as text and type it again", line, place)
        elif isinstance(cell, str) and cell[:1] in "#E" and is_error_value(cell):
            self.complain(f"the cell holds the spreadsheet's error {cell}", line, place)
        return as_text(cell)

    def judge_numbers(self, cells: Iterable[Any]) -> None:
        """Show all the table's numbers, which settle what `1,234` means in it."""
        self._numerals = Numerals(cells, self.block.grid.delimiter, self.source.decimal)

    def number(self, cell: Any, line: int, place: str, small: bool = False) -> Any:
        """A cell with a decimal point and no grouping. `small` is never thousands."""
        if not isinstance(cell, str):
            return float(cell)
        if cell.isascii() and cell.replace(".", "", 1).isdigit() and cell[-4:-3] != ".":  # nearly every cell
            return cell
        if cell.isascii() and cell.isalnum():  # such as `100G`
            return cell
        if is_error_value(cell):
            self.complain(f"the cell holds the spreadsheet's error {cell}", line, place)
        if (bare := _FOOTNOTE_MARK.sub("", cell)) not in ("", cell):
            self.notice(f"left out footnote marks, as that of {cell!r} on line {line}", once="footnote")
            cell = bare
        try:
            number = self._numerals.plain(cell, small=small)
        except ValueError as error:
            self.complain(str(error), line, place)
            return cell
        if self._numerals.assumed:
            self.notice(self._numerals.assumed)
        return number

    def amounts(
        self,
        cells: Sequence[Any],
        lines: Sequence[int],
        place: str,
        dimension: str,
        unit: str | None,
        own_units: Sequence[str | None] | None = None,
    ) -> list[Any]:
        """Numbers of one dimension, with None for an empty cell.

        `unit` is the heading's. It yields to a cell's own: in its text, in `own_units` or in its number format.
        """
        numbers = [
            None if cell in DASHES else self.number(cell, line, place) for cell, line in zip(cells, lines, strict=True)
        ]
        if dimension == "traffic" and place != "volume":
            numbers = [_multiplied(number) for number in numbers]
        units = self._format_units(cells, numbers, dimension, own_units)

        unit = unit or self.title_unit(dimension)
        has_plain = any(is_plain(number) for at, number in enumerate(numbers) if not units or not units[at])
        if not unit and has_plain and dimension == "traffic":
            unit = self.context.traffic_unit
        if not unit and units and any(units):
            unit = Counter(filter(None, units)).most_common(1)[0][0]
            if has_plain:
                self.notice(f"numbers without a unit are taken to be in {unit}, like most others under `{place}`")
        if not unit and has_plain:
            self.without_unit.add(dimension)

        common = self._common_unit(dimension, unit)
        if unit == common and not units:
            return numbers
        each = [own or unit for own in units] if units else [unit] * len(numbers)
        return [
            f"{number} {own}" if own != common and is_plain(number) else number
            for number, own in zip(numbers, each, strict=True)
        ]

    def title_unit(self, dimension: str) -> str | None:
        """The unit that the text around the table states, or else the name of its sheet or file."""
        places = {"title": self.block.titles, "text beside the table": self.block.notes}
        if self.block.grid.sheet:
            places["sheet's name"] = [self.block.grid.sheet]
        if not self.context.traffic_unit:
            places["file's name"] = [self.source.path.stem]
        for where, texts in places.items():
            units = sorted({unit for text in texts for unit in units_in(text, dimension)})
            if len(units) == 1:
                self.notice(f"{dimension} is taken to be in {units[0]}, as the {where} says")
                return units[0]
            if units:
                self.notice(f"the {where} names {' and '.join(units)}, so neither is taken for the unit")
                return None
        return None

    @cached_property
    def _known(self) -> frozenset[str]:
        return frozenset(self.context.names)

    @cached_property
    def _untrimmed(self) -> frozenset[str]:
        return frozenset(cell for _, cells in self.body for cell in cells if type(cell) is str)

    def _format_units(
        self, cells: Sequence[Any], numbers: list[Any], dimension: str, own: Sequence[str | None] | None
    ) -> list[str | None] | None:
        """Each cell's own unit, or None if none has any. A number that its format scales is changed to match."""
        units = list(own) if own else None
        if self.block.grid.sheet is None:
            return units
        for at, cell in enumerate(cells):
            if isinstance(cell, Measured) and (unit := unit_or_label(cell.text, dimension)):
                units = units or [None] * len(cells)
                if not units[at]:
                    numbers[at], units[at] = cell.shown, unit
                    self.notice(f"{dimension} is read in the units that the cells' number formats show")
        return units

    def _common_unit(self, dimension: str, unit: str | None) -> str | None:
        """The unit that plain numbers have in the draft: the first that a table states. Lengths carry theirs along."""
        if unit is None or dimension == "length":
            return None
        if stated_unit(self.draft.data, dimension) is None:
            state_unit(self.draft.data, dimension, unit)
        return stated_unit(self.draft.data, dimension)

    def is_sum(self, total: Any, addends: Iterable[Any]) -> bool:
        """Whether a cell is the sum of others."""
        try:
            values = [float(self._numerals.plain(cell)) for cell in (total, *addends) if cell not in DASHES]
        except ValueError:
            return False
        return total not in DASHES and math.isclose(values[0], math.fsum(values[1:]), rel_tol=_SUM_TOLERANCE)


def _multiplied(number: Any) -> Any:
    product = isinstance(number, str) and PRODUCT.fullmatch(number)
    return int(product[1]) * float(product[2]) if product else number
