"""Tables of measurements: the counters of links, and the totals of nodes."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from netdesign.errors import InputError, Problem
from netdesign.files import StrPath
from netdesign.formats.context import Context
from netdesign.formats.fields.columns import names_a_node
from netdesign.formats.fields.quantities import quantity, stated_unit
from netdesign.formats.fields.units import converted, unit_named
from netdesign.formats.fields.vocabulary import FIELDS
from netdesign.formats.fields.words import is_total
from netdesign.formats.parsing.records import Record, record
from netdesign.formats.parsing.source import Notify, Source
from netdesign.formats.reader import Draft
from netdesign.formats.tables.blocks import blocks_of
from netdesign.formats.tables.cells import as_text, filled
from netdesign.formats.tables.grids import Grid, sample_grid, text_grid
from netdesign.formats.tables.header import Chosen, Header
from netdesign.formats.tables.layouts import ROWS_ABOVE_HEADER, Layout, columns_of
from netdesign.formats.tables.rows import RowTable
from netdesign.formats.tables.workbook import is_workbook, workbook_grids
from netdesign.scenario import Scenario
from netdesign.scenario.names import unknown
from netdesign.text import some

Measurements = StrPath | Iterable[Mapping[str, Any]]
"""A table's file, or its rows."""

_AMOUNTS = {"counters": ("load",), "totals": ("sent", "received")}
_NEEDED = {"counters": ("from", "load"), "totals": ("node", "sent", "received")}
_EXPECTED = {"counters": "`from`, `to` and `load`", "totals": "`node`, `sent` and `received`"}
_LARGEST = 1e30


class MeasurementReader:
    """Reads rows whose amounts are floats in the scenario's unit. An amount that was not measured is absent."""

    def __init__(
        self, scenario: Scenario, context: Context, notify: Notify, encoding: str | None, decimal: str | None
    ) -> None:
        self._unit = scenario.units.traffic
        self._context = replace(context, names=[node.id for node in scenario.nodes])
        self._notify, self._encoding, self._decimal = notify, encoding, decimal

    def rows(self, given: Measurements, section: str) -> list[Record]:
        """`section` is `counters` or `totals`."""
        rows, unit = (
            self._given(given, section)
            if isinstance(given, Iterable) and not isinstance(given, str)
            else (self._read(given, section))
        )
        problems = []
        for row in rows:
            for field in row.keys() & _AMOUNTS[section]:
                try:
                    if not _is_nan(cell := row.pop(field)):
                        row[field] = self._amount(cell, unit)
                except ValueError as error:
                    problems.append(Problem(str(error), row.file, row.line, field))
        if problems:
            raise InputError(problems)
        return rows

    def _amount(self, cell: Any, table_unit: str | None) -> float:
        has_unit = quantity(cell, "traffic")
        if not has_unit and table_unit not in (None, self._unit) and _is_float(cell):
            has_unit = quantity(f"{cell} {table_unit}", "traffic")
            if not has_unit:
                raise ValueError(f"{table_unit} cannot be converted; give rates in bit/s or a multiple, such as Mbit/s")
        if has_unit:
            if self._unit is None:
                self._unit = has_unit[1]
                self._notify(
                    f"the network's capacities have no unit and are taken to be in {self._unit} (--traffic-unit)"
                )
            if not (target := unit_named(self._unit, "traffic")):
                raise ValueError(f"{has_unit[1]} cannot be converted to the network's {self._unit}")
            cell = converted(*has_unit, target, "traffic")
        if not _is_float(cell) or not 0 <= float(cell) < _LARGEST:
            raise ValueError(f"expected an amount of traffic of at least 0, not {cell!r}; leave out what is not known")
        return float(cell)

    def _given(self, given: Iterable[Mapping[str, Any]], section: str) -> tuple[list[Record], None]:
        fields, rows = FIELDS[section], []
        for number, row in enumerate(given, start=1):
            if not isinstance(row, Mapping):
                raise InputError(Problem(f"expected a mapping with {_EXPECTED[section]}", section, number))
            for key in row.keys() - fields.keys():
                raise InputError(Problem(unknown("key", str(key), fields), section, number))
            known = {key: cell for key, cell in row.items() if cell is not None and cell == cell}  # NaN is not
            cells = ((key, str(cell) if fields[key].is_text else cell) for key, cell in known.items())
            rows.append(record(cells, section, number))
        return rows, None

    def _read(self, path: StrPath, section: str) -> tuple[list[Record], str | None]:
        book = re.fullmatch(r"(.+\.xls[xm])#(.+)", str(path), re.IGNORECASE)
        source = Source(book[1] if book else path, self._notify, self._encoding)
        source._context, source.decimal = self._context, self._decimal
        source.sheet = book[2] if book else None
        grid, layout = self._table_in(source, section)

        draft, rows = Draft(source), []
        for block in blocks_of(grid, layout, self._context, source.notice):
            if block.layout.headings != layout.headings:
                raise source.error(f"another table starts here; keep the {section} in a file of their own", block.line)
            table = _MeasuredTable(source, draft, replace(block, layout=layout))
            rows += table.measured()
            if table.without_unit and (unit := stated_unit(draft.data, "traffic") or self._unit):
                table.notice(f"traffic has no unit here and is taken to be in {unit}")
        return rows, stated_unit(draft.data, "traffic")

    def _table_in(self, source: Source, section: str) -> tuple[Grid, Layout]:
        if is_workbook(source):
            grids = workbook_grids(source)
        else:
            sample = sample_grid(source, lambda grid: self._layout(grid, section).fit if grid.rows else 0)
            grids = [text_grid(source, sample.delimiter or ",")]
        found = [(grid, self._layout(grid, section)) for grid in grids if grid.rows]
        if not found:
            raise source.error("the file is empty")
        best = [each for each in found if each[1].fit == max(layout.fit for _, layout in found)]
        if len(best) > 1 and best[0][1].fit:
            sheets = some(repr(grid.sheet) for grid, _ in best)
            raise source.error(f"the sheets {sheets} may each hold the {section}; name one, as in FILE#SHEET")
        return best[0]

    def _layout(self, grid: Grid, section: str) -> Layout:
        """The first of the top rows in which the most headings are understood."""
        layouts = []
        for index, (_, cells) in enumerate(grid.rows[:ROWS_ABOVE_HEADER]):
            headings = tuple(map(as_text, cells))
            fields = {found.field for found in columns_of(headings, section, self._context) if found}
            layouts.append(Layout(section, index, index + 1, headings, len(fields)))
        return max(layouts, key=lambda layout: layout.fit)


