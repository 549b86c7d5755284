"""Running workers side by side until the solve is over."""

import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from netdesign.solving.shared import SharedState

_TICK = 0.02
_GRACE = 0.4
_SHARE_FOR_LAST_CHECK = 0.04
"""Of the limit: so much longer is a design waited for that is being checked, which can take seconds."""
_SWITCH = 2e-4  # a thread that leaves a kernel must not wait long for one that runs Python
_HALF_MICROSECOND = 5e-7  # the interpreter rounds the interval down to whole microseconds
_PREFIX = "netdesign-worker"


class _QuickSwitching:
    """The interpreter has one switch interval for all solves: the first to begin shortens it, the last restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._solves = 0
        self._usual = 0.0

    def __enter__(self) -> None:
        with self._lock:
            self._solves += 1
            if self._solves == 1:
                self._usual = sys.getswitchinterval()
                sys.setswitchinterval(min(self._usual + _HALF_MICROSECOND, _SWITCH))

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._solves -= 1
            if self._solves == 0:
                sys.setswitchinterval(self._usual + _HALF_MICROSECOND)


_quick_switching = _QuickSwitching()


class _LeftBehindError(Exception):
    """Ends a worker whose solve is over."""


@contextmanager
def checking(shared: SharedState) -> Iterator[Callable[[], None]]:
    """Marks the check of a design. Yields a function for it to call now and then, which raises once it is too late."""

    def checkpoint() -> None:
        if shared.stopped and threading.current_thread().name == _PREFIX:
            raise _LeftBehindError

    with shared.lock:
        shared.checks += 1
    try:
        yield checkpoint
    finally:
        with shared.lock:
            shared.checks -= 1


def run_threads(shared: SharedState, routines: Sequence[Callable[[], None]]) -> None:
    """Run each routine in a thread; kernels and solvers release the GIL.

    The calling thread keeps the deadline and takes Ctrl-C, so neither depends on a worker. A worker stuck in one
    long LP is left behind: the shared state ignores it, and its own time limit ends it.
    """
    errors: list[BaseException] = []

    def guarded(routine: Callable[[], None]) -> None:
        try:
            routine()
        except _LeftBehindError:
            pass
        except BaseException as error:
            errors.append(error)
            shared.stopped = True

    threads = [threading.Thread(target=guarded, args=(routine,), name=_PREFIX, daemon=True) for routine in routines]
    try:
        with _quick_switching:
            for thread in threads:
                thread.start()
            _wait(shared, threads)
    except KeyboardInterrupt:
        shared.interrupted = True
    finally:
        shared.stopped = True
    if errors:
        raise errors[0]


def _wait(shared: SharedState, threads: list[threading.Thread]) -> None:
    give_up = None
    while alive := [thread for thread in threads if thread.is_alive()]:
        alive[0].join(_TICK)
        shared.settings.on_progress(shared.progress())
        if shared.settings.work_limit is not None and len(threads) == 1 and not shared.settings.cancelled():
            continue  # leaving early would make the result depend on timing
        over = shared.ended if shared.overtime else shared.finished
        if give_up is None and (over or shared.now >= shared.limit):
            give_up = time.monotonic() + _GRACE
        awaits_check = shared.checks > 0 and not over and not shared.settings.cancelled()
        if give_up is not None and time.monotonic() > give_up + _SHARE_FOR_LAST_CHECK * shared.limit * awaits_check:
            return


def stragglers() -> list[threading.Thread]:
    """Workers that an ended solve left behind."""
    return [thread for thread in threading.enumerate() if thread.name == _PREFIX]
