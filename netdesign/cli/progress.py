"""Live progress on standard error: one updating line on a terminal, occasional lines in a log."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING

from netdesign.activity import following_activity
from netdesign.text import number

if TYPE_CHECKING:
    from netdesign.plan.phase import Progress

_TICK = 0.2
_SILENCE = 1.0
"""A search reports many times a second. After this long without a report, another stage is at work."""
_LOG_PAUSE = 1.0
"""The least time between two lines of a log that have news."""
_LOG_HEARTBEAT = 5.0
"""The most between any two. A library call can hold up all threads for seconds, and 10 s must never pass."""


class _Display:
    """Shows the search's reports and, from a thread of its own, the stages between them."""

    def __init__(self, show: Callable[[str], None], activity: str, began: float, is_log: bool) -> None:
        self._activity = activity
        self._show = show
        self._pause, self._heartbeat = (_LOG_PAUSE, _LOG_HEARTBEAT) if is_log else (0.0, 0.0)
        self._began = self._shown_at = began
        self._reported_at = time.monotonic()
        self._figures: tuple | None = None
        self._lock = threading.Lock()

    def begin(self, activity: str) -> None:
        self._activity = activity

    def report(self, phase: str, state: Progress) -> None:
        figures = phase, state.objective, state.bound
        self._reported_at = time.monotonic()
        is_first = self._figures is None or self._figures[0] != phase
        pause = 0.0 if is_first else self._heartbeat if figures == self._figures else self._pause
        if self._show_after(pause, lambda: _line(phase, state)):
            self._figures = figures

    def tick_until(self, ended: threading.Event) -> None:
        while not ended.wait(_TICK):
            if time.monotonic() - self._reported_at >= _SILENCE:
                with suppress(OSError):  # a closed log must not end the command
                    self._show_after(self._heartbeat, self._activity_line)

    def _activity_line(self) -> str:
        return f"{self._activity} ({time.monotonic() - self._began:.0f} s since the start)"

    def _show_after(self, pause: float, line: Callable[[], str]) -> bool:
        with self._lock:
            if is_due := time.monotonic() - self._shown_at >= pause:
                self._shown_at = time.monotonic()
                self._show(line())
            return is_due


def _line(phase: str, state: Progress) -> str:
    gap = "-" if state.gap is None else f"{state.gap:.2%}"
    return f"{phase} {state.seconds:6.1f} s  best {number(state.objective)}  bound {number(state.bound)}  gap {gap}"


@contextmanager
def live_progress(
    activity: str, quiet: bool = False, began: float | None = None
) -> Iterator[Callable[[str, Progress], None]]:
    """Yields what `solve` takes as `on_progress`. `activity` is the first stage; `busy_with` names the later ones."""
    if quiet:
        yield lambda phase, state: None
        return

    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console = Console(stderr=True)
    began = time.monotonic() if began is None else began
    with ExitStack() as stack:
        if console.is_terminal:
            live = stack.enter_context(
                Live(console=console, transient=True, refresh_per_second=5, redirect_stdout=False)
            )
            display = _Display(lambda line: live.update(Text(line)), activity, began, is_log=False)
        else:
            display = _Display(lambda line: console.out(line, highlight=False), activity, began, is_log=True)
        stack.enter_context(following_activity(display.begin))

        ended = threading.Event()
        ticker = threading.Thread(target=display.tick_until, args=(ended,), name="netdesign-progress", daemon=True)
        ticker.start()
        stack.callback(ticker.join)
        stack.callback(ended.set)
        yield display.report
