"""Error recovery: looking for mistyped names in a scenario with faulty fields, so that one run reports both."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from netdesign.scenario.base import Location
from netdesign.scenario.checks import faults
from netdesign.scenario.model import Scenario

_ROUNDS = 6  # cutting a field may leave its row incomplete, and so on up through the levels of the format
_NAME_FAULT = re.compile(r"""unknown ([^'"]+) (['"])(.*?)\2(;|$)|the name .* is used twice""")


def name_faults(data: Mapping[str, Any], error: ValidationError) -> list[tuple[Location, str]]:
    """Cut away what is at fault, check the rest, and keep the findings that the cutting cannot have caused."""
    valid = _ValidPart(data)
    for _ in range(_ROUNDS):
        valid.cut(error)
        try:
            scenario = Scenario.model_validate(valid.data)
        except ValidationError as again:
            error = again
            continue
        return [(valid.original(at), cause) for at, cause in faults(scenario) if valid.is_sure(cause)]
    return []


class _Rows(list):
    """A list that knows where each of its items stood before any was cut."""

    positions: list[int]


class _ValidPart:
    """A copy of the data, less what is at fault."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.data = _copy(data)
        self._lost_names: set[str] = set()
        self._lost_links = False

    def cut(self, error: ValidationError) -> None:
        gone: dict[int, tuple[_Rows, set[int]]] = {}
        places = [(self._path(found["loc"]), found["loc"]) for found in error.errors(include_url=False)]
        holders = {at[:depth] for _, at in places for depth in range(len(at))}
        for path, at in places:
            if not path or at in holders:
                continue
            holder, key = path[-1]
            if at[-1] == "volume" and "demands" in at:  # the row's ends are still worth checking
                (holder if key == "volume" else holder[key])["volume"] = 0
            elif isinstance(holder, _Rows):
                self._remember(at, holder[key], row=len(path) == 2)
                gone.setdefault(id(holder), (holder, set()))[1].add(key)
            elif key in holder:
                self._remember(at, {key: holder.pop(key)}, row=key in ("id", "links") or len(path) == 1)
        for rows, positions in gone.values():
            kept = [index for index in range(len(rows)) if index not in positions]
            rows[:], rows.positions = [rows[index] for index in kept], [rows.positions[index] for index in kept]

    def _path(self, at: Location) -> list[tuple[Any, Any]]:
        """The containers and keys that lead to `at`, as far as it exists."""
        path, value = [], self.data
        for key in at:
            in_rows = isinstance(value, _Rows) and isinstance(key, int) and key < len(value)
            if not in_rows and not (isinstance(value, dict) and key in value):
                break
            path.append((value, key))
            value = value[key]
        return path

    def _remember(self, at: Location, value: Any, row: bool) -> None:
        """Note the names that the part cut away may have defined."""
        if at[0] == "links" and row:
            self._lost_links = True
        if at[0] not in ("demands", "matrices"):
            self._lost_names.update(_words(value))

    def is_sure(self, cause: str) -> bool:
        match = _NAME_FAULT.match(cause)
        return bool(match and match[3] not in self._lost_names and not (match[1] == "link" and self._lost_links))

    def original(self, at: Location) -> Location:
        path = self._path(at)
        return (*(part.positions[key] if isinstance(part, _Rows) else key for part, key in path), *at[len(path) :])


def _copy(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _copy(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        rows = _Rows(map(_copy, value))
        rows.positions = list(range(len(rows)))
        return rows
    return value


def _words(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        value = [*value, *(item for key, item in value.items() if key != "ends")]
    if isinstance(value, list):
        for item in value:
            yield from _words(item)
    else:
        yield str(value)
