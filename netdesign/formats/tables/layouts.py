"""Finding the header of a table, and telling what the table holds."""

import re
from dataclasses import dataclass

from netdesign.formats.fields.columns import column
from netdesign.formats.tables.grids import Grid, as_text

_ROWS_ABOVE_HEADER = 30
_MOST_COLUMNS = 200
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
    is_unclear: bool = False
    """It may be links or demands."""


def find_layout(grid: Grid, wanted: str | None, title: str) -> Layout | None:
    """Columns decide what a table holds; where they do not, what is `wanted`, and then the file's or sheet's name."""
    hints = [wanted] if wanted else [name for name, pattern in _NAMED.items() if pattern.search(title.casefold())]
    start = range(min(len(grid.rows), _ROWS_ABOVE_HEADER))
    may_be_matrix = wanted in (None, "demands") and hints != ["nodes"]
    for index in start:
        if may_be_matrix and _is_matrix(grid, index):
            return Layout("demands", index, len(grid.rows[index][1]), is_matrix=True)
        if layout := _rows_with_ends(grid, index, hints, insisted=wanted is not None):
            return layout
    headers = [(fields, index) for index in start if "id" in (fields := _fields(grid.rows[index][1], "nodes"))]
    fields, index = max(headers, key=lambda header: len(header[0]), default=(set(), 0))
    if fields and ("nodes" in hints or {"lon", "lat"} <= fields):
        return Layout("nodes", index, len(fields))
    return None


def _rows_with_ends(grid: Grid, index: int, hints: list[str], insisted: bool) -> Layout | None:
    """This row as the header of links or of demands."""
    headings = [as_text(cell) for cell in grid.rows[index][1][:_MOST_COLUMNS]]
    fields = _fields(headings, "links") | _fields(headings, "demands")
    if not {"from", "to"} <= fields or (len(fields) == 2 and _is_data(grid, index)):
        return None
    either = [text for text in headings if _fields([text], "links") == {"capacity"} and _fields([text], "demands")]
    telling = [text for text in headings if text not in either]  # `bandwidth`, say, could be either
    says_links = _fields(telling, "links") - {"from", "to", "id"}
    says_demands = _fields(telling, "demands") - {"from", "to"}
    hinted = next((hint for hint in hints if hint != "nodes"), None)
    if (says_links or says_demands) and not (says_links and says_demands and insisted and hinted):
        return Layout("links" if says_links else "demands", index, len(fields))
    return Layout(hinted or "links", index, len(fields), is_unclear=bool(either) and not hinted)


def _fields(cells: list, section: str) -> set[str]:
    return {found[0] for cell in cells[:_MOST_COLUMNS] if (found := column(as_text(cell), section))}


def _is_data(grid: Grid, index: int) -> bool:
    """In a table without a header, a link between nodes A and B must not pass for one."""
    cells = grid.rows[index][1]
    below = {cell for _, others in grid.rows[index + 1 :] for cell in others}
    ends = [cell for cell in cells if len(as_text(cell)) == 1 and _fields([cell], "links")]
    return bool(ends) and (not below.isdisjoint(ends) or any(as_text(cell)[:1].isdigit() for cell in cells))


def _is_matrix(grid: Grid, index: int) -> bool:
    """Whether this row's headings come again as the names of the rows below, with numbers beside them."""
    across = {as_text(cell).casefold() for cell in grid.rows[index][1]} - {""}
    below = [[as_text(cell) for cell in cells if cell != ""] for _, cells in grid.rows[index + 1 :][: len(across) + 1]]
    shared = across & {cells[0].casefold() for cells in below}
    if len(shared) < max(2, min(len(across) - 1, len(below)) / 2):
        return False
    names = sum(1 for cells in below if cells[1:] and cells[1][0].isalpha() and cells[1] not in ("x", "X"))
    return names < len(below) / 2 and len({cells[0] for cells in below}) > len(below) / 2
