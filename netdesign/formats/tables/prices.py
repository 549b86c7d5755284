"""A price list as the components of a scenario's hardware."""

import re
from collections import Counter
from decimal import Decimal, InvalidOperation
from typing import Any

from netdesign.formats.fields.currencies import currency_in, price_factor, split_currency
from netdesign.formats.fields.words import DASHES, word_set, words_of
from netdesign.formats.parsing.records import Record
from netdesign.formats.tables.cells import Measured, as_text
from netdesign.formats.tables.header import Chosen
from netdesign.formats.tables.rows import RowTable
from netdesign.text import some

_PLACES = {
    "link": word_set("link links circuit span edge"),
    "node": word_set("node nodes router routers site sites pop device"),
    "global": word_set("global network once"),
}
_USES = word_set("uses use used needs needed consumes consumed requires required takes")
_PROVIDES = word_set("provides provided offers offered supplies supplied gives")
_HARDWARE = word_set("ports port slots slot")
_PRICES = ("cost", "cost_per_length")


class PriceTable(RowTable):
    """Any other column of numbers is a resource: a component provides a positive amount, and uses a negative one."""

    def rows(self) -> list[Record]:
        chosen = self.header.chosen
        values = {field: self.values(field) for field in chosen if field not in (*_PRICES, "currency")}
        rows = self.records(values | self._prices())
        for row in rows:
            self._place(row)
            if not any(key in row for key in _PRICES):
                self.complain(f"{row['id']!r} has no price; write 0 if it is free", row.line)
        for name in (name for name, count in Counter(row["id"] for row in rows).items() if count > 1):
            self.complain(f"the name {name!r} is used twice", max(row.line or 0 for row in rows if row["id"] == name))
        if "at" not in chosen:
            self.notice("no column says where an item goes: those with a capacity go on links, the others at nodes")

        resources = self._add_resources(rows)
        self.header.report([at for at in self.header.spare() if at not in resources])
        if resources:
            self.account += f"; resources: {some(dict.fromkeys(resources.values()))}"
        return rows

    def _prices(self) -> dict[str, list[Any]]:
        """Both kinds of price, in the currency that the list names first."""
        columns = {field: found for field in _PRICES if (found := self.header.one(field))}
        listed = self.values("currency") if "currency" in self.header.chosen else [None] * len(self.body)
        stated = [currency_in(text) for text in (*(each.heading for each in columns.values()), *self.block.titles)]
        common = next(filter(None, stated), None)
        prices: dict[str, list[Any]] = {field: [] for field in columns}
        for field, each in columns.items():
            self._check_scale(each)
            for (line, _), cell, in_column in zip(self.body, self.cells(each.position), listed, strict=True):
                number, own = self._price(cell, line, field)
                own = own or currency_in(each.heading) or (in_column and (currency_in(in_column) or in_column))
                common = common or own
                prices[field].append(self._converted(number, own, common, line, field))
        if common:
            self.draft.data.setdefault("units", {})["cost"] = common
        self._note_length_unit(columns.get("cost_per_length"))
        return prices

    def _check_scale(self, column: Chosen) -> None:
        """A column of kEUR that is formatted as euros may hold either."""
        stated = currency_in(column.heading)
        cells = [cell for cell in self.cells(column.position) if cell not in DASHES]
        signs = {self._sign(cell) for cell in cells}
        if stated and len(signs) == 1 and (own := signs.pop()) and price_factor(own, stated) not in (None, 1):
            self.complain(f"the heading says {stated}, and every cell says {own}; remove one", place=column.heading)

    def _sign(self, cell: Any) -> str | None:
        """The currency that the cell itself shows."""
        if isinstance(cell, str):
            return split_currency(cell)[1]
        return currency_in(cell.text) if isinstance(cell, Measured) and cell.shown == cell else None

    def _price(self, cell: Any, line: int, field: str) -> tuple[Any, str | None]:
        if cell in DASHES:
            return None, None
        if not isinstance(cell, str):
            return float(cell), self._sign(cell)
        digits, currency = split_currency(cell)
        return self.number(digits, line, field), currency

    def _converted(self, number: Any, own: str | None, common: str | None, line: int, field: str) -> Any:
        if number is None or not own or not common or own == common:
            return number
        if (factor := price_factor(own, common)) is None:
            self.complain(f"this price is in {own} and others are in {common}, which cannot be converted", line, field)
            return number
        try:
            return float(Decimal(str(number)) * factor)
        except InvalidOperation:
            return number

    def _note_length_unit(self, by_length: Chosen | None) -> None:
        if by_length and by_length.unit:
            self.draft.data.setdefault("units", {})["length"] = by_length.unit
        currency = self.draft.data.get("units", {}).get("cost")
        if by_length and currency and not currency_in(by_length.heading):
            self.notice(f"{by_length.heading!r} is taken to be in {currency}, like the prices")

    def _place(self, row: Record) -> None:
        if "at" not in self.header.chosen:
            row["at"] = "link" if "capacity" in row or "cost_per_length" in row else "node"
        elif "at" in row:  # a word that is not known stays, for the checks to report
            places = [place for place, words in _PLACES.items() if words.intersection(words_of(row["at"]))]
            row["at"] = places[0] if len(places) == 1 and "end" not in words_of(row["at"]) else row["at"]

    def _add_resources(self, rows: list[Record]) -> dict[int, str]:
        """Fill in `uses` and `provides`. Returns the resource of each column that was read, by its position."""
        columns = {at: amounts for at in self.header.spare() if (amounts := self._resource_column(at))}
        names = {at: self._resource_name(self.headings[at]) for at in columns}
        used = {names[at] for at, amounts in columns.items() if min(amounts) < 0}.union(self.context.resources)
        read = {}
        for at, amounts in columns.items():
            name = names[at]
            if name in used:
                read[at] = name
                for row, amount in zip(rows, amounts, strict=True):
                    if amount:
                        row.setdefault("uses" if amount < 0 else "provides", {})[name] = abs(amount)
            places = {row.get("at") for row, amount in zip(rows, amounts, strict=True) if amount > 0}
            if name.casefold() in _HARDWARE and min(amounts) >= 0 and {"link", "node"} <= places:
                cause = f"every item provides {name} and none uses any; write what an item uses as a negative number"
                self.complain(cause, place=self.headings[at])
        provided = {name for row in rows for name in row.get("provides", ())}
        if lacking := sorted(set(read.values()) - provided):
            self.notice(f"no item provides {some(lacking)}, so an item that uses any fits only where a node does")
        return read

    def _resource_column(self, position: int) -> list[float] | None:
        """The amount that each item provides, or None if the column is not one of numbers."""
        numbers = []
        for (line, _), cell in zip(self.body, self.cells(position), strict=True):
            text = re.sub(r"^[\u2013\u2212](?=\d)", "-", as_text(cell))
            try:
                numbers.append(0.0 if text in DASHES else float(self._numerals.plain(text)))
            except ValueError:
                if any(re.fullmatch(r"[-\u2013\u2212][\d.,]+", as_text(other)) for other in self.cells(position)):
                    self.complain(f"expected a number, not {text!r}", line, self.headings[position])
                return None
        if not self.headings[position]:
            return None
        is_use = not _USES.isdisjoint(words_of(self.headings[position]))
        return [-abs(number) for number in numbers] if is_use else numbers

    def _resource_name(self, heading: str) -> str:
        """In lower case, unless the scenario spells it otherwise."""
        words = re.split(r"[\s_:]+", re.sub(r"\(.*?\)", "", heading).strip().casefold())
        name = " ".join(word for word in words if word not in _USES | _PROVIDES) or heading
        return next((known for known in self.context.resources if known.casefold().replace("_", " ") == name), name)
