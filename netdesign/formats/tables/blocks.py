"""A sheet or file cut into its tables, each without the titles, comments and footnotes around it."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from netdesign.formats.context import Context
from netdesign.formats.fields.units import units_in
from netdesign.formats.fields.words import is_total
from netdesign.formats.parsing.source import Notify
from netdesign.formats.tables.cells import Cells, Line, cell_at, filled, is_number, starts_as_number
from netdesign.formats.tables.grids import Grid
from netdesign.formats.tables.layouts import Layout, LayoutFinder, Shape
from netdesign.formats.tables.matrix_shapes import axis_word
from netdesign.text import shortened, some

_REMARK = re.compile(
    r"(?i)[*\u2020\u2021\u203b\u00b9\u00b2\u00b3(\[]|\d\)|.*[:\uff1a]$|(notes?|nb|sources?|legend|remarks?|author|version"
    r"|last|updated|generated|exported|created|printed|prepared|as of)\b(?![-_.]\w)"
)
_YEAR = re.compile(r"(19|20)\d\d")
_SENTENCE_WORDS = 3


@dataclass
class Block:
    """One table."""

    grid: Grid
    layout: Layout
    line: int
    """Of the header."""
    titles: list[str]
    """The text above it, row by row."""
    is_first: bool = True
    """No table stands above it."""
    body: list[Line] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Other text that may state its unit: that below it, and the titles of the first table."""
    parts: list[tuple[int, str]] = field(default_factory=list)
    """Where the header is repeated or a subheading stands: the line, and the title there, if any."""

    @property
    def name(self) -> str:
        """For a notice."""
        sheet = self.grid.sheet
        if sheet and self.is_first:
            return f"the sheet {sheet!r}"
        return f"the table on line {self.line}" + (f" of {sheet!r}" if sheet else "")


def blocks_of(grid: Grid, layout: Layout, context: Context, notice: Notify) -> list[Block]:
    """The table that `layout` describes, and those below it."""
    splitter = _Splitter(grid, layout, context)
    blocks = splitter.blocks()
    above = grid.rows[: layout.header]
    if wide := [line for line, cells in above if len(filled(cells)) >= max(2, len(layout.headings))]:
        notice(f"the header is on line {blocks[0].line}; left out what is above it, as on line {wide[0]}")
    if splitter.comments:
        notice(f"left out as comments: line {some(map(str, splitter.comments))}")
    if splitter.remarks:
        shown = (f"{shortened(text, 40)!r} (line {line})" for line, text in splitter.remarks)
        notice(f"left out the text {some(shown, 3)}")
    for block in blocks:
        if merged := _fill_across(block):
            notice(f"merged cells count in each row and column that they cover: {some(merged)}")
    return blocks


