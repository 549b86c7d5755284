"""A section of the page, and a table in it."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class Table(NamedTuple):
    """The page's script draws it. Cells of the kinds `node`, `link`, `state`, `matrix` and `step` are numbers."""

    id: str
    columns: dict[str, str | None]
    """The kind of each column by its heading; None leaves the column out."""
    rows: Sequence[Sequence[Any]]


class Section(NamedTuple):
    id: str
    title: str
    text: str
    tables: Sequence[Table]
