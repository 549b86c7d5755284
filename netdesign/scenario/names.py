"""Messages about mistyped names."""

from collections.abc import Iterable
from difflib import get_close_matches


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that there is no such thing, and suggest the nearest name."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold(), by_folded, n=1)
    return f"unknown {kind} {name!r}" + (f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else "")
