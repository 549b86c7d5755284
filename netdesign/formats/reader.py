"""The reader kind of plugin, and the unchecked scenario that it hands back."""

from collections.abc import Mapping
from typing import Any, ClassVar

from netdesign.formats.context import Context
from netdesign.formats.parsing.records import Record, record
from netdesign.formats.parsing.source import Source
from netdesign.registry import Plugin


class Draft:
    """A scenario as plain data, in the terms of the YAML format. Numbers may be left as text, such as `10G`."""

    def __init__(self, source: Source | None = None, **sections: Any) -> None:
        self.data: Record = record(sections, source.name if source else None, None)
        self.directed: bool | None = False
        """True if each link row is one direction, to be paired with its reverse. None if the rows must tell."""
        self._is_drawing = False
        self._context = source._context if source else Context()

    def add(self, section: str, fields: Mapping[str, Any], line: int | None = None) -> dict[str, Any]:
        """Append a row to `nodes`, `links` or `demands`. Errors in it will name `line`."""
        row = record(fields, self.data.file, line)
        self.data.setdefault(section, []).append(row)
        return row


class Reader(Plugin):
    """Reads one foreign format: a network, its traffic, or both.

    netdesign pairs directions, drops self-loops, converts units and checks the result, so a reader only parses.
    """

    kind: ClassVar[str] = "reader"
    _speeds_up: ClassVar[bool] = False

    def recognises(self, source: Source) -> bool:
        """Whether the file is in this format. Judge quickly, by `source.head` and `source.path`."""
        raise NotImplementedError

    def read(self, source: Source) -> Draft:
        """Parse the file. Raise `source.error(...)` at a fault, and report what is left out with `source.notice`."""
        raise NotImplementedError

    def count_demands(self, source: Source) -> int:
        """How many demands the file holds at least, if a glance tells. Too many are then refused before `read`."""
        return 0

    def finish(self, draft: Draft) -> None:
        """Complete a network's draft once it holds its final traffic, which may come from other files."""
