"""A table as a grid of cells, and delimited text split into one."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from netdesign.errors import InputError
from netdesign.formats.limits import MAX_VALUES
from netdesign.formats.parsing.source import Source
from netdesign.formats.tables.cells import Cells, Line, is_number, trimmed_text, without_empty_end

_DELIMITERS = ",;\t|\uff0c\uff1b"
# Tried only if no delimiter gives a header. Two blanks come first, since then a name may hold one.
_BETWEEN_BLANKS = {
    "  ": re.compile(r"\S+(?: \S+)*"),
    " ": re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?'),
}
_TWO_NUMBERS = re.compile(r"(^| )[\d.]+ (?!\d{3}\b)[\d.]+$")  # but not `1 234`
_PADDING = " \t\n\u200b\ufeff\u3000"
_SAMPLE_LINES = 40
_SAMPLE_SIZE = 2**20


class Merged(NamedTuple):
    """Cells of a workbook that were merged: lines count from 1, positions from 0, both inclusive."""

    name: str
    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Grid:
    """The rows of one file or sheet that are not empty, each with its line."""

    file: str
    rows: list[Line]
    delimiter: str | None = None
    sheet: str | None = None
    merged: list[Merged] = field(default_factory=list)
    lines: Sequence[str] = ()
    """The text, if blanks split the columns. It shows which cell of a short row is the empty one."""


def sample_grid(source: Source, fit: Callable[[Grid], int]) -> Grid:
    """The start of the file, split at the delimiter under which `fit` rates it highest."""
    stated, text = _without_hint(source.text[:_SAMPLE_SIZE])
    start = "\n".join(text.lstrip("\n").split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES])
    marks = [stated] if stated else [mark for mark in _DELIMITERS if mark in start] or [","]
    samples = [_sample(source, start, mark) for mark in marks]
    rated = [(fit(sample), start.count(mark)) for mark, sample in zip(marks, samples, strict=True)]
    best = samples[rated.index(max(rated))]
    if stated or (max(rated)[0] and any(len(cells) > 1 for _, cells in best.rows)):
        return best
    wide, narrow = (_sample(source, start, blanks) for blanks in _BETWEEN_BLANKS)
    return max([best, narrow, wide] if _runs_together(wide, narrow) else [best, wide, narrow], key=fit)


def _runs_together(wide: Grid, narrow: Grid) -> bool:
    """Whether splitting at two blanks leaves several numbers in one cell, or a whole row."""
    widest = max((len(cells) for _, cells in wide.rows), default=0)
    by_line = dict(narrow.rows)
    for line, cells in wide.rows:
        words = by_line.get(line, [])
        is_row = len(cells) == 1 and len(words) == widest > 1 and is_number(words[-1])
        if line > wide.rows[0][0] and (is_row or any(map(_TWO_NUMBERS.search, cells))):
            return True
    return False


def text_grid(source: Source, delimiter: str) -> Grid:
    _, text = _without_hint(source.text)
    if delimiter in _BETWEEN_BLANKS:
        cells = re.subn(r"\s+", "", text)[1] if len(text) > 2 * MAX_VALUES else 0
    else:
        cells = text.count(delimiter) + text.count("\n")
    if cells > MAX_VALUES:
        raise source.error(f"more cells than the limit of {MAX_VALUES:,}")
    lines = text.split("\n") if delimiter in _BETWEEN_BLANKS else ()
    return Grid(source.name, list(_split(source, text, delimiter)), delimiter, lines=lines)


def lined_up(grid: Grid, row: Line, header_line: int, labels: int = 0) -> Cells | None:
    """A short row of blank-split text with each cell under its heading, or None if the columns do not line up.

    The first `labels` cells of the row are a matrix's, and are left out.
    """
    pattern = _BETWEEN_BLANKS[grid.delimiter or " "]
    headings, found = (pattern.finditer(grid.lines[line - 1].expandtabs()) for line in (header_line, row[0]))
    spans = [match.span() for match in headings]
    cells = [""] * len(spans)
    for cell, match in list(zip(row[1], found, strict=False))[labels:]:
        under = [at for at, (start, end) in enumerate(spans) if start == match.start() or end == match.end()]
        if not under or cells[under[0]]:
            return None
        cells[under[0]] = cell
    return cells


def _without_hint(text: str) -> tuple[str | None, str]:
    """Excel may state the delimiter on the first line."""
    stated = re.match(r'"?sep=(.)"?[,;\t]*\n', text)
    return (stated[1], "\n" + text[stated.end() :]) if stated else (None, text)


def _sample(source: Source, text: str, delimiter: str) -> Grid:
    grid = Grid(source.name, [], delimiter)
    try:
        for row in _split(source, text, delimiter):
            grid.rows.append(row)
    except InputError:
        pass  # reported when the whole file is split
    return grid


def _split(source: Source, text: str, delimiter: str) -> Iterator[Line]:
    text = text.replace("\u00a0", " ")
    if delimiter in _BETWEEN_BLANKS:
        return _split_at_blanks(text, _BETWEEN_BLANKS[delimiter])
    return _split_at_mark(source, text, delimiter)


def _split_at_blanks(text: str, pattern: re.Pattern[str]) -> Iterator[Line]:
    for line, row in enumerate(text.split("\n"), 1):
        is_comment = row.startswith("# ") and line > 1
        if cells := [row] if is_comment else [cell.strip('"') for cell in pattern.findall(row) if cell != "#"]:
            yield line, cells


def _split_at_mark(source: Source, text: str, delimiter: str) -> Iterator[Line]:
    if '" ' in text:  # columns padded to line up
        text = re.sub(rf'" +(?={re.escape(delimiter)}|\n|\Z)(?<! {{200}})', '"', text)
    rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in rows:
            if rows.line_num == line:
                cells = [cell.strip(_PADDING) for cell in row]
            else:
                cells = [trimmed_text(cell, _PADDING) for cell in row]
            if without_empty_end(cells):
                yield line, cells
            line = rows.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long, or its quotation mark is never closed" if "limit" in str(error) else None
        raise source.error(cause or "a quotation mark in this row is misplaced or never closed", line) from None
