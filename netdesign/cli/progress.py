"""Live progress on standard error: one updating line on a terminal, occasional lines in a log."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from netdesign.text import number

if TYPE_CHECKING:
    from netdesign.plan.phase import Progress

_LOG_PAUSE, _LOG_HEARTBEAT = 1.0, 10.0


def _line(phase: str, state: Progress) -> str:
    gap = "-" if state.gap is None else f"{state.gap:.2%}"
    return f"{phase} {state.seconds:6.1f} s  best {number(state.objective)}  bound {number(state.bound)}  gap {gap}"


@contextmanager
def live_progress(quiet: bool) -> Iterator[Callable[[str, Progress], None]]:
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console = Console(stderr=True)
    if quiet:
        yield lambda phase, state: None
    elif console.is_terminal:
        with Live(console=console, transient=True, refresh_per_second=5, redirect_stdout=False) as live:
            yield lambda phase, state: live.update(Text(_line(phase, state)))
    else:
        logged: dict[str, Progress] = {}

        def log(phase: str, state: Progress) -> None:
            last = logged.get(phase)
            news = last is None or (last.objective, last.bound) != (state.objective, state.bound)
            if last is None or state.seconds - last.seconds >= (_LOG_PAUSE if news else _LOG_HEARTBEAT):
                logged[phase] = state
                console.out(_line(phase, state), highlight=False)

        yield log
