"""Finding the header of a table, and telling what the table holds."""

import re
from dataclasses import dataclass

from netdesign.formats.columns import column
from netdesign.formats.grids import Grid, as_text

_ROWS_ABOVE_HEADER = 30
_NAMED = {
    "demands": re.compile(r"demand|traffic|matri|flow"),
    "links": re.compile(r"link|edge|circuit|topolog|trunk"),
    "nodes": re.compile(r"node|site|router"),
}


@dataclass(frozen=True)
class Layout:
    section: str
    header: int
    """Position among the grid's rows."""
    fit: int
    """How many headings were understood."""
    is_matrix: bool = False
    rival: str | None = None
    """Another section that fits as well."""


def find_layout(grid: Grid, wanted: str | None, title: str) -> Layout | None:
    """Columns decide what a table holds; where they do not, what is `wanted`, and then the file's or sheet's name."""
    named = [section for section, pattern in _NAMED.items() if pattern.search(title.casefold())]
    for index, (_, cells) in enumerate(grid.rows[:_ROWS_ABOVE_HEADER]):
        links, demands = _fields(cells, "links"), _fields(cells, "demands")
        if not {"from", "to"} <= links or _is_matrix(grid, index):  # nodes may be called A and B
            continue
        fit = len(links | demands)
        torn = [text for text in map(as_text, cells) if _fields([text], "links") == {"capacity"}]
        torn = [text for text in torn if _fields([text], "demands")]  # such as `bandwidth`
        plain = [cell for cell in cells if as_text(cell) not in torn]
        says_links = _fields(plain, "links") - {"from", "to", "id"}
        says_demands = _fields(plain, "demands") - {"from", "to"}
        if says_links and says_demands and wanted in ("links", "demands"):
            return Layout(wanted, index, fit)
        if says_links or says_demands:
            return Layout("links" if says_links else "demands", index, fit)
        section = next((name for name in (wanted, *named) if name in ("links", "demands")), None)
        return Layout(section or "links", index, fit, rival="demands" if torn and not section else None)
    for index, (_, cells) in enumerate(grid.rows[:_ROWS_ABOVE_HEADER]):
        if _is_matrix(grid, index):
            return Layout("demands", index, len(cells), is_matrix=True)
    headers = [(_fields(cells, "nodes"), index) for index, (_, cells) in enumerate(grid.rows[:_ROWS_ABOVE_HEADER])]
    fields, index = max((found for found in headers if "id" in found[0]), key=lambda f: len(f[0]), default=(set(), 0))
    if fields and (wanted == "nodes" or named[-1:] == ["nodes"] or {"lon", "lat"} <= fields):
        return Layout("nodes", index, len(fields))
    return None


def _fields(cells: list, section: str) -> set[str]:
    return {found[0] for cell in cells[:200] if (found := column(as_text(cell), section))}


def _is_matrix(grid: Grid, index: int) -> bool:
    """Whether this row's headings come again as the names of the rows below."""
    across = {as_text(cell).casefold() for cell in grid.rows[index][1]} - {""}
    below = grid.rows[index + 1 : index + 2 + len(across)]
    down = [next(as_text(cell) for cell in cells if cell != "").casefold() for _, cells in below]
    shared = len(across & set(down))
    return len(across) > 1 and shared > 0 and shared >= min(len(across) - 1, len(down)) / 2 + (len(across) > 3) / 2
