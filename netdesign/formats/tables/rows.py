"""Tables with a row for each node, link, demand or limit."""

from bisect import bisect_right
from typing import Any

from netdesign.formats.fields.columns import Evidence, dimension_of
from netdesign.formats.fields.links import finish_links
from netdesign.formats.fields.routers import finish_nodes
from netdesign.formats.fields.units import unit_or_label
from netdesign.formats.fields.vocabulary import FIELDS, LIMIT_FIELDS
from netdesign.formats.fields.words import DASHES, is_placeholder, is_total, narrow, squeezed
from netdesign.formats.parsing.records import Record, record
from netdesign.formats.tables.bundles import apply_members, take_members_from_speeds
from netdesign.formats.tables.cells import Cells, Day, as_text, cell_at, filled
from netdesign.formats.tables.grids import lined_up
from netdesign.formats.tables.header import Chosen, Header
from netdesign.formats.tables.inventories import drop_domains, remark_on_status
from netdesign.formats.tables.samples import split_by_time
from netdesign.formats.tables.table import Part, Table
from netdesign.text import counted, some

_TRUTHS = {"x": "true", "\u2713": "true", "\u2714": "true"}


class RowTable(Table):
    header: Header

    def parts(self) -> list[Part]:
        if self.block.layout.is_unclear:
            self.complain(
                "this may be a table of links or of demands: call the column `capacity` or `volume`,"
                " or say which it is with --column capacity=HEADING"
            )
        if self.block.grid.lines:
            self._line_up()
        self.header = Header(self)
        if not self.body:
            self.complain("the table has a header but no rows")
        self._check_columns()
        if self.problems:
            return []

        numeric = [
            each.position
            for field, found in self.header.chosen.items()
            for each in found
            if not FIELDS[self.section][field].is_text
        ]
        self.judge_numbers(cells[at] for _, cells in self.body for at in numeric if at < len(cells))
        self._keep_whole_rows(numeric)
        rows = self.rows()
        return self._in_parts(rows)

    def rows(self) -> list[Record]:
        self.header.report(self.header.spare())
        if self.section == "demands":
            return self._demands()
        rows = self.records({field: self.values(field) for field in self.header.chosen})
        if self.section == "links":
            self._finish_links(rows)
        elif self.section == "nodes":
            finish_nodes(rows, self.notice)
        return rows

    def cells(self, position: int) -> list[Any]:
        return [cells[position] if position < len(cells) else "" for _, cells in self.body]

    def records(self, values: dict[str, list[Any]]) -> list[Record]:
        """From the values by field to the rows. None is an empty cell."""
        fields, file = list(values), self.file
        rows = [
            record(zip(fields, row, strict=True), file, line)
            for (line, _), row in zip(self.body, zip(*values.values(), strict=True), strict=True)
        ]
        for field, column in values.items():
            if None in column:
                for row in (row for row in rows if row[field] is None):
                    del row[field]
        return rows

    def values(self, field: str, chosen: Chosen | None = None) -> list[Any]:
        """One field's value in each row, or None where it has none."""
        found = [chosen] if chosen else self.header.chosen[field]
        if not FIELDS[self.section][field].is_text:
            return self._numbers(field, found[0])
        columns = [self._texts(field, each) for each in found]
        if len(columns) == 1:
            return columns[0]
        between = ";" if field == "srlgs" else " "
        return [between.join(filter(None, texts)) or None for texts in zip(*columns, strict=True)]

    def _check_columns(self) -> None:
        chosen, seen = self.header.chosen, some(map(repr, filter(None, self.headings)), 10)
        if self.problems:
            return
        needed = {"nodes": ("id",), "prices": ("id",), "demands": ("from", "to", "volume")}
        for field in needed.get(self.section, ("from", "to")):
            if field not in chosen:
                self.complain(f"there is no `{field}` column among {seen}; name it with --column {field}=HEADING")
        if self.section == "limits" and chosen.keys().isdisjoint(LIMIT_FIELDS):
            self.complain(
                f"there is no column of limits, such as `max_delay`, `max_hops` or `max_stretch`, among {seen}"
            )

    def _line_up(self) -> None:
        """Put the cells of short rows under their headings, where blanks split the columns."""
        for at, row in enumerate(self.body):
            if len(row[1]) < len(self.headings) and not is_total(row[1][0]):
                if cells := lined_up(self.block.grid, row, self.line):
                    self.body[at] = row[0], cells
                else:
                    self.not_lined_up(row[0])

    def _keep_whole_rows(self, numeric: list[int]) -> None:
        """Leave out the sums, and report each row that lacks a name or has too many cells."""
        keys = ("id",) if self.section in ("nodes", "prices") else ("from", "to")
        positions = [self.header.chosen[key][0].position for key in keys]
        names = {cell for position in positions for cell in self.cells(position)}
        odd = {""} | {name for name in names - self._known if isinstance(name, str) and self._is_sum_label(name)}
        first, last, width = positions[0], positions[-1], len(self.headings)
        needed = max(positions) + 1

        kept, totals = [], []
        for row in self.body:
            line, cells = row
            if needed <= len(cells) <= width and cells[first] not in odd and cells[last] not in odd:
                kept.append(row)
            elif len(cells) > width:
                self.too_long(cells, line)
            elif any(map(is_total, filled(cells))) or self._is_unnamed_sum(cells, positions, numeric, kept):
                totals.append(str(line))
            else:
                empty = next(at for at in positions if cell_at(cells, at) == "")
                self.complain(f"the cell under {self.headings[empty]!r} is empty", line)
        self.body = kept
        if totals:
            self.notice(f"left out the total on line {some(totals)}")

    def _is_sum_label(self, name: str) -> bool:
        """Traffic is between known nodes. Elsewhere a row names new ones, and `Total HQ` may be a customer."""
        if self.section == "demands" and self._known:
            return is_total(name)
        in_last_row = name in self.body[-1][1]
        return in_last_row and squeezed(name) in ("total", "totals", "grandtotal", "sum", "summe", "gesamt")

    def _is_unnamed_sum(self, cells: Cells, names: list[int], numeric: list[int], above: list[Any]) -> bool:
        if len(above) < 2 or any(cell_at(cells, at) != "" for at in names) or cells is not self.body[-1][1]:
            return False
        return any(self.is_sum(cell_at(cells, at), (cell_at(row, at) for _, row in above)) for at in numeric)

    def _texts(self, field: str, chosen: Chosen) -> list[str | None]:
        cells = self.cells(chosen.position)
        is_name = field in ("from", "to") or (field == "id" and self.section != "links")
        if is_name and all(type(cell) is str and cell[0] not in "#E" for cell in cells):
            return cells
        if all(type(cell) is str and (not cell or cell[-1].isdigit()) and cell[:4] != "Err:" for cell in cells):
            return [cell or None for cell in cells]  # as most ports and SRLGs are: no dash, word or error value

        texts: list[str | None] = []
        for (line, _), cell in zip(self.body, cells, strict=True):
            if isinstance(cell, Day) and field in ("matrix", "time"):
                texts.append(cell.stamp)
            elif is_name:
                texts.append(self.name(cell, line, field))
            elif cell in DASHES:
                texts.append(None)
            elif field == "srlgs" and isinstance(cell, str) and not isinstance(cell, Day):
                texts.append(cell if is_placeholder(cell) else self.name(str(cell), line, field))
            elif isinstance(cell, str) and field not in ("matrix", "time") and self._is_left_empty(cell, chosen):
                texts.append(None)
            else:
                text = self.name(cell, line, field)
                texts.append(_TRUTHS.get(text.casefold(), text) if field in ("pinned", "backbone") else text)
        return texts

    def _numbers(self, field: str, chosen: Chosen) -> list[Any]:
        cells, lines = self.cells(chosen.position), [line for line, _ in self.body]
        if not field.startswith("volume"):
            empty = {cell for cell in set(cells) if isinstance(cell, str) and self._is_left_empty(cell, chosen)}
            failed = {cell for cell in empty if cell.startswith("#")}  # a look-up that found no capacity is a fault
            cells = ["" if cell in empty and cell not in failed else cell for cell in cells]
        if dimension := dimension_of(field, self.section):
            place = field.removesuffix("_back")
            return self.amounts(cells, lines, place, dimension, chosen.unit, self._own_units(chosen, dimension))
        is_small = field in ("lon", "lat", "max_stretch")
        return [
            None if cell in DASHES else self.number(cell, line, field, is_small)
            for cell, line in zip(cells, lines, strict=True)
        ]

    def _is_left_empty(self, cell: str, chosen: Chosen) -> bool:
        if cell in DASHES or cell[0].isdigit() or cell[-1].isdigit() or not is_placeholder(cell):
            return False
        self.notice(f"{cell!r} under {chosen.heading!r} is read as an empty cell")
        return True

    def _own_units(self, chosen: Chosen, dimension: str) -> list[str | None] | None:
        """What the column of units says for each row."""
        if chosen.unit_position is None:
            return None
        texts = [narrow(as_text(cell)) for cell in self.cells(chosen.unit_position)]
        units = {text: None if text in DASHES else unit_or_label(text, dimension) for text in set(texts)}
        for (line, cells), text in zip(self.body, texts, strict=True):
            if text not in DASHES and not units[text] and cell_at(cells, chosen.position) not in DASHES:
                self.complain(f"{text!r} is no unit of {dimension}", line, self.headings[chosen.unit_position])
        heading = self.headings[chosen.unit_position]
        self.notice(f"the unit of {chosen.heading!r} is read from {repr(heading) if heading else 'the next column'}")
        return [units[text] for text in texts]

    def _finish_links(self, rows: list[Record]) -> None:
        header = self.header
        capacity, each_member, members = map(header.one, ("capacity", "member_capacity", "members"))
        if each_member and (not capacity or each_member.evidence < capacity.evidence):
            capacity = each_member
        for row in rows if each_member else ():
            speed = row.pop("member_capacity", None)
            if capacity is each_member:
                row.pop("capacity", None)
                row.update({} if speed is None else {"capacity": speed})

        cells = self.cells(capacity.position) if capacity else []
        if members and capacity:
            per_member = True if capacity is each_member else False if capacity.evidence == Evidence.USER else None
            apply_members(self, rows, cells, capacity.heading, members.heading, per_member)
        elif members:
            self.notice(f"left out the column {members.heading!r}, since there is no capacity to go with it")
            for row in rows:
                row.pop("members", None)
        if capacity:
            take_members_from_speeds(self, rows, cells)
        for row in rows:
            row["ends"] = [row.pop("from"), row.pop("to")]
        drop_domains(self, rows)
        remark_on_status(self, rows, header.spare())
        finish_links(rows, self.notice)

        backs = [back for back in map(header.one, ("capacity_back", "weight_back")) if back]
        if any(back.evidence <= Evidence.NAME for back in backs):
            self.draft.directed = False

    def _demands(self) -> list[Record]:
        header = self.header
        volumes = header.chosen["volume"]
        shared = {field: self.values(field) for field in header.chosen if not field.startswith("volume")}
        rows = []
        for volume in volumes:
            found = self.records(shared | {"volume": self.values("volume", volume)})
            if len(volumes) > 1:
                found = [row for row in found if "volume" in row]
                for row in found:
                    row["matrix"] = f"{row['matrix']} {volume.heading}" if "matrix" in row else volume.heading
            rows += found
        if len(volumes) > 1:
            self.notice(f"each of the columns {some(repr(each.heading) for each in volumes)} is a matrix of its own")
        if "volume_back" in header.chosen:
            back = shared | {"from": shared["to"], "to": shared["from"], "volume": self.values("volume_back")}
            rows += [row for row in self.records(back) if "volume" in row]

        if "time" in header.chosen:
            split_by_time(self, rows, header.chosen["time"][0].heading)
        if (matrix := header.one("matrix")) and (unnamed := sum(1 for row in rows if "matrix" not in row)):
            self.notice(f"{counted(unnamed, 'row')} with nothing under {matrix.heading!r}: taken for one more matrix")
        return rows

    def _in_parts(self, rows: list[Record]) -> list[Part]:
        titles = self.block.titles
        parts = [Part(self, [], titles[-1] if titles else "", self.line)]
        if not self.block.parts:
            parts[0].rows = rows
            return parts
        parts += [Part(self, [], title, line) for line, title in self.block.parts]
        starts = [line for line, _ in self.block.parts]
        for row in rows:
            parts[bisect_right(starts, row.line or 0)].rows.append(row)
        return [part for part in parts if part.rows]
