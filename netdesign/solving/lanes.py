"""Running workers side by side until the solve is over."""

import sys
import threading
import time
from collections.abc import Callable, Sequence

from netdesign.solving.board import Board

_TICK = 0.02
_GRACE = 0.4
_SWITCH = 2e-4  # a lane that leaves a kernel must not wait long for one that runs Python
_PREFIX = "netdesign-lane"


def run_lanes(board: Board, lanes: Sequence[Callable[[], None]]) -> None:
    """Run each lane in a thread; kernels and solvers release the GIL.

    The calling thread keeps the deadline and takes Ctrl-C, so neither depends on a worker. A worker stuck in one
    long LP is left behind: the board ignores it, and its own time limit ends it.
    """
    errors: list[BaseException] = []

    def guarded(lane: Callable[[], None]) -> None:
        try:
            lane()
        except BaseException as error:
            errors.append(error)
            board.stopped = True

    threads = [threading.Thread(target=guarded, args=(lane,), name=_PREFIX, daemon=True) for lane in lanes]
    interval = sys.getswitchinterval()
    try:
        sys.setswitchinterval(min(interval, _SWITCH))
        for thread in threads:
            thread.start()
        _wait(board, threads)
    except KeyboardInterrupt:
        board.interrupted = True
    finally:
        board.stopped = True
        sys.setswitchinterval(interval)
    if errors:
        raise errors[0]


def _wait(board: Board, threads: list[threading.Thread]) -> None:
    give_up = None
    while alive := [thread for thread in threads if thread.is_alive()]:
        alive[0].join(_TICK)
        board.settings.on_progress(board.progress())
        if board.settings.work_limit is not None and len(threads) == 1:
            continue  # leaving early would make the result depend on timing
        if give_up is None and (board.finished or board.now >= board.limit):
            give_up = time.monotonic() + _GRACE
        if give_up is not None and time.monotonic() > give_up:
            return


def stragglers() -> list[threading.Thread]:
    """Workers that an ended solve left behind."""
    return [thread for thread in threading.enumerate() if thread.name == _PREFIX]
