"""Messages about mistyped names."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

_MOST_SEARCHES = 30


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_folded = {candidate.casefold(): candidate for candidate in known}
    matches = get_close_matches(name.casefold()[:200], by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that there is no such thing, and suggest the nearest name."""
    meant = nearest(name, known)
    return f"unknown {kind} {name!r}" + (f"; did you mean {meant!r}?" if meant else "")


class Names:
    """The names of one kind. The search for a near name is slow, so a file full of typos gets only the first few."""

    def __init__(self, kind: str, known: Collection[str]) -> None:
        self._kind, self._known = kind, known
        self._causes: dict[str, str] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._known

    def unknown(self, name: str) -> str:
        if name not in self._causes:
            self._causes[name] = unknown(self._kind, name, self._known if len(self._causes) < _MOST_SEARCHES else ())
        return self._causes[name]
