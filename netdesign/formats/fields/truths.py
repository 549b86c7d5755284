"""Columns of yes and no."""

from collections.abc import Sequence
from typing import Any

from netdesign.formats.fields.words import narrow
from netdesign.formats.parsing.source import Notify

_TRUTHS = {
    **dict.fromkeys(("true", "yes", "y", "on", "1", "1.0", "x", "\u2713", "\u2714", "ja", "wahr", "oui", "vrai"), True),
    **dict.fromkeys(("false", "no", "n", "off", "0", "0.0", "nein", "falsch", "non", "faux"), False),
}


def truth_of(cell: Any) -> bool | None:
    """None if the cell says neither."""
    return _TRUTHS.get(narrow(str(cell)).casefold())


def read_truths(rows: Sequence[dict[str, Any]], key: str, notice: Notify) -> set[bool]:
    """Make each row's `key` true or false, and return which of the two occur.

    A cell that says neither stays, for the checks to report. If none says either, the column is about something else,
    as a `Transit` that names providers is, and is left out.
    """
    given = [row for row in rows if key in row]
    truths = [str(row[key]).casefold() == key or truth_of(row[key]) for row in given]  # `drained` under `Drained`
    found = {truth for truth in truths if truth is not None}
    if given and not found:
        notice(f"left out `{key}`, which must be yes or no, and is {given[0][key]!r} here")
    for row, truth in zip(given, truths, strict=True):
        if not found:
            del row[key]
        elif truth is not None:
            row[key] = truth
    return found
