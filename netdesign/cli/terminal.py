"""Exit statuses, and printing in which a user's text stays text."""

import re
import sys
from enum import IntEnum

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


class Exit(IntEnum):
    DONE = 0
    FAULT = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_PLAN = 4
    INTERRUPTED = 130


def plain(text: str) -> str:
    """`text` with control characters spelled out, so that a name cannot steer the terminal."""
    return _CONTROL.sub(lambda match: match.group().encode("unicode_escape").decode(), text)


def say(line: str = "") -> None:
    """One line of a result, on standard output."""
    print(plain(line))


def note(line: str) -> None:
    """One line of a notice, on standard error."""
    print(f"note: {plain(line)}", file=sys.stderr)


def complain(text: str) -> None:
    for line in text.split("\n"):
        print(f"error: {plain(line)}", file=sys.stderr)
