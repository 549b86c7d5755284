"""Spreadsheets. The parsing is the core's, since a scenario may point to tables too."""

import re

from netdesign.sdk.readers import Draft, Reader, Source, count_table_demands, read_tables

_HEADER = re.compile(r"(?im)^[^\n:]*\b(from|source|src|id|name|node)\b[^\n:]*[,;\t|]|^[,;\t]\S")
_SPLIT_BY_BLANKS = re.compile(
    r"(?im)^[^\n:]*\b(from|source|src|local|a)\b[^\n:]* \S*\b(to|target|dst|dest\w*|remote|[bz])\b"
)
_OTHER_SYNTAX = re.compile(r"(?m)\A\s*[<{]|^(nodes|links|demands):|^\s*(strict )?(di)?graph\b.*\{")


class Table(Reader):
    """CSV, TSV and xlsx tables of nodes, links and demands."""

    name = "table"
    priority = -10  # other formats use the same suffixes

    def recognises(self, source: Source) -> bool:
        suffix = source.path.suffix.lower()
        if suffix in (".csv", ".tsv", ".tab", ".xlsx", ".xlsm") or source.content.startswith(b"PK\x03\x04"):
            return True
        if suffix in (".yaml", ".yml", ".json") or _OTHER_SYNTAX.search(source.head):
            return False
        start = source.head[:1000]
        return (
            source.wanted is not None
            or suffix == ".txt"
            or bool(_HEADER.search(start) or _SPLIT_BY_BLANKS.search(start))
        )

    def count_demands(self, source: Source) -> int:
        return count_table_demands(source)

    def read(self, source: Source) -> Draft:
        return read_tables(source)
