"""Exit statuses, and printing in which a user's text stays text."""

import sys
from enum import IntEnum

from netdesign.text import one_line, visible


class Exit(IntEnum):
    DONE = 0
    FAULT = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_PLAN = 4
    INTERRUPTED = 130


def say(line: str = "") -> None:
    """One line of a result, on standard output."""
    print(visible(line))


def note(line: str) -> None:
    """One line of a notice, on standard error."""
    print(f"note: {one_line(line)}", file=sys.stderr)


def complain(text: str) -> None:
    for line in text.split("\n"):
        print(f"error: {one_line(line)}", file=sys.stderr)
