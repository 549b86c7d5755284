"""Plain data that remembers its file and line, however it is moved about before it is checked."""

from typing import Any

from netdesign.scenario.base import Location


class Record(dict):
    """A mapping from a file. `lines` holds the keys that stand on another line than its first."""

    __slots__ = ("file", "line", "lines")
    file: str | None
    line: int | None
    lines: dict[Any, int] | None


class Items(list):
    """A list from a file, with the line of each item."""

    __slots__ = ("lines",)
    lines: list[int]


def record(fields: Any, file: str | None, line: int | None) -> Record:
    made = Record(fields)
    made.file, made.line, made.lines = file, line, None
    return made


def origin(data: Any, location: Location = ()) -> tuple[str | None, int | None]:
    """The file and line of the value at `location`, or of the nearest thing that holds it."""
    file = line = None
    for key in (*location, None):
        if isinstance(data, Record):
            file, line = data.file, (data.lines or {}).get(key, data.line)
        elif isinstance(data, Items) and isinstance(key, int) and key < len(data.lines):
            line = data.lines[key]
        try:
            data = data[key] if isinstance(data, dict | list) else None  # type: ignore[index]
        except (KeyError, IndexError, TypeError):
            break
    return file, line
