"""The cells of an xlsx workbook. docs/import.md says why openpyxl does not read them."""

import io
import re
import unicodedata
import zipfile
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from netdesign.formats.limits import MAX_BYTES, MAX_PADDED_BYTES, MAX_ROWS, MAX_VALUES
from netdesign.formats.parsing.source import Source
from netdesign.formats.tables.cells import Cells, cell_at, trimmed_text, without_empty_end
from netdesign.formats.tables.grids import Grid, Merged
from netdesign.formats.tables.number_formats import Shown, number_format

_CHUNK = 2**18
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_ROW = b'<row r="'
_CONTENT = re.compile(rb"<(?:v(?: [^>/]*)?>[^<]|is[ >]|f[ >/])")  # a value, a string or a formula
_NOT_ZERO = re.compile(rb"<v>[0.]*[1-9]")
_RANGE = re.compile(r"([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)")
_LEAST_CELL_BYTES = len("<c><v>1</v></c>")
_MATRIX_WIDTH = 200  # no table of rows has so many numbers in each


def is_workbook(source: Source) -> bool:
    return source.content.startswith(b"PK\x03\x04")


def workbook_grids(source: Source) -> list[Grid]:
    """Every visible sheet, or the one that the source names."""
    with _opened(source) as workbook:
        return workbook.grids()


def count_matrix_cells(source: Source) -> int:
    """About how many demands the large matrices hold, without parsing them. Rows of so many pass the size limit."""
    with _opened(source) as workbook:
        return workbook.matrix_cells()


@contextmanager
def _opened(source: Source) -> Iterator["_Workbook"]:
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            yield _Workbook(source, archive)
    except (zipfile.BadZipFile, zlib.error, ParseError, LookupError, ValueError, RuntimeError, EOFError) as error:
        raise source.error(f"this is not a readable xlsx workbook ({type(error).__name__}: {error})") from None


