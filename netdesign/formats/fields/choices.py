"""The user's word on which column gives which field: `--column`, and a scenario's `columns`."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from netdesign.errors import InputError, Problem
from netdesign.formats.fields.columns import Column, Evidence, column, unit_in
from netdesign.formats.fields.vocabulary import FIELDS
from netdesign.formats.fields.words import squeezed
from netdesign.scenario.names import nearest
from netdesign.text import some

_MOST_LISTED = 20


class ColumnChoices:
    """A key is a field, or `table.field`. It applies to each table that has the field and the heading.

    An empty heading says that no column gives the field.
    """

    def __init__(self) -> None:
        self._headings: dict[str, list[str]] = {}
        self._used: set[tuple[str, str]] = set()
        self._seen: dict[str, None] = {}

    def add(self, choices: Any, file: str | None = None, line: int | None = None) -> None:
        """Take further choices. Those made earlier win."""
        if not isinstance(choices, Mapping):
            cause = "expected a mapping from fields to headings, such as {capacity: Size}"
            raise InputError(Problem(cause, file, line, "columns"))
        for key, given in choices.items():
            if fault := _fault(str(key)):
                raise InputError(Problem(fault, file, line, "columns" if file else None))
            headings = given if isinstance(given, list | tuple) else [given]
            self._headings.setdefault(key, ["" if heading is None else str(heading) for heading in headings])

    def columns(self, headings: Iterable[str], section: str) -> list[Column | None]:
        """What each heading of one table stands for."""
        headings = list(headings)
        found = [column(heading, section) for heading in headings]
        for _, field, wanted in self._for(section):
            if not wanted:
                found = [None if each and each.field == field else each for each in found]
            for position in _positions(wanted, headings):
                found[position] = Column(field, unit_in(headings[position], field, section), Evidence.USER)
        return found

    def rules_out(self, field: str) -> bool:
        """Whether the user said that no column gives this field."""
        return any(key.rpartition(".")[2] == field and "" in headings for key, headings in self._headings.items())

    def record(self, headings: Iterable[str], section: str) -> None:
        """Note that a table with these headings was read."""
        headings = list(headings)
        self._seen.update(dict.fromkeys(filter(None, headings)))
        self._used.update((key, wanted) for key, _, wanted in self._for(section) if _positions(wanted, headings))

    def unused(self) -> Iterator[Problem]:
        """A choice that met no column is a slip, and must not pass for done."""
        for key, headings in self._headings.items():
            for heading in headings:
                if heading and (key, heading) not in self._used:
                    meant = nearest(heading, self._seen.keys() - {heading})
                    seen = f"; the headings are {some(map(repr, self._seen), _MOST_LISTED)}" if self._seen else ""
                    advice = f"; did you mean {meant!r}?" if meant else seen
                    yield Problem(f"no table that can give `{key}` has a column {heading!r}{advice}")

    def _for(self, section: str) -> Iterator[tuple[str, str, str]]:
        """Each key that applies to this kind of table, with its field and a heading."""
        for key, headings in self._headings.items():
            table, _, field = key.rpartition(".")
            if table in ("", section) and field in FIELDS[section]:
                yield from ((key, field, heading) for heading in headings)


def _positions(wanted: str, headings: list[str]) -> list[int]:
    """Where the heading stands: as typed, or else in another spelling, or else without what is in brackets."""
    if not wanted:
        return []
    for form in (str.strip, squeezed, lambda text: squeezed(text.partition("(")[0].partition("[")[0])):
        target = squeezed(wanted) if form is not str.strip else wanted.strip()
        if target and (found := [at for at, heading in enumerate(headings) if form(heading) == target]):
            return found
    return []


def _fault(key: str) -> str | None:
    table, _, field = key.rpartition(".")
    if table and table not in FIELDS:
        return f"unknown kind of table {table!r}; the kinds are {', '.join(FIELDS)}"
    known = list(FIELDS[table] if table else {name: None for fields in FIELDS.values() for name in fields})
    if field in known:
        return None
    synonyms = (found.field for section in FIELDS if (found := column(field, section)) and found.field in known)
    meant = next(synonyms, None) or nearest(field, known)
    advice = f"did you mean {meant!r}?" if meant else f"the fields are {', '.join(known)}"
    return f"unknown field {field!r} for a column; {advice}"
