"""Traffic as a matrix."""

import re
from collections import Counter
from typing import Any

from netdesign.formats.fields.units import unit_named
from netdesign.formats.fields.words import DASHES, is_total, narrow, squeezed, word_set, words_of
from netdesign.formats.parsing.records import record
from netdesign.formats.tables.cells import Cells, as_text, cell_at, filled
from netdesign.formats.tables.grids import lined_up
from netdesign.formats.tables.layouts import Shape
from netdesign.formats.tables.matrix_shapes import RECEIVING_WORDS, SENDING_WORDS, axis_word, is_no_traffic
from netdesign.formats.tables.table import Part, Table
from netdesign.text import some

_SUMMARIES = word_set("all average avg mean max maximum min minimum peak share")
_AXIS = re.compile(r"(?i)\b(rows?|col(?:umn)?s?)\W+(?:(?:are|is|the)\s+)*([a-z]+)")
_ARROW = re.compile(r"([A-Za-z]+) ?([\u2192\u2193])(?! ?[A-Za-z]+ *(?:$|\())|([\u2193]) ?([A-Za-z]+)")
_LETTERED_END = re.compile(r"(?i)\b([ABZ])[- ]?end\b")
_VERBS = {"send": "from", "receive": "to"}


class MatrixTable(Table):
    """Rows send and columns receive, unless the corner or a label says otherwise."""

    def parts(self) -> list[Part]:
        shape = self.block.layout.shape
        if shape is not Shape.MATRIX:
            self._add_labels(shape)
        elif self.block.grid.lines:
            self._line_up()
        self._lift_units()
        beside = self._take_axis_label()
        if not self.body:
            self.complain("the table has a header but no rows")
            return []
        margin = min(next(at for at, cell in enumerate(cells) if cell != "") for _, cells in self.body)
        down = [self.name(cell_at(cells, margin), line, "from") for line, cells in self.body]
        width = max(len(cells) for _, cells in self.body)
        if cell_at(self.headings, margin) in {*down, *self.context.names} - {""} and width > len(self.headings):
            self.headings.insert(margin, "")  # written without a corner cell
        corner = " ".join(filled(self.headings[: margin + 1]))
        across = self._spelled_as(down, self.headings[margin + 1 :])
        self.block.titles.append(corner)

        values = [cells[margin + 1 :] for _, cells in self.body]  # [row][column]
        self.judge_numbers(cell for cells in values for cell in cells)
        if width == len(self.headings) + 1 and self._is_sum_column(values, len(across)):
            across.append("")
        rows, columns = self._with_traffic(down, across, values)
        self._check_labels([across[at] for at in columns], [self.line] * len(columns), "column")
        self._check_labels([down[at] for at in rows], [self.body[at][0] for at in rows], "row")
        for (line, cells), row in zip(self.body, values, strict=True):
            if len(row) > len(across):
                self.too_long(cells, line)

        is_turned = self._rows_receive(corner, beside)
        demands = self._demands(down, across, values, rows, columns, is_turned)
        self.account = f"a matrix of {len(rows):,} by {len(columns):,}, whose {'columns' if is_turned else 'rows'} send"
        titles = [title for title in self.block.titles[:-1] if not axis_word(title)]
        return [Part(self, demands, titles[-1] if titles else corner, self.line)]

    def _lift_units(self) -> None:
        """A first row with no name and only dashes, or one unit, belongs to the header."""
        if self.body and self.body[0][1][0] in DASHES:
            texts = {narrow(text).strip("()[]") for text in filled(self.body[0][1])} - DASHES
            if len(texts) <= 1 and all(unit_named(text, "traffic") for text in texts):
                self.block.titles += texts
                del self.body[0]

    def _demands(
        self, down: list[str], across: list[str], values: list[Cells], rows: list[int], columns: list[int], turned: bool
    ) -> list[Any]:
        places = [
            (row, at)
            for row in rows
            for at in columns
            if at < len(values[row]) and (cell := values[row][at]) not in DASHES and cell not in ("0", 0)
            if not (down[row] == across[at] and is_no_traffic(cell))
        ]
        lines = [self.body[row][0] for row, _ in places]
        volumes = self.amounts([values[row][at] for row, at in places], lines, "volume", "traffic", None)
        first, second = ("to", "from") if turned else ("from", "to")
        demands = [
            record({first: down[row], second: across[at], "volume": volume}, self.file, line)
            for (row, at), line, volume in zip(places, lines, volumes, strict=True)
            if not _is_zero(volume)
        ]
        order = {name: position for position, name in enumerate(across)}
        is_square = len(order.keys() & down) > 1
        if is_square and len(demands) > 2 and len({order.get(d[first], -1) < order[d[second]] for d in demands}) == 1:
            self.notice("only one triangle of the matrix is filled; each demand runs in one direction only")
        return demands

    def _add_labels(self, shape: Shape) -> None:
        names = list(self.context.names if shape is Shape.BARE_MATRIX else self.headings)
        if len(self.body) != len(names):
            self.complain(f"the matrix has {len(self.body)} rows without names, and {len(names)} columns")
        self.headings = ["", *names]
        self.body = [(line, [name, *cells]) for name, (line, cells) in zip(names, self.body, strict=False)]
        if shape is Shape.BARE_MATRIX:
            self.notice(
                f"the matrix has no names, so its rows and columns are taken to be, in order: {some(names, 12)}"
            )
        else:
            self.notice("the rows have no names, so they are taken to be in the order of the columns")

    def _line_up(self) -> None:
        """Put the cells of short rows under their headings, where blanks split the columns."""
        labels = {cells[0] for _, cells in self.body}.union(self.context.names)
        corners = int(self.headings[0] not in labels)
        self.headings[:corners] = self.headings[:corners] or [""]
        for at, row in enumerate(self.body):
            line, cells = row
            if 1 < len(cells) < len(self.headings):
                if placed := lined_up(self.block.grid, row, self.line, labels=1):
                    self.body[at] = line, [cells[0], *placed[corners:]]
                else:
                    self.not_lined_up(line)

    def _take_axis_label(self) -> str | None:
        """What a label above or beside the rows' names says that they are: `from` or `to`."""
        names = {*self.headings[1:], *self.context.names}
        found = None
        for _, cells in self.body:
            at = next(at for at, cell in enumerate(cells) if cell != "")
            label, beside = as_text(cells[at]), as_text(cell_at(cells, at + 1))
            if label not in names and axis_word(label) and (len(cells) == at + 1 or beside in names):
                found, cells[at] = axis_word(label), ""
        self.body = [row for row in self.body if any(cell != "" for cell in row[1])]
        return found

    def _rows_receive(self, corner: str, beside: str | None) -> bool:
        above = [word for title in self.block.titles[:-1] if (word := axis_word(title))]
        corner = _LETTERED_END.sub(lambda end: " from " if end[1] in "Aa" else " to ", corner)
        sides = ["from" if word in SENDING_WORDS else "to" for word in words_of(corner) if _is_side(word)]
        texts = [corner, *self.block.titles[:-1], *self.block.notes]
        if stated := next(filter(None, map(_stated_rows, texts)), None):
            rows_are = stated
        elif beside:
            rows_are = beside
        elif above and len(set(sides)) != 2:
            rows_are = "to" if above[-1] == "from" else "from"
        else:  # `From \\ To` names the rows first, and a lone word heads the names below it
            rows_are = sides[0] if sides and (len(set(sides)) == 2 or axis_word(corner.partition("(")[0])) else "from"
        if rows_are == "to":
            self.notice("the matrix is labelled with the receivers down and the senders across, and is read that way")
        return rows_are == "to"

    def _with_traffic(self, down: list[str], across: list[str], values: list[Cells]) -> tuple[list[int], list[int]]:
        """The rows and columns that are neither sums nor remarks."""
        nodes = set(self.context.names)
        both = set() if nodes else set(down).intersection(across)

        def is_summary(name: str) -> bool:
            return name not in nodes and (is_total(name) or (squeezed(name) in _SUMMARIES and name not in both))

        known = nodes.union(down)
        remarks = [at for at, name in enumerate(across) if name not in known and _is_text(values, at)]
        rows = [at for at, name in enumerate(down) if not is_summary(name)]
        columns = [at for at, name in enumerate(across) if not is_summary(name) and at not in remarks]

        # Sums under any other name, or under none, are the last row or column and add up.
        senders = [values[at] for at in rows if down[at] in nodes or down[at] in across]
        if columns and across[columns[-1]] not in nodes | both and self._is_sum_column(senders, columns[-1]):
            columns.pop()
        if len(rows) > 2 and down[rows[-1]] not in nodes | both:
            *others, last = ([cell_at(values[row], at) for at in columns] for row in rows)
            if all(self.is_sum(total, addends) for total, *addends in zip(last, *others, strict=True)):
                rows.pop()

        sums = [name for at, name in enumerate(across) if at not in columns and at not in remarks]
        sums += [down[at] for at in sorted(set(range(len(down))).difference(rows))]
        if sums:
            self.notice(
                f"left out the sums under {some(repr(name) if name else 'no name' for name in dict.fromkeys(sums))}"
            )
        if remarks:
            self.notice(f"left out the text under {some(repr(across[at]) for at in remarks)}")
        return rows, columns

    def _is_sum_column(self, values: list[Cells], position: int) -> bool:
        rows = [[cell for cell in cells[: position + 1] if not is_no_traffic(cell)] for cells in values]
        rows = [cells for cells, whole in zip(rows, values, strict=True) if cell_at(whole, position) not in DASHES]
        return position > 1 and len(rows) > 1 and all(cells and self.is_sum(cells[-1], cells[:-1]) for cells in rows)

    def _spelled_as(self, down: list[str], headings: list[str]) -> list[str]:
        """A heading may be in another letter case than the row of the same node."""
        known = {*down, *self.context.names}
        uses = Counter(name.casefold() for name in known)
        spelling = {name.casefold(): name for name in known if uses[name.casefold()] == 1}
        names = [self.name(heading, self.line, "to") for heading in headings]
        return [name if name in known else spelling.get(name.casefold(), name) for name in names]

    def _check_labels(self, names: list[str], lines: list[int], kind: str) -> None:
        seen = set()
        for name, line in zip(names, lines, strict=True):
            if name in seen or not name:
                self.complain(f"the matrix has a second {kind} {name!r}" if name else f"a {kind} has no name", line)
            seen.add(name)


def _is_side(word: str) -> bool:
    return word in SENDING_WORDS or word in RECEIVING_WORDS


def _stated_rows(text: str) -> str | None:
    """What a text such as `rows: destination` or `From \u2192` says that the rows are."""
    statements = [(axis.casefold().startswith("row"), word) for axis, word in _AXIS.findall(narrow(text))]
    statements += [("\u2193" in (after, before), one or other) for one, after, before, other in _ARROW.findall(text)]
    for is_rows, word in statements:
        if side := axis_word(word) or _VERBS.get(word.casefold()):
            return side if is_rows else {"from": "to", "to": "from"}[side]
    return None


def _is_text(values: list[Cells], position: int) -> bool:
    texts = {as_text(cell_at(cells, position)) for cells in values} - DASHES
    return bool(texts) and all(text[0].isalpha() for text in texts)


def _is_zero(value: Any) -> bool:
    try:
        return float(value) == 0
    except ValueError:
        return False
