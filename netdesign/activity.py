"""What a command is busy with, for the progress line of a stage that reports nothing itself."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("activity", default=None)


def busy_with(activity: str) -> None:
    """Name the stage that begins, such as `checking the plan`."""
    if listener := _listener.get():
        listener(activity)


@contextmanager
def following_activity(listener: Callable[[str], None]) -> Iterator[None]:
    """Tell the listener of each stage that this thread begins."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