class _Splitter:
    def __init__(self, grid: Grid, layout: Layout, context: Context) -> None:
        self._grid, self._first, self._context = grid, layout, context
        self.comments: list[int] = []
        self.remarks: list[tuple[int, str]] = []

    def blocks(self) -> list[Block]:
        rows, layout = self._grid.rows, self._first
        titles = [" ".join(filled(cells)) for _, cells in rows[: layout.header]]
        block = Block(self._grid, layout, rows[layout.header][0], titles)
        blocks = [block]
        header = rows[layout.header][1] if layout.headings else None
        text: list[tuple[int, str]] = []  # since the last row of data
        start = layout.body
        for index in range(start, len(rows)):
            row = line, cells = rows[index]
            is_apart = bool(text) or line > rows[index - 1][0] + 1
            is_lone = len(cells) - cells.count("") == 1
            if index < start:
                continue
            if _is_comment(cells):
                self.comments.append(line)
                block.notes.append(" ".join(filled(cells)))
            elif (is_apart or is_lone or _is_labelled(cells)) and self._is_text(index, block, is_apart, is_lone):
                text.append((line, " ".join(filled(cells))))
            elif (is_apart or cells == header) and (found := self._next_layout(index, block, header, text)):
                titles = [words for _, words in text]
                if self._continues(block, found, titles):
                    block.parts.append((line, titles[-1] if titles else ""))
                else:
                    block = Block(self._grid, found, line, titles, is_first=False, notes=list(blocks[0].titles))
                    blocks.append(block)
                header, start, text = cells, found.body, []
            else:
                if text:  # a subheading
                    block.parts.append((line, text[-1][1]))
                    self.remarks += text
                    text = []
                block.body.append(row)
        self.remarks += text
        for each in blocks:
            each.notes += [words for _, words in text]
        return blocks

    def _next_layout(
        self, index: int, block: Block, header: Cells | None, text: list[tuple[int, str]]
    ) -> Layout | None:
        """The layout of a table whose header is this row."""
        cells, layout = self._grid.rows[index][1], block.layout
        if layout.shape is Shape.BARE_MATRIX or (cells == header and layout.shape is Shape.MATRIX_WITH_HEADER):
            return None
        if cells == header:
            body = index + layout.body - layout.header
            return Layout(layout.section, index, body, layout.headings, layout.fit, layout.shape, layout.is_unclear)
        if not block.body or any(map(is_number, cells[1:])):
            return None
        title = text[-1][1] if text else layout.section
        return LayoutFinder(self._grid, self._context, None, title).at(index)

    def _continues(self, block: Block, layout: Layout, titles: list[str]) -> bool:
        """Whether it is the same table under a repeated header."""
        is_alike = layout.shape is Shape.ROWS and layout.headings == block.layout.headings
        return is_alike and not any(units_in(title, "traffic") for title in titles)

    def _is_text(self, index: int, block: Block, is_apart: bool, is_lone: bool) -> bool:
        """Whether a row is a title or a footnote. One that names a node is data, however broken."""
        cells = self._grid.rows[index][1]
        texts = filled(cells)
        first = texts[0]
        if is_lone and not block.body and block.layout.shape is Shape.ROWS and self._is_under_amount(cells, block):
            return False  # a row of units
        if is_lone and is_number(first):  # a year above a table, or a sum below a column
            return bool(_YEAR.fullmatch(first)) and cells[0] != "" and not self._is_name(first)
        is_sentence = len(first.split()) >= _SENTENCE_WORDS and not any(map(is_number, texts))
        is_remark = is_sentence or bool(_REMARK.match(first))
        if not is_lone and not is_remark:
            return False
        if any(map(self._is_name, texts[:2])) or (is_total(first) and not is_sentence):
            return False
        if block.layout.section in ("nodes", "prices"):  # a name alone is a row here
            return is_remark and (is_apart or first[0] == "*") and len(block.layout.headings) > 1
        if block.layout.shape is not Shape.ROWS and axis_word(first):
            return False
        if not is_lone:
            return LayoutFinder(self._grid, self._context, None, "").at(index) is None
        return is_apart or is_remark or " " in first or self._is_above_header(index, block)

    def _is_under_amount(self, cells: Cells, block: Block) -> bool:
        return len(cells) > next((at for at, heading in enumerate(block.layout.headings) if heading), 0) + 1

    def _is_above_header(self, index: int, block: Block) -> bool:
        following = self._grid.rows[index + 1 : index + 2]
        return bool(following) and following[0][1] == self._grid.rows[block.layout.header][1]

    def _is_name(self, text: str) -> bool:
        return text in self._names

    @cached_property
    def _names(self) -> set[str]:
        """The nodes, and whatever else stands in several rows of data."""
        rows = (filled(cells) for _, cells in self._grid.rows)
        uses = Counter(text for texts in rows if len(texts) > 1 for text in texts if not is_number(text))
        return {text for text, count in uses.items() if count > 1}.union(self._context.names, self._first.headings)


def _is_labelled(cells: Cells) -> bool:
    """Whether a row starts like `Source: NOC`. A comma in such a footnote gives it several cells."""
    first = cells[0]
    return isinstance(first, str) and ": " in first and not any(map(starts_as_number, cells[2:]))


def _is_comment(cells: Cells) -> bool:
    first = cells[0]
    if not isinstance(first, str) or first[:1] not in ("#", "`"):
        return False
    return first.startswith("# " if len(cells) > 1 else ("#", "```"))


def _fill_across(block: Block) -> list[str]:
    """Give a merged cell's value to all its columns, as the workbook did to its rows. Returns those in the body."""
    lines = [line for line, _ in block.body] if block.grid.merged else []
    found = []
    for merged in block.grid.merged:
        rows = block.body[bisect_left(lines, merged.top) : bisect_right(lines, merged.bottom)]
        value = cell_at(rows[0][1], merged.left) if rows else ""
        right = min(merged.right, len(block.layout.headings) - 1)
        if value == "" or (len(rows) == 1 and right <= merged.left) or is_total(str(value)):
            continue
        found.append(merged.name)
        for _, cells in rows:
            cells += [""] * (right + 1 - len(cells))
            cells[merged.left : right + 1] = [value] * (right + 1 - merged.left)
    return found
