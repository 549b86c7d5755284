"""A section of the page, and a table in it."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from netdesign.scenario import Link

Columns = dict[str, str | None]
"""The kind of each column by its heading; None leaves the column out."""


class Table(NamedTuple):
    """The page's script draws it.

    Cells of the kinds `node`, `link`, `state`, `matrix` and `step` are numbers, and so is a link under `ends`.
    """

    id: str
    columns: Columns
    rows: Sequence[Sequence[Any]]
    caption: str = ""


class Section(NamedTuple):
    id: str
    title: str
    text: str
    tables: Sequence[Table]
    warnings: Sequence[str] = ()


def prose(*sentences: str | None) -> str:
    """The sentences that are not empty, as a paragraph."""
    return " ".join(filter(None, sentences))


def numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


def names_its_ends(link: Link) -> bool:
    """Whether the name is just the two ends, as in `ber-ham`, so that they need not stand beside it."""
    one, other = map(re.escape, link.ends)
    return bool(re.fullmatch(rf"{one}[\W_]+{other}|{other}[\W_]+{one}", link.name))
