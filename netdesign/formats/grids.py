"""Delimited text and workbooks as grids of cells."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from netdesign.errors import InputError
from netdesign.formats.limits import MAX_BYTES, MAX_VALUES
from netdesign.formats.source import Source

Cells = list[Any]
"""Trimmed text, or a workbook's numbers, without empty cells at the end."""

_DELIMITERS = ",;\t|"
_UNCOMPUTED = re.compile(rb"(?:</f>|<f [^<>]*/>)(?:<v ?/>|<v></v>)?</c>")


@dataclass
class Grid:
    """The rows of one table that are not empty, each with its line."""

    file: str
    rows: list[tuple[int, Cells]]
    delimiter: str | None = None
    sheet: str | None = None


def is_workbook(source: Source) -> bool:
    return source.content.startswith(b"PK\x03\x04")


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
    if '" ' in text:  # columns padded to line up
        text = re.sub(rf'" +(?={re.escape(delimiter)}|\n|\Z)(?<! {{200}})', '"', text)
    rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in rows:
            if cells := _trimmed([cell.strip(" \t\n\u00a0\u200b\ufeff") for cell in row]):
                yield line, cells
            line = rows.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long, or its quotation mark is never closed" if "limit" in str(error) else None
        raise source.error(cause or "a quotation mark in this row is misplaced or never closed", line) from None


def _trimmed(cells: Cells) -> Cells:
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def workbook_grids(source: Source) -> list[Grid]:
    """Every visible sheet, or the one that the source names."""
    import openpyxl

    try:
        _check_archive(source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which carry no data
            book = openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if _is_wanted(sheet, source)]
            if source.sheet and not sheets:
                raise source.error(f"there is no sheet {source.sheet!r}, only {', '.join(book.sheetnames)}")
            return [Grid(f"{source.name}#{s.title}", list(_sheet_rows(s, source)), sheet=s.title) for s in sheets]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise source.error(f"this is not a readable xlsx workbook ({type(error).__name__}: {error})") from None


def _is_wanted(sheet: Any, source: Source) -> bool:
    if source.sheet:
        return sheet.title.casefold() == source.sheet.casefold()
    if sheet.sheet_state != "visible":
        source.notice(f"left out the hidden sheet {sheet.title!r}")
    return sheet.sheet_state == "visible"


def _check_archive(source: Source) -> None:
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise source.error(f"the workbook unpacks to more than the limit of {MAX_BYTES >> 20} MiB")
        if "content.xml" in archive.namelist():
            raise source.error("this is an OpenDocument file; save it as xlsx or CSV")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and _has_uncomputed(archive.read(name)):
                raise source.error("a formula has no stored result; open the workbook in a spreadsheet and save it")


def _has_uncomputed(sheet: bytes) -> bool:
    """A formula that yields empty text has a result, and says so with its type."""
    cells = (sheet[sheet.rfind(b"<c ", 0, match.start()) : match.start()] for match in _UNCOMPUTED.finditer(sheet))
    return any(b't="str"' not in cell for cell in cells)


def _sheet_rows(sheet: Any, source: Source) -> Iterator[tuple[int, Cells]]:
    sheet.reset_dimensions()  # the stated size is often wrong
    seen = 0
    for line, row in enumerate(sheet.iter_rows(), 1):
        seen += len(row) + 1
        if seen > MAX_VALUES:
            raise source.error(f"more cells than the limit of {MAX_VALUES:,}")
        if cells := _trimmed([_shown(cell) for cell in row]):
            yield line, cells


def _shown(cell: Any) -> Any:
    value = cell.value
    if value is None:
        return ""
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):  # a name such as 010
        return str(value).zfill(len(cell.number_format))
    if type(value) in (int, float):
        return value
    return unicodedata.normalize("NFC", str(value)).strip()


def as_text(cell: Any) -> str:
    """A cell that holds a name."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"
