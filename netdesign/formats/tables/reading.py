"""From a file of delimited text, or a workbook, to a draft."""

import re
from collections import defaultdict
from dataclasses import replace

from netdesign.errors import InputError, Problem
from netdesign.formats.context import Context
from netdesign.formats.fields.quantities import stated_unit
from netdesign.formats.limits import MAX_ROWS, too_many
from netdesign.formats.parsing.source import EmptyFileError, Source
from netdesign.formats.reader import Draft
from netdesign.formats.tables.blocks import Block, blocks_of
from netdesign.formats.tables.cells import as_text, filled, is_number
from netdesign.formats.tables.combining import add_demands, add_links
from netdesign.formats.tables.grids import Grid, sample_grid, text_grid
from netdesign.formats.tables.layouts import ROWS_ABOVE_HEADER, Layout, LayoutFinder, Shape, columns_of
from netdesign.formats.tables.matrices import MatrixTable
from netdesign.formats.tables.prices import PriceTable
from netdesign.formats.tables.roles import other_role
from netdesign.formats.tables.rows import RowTable
from netdesign.formats.tables.table import Part, Table
from netdesign.formats.tables.workbook import count_matrix_cells, is_workbook, workbook_grids
from netdesign.text import counted, some

_EXPECTED = {
    "nodes": "`id`, `lon` and `lat`",
    "links": "`from`, `to` and `capacity`",
    "demands": "`from`, `to` and `volume`, or a matrix with the names of nodes across and down",
    "limits": "`from`, `to` and a limit such as `max_delay`",
    "prices": "`item` and `price`",
}
_NETWORK = ("links", "nodes", "demands")  # in the order of reading: each finds its columns by the names known so far
_FLAGS = {"limits": "--limits", "prices": "--prices"}


def read_tables(source: Source) -> Draft:
    """Read a CSV or TSV file, or each sheet of an xlsx workbook."""
    shared = source._context
    source._context = replace(shared, names=shared.names or source.nodes or ())  # the names of one file stay its own
    try:
        return _TableFile(source).draft()
    finally:
        source._context = shared


def count_table_demands(source: Source) -> int:
    """How many demands the file holds at least, found without reading its rows."""
    if is_workbook(source):
        return count_matrix_cells(source)
    sample, layout = _TableFile(source).sample()
    if not layout or layout.section != "demands":
        return 0
    text = source.text
    if layout.shape is Shape.ROWS:
        return _filled_lines(text) - layout.body
    between = r"[ \t]" if (sample.delimiter or " ").isspace() else re.escape(sample.delimiter or "")
    not_zero = re.subn(rf'{between}[ "]?[0.]*[1-9]', "", text)[1]
    return not_zero - 2 * (len(layout.headings) + text.count("\n"))  # labels and sums may be numbers too


def _filled_lines(text: str) -> int:
    """Without the empty ones and comments."""
    return text.count("\n") + 1 - re.subn(r'\n(?=[ \t,;|"]*(?:[\n#]|\Z))', "", text)[1]


