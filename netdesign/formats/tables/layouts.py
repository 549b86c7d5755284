"""Finding the header of a table, and telling what the table holds."""

import re
from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto

from netdesign.formats.context import Context
from netdesign.formats.fields.columns import Column, Evidence, column, names_a_node
from netdesign.formats.fields.speeds import speed_named
from netdesign.formats.fields.vocabulary import FILLER_WORDS, LIMIT_FIELDS
from netdesign.formats.fields.words import DASHES, squeezed, words_of
from netdesign.formats.tables.cells import Cells, Day, as_text, cell_at, filled, is_number, starts_as_number
from netdesign.formats.tables.grids import Grid
from netdesign.formats.tables.matrix_shapes import bare_size, has_labels, has_top_labels_only

ROWS_ABOVE_HEADER = 30
_MOST_COLUMNS = 200
_NAMED = {
    "demands": re.compile(r"demand|traffic|matri|flow"),
    "links": re.compile(r"link|edge|circuit|topolog|trunk|cable|neighbo|lldp"),
    "nodes": re.compile(r"node|site|router"),
}
_TELLS_NOTHING = frozenset(("from", "to", "id", "time", "members"))


class Shape(Enum):
    ROWS = auto()
    MATRIX = auto()
    """With names across and down."""
    MATRIX_WITH_HEADER = auto()
    """With names across only."""
    BARE_MATRIX = auto()


@dataclass(frozen=True)
class Layout:
    section: str
    header: int
    """Position among the grid's rows."""
    body: int
    """Likewise, of the first row below the header."""
    headings: tuple[str, ...]
    fit: int
    """How many headings were understood."""
    shape: Shape = Shape.ROWS
    is_unclear: bool = False
    """It may be links or demands."""


def columns_of(headings: tuple[str, ...], section: str, context: Context) -> list[Column | None]:
    """What each heading stands for. In a list of neighbours, the node that has no side is the other end."""
    found = context.choices.columns(headings[:_MOST_COLUMNS], section)
    found += [None] * (len(headings) - len(found))
    fields = {each.field for each in found if each}
    near = [heading for heading, each in zip(headings, found, strict=True) if each and each.field == "from"]
    is_local = any("local" in words_of(heading) for heading in near)
    if ("to" in fields and not near) or (is_local and "to" not in fields):
        for position, heading in enumerate(headings[:_MOST_COLUMNS]):
            if not found[position] and names_a_node(heading):
                found[position] = Column("to" if near else "from", evidence=Evidence.WORDS)
    if Column("pop") in found and "id" not in fields:  # a network of buildings
        found[found.index(Column("pop"))] = Column("id")
    return found


