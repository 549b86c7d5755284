"""The cell values of an xlsx workbook. Reading only those is several times as fast as openpyxl."""

import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from netdesign.formats.limits import MAX_BYTES, MAX_VALUES
from netdesign.formats.parsing.source import Source
from netdesign.formats.tables.grids import Cells, Grid, trimmed

_DATE_FORMATS = frozenset(map(str, (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59))))
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].|General')
_CHUNK = 2**18
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")


def is_workbook(source: Source) -> bool:
    return source.content.startswith(b"PK\x03\x04")


def workbook_grids(source: Source) -> list[Grid]:
    """Every visible sheet, or the one that the source names."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            return _Workbook(source, archive).grids()
    except (zipfile.BadZipFile, zlib.error, ParseError, LookupError, ValueError, RuntimeError, EOFError) as error:
        raise source.error(f"this is not a readable xlsx workbook ({type(error).__name__}: {error})") from None


class _Workbook:
    def __init__(self, source: Source, archive: zipfile.ZipFile) -> None:
        self._source, self._archive = source, archive
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise source.error(f"the workbook unpacks to more than the limit of {MAX_BYTES >> 20} MiB")
        if "xl/workbook.xml" not in archive.namelist():
            raise source.error("this archive is not an xlsx workbook; unpack it, or save it as xlsx or CSV")
        self._parts: dict[str, str] = {}  # by id, and by kind
        for link in self._elements("xl/_rels/workbook.xml.rels", "Relationship"):
            target = link.attrib["Target"]
            path = target[1:] if target.startswith("/") else f"xl/{target}"
            self._parts[link.attrib["Id"]] = self._parts[link.attrib["Type"].rpartition("/")[2]] = path
        self._strings = [_text(item) for item in self._elements(self._parts.get("sharedStrings"), "si")]
        self._dates: set[str] = set()
        self._padded: dict[str, int] = {}
        self._read_styles()
        self._cells = 0

    def _elements(self, part: str | None, tag: str) -> Iterator[Element]:
        """Each element of this name at most two levels below the root. It leaves the tree once it has been used."""
        from defusedxml import ElementTree as defused

        if part is None or part not in self._archive.namelist():
            return
        content = self._archive.read(part)
        # Entities are declared before the root. Past that point the fast parser is safe.
        _, root = next(defused.iterparse(io.BytesIO(content), events=("start",), forbid_dtd=True))
        wanted = root.tag[: root.tag.find("}") + 1] + tag
        builder = TreeBuilder()  # iterparse would run Python code for every element of every cell
        document, parser = builder.start("document", {}), XMLParser(target=builder)
        for start in range(0, len(content), _CHUNK):
            parser.feed(content[start : start + _CHUNK])
            if is_last := start + _CHUNK >= len(content):
                parser.close()
            for parent in (*document, *document.iterfind("*/*")):
                complete = parent[:] if is_last else parent[:-1]
                yield from (element for element in complete if element.tag == wanted)
                parent[: len(complete)] = [element for element in complete if element.tag != wanted]

    def _read_styles(self) -> None:
        part = self._parts.get("styles")
        codes = {found.get("numFmtId"): found.get("formatCode", "") for found in self._elements(part, "numFmt")}
        for styles in self._elements(part, "cellXfs"):
            for index, style in enumerate(styles):
                code = codes.get(style.get("numFmtId"), "")
                if re.fullmatch("00+", code):  # a name such as 010
                    self._padded[str(index)] = len(code)
                elif style.get("numFmtId") in _DATE_FORMATS or re.search("[dmyhs]", _LITERALS.sub("", code), re.I):
                    self._dates.add(str(index))

    def grids(self) -> list[Grid]:
        source, grids, titles = self._source, [], []
        for sheet in self._elements("xl/workbook.xml", "sheet"):
            titles.append(title := sheet.attrib["name"])
            if source.sheet and title.casefold() != source.sheet.casefold():
                continue
            if not source.sheet and sheet.get("state", "visible") != "visible":
                source.notice(f"left out the hidden sheet {title!r}")
                continue
            part = self._parts[{key.rpartition("}")[2]: value for key, value in sheet.items()}["id"]]
            grids.append(Grid(f"{source.name}#{title}", list(self._rows(part, title)), sheet=title))
        if source.sheet and not grids:
            raise source.error(f"there is no sheet {source.sheet!r}, only {', '.join(titles)}")
        return grids

    def _rows(self, part: str, title: str) -> Iterator[tuple[int, Cells]]:
        line = 0
        for row in self._elements(part, "row"):
            line = int(row.get("r") or line + 1)
            cells: Cells = []
            position = -1
            for cell in row:
                position = _position(place.rstrip("0123456789")) if (place := cell.get("r")) else position + 1
                if len(cell):
                    cells += [""] * (position - len(cells))
                    cells.append(self._value(cell, title))
            self._cells += len(cells)
            if self._cells > MAX_VALUES:
                raise self._source.error(f"more cells than the limit of {MAX_VALUES:,}")
            if trimmed(cells):
                yield line, cells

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
        style, number = cell.get("s", "0"), float(stored)
        if style in self._dates:  # often a number such as 1.5 that the spreadsheet took for a day
            return f"a date in cell {cell.get('r')}"
        return f"{number:0{self._padded[style]}.0f}" if style in self._padded and number.is_integer() else number


@lru_cache(maxsize=2**14)
def _position(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no column is called {letters!r}")
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _text(item: Element) -> str:
    """A string is one piece, or runs in different fonts. Its phonetic guide is not part of it."""
    if len(item) == 1 and not len(item[0]):
        return _cleaned(item[0].text or "")
    return _cleaned(
        "".join(leaf.text or "" for part in item if part.tag[-1] in "tr" for leaf in part.iter() if leaf.tag[-1] == "t")
    )


@lru_cache(maxsize=2**14)
def _cleaned(text: str) -> str:
    if "_x00" in text:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ").strip()
