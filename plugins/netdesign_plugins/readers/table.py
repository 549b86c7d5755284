"""Spreadsheets. The parsing is the core's, since a scenario may point to tables too."""

import re

from netdesign.sdk.readers import Draft, Reader, Source, read_tables

_HEADER = re.compile(r"(?im)^[^\n:]*\b(from|source|src|id|name|node)\b[^\n:]*[,;\t|]|^[,;\t]\S")


class Table(Reader):
    """CSV, TSV and xlsx tables of nodes, links and demands."""

    name = "table"
    priority = -10  # other formats use the same suffixes

    def recognises(self, source: Source) -> bool:
        suffix = source.path.suffix.lower()
        if suffix in (".csv", ".tsv", ".tab", ".xlsx", ".xlsm") or source.content.startswith(b"PK\x03\x04"):
            return True
        if suffix in (".yaml", ".yml", ".json") or re.search(r"(?m)\A\s*[<{]|^(nodes|links|demands):", source.head):
            return False
        return source.wanted is not None or bool(_HEADER.search(source.head[:1000]))

    def read(self, source: Source) -> Draft:
        return read_tables(source)