class LayoutFinder:
    """Columns decide what a table holds; where they do not, what is `wanted`, and then the file's or sheet's name."""

    def __init__(self, grid: Grid, context: Context, wanted: str | None, title: str) -> None:
        self._grid, self._context, self._wanted = grid, context, wanted
        named = [section for section, pattern in _NAMED.items() if pattern.search(title.casefold())]
        self._hints = [wanted] if wanted else named
        self._may_be_matrix = wanted in (None, "demands") and self._hints != ["nodes"]

    def first(self) -> Layout | None:
        start = range(min(len(self._grid.rows), ROWS_ABOVE_HEADER))
        for index in start:
            if layout := self.at(index):
                return layout
        if "nodes" in self._hints:
            return max(filter(None, map(self._nodes, start)), key=lambda layout: layout.fit, default=None)
        return None

    def at(self, index: int) -> Layout | None:
        """The table whose header starts in this row."""
        cells = self._grid.rows[index][1]
        if len(cells) < 2:
            return None
        if self._may_be_matrix and (matrix := self._matrix(index)):
            return matrix
        headings = self._headings(index)
        if self._wanted != "prices":
            single = self._with_ends(index, index + 1, headings)
            if layout := self._two_rows(index, single) or single:
                return layout
        prices = self._fields(headings, "prices")
        if "id" in prices and {"cost", "cost_per_length"} & prices and (self._wanted == "prices" or "at" in prices):
            return Layout("prices", index, index + 1, headings, len(prices))
        return self._nodes(index) if {"lon", "lat"} <= self._fields(headings, "nodes") else None

    def _headings(self, index: int) -> tuple[str, ...]:
        return tuple(cell.stamp if isinstance(cell, Day) else as_text(cell) for cell in self._grid.rows[index][1])

    def _fields(self, headings: tuple[str, ...], section: str) -> set[str]:
        return {found.field for found in columns_of(headings, section, self._context) if found}

    def _nodes(self, index: int) -> Layout | None:
        headings = self._headings(index)
        fields = self._fields(headings, "nodes")
        return Layout("nodes", index, index + 1, headings, len(fields)) if "id" in fields else None

    def _matrix(self, index: int) -> Layout | None:
        rows, names = self._grid.rows, self._context.names
        if size := bare_size(rows, index, names):
            return Layout("demands", index, index, (), size, Shape.BARE_MATRIX)
        if has_top_labels_only(rows, index, names):
            shape = Shape.MATRIX_WITH_HEADER
        elif has_labels(rows, index, names):
            shape = Shape.MATRIX
        else:
            return None
        headings = tuple(map(as_text, rows[index][1]))
        return Layout("demands", index, index + 1, headings, len(headings), shape)

    def _two_rows(self, index: int, single: Layout | None) -> Layout | None:
        """A header whose upper row groups the lower one's headings, as `A-End` does `Router` and `Port`."""
        rows = self._grid.rows
        if index + 2 >= len(rows) or len(filled(rows[index][1])) < 2 or any(map(is_number, rows[index + 1][1])):
            return None
        upper, lower = self._headings(index), self._headings(index + 1)
        if single and not self._is_subheader(upper, lower):
            return None
        both = self._with_ends(index, index + 2, _joined(upper, lower))
        if not both or single:
            return both
        alone = self._with_ends(index + 1, index + 2, lower)
        return both if not alone or both.fit > alone.fit else None

    def _is_subheader(self, upper: tuple[str, ...], lower: tuple[str, ...]) -> bool:
        """Under the ends it has nothing, or twice the same word such as `Router`. A row of data has two names."""
        ends = [
            (upper[position], cell_at(lower, position))
            for section in ("links", "demands")
            for position, found in enumerate(columns_of(upper, section, self._context))
            if found and found.field in ("from", "to")
        ]
        under = {squeezed(below) for heading, below in ends if below != heading} or {""}
        if len(under) > 1 or any(map(starts_as_number, lower)):
            return False
        word = next((below for heading, below in ends if below != heading), "")
        if word not in DASHES:
            return bool(column(word, "nodes") or column(word, "links")) or FILLER_WORDS.issuperset(words_of(word))
        is_merged_down = any(heading == below for heading, below in ends)
        has_groups = any(below and not cell_at(upper, position) for position, below in enumerate(lower))
        return is_merged_down or has_groups  # anything else is a row of units

    def _with_ends(self, index: int, body: int, headings: tuple[str, ...]) -> Layout | None:
        """These headings as the header of links, demands or limits."""
        sections = ("limits",) if self._wanted == "limits" else ("links", "demands")
        found = {section: columns_of(headings, section, self._context) for section in sections}
        fields = {section: {each.field for each in found[section] if each} for section in sections}
        possible = [section for section in sections if {"from", "to"} <= fields[section]]
        if not possible or self._is_data(index, body, headings, found):
            return None
        fit = len(set().union(*fields.values()))
        section, is_unclear = (possible[0], False) if len(possible) == 1 else self._section(found, fields)
        if section == "demands" and "volume" not in fields[section] and fields[section].intersection(LIMIT_FIELDS):
            section = "limits"
        return Layout(section, index, body, headings, fit, is_unclear=is_unclear)

    def _section(self, found: dict[str, list[Column | None]], fields: dict[str, set[str]]) -> tuple[str, bool]:
        """`links` or `demands`, and whether the table leaves that open."""
        hinted = next((hint for hint in self._hints if hint in ("links", "demands")), None)
        evidence: dict[str, list[Evidence]] = {"links": [], "demands": []}
        either = 0  # columns such as `bandwidth`
        for as_link, as_demand in zip(found["links"], found["demands"], strict=True):
            link, demand = (
                each if each and each.field not in _TELLS_NOTHING else None for each in (as_link, as_demand)
            )
            if link and demand and link.evidence == demand.evidence:
                either += 1
                continue
            for section, each, other in (("links", link, demand), ("demands", demand, link)):
                if each and (not other or each.evidence < other.evidence):
                    evidence[section].append(each.evidence)

        if not any(evidence.values()):
            return hinted or "links", bool(either) and not hinted
        volumes = sum(1 for each in found["demands"] if each and each.field == "volume")
        has_both = 0 < either < volumes  # such as `Bandwidth` and `Traffic`
        strength = {section: min(values, default=len(Evidence)) for section, values in evidence.items()}
        has_capacity = "capacity" in fields["links"]

        if hinted == "demands" and volumes:
            only_links = has_capacity and not evidence["demands"] and strength["links"] <= Evidence.NAME
            if not only_links and (self._wanted or not has_capacity or (has_both and self._grid.sheet)):
                return "demands", False
        if hinted == "links" and (evidence["links"] or either or strength["demands"] > Evidence.NAME):
            return "links", False
        return "links" if has_both or strength["links"] <= strength["demands"] else "demands", False

    def _is_data(self, index: int, body: int, headings: tuple[str, ...], found: dict[str, list[Column | None]]) -> bool:
        """A link between `A` and `B`, or `RouterA` and `RouterB`, must not pass for the header that a table lacks."""
        ends = set()
        for position, each in (pair for columns in found.values() for pair in enumerate(columns)):
            if each and each.field in ("from", "to") and each.evidence > Evidence.USER:
                ends.add(position)
            elif each and each.field != "time" and not _could_be_a_value(headings[position], each):
                return False
        lettered = [headings[position] for position in ends if _is_lettered(headings[position])]
        if not lettered:
            return False
        header = self._grid.rows[index][1]
        others: list[Cells] = [cells for _, cells in (*self._grid.rows[:index], *self._grid.rows[body:])]
        names = {as_text(cell_at(cells, at)) for cells in others if cells != header for at in ends}
        series = Counter(_series(name) for name in names if _is_lettered(name) and len(name) > 1)
        if any(heading in names or series[_series(heading)] for heading in lettered):
            return True
        return any(starts_as_number(cell) and not re.match(r"20\d\d\b|\d+:\d\d", cell) for cell in headings)


