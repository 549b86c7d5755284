"""A table as a grid of cells, and delimited text split into one."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from netdesign.errors import InputError
from netdesign.formats.limits import MAX_VALUES
from netdesign.formats.parsing.source import Source

Cells = list[Any]
"""Trimmed text, or a workbook's numbers, without empty cells at the end."""

_DELIMITERS = ",;\t|"


@dataclass
class Grid:
    """The rows of one table that are not empty, each with its line."""

    file: str
    rows: list[tuple[int, Cells]]
    delimiter: str | None = None
    sheet: str | None = None


def text_grid(source: Source, fit: Callable[[Grid], Any]) -> Grid:
    """Split at the delimiter under which `fit` rates the start of the file highest."""
    text = source.text
    if stated := re.match(r'"?sep=(.)"?[,;\t]*\n', text):  # Excel's hint
        delimiter, text = stated[1], "\n" + text[stated.end() :]
    else:
        start = "\n".join(text.lstrip().split("\n", 40)[:40])
        delimiter = max(_DELIMITERS, key=lambda mark: (fit(_sample(source, start, mark)), start.count(mark)))
    if text.count(delimiter) + text.count("\n") > MAX_VALUES:
        raise source.error(f"more cells than the limit of {MAX_VALUES:,}")
    return Grid(source.name, list(_split(source, text, delimiter)), delimiter)


def _sample(source: Source, text: str, delimiter: str) -> Grid:
    grid = Grid(source.name, [], delimiter)
    try:
        for row in _split(source, text, delimiter):
            grid.rows.append(row)
    except InputError:
        pass  # reported when the whole file is split
    return grid


def _split(source: Source, text: str, delimiter: str) -> Iterator[tuple[int, Cells]]:
    text = text.replace("\u00a0", " ")
    if '" ' in text:  # columns padded to line up
        text = re.sub(rf'" +(?={re.escape(delimiter)}|\n|\Z)(?<! {{200}})', '"', text)
    rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in rows:
            if cells := trimmed([cell.strip(" \t\n\u200b\ufeff") for cell in row]):
                yield line, cells
            line = rows.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long, or its quotation mark is never closed" if "limit" in str(error) else None
        raise source.error(cause or "a quotation mark in this row is misplaced or never closed", line) from None


def trimmed(cells: Cells) -> Cells:
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def as_text(cell: Any) -> str:
    """A cell that holds a name."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"
