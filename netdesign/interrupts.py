"""Signals as a request to stop, so that no plan is lost to an exception at an arbitrary line."""

import atexit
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
    always: bool = False
    """Set outside the blocks that count: every signal then raises it."""
    acknowledge: Callable[[int], None] = lambda count: None

    def handle(self, *_: object) -> None:
        self.count += 1
        self.acknowledge(self.count)
        if self.at_once or self.always:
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
    always, interrupts.always = interrupts.always, False
    try:
        for number in replaced:
            signal.signal(number, interrupts.handle)
        yield interrupts
    finally:
        interrupts.always = always and not interrupts.count  # a program that was asked to stop is left to finish
        for number, handler in replaced.items():
            if signal.getsignal(number) == interrupts.handle:
                signal.signal(number, handler)


def run_to_the_end(program: Callable[[], int], interrupted: int) -> int:
    """The exit status of a whole program, for which every stop signal is a Ctrl-C.

    They are ignored while the interpreter shuts down, and from here on if one has come. Otherwise they are restored,
    since a caller may catch the exit and go on, and its child processes would inherit the deafness.
    """
    with counting_signals(STOP_SIGNALS) as interrupts:
        try:
            interrupts.always = True
            status = program()
            interrupts.always = False
        except KeyboardInterrupt:
            interrupts.always, status = False, interrupted
        if interrupts.count:
            _ignore_signals()
        elif threading.current_thread() is threading.main_thread():
            atexit.register(_ignore_signals)
    return status


def _ignore_signals() -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