def _could_be_a_value(heading: str, found: Column) -> bool:
    """`Port 1` and `GigE` may be headings, and may be cells."""
    is_port = found.field.startswith("interface") and heading[-1].isdigit()
    return found.evidence > Evidence.USER and (is_port or speed_named(heading) is not None)


def _is_lettered(name: str) -> bool:
    """Whether it ends in a letter or number of its own, as `A`, `RouterB`, `site-a` and `node1` do."""
    words = words_of(name)
    if not words:
        return False
    return len(words[-1]) == 1 or words[-1].isdigit() or bool(re.fullmatch(r"(?i)(router|node|site|host|pop).", name))


def _series(name: str) -> tuple[str, bool]:
    """What `RouterA` and `RouterC` have in common."""
    stem = name.rstrip("0123456789")
    return (stem, True) if stem != name else (name[:-1], False)


def _joined(upper: tuple[str, ...], lower: tuple[str, ...]) -> tuple[str, ...]:
    """One heading for each column. A group reaches over the next columns unless their headings are complete."""
    repeated = {heading for heading, count in Counter(lower).items() if count > 1}
    headings, group = [], ""
    for position in range(max(len(upper), len(lower))):
        above, below = cell_at(upper, position), cell_at(lower, position)
        below = "" if below in DASHES or below == above else below
        found = column(below, "links") or column(below, "demands")
        is_complete = found and not found.field.startswith(("interface", "from", "to"))
        if above or not below or (is_complete and below not in repeated):
            group = above
        headings.append(f"{group} {below}".strip())
    return tuple(headings)
