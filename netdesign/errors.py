"""The errors that a user may meet."""

from collections.abc import Iterable
from dataclasses import dataclass

_MOST_SHOWN = 30


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input: where it is, and why."""

    cause: str
    file: str | None = None
    line: int | None = None
    place: str | None = None

    def __str__(self) -> str:
        source = f"{self.file}:{self.line}" if self.file and self.line else self.file
        return ": ".join(part for part in (source, self.place, self.cause) if part)


class NetdesignError(Exception):
    """Base of every error that netdesign raises on purpose."""


class InputError(NetdesignError):
    """A file, an option or a scenario cannot be used. `problems` lists all that was found."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:_MOST_SHOWN]]
        if len(self.problems) > _MOST_SHOWN:
            lines.append(f"... and {len(self.problems) - _MOST_SHOWN} more")
        return "\n".join(lines)


class PluginError(NetdesignError):
    """A plugin failed, and the job cannot go on without it."""


class VerificationError(NetdesignError):
    """A solver's plan did not pass the checker. This is a fault in netdesign or in a plugin."""