class _Workbook:
    def __init__(self, source: Source, archive: zipfile.ZipFile) -> None:
        self._source, self._archive = source, archive
        self._size = sum(member.file_size for member in archive.infolist())
        self._check_size()
        if "xl/workbook.xml" not in archive.namelist():
            raise source.error("this archive is not an xlsx workbook; unpack it, or save it as xlsx or CSV")
        self._parts: dict[str, str] = {}  # by id, and by kind
        for link in self._elements("xl/_rels/workbook.xml.rels", "Relationship"):
            target = link.attrib["Target"]
            path = target[1:] if target.startswith("/") else f"xl/{target}"
            self._parts[link.attrib["Id"]] = self._parts[link.attrib["Type"].rpartition("/")[2]] = path
        self._strings: list[str] = []
        self._formats: dict[str, Shown] = {}  # by the number of a style
        self._cells = 0

    def grids(self) -> list[Grid]:
        self._strings = [_text(item) for item in self._elements(self._parts.get("sharedStrings"), "si")]
        self._read_styles()
        grids = []
        for title, part, is_hidden in self._sheets():
            if is_hidden:
                self._source.notice(f"left out the hidden sheet {title!r}")
            else:
                grids.append(self._grid(part, title))
        return grids

    def matrix_cells(self) -> int:
        if self._size < _LEAST_CELL_BYTES * MAX_ROWS["demands"]:
            return 0
        total = 0
        for part in (part for _, part, is_hidden in self._sheets() if not is_hidden):
            numbers = rows = 0
            for chunk in self._chunks(part):
                numbers += len(_NOT_ZERO.findall(chunk)) - chunk.count(b't="s"')
                rows += chunk.count(b"<row")
            if numbers > _MATRIX_WIDTH * rows:
                total += numbers - 4 * rows  # the labels and sums on all four sides may be numbers too
        return total

    def _check_size(self) -> None:
        """Rows that are only formatted do not count: a sheet may well have a million."""
        if self._size <= MAX_BYTES:
            return
        if self._size > MAX_PADDED_BYTES:
            raise self._source.error(f"the workbook unpacks to more than the limit of {MAX_PADDED_BYTES >> 30} GiB")
        size = 0
        for chunk in (chunk for part in self._archive.namelist() for chunk in self._chunks(part)):
            size += len(chunk)
            if size > MAX_BYTES:
                raise self._source.error(f"the workbook unpacks to more than the limit of {MAX_BYTES >> 20} MiB")

    def _sheets(self) -> list[tuple[str, str, bool]]:
        """Each sheet's title and part, and whether it is hidden. If the user named one, that alone."""
        sheets = []
        for sheet in self._elements("xl/workbook.xml", "sheet"):
            link = {key.rpartition("}")[2]: value for key, value in sheet.items()}["id"]
            sheets.append((sheet.attrib["name"], self._parts[link], sheet.get("state", "visible") != "visible"))
        if not (wanted := self._source.sheet):
            return sheets
        if named := [(title, part, False) for title, part, _ in sheets if title.casefold() == wanted.casefold()]:
            return named
        raise self._source.error(f"there is no sheet {wanted!r}, only {', '.join(title for title, _, _ in sheets)}")

    def _chunks(self, part: str) -> Iterator[bytes]:
        """The part's bytes, less long runs of rows that hold nothing."""
        rest = b""
        with self._archive.open(part) as stream:
            while chunk := stream.read(_CHUNK):
                data = rest + chunk
                first, last = data.find(_ROW), data.rfind(_ROW)
                if first == last:
                    rest = b""
                    yield data
                else:
                    rest = data[last:]
                    yield data[: last if _CONTENT.search(data, first, last) else first]
        yield rest

    def _elements(self, part: str | None, *tags: str) -> Iterator[Element]:
        """Each element of these names at most two levels below the root. It leaves the tree once it has been used."""
        from defusedxml import ElementTree as defused

        if part is None or part not in self._archive.namelist():
            return
        with self._archive.open(part) as stream:  # entities are declared before the root; past it, any parser is safe
            _, root = next(defused.iterparse(stream, events=("start",), forbid_dtd=True))
        namespace = root.tag[: root.tag.find("}") + 1]
        wanted = {namespace + tag for tag in tags}

        builder = TreeBuilder()  # iterparse would run Python code for every element of every cell
        document, parser = builder.start("document", {}), XMLParser(target=builder)

        def completed(is_last: bool) -> Iterator[Element]:
            for parent in (*document, *document.iterfind("*/*")):
                complete = parent[:] if is_last else parent[:-1]
                yield from (element for element in complete if element.tag in wanted)
                parent[: len(complete)] = [element for element in complete if element.tag not in wanted]

        for chunk in self._chunks(part):
            parser.feed(chunk)
            yield from completed(is_last=False)
        parser.close()
        yield from completed(is_last=True)

    def _read_styles(self) -> None:
        part = self._parts.get("styles")
        settings = self._elements("xl/workbook.xml", "workbookPr")
        from_1904 = any(found.get("date1904") in ("1", "true") for found in settings)
        codes = {found.get("numFmtId"): found.get("formatCode", "") for found in self._elements(part, "numFmt")}
        for styles in self._elements(part, "cellXfs"):
            for index, style in enumerate(styles):
                number_id = style.get("numFmtId")
                if shown := number_format(number_id, codes.get(number_id, ""), from_1904):
                    self._formats[str(index)] = shown

    def _grid(self, part: str, title: str) -> Grid:
        grid = Grid(f"{self._source.name}#{title}", [], sheet=title)
        line = 0
        for element in self._elements(part, "row", "mergeCell"):
            if element.tag.endswith("row"):
                line = int(element.get("r") or line + 1)
                if cells := self._row(element, title):
                    grid.rows.append((line, cells))
            elif found := _RANGE.fullmatch(element.get("ref", "")):
                left, right = _position(found[1]), _position(found[3])
                grid.merged.append(Merged(found[0], int(found[2]), left, int(found[4]), right))
        self._fill_down(grid)
        return grid

    def _row(self, row: Element, title: str) -> Cells:
        cells: Cells = []
        position = -1
        for cell in row:
            position = _position(place.rstrip("0123456789")) if (place := cell.get("r")) else position + 1
            if len(cell):
                cells += [""] * (position - len(cells))
                cells.append(self._value(cell, title))
        self._count(len(cells))
        return without_empty_end(cells)

    def _fill_down(self, grid: Grid) -> None:
        """A merged cell stores its value in the first of its rows, and means it for all."""
        lines = [line for line, _ in grid.rows] if grid.merged else []
        for merged in grid.merged:
            rows = grid.rows[bisect_left(lines, merged.top) : bisect_right(lines, merged.bottom)]
            if rows and rows[0][0] == merged.top and (value := cell_at(rows[0][1], merged.left)) != "":
                self._count(len(rows) * (merged.right + 1))
                for _, cells in rows[1:]:
                    cells += [""] * (merged.left + 1 - len(cells))
                    cells[merged.left] = value

    def _count(self, cells: int) -> None:
        self._cells += cells
        if self._cells > MAX_VALUES:
            raise self._source.error(f"more cells than the limit of {MAX_VALUES:,}")

    def _value(self, cell: Element, title: str) -> Any:
        kind = cell.get("t")
        if kind == "inlineStr":
            return _text(cell[-1])
        stored = cell.findtext(cell.tag[:-1] + "v")
        if not stored:
            if kind != "str" and cell[0].tag.endswith("f"):
                raise self._source.error(
                    f"the formula in {title}!{cell.get('r')} has no stored result; open and save the workbook"
                )
            return ""
        if kind == "s":
            return self._strings[int(stored)]
        if kind not in (None, "n"):
            return {"0": "false", "1": "true"}[stored] if kind == "b" else _cleaned(stored)
        shown = self._formats.get(cell.get("s", "0"))
        return shown(float(stored), cell.get("r")) if shown else float(stored)


@lru_cache(maxsize=2**14)
def _position(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no column is called {letters!r}")
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _text(item: Element) -> str:
    """A string is one piece, or runs in different fonts. Its phonetic guide is not part of it."""
    if len(item) == 1 and not len(item[0]):
        return _cleaned(item[0].text or "")
    pieces = (leaf for part in item if part.tag[-1] in "tr" for leaf in part.iter() if leaf.tag[-1] == "t")
    return _cleaned("".join(leaf.text or "" for leaf in pieces))


@lru_cache(maxsize=2**14)
def _cleaned(text: str) -> str:
    if "_x00" in text:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return trimmed_text(unicodedata.normalize("NFC", text).replace("\u00a0", " "))
