"""Signals as a request to stop, so that no plan is lost to an exception at an arbitrary line."""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

STOP_SIGNALS = tuple(getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name))
"""Ctrl-C, a scheduler's request, and a closed terminal."""


@dataclass
class Interrupts:
    """Plain attributes only: a signal's handler can run between any two lines, and so must not take a lock."""

    count: int = 0
    """The signals so far."""
    at_once: bool = False
    """Set while there is nothing to lose: the next signal then raises KeyboardInterrupt."""
    acknowledge: Callable[[int], None] = lambda count: None

    def handle(self, *_: object) -> None:
        self.count += 1
        self.acknowledge(self.count)
        if self.at_once:
            self.at_once = False
            raise KeyboardInterrupt

    @contextmanager
    def abandonable(self, at_once: bool = True) -> Iterator[None]:
        """Let a signal end the block, for as long as `at_once` is set."""
        try:
            self.at_once = at_once
            if at_once and self.count:
                raise KeyboardInterrupt
            yield
        finally:
            self.at_once = False


@contextmanager
def all_signals_as_ctrl_c() -> Iterator[None]:
    """For a program, not for a library: its clean-up then runs however it is asked to end."""
    main = threading.current_thread() is threading.main_thread()
    fatal = [number for number in STOP_SIGNALS if main and signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in fatal:
            signal.signal(number, signal.default_int_handler)
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def counting_signals(signals: Iterable[int] = (signal.SIGINT,)) -> Iterator[Interrupts]:
    """Count the signals in place of their usual effect. A block inside another shares its count.

    Signals that are ignored, as under `nohup`, or that the program handles itself, are left alone. So are all of them
    outside the main thread.
    """
    if threading.current_thread() is not threading.main_thread():
        yield Interrupts()
        return
    owners = (getattr(signal.getsignal(number), "__self__", None) for number in STOP_SIGNALS)
    interrupts = next((owner for owner in owners if isinstance(owner, Interrupts)), Interrupts())
    usual = (signal.SIG_DFL, signal.default_int_handler)
    replaced = {number: handler for number in signals if (handler := signal.getsignal(number)) in usual}
    try:
        for number in replaced:
            signal.signal(number, interrupts.handle)
        yield interrupts
    finally:
        for number, handler in replaced.items():
            signal.signal(number, handler)