class _MeasuredTable(RowTable):
    def measured(self) -> list[Record]:
        if self.block.grid.lines:
            self._line_up()
        self.header = Header(self)
        self._check_columns()
        if not self.body:
            self.complain("the table has a header but no rows")
        self._raise_problems()

        chosen = self.header.chosen
        amounts = [chosen[field][0].position for field in _AMOUNTS[self.section]]
        self.judge_numbers(cell for position in amounts for cell in self.cells(position))
        self._leave_out_sums()
        self.header.report(self.header.spare())
        rows = self.records({field: self.values(field) for field in chosen})
        self._raise_problems()
        return rows

    def _raise_problems(self) -> None:
        if self.problems:
            raise InputError(self.problems)

    def _check_columns(self) -> None:
        chosen = self.header.chosen
        if self.section == "counters" and "from" not in chosen:  # as in `Router, Interface, Out`
            for position, heading in enumerate(self.headings):
                if names_a_node(heading) and "load" in chosen and position in self.header.spare():
                    chosen.setdefault("from", [Chosen(position, heading, None, chosen["load"][0].evidence)])
        missing = [field for field in _NEEDED[self.section] if field not in chosen]
        if self.section == "counters" and chosen.keys().isdisjoint(("to", "link", "interface")):
            missing.append("to")
        if missing and not self.problems:
            seen = some(map(repr, filter(None, self.headings)), 10)
            advice = f"name it with --column {missing[0]}=HEADING"
            self.complain(
                f"{self.section} need {_EXPECTED[self.section]}; there is no `{missing[0]}` among {seen}: {advice}"
            )

    def _leave_out_sums(self) -> None:
        kept = []
        for line, cells in self.body:
            if len(cells) > len(self.headings):
                self.too_long(cells, line)
            elif self._known.isdisjoint(filled(cells)) and is_total(filled(cells)[0]):
                self.notice(f"left out the total on line {line}")
            else:
                kept.append((line, cells))
        self.body = kept

    def _texts(self, field: str, chosen: Chosen) -> list[str | None]:
        if field not in ("from", "to", "node"):
            return super()._texts(field, chosen)
        cells = zip(self.body, self.cells(chosen.position), strict=True)
        return [self.name(cell, line, field) or None for (line, _), cell in cells]


def _is_float(cell: Any) -> bool:
    try:
        float(cell)
    except (TypeError, ValueError, OverflowError):
        return False
    return True


def _is_nan(cell: Any) -> bool:
    """How a poller or a data frame marks a missing sample."""
    return _is_float(cell) and math.isnan(float(cell))
