"""Tables of nodes, links and demands, from delimited text or a workbook."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from netdesign.errors import InputError, Problem
from netdesign.formats.fields.columns import DIMENSION, FIELDS, TEXT_FIELDS, column, squeezed, with_directions
from netdesign.formats.fields.numerals import Numerals
from netdesign.formats.fields.quantities import is_plain, state_unit, stated_unit, unit_named
from netdesign.formats.parsing.records import Record, record
from netdesign.formats.parsing.source import Source
from netdesign.formats.reader import Draft, some
from netdesign.formats.tables.grids import Cells, Grid, as_text, text_grid
from netdesign.formats.tables.layouts import Layout, find_layout
from netdesign.formats.tables.workbook import is_workbook, workbook_grids
from netdesign.scenario.names import nearest

_TOTALS = frozenset(("total", "totals", "sum", "grandtotal", "summe", "gesamt"))
_NOTHING = frozenset(("", "-", "--", "\u2013", "\u2014"))
_EXPECTED = {
    "nodes": "`id`, `lon` and `lat`",
    "links": "`from`, `to` and `capacity`",
    "demands": "`from`, `to` and `volume`, or a matrix with the same names across and down",
}


def read_tables(source: Source) -> Draft:
    """Read a CSV or TSV file, or each sheet of an xlsx workbook."""

    def layout_of(grid: Grid) -> Layout | None:
        one_table = grid.sheet is None or len(grids) == 1
        return find_layout(grid, source.wanted if one_table else None, grid.sheet or source.path.stem)

    grids = workbook_grids(source) if is_workbook(source) else [text_grid(source, lambda g: _fit(layout_of(g)))]
    tables = [(grid, layout_of(grid)) for grid in grids if grid.rows]
    if not any(layout for _, layout in tables):
        wanted = f"{source.wanted} need {_EXPECTED[source.wanted or 'links']}" if source.wanted else None
        both = f"links need {_EXPECTED['links']}; demands need {_EXPECTED['demands']}"
        raise source.error(f"found no header row: {wanted or both}", tables[0][0].rows[0][0] if tables else None)
    draft = Draft(source)
    draft.directed = None
    several = sum(1 for _, layout in tables if layout and layout.section == "demands") > 1
    problems: list[Problem] = []
    for grid, layout in tables:
        if layout is None:
            source.notice(f"left out the sheet {grid.sheet!r}, which has no header of nodes, links or demands")
        elif source.wanted in (None, layout.section) or len(tables) == 1:
            table = _Table(source, draft, grid, layout)
            table.read(grid.sheet if several and layout.section == "demands" else None)
            problems += table.problems
    if problems:
        raise InputError(problems)
    return draft


def _fit(layout: Layout | None) -> int:
    return layout.fit if layout else 0


class _Table:
    def __init__(self, source: Source, draft: Draft, grid: Grid, layout: Layout) -> None:
        self.problems: list[Problem] = []
        self._source, self._draft, self._grid, self._layout = source, draft, grid, layout
        self._line, header = grid.rows[layout.header]
        self._header = [as_text(cell) for cell in header]
        below = grid.rows[layout.header + 1 :]
        remarks = {line for line, cells in below if _is_comment(cells)}
        self._body = [row for row in below if row[0] not in remarks and row[1] != header]
        if remarks:
            self._notice(f"left out as comments: line {some(map(str, sorted(remarks)))}")

    def read(self, matrix: str | None) -> None:
        section = self._layout.section
        if self._layout.is_unclear:
            cause = "this may be a table of links or of demands: call the column `capacity` or `volume`"
            self._complain(cause, self._line)
        if not self._body:
            self._complain("the table has a header but no rows", self._line)
        rows = self._matrix() if self._layout.is_matrix else self._rows()
        matrices: dict[str | None, list] = {}
        for row in rows:
            matrices.setdefault(row.pop("matrix", matrix), []).append(row)
        self._draft.data.setdefault(section, []).extend(matrices.pop(None, []))
        for name, demands in matrices.items():
            self._draft.add("matrices", {"name": name, "demands": demands}, self._line)

    def _complain(self, cause: str, line: int, place: str | None = None) -> None:
        self.problems.append(Problem(cause, self._grid.file, line, place))

    def _notice(self, text: str) -> None:
        self._source.notice(f"sheet {self._grid.sheet!r}: {text}" if self._grid.sheet else text)

    def _numerals(self, cells: Iterable[Any]) -> Numerals:
        return Numerals(cells, self._grid.delimiter, self._source.decimal)

    def _suffix(self, dimension: str, unit: str | None) -> str:
        """A draft has one unit for each dimension. Numbers in another carry theirs along."""
        if unit is None:
            return ""
        if dimension != "length" and stated_unit(self._draft.data, dimension) in (None, unit):
            state_unit(self._draft.data, dimension, unit)
            return ""
        return f" {unit}"

    def _title_unit(self) -> str | None:
        """The unit of traffic that the lines above the header, or a matrix's corner, state."""
        above = [as_text(cell) for _, cells in self._grid.rows[: self._layout.header] for cell in cells]
        words = re.findall(r"\b(?<!\d )[a-z]?(?:bits?/s|b/s|bps)\b", " ".join([*above, self._header[0]]), re.IGNORECASE)
        units = {unit_named(word, "traffic") for word in words}
        if len(units) != 1 or not (unit := units.pop()):
            return None
        self._notice(f"traffic is taken to be in {unit}, as the title says")
        return unit

    def _lift_units(self) -> None:
        """A row of units under the header belongs to it."""
        units = [as_text(cell).strip("()[] ") for cell in self._body[0][1]] if self._body else []
        stated = {at: unit for at, unit in enumerate(units[: len(self._header)]) if unit not in _NOTHING}
        fields = [(column(self._header[at], self._layout.section) or ("", None))[0] for at in stated]
        if stated and all(field in DIMENSION for field in fields) and not any(map(str.isdigit, "".join(units))):
            for position, unit in stated.items():
                self._header[position] += f" ({unit})"
            del self._body[0]

    def _columns(self) -> dict[str, tuple[int, str]]:
        """Each field's position, and the suffix for its numbers."""
        section = self._layout.section
        columns: dict[str, tuple[int, str]] = {}
        ignored = []
        for position, heading in enumerate(self._header):
            field, unit = column(heading, section) or (None, None)
            if field is None or (field == "id" and field in columns):
                if any(position < len(cells) and cells[position] != "" for _, cells in self._body):
                    ignored.append(_ignored(heading, position, section))
            elif field in columns:
                cause = f"the columns {self._header[columns[field][0]]!r} and {heading!r} both give `{field}`"
                self._complain(f"{cause}; rename one", self._line)
            else:
                if DIMENSION.get(field) == "traffic":
                    unit = unit or self._title_unit()
                columns[field] = position, self._suffix(DIMENSION.get(field, ""), unit)
        if section == "demands" and "volume" not in columns:
            self._complain(f"there is no `volume` column among {some(map(repr, self._header), 10)}", self._line)
        elif ignored:
            self._notice(f"left out the column{'s' * (len(ignored) > 1)} {some(ignored, 10)}")
        if "capacity_back" in columns or "weight_back" in columns:
            self._draft.directed = False
        return columns

    def _rows(self) -> list[Record]:
        self._lift_units()
        columns, section, file = self._columns(), self._layout.section, self._grid.file
        if self.problems:
            return []
        numeric = [position for field, (position, _) in columns.items() if field not in TEXT_FIELDS]
        numerals = self._numerals(cells[at] for _, cells in self._body for at in numeric if at < len(cells))
        names = ("id",) if section == "nodes" else ("from", "to")
        rows = []
        for line, cells in self._body:
            if len(cells) > len(self._header):
                self._too_long(cells, line)
                continue
            row = record((), file, line)
            for field, (position, suffix) in columns.items():
                cell = cells[position] if position < len(cells) else ""
                if field in TEXT_FIELDS:
                    if cell != "":
                        row[field] = as_text(cell)
                elif cell not in _NOTHING:
                    row[field] = self._number(numerals, cell, suffix, line, field)
            if section == "nodes" and line == self._body[-1][0] and squeezed(row.get("id", "")) in _TOTALS:
                del row["id"]
            if missing := [name for name in names if name not in row]:
                if any(squeezed(as_text(cell)) in _TOTALS for cell in cells):
                    self._notice(f"left out the total on line {line}")
                else:
                    self._complain(f"the cell under {self._header[columns[missing[0]][0]]!r} is empty", line)
                continue
            if section == "links":
                with_directions(row)["ends"] = [row.pop("from"), row.pop("to")]
            rows.append(row)
        if numerals.assumed:
            self._notice(numerals.assumed)
        return rows

    def _too_long(self, cells: Cells, line: int) -> None:
        hint = "; quote a name or number that has a comma in it" if self._grid.delimiter == "," else ""
        self._complain(f"the row has {len(cells)} cells, but the header has {len(self._header)}{hint}", line)

    def _number(self, numerals: Numerals, cell: Any, suffix: str, line: int, field: str) -> Any:
        try:
            number = numerals.plain(cell, small=field in ("lon", "lat"))
        except ValueError as error:
            self._complain(str(error), line, field)
            return cell
        return f"{number}{suffix}" if suffix and is_plain(number) else number

    def _matrix(self) -> list[Record]:
        """Rows send, columns receive."""
        suffix = self._suffix("traffic", self._title_unit())
        margin = min(next(at for at, cell in enumerate(cells) if cell != "") for _, cells in self._body)
        senders = [as_text(cells[margin]) for _, cells in self._body]
        if self._header[margin] in senders and max(len(cells) for _, cells in self._body) > len(self._header):
            self._header.insert(margin, "")  # written without a corner cell
        receivers = self._spelled_as(senders, self._header[margin + 1 :])
        totals = {name for name in (*senders, *receivers) if squeezed(name) in _TOTALS} - set(self._source.nodes or ())
        if totals:
            self._notice(f"left out the sums under {some(map(repr, sorted(totals)))}")
        if remarks := self._remark_columns(receivers, senders, margin + 1):
            self._notice(f"left out the text under {some(map(repr, remarks))}")
        totals.update(remarks)
        self._check_labels(receivers, [self._line] * len(receivers), "column")
        self._check_labels(senders, [line for line, _ in self._body], "row")
        numerals = self._numerals(cell for _, cells in self._body for cell in cells[margin + 1 :])
        rows = []
        for sender, (line, cells) in zip(senders, self._body, strict=True):
            if len(cells) > len(self._header):
                self._too_long(cells, line)
            for receiver, cell in zip(receivers, cells[margin + 1 :], strict=False):
                blank = cell in _NOTHING or (sender == receiver and cell in ("x", "X"))
                if not (blank or sender in totals or receiver in totals):
                    volume = self._number(numerals, cell, suffix, line, f"{sender} to {receiver}")
                    if not _is_zero(volume):
                        rows.append(record({"from": sender, "to": receiver, "volume": volume}, self._grid.file, line))
        if numerals.assumed:
            self._notice(numerals.assumed)
        order = {name: position for position, name in enumerate(receivers)}
        if len(rows) > 2 and len({order.get(row["from"], -1) < order[row["to"]] for row in rows}) == 1:
            self._notice("only one triangle of the matrix is filled; each demand runs from its row to its column only")
        return rows

    def _spelled_as(self, senders: list[str], headings: list[str]) -> list[str]:
        """A heading may be in another letter case than the row of the same node."""
        known = {*senders, *(self._source.nodes or ())}
        uses = Counter(name.casefold() for name in known)
        spelling = {name.casefold(): name for name in senders if uses[name.casefold()] == 1}
        return [name if name in known else spelling.get(name.casefold(), name) for name in headings]

    def _remark_columns(self, receivers: list[str], senders: list[str], first: int) -> list[str]:
        """Columns that name no node, and hold words."""
        known = {*senders, *(self._source.nodes or ())}
        found = []
        for position, name in enumerate(receivers, first):
            if name not in known:
                texts = {as_text(cells[position]) for _, cells in self._body if position < len(cells)} - _NOTHING
                if texts and all(text[0].isalpha() for text in texts):
                    found.append(name)
        return found

    def _check_labels(self, names: list[str], lines: list[int], kind: str) -> None:
        seen = set()
        for name, line in zip(names, lines, strict=True):
            if name in seen or not name:
                self._complain(f"the matrix has a second {kind} {name!r}" if name else f"a {kind} has no name", line)
            seen.add(name)


def _is_comment(cells: Cells) -> bool:
    return isinstance(cells[0], str) and cells[0].startswith("# " if len(cells) > 1 else ("#", "```"))


def _is_zero(value: Any) -> bool:
    try:
        return float(value) == 0
    except ValueError:
        return False


def _ignored(heading: str, position: int, section: str) -> str:
    if not heading:
        return f"number {position + 1}, which has no heading"
    if section == "links" and squeezed(heading) == "cost":
        return f"{heading!r} (it may be a price; call it `weight` if it is the routing metric)"
    meant = nearest(squeezed(heading), set(FIELDS[section].values()) - {"id"}, 0.8)
    return f"{heading!r} (did you mean `{meant}`?)" if meant else repr(heading)