class _TableFile:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._context: Context = source._context
        self._draft = Draft(source)
        self._draft.directed = None
        self._grids: list[Grid] = []
        self._tables: list[Table] = []

    def sample(self) -> tuple[Grid, Layout | None]:
        """The start of a text file, and its header."""
        grid = sample_grid(self._source, lambda grid: layout.fit if (layout := self._layout(grid)) else 0)
        return grid, self._layout(grid)

    def draft(self) -> Draft:
        source = self._source
        self._grids = [grid for grid in self._read_grids() if grid.rows]
        blocks = {grid.file: self._blocks(grid) for grid in self._grids}
        is_alone = sum(map(len, blocks.values())) == 1 and len(self._grids) == 1
        sections = [source.wanted] if source.wanted else _NETWORK
        for section in sections:
            if section == "demands" and len(self._grids) > 1:  # some matrices are told by the names of the nodes
                blocks |= {grid.file: self._blocks(grid) for grid in self._grids if not blocks[grid.file]}
            self._read(section, [block for found in blocks.values() for block in found], is_alone)
        if not any(blocks.values()):
            raise self._no_header()
        if problems := [problem for table in self._tables for problem in table.problems]:
            raise InputError(problems)

        for grid in self._grids:
            if not blocks[grid.file] and source.wanted not in _FLAGS:
                source.notice(f"left out the sheet {grid.sheet!r}, which has no header of nodes, links or demands")
            for block in (block for block in blocks[grid.file] if block.layout.section not in sections):
                self._pass_over(block, is_alone)
        self._report()
        return self._draft

    def _read_grids(self) -> list[Grid]:
        source = self._source
        if is_workbook(source):
            return workbook_grids(source)
        sample, layout = self.sample()
        limit = MAX_ROWS.get(layout.section) if layout and layout.shape is Shape.ROWS else None
        if layout and limit and source.text.count("\n") > limit and _filled_lines(source.text) - layout.body > limit:
            raise source.error(too_many(layout.section))
        return [text_grid(source, sample.delimiter or ",")]

    def _layout(self, grid: Grid) -> Layout | None:
        """Among several sheets, what is wanted says nothing about any one of them."""
        wanted, title = self._source.wanted, grid.sheet or self._source.path.stem
        if len(self._grids) <= 1:
            return LayoutFinder(grid, self._context, wanted, f"{title} {self._source.path.stem}").first()
        layout = LayoutFinder(grid, self._context, None, title).first()
        if wanted and (layout.is_unclear if layout else wanted == "prices"):
            return LayoutFinder(grid, self._context, wanted, title).first()
        return layout

    def _blocks(self, grid: Grid) -> list[Block]:
        def notice(text: str) -> None:
            if layout and (self._source.wanted in (None, layout.section)):
                self._source.notice(f"sheet {grid.sheet!r}: {text}" if grid.sheet else text)

        layout = self._layout(grid)
        return blocks_of(grid, layout, self._context, notice) if layout else []

    def _read(self, section: str, blocks: list[Block], is_alone: bool) -> None:
        parts: list[Part] = []
        for block in blocks:
            if block.layout.section == section and self._is_taken(block, is_alone):
                of_rows = PriceTable if section == "prices" else RowTable
                kind = of_rows if block.layout.shape is Shape.ROWS else MatrixTable
                table = kind(self._source, self._draft, block)
                found = table.parts()
                count = sum(len(part.rows) for part in found)
                held = counted(count, "demand") if section == "demands" else f"{counted(count, 'row')} of {section}"
                where = table.file if block.is_first else f"{table.file}:{table.line}"
                self._context.account.append(f"{where}: {held}; {table.account}")
                self._tables.append(table)
                parts += found
        if not parts:
            return

        rows = [row for part in parts for row in part.rows] if section != "demands" else []
        if section == "demands":
            add_demands(self._draft, parts, self._source.notice)
        elif section == "links":
            add_links(self._draft, parts, self._source.notice)
            self._context.names = in_natural_order(dict.fromkeys(end for row in rows for end in row["ends"]))
        else:
            self._draft.data[section] = rows
        if section == "nodes":
            self._context.names = [row["id"] for row in rows]

    def _is_taken(self, block: Block, is_alone: bool) -> bool:
        """False, with a notice, for a table that is empty or only looks like what it was taken for."""
        source, grid = self._source, block.grid
        if not block.body:
            if is_alone:
                raise EmptyFileError(Problem("the table has a header but no rows", grid.file, block.line))
            source.notice(f"left out {block.name}, which has a header but no rows")
            return False
        if block.layout.section == "nodes" and not is_alone and self._context.names and not source.wanted:
            names = {as_text(cell) for _, cells in block.body for cell in cells}
            if names.isdisjoint(self._context.names):
                source.notice(f"left out {block.name}, which names none of the links' ends")
                return False
        if block.layout.section != "demands" or not (role := other_role(block, grid.sheet or source.path.stem)):
            return True

        says = f"{role.evidence!r} says that it holds {role.holds}"
        if is_alone and role.is_certain:
            raise InputError(Problem(f"this is no traffic: {says}", grid.file, block.line))
        if is_alone:
            source.notice(f"read as traffic, though {says}")
            return True
        advice = f" (--demands '{source.path.name}#{grid.sheet}' reads it as traffic)"
        source.notice(f"left out {block.name}: {says}" + (advice if grid.sheet and not role.is_certain else ""))
        return False

    def _pass_over(self, block: Block, is_alone: bool) -> None:
        """A table of another kind than is wanted."""
        source, section = self._source, block.layout.section
        advice = f"; {_FLAGS[section]} reads it" if section in _FLAGS else ""
        if is_alone and source.wanted:
            raise source.error(f"there are no {source.wanted} in this file; it holds {section}{advice}")
        if is_alone:
            raise source.error(f"this holds only {section}; give the network, and this file as its {_FLAGS[section]}")
        if not source.wanted:
            source.notice(f"left out {block.name}, which holds {section}{advice}")

    def _report(self) -> None:
        """Say which sheet got which role, and where a unit was taken from another table."""
        roles: dict[str, dict[str, None]] = defaultdict(dict)
        for table in self._tables:
            roles[table.section][repr(table.block.grid.sheet) if table.block.is_first else f"line {table.line}"] = None
            for dimension in sorted(table.without_unit):
                if unit := stated_unit(self._draft.data, dimension):
                    table.notice(f"{dimension} has no unit here and is taken to be in {unit}")
        if len(self._grids) > 1 and roles:
            given = (f"{some(names)} as {section}" for section, names in roles.items())
            self._source.notice(f"read the sheet{'s' * (len(self._tables) > 1)} {'; '.join(given)}")
        elif len(roles) > 1:
            given = (f"{table.section} from line {table.line}" for table in self._tables)
            self._source.notice(f"read several tables: {some(given)}")

    def _no_header(self) -> InputError:
        """Name the headings of the row that comes nearest, and what it lacks."""
        source = self._source
        sections = [source.wanted] if source.wanted else ["links", "demands"]
        needs = "; ".join(f"{section} need {_EXPECTED[section]}" for section in sections)
        rows = [(grid, row) for grid in self._grids for row in grid.rows[:ROWS_ABOVE_HEADER]]
        if not rows:
            return EmptyFileError(Problem("the file is empty", source.name))

        def fields(headings: list[str]) -> set[str]:
            return {found.field for found in columns_of(tuple(headings), sections[0], self._context) if found}

        grid, (line, cells) = max(rows, key=lambda row: (len(fields(filled(row[1][1]))), len(filled(row[1][1]))))
        headings = filled(cells)
        keys = {"nodes": ["id"], "prices": ["id", "cost"]}.get(sections[0], ["from", "to"])
        missing = [key for key in keys if key not in fields(headings)]
        seen = some(map(repr, headings), 12)
        if all(map(is_number, headings)):
            detail = "A matrix without names needs a row and a column for each node"
            detail += f", and there are {len(self._context.names)}" if self._context.names else ""
        elif missing:
            wanted = " or ".join(f"`{key}`" for key in missing)
            detail = f"None of {seen} is known as {wanted}; name the column with --column {missing[0]}=HEADING"
        else:
            detail = f"{seen} look like a row of data; put a header such as `from,to` above"
        return InputError(Problem(f"found no header row: {needs}. {detail}", grid.file, line))


def in_natural_order(names: dict[str, None]) -> list[str]:
    """Nodes that only links name: as they come, or by value if all are numbers."""
    is_numbered = all(name.isascii() and name.isdigit() for name in names)
    return sorted(names, key=lambda name: (len(name.lstrip("0")), name.lstrip("0"))) if is_numbered else list(names)
