"""Sharing the batches of one computation among whichever of a solve's threads are free."""

import queue
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any, TypeVar

Batch = TypeVar("Batch")
Result = TypeVar("Result")

_PATIENCE = 0.02  # seconds that a helper waits for a batch before it asks whether to stop


class Crew:
    """One thread leads, and others may join at any time. The results do not depend on who computes them."""

    def __init__(self) -> None:
        self.working = True
        """Whether the leader has more to come."""
        self._waiting: queue.SimpleQueue[tuple[Future, Callable[[Any], Any], Any]] = queue.SimpleQueue()

    def map(self, work: Callable[[Batch], Result], batches: Sequence[Batch]) -> list[Result]:
        """For the leader: the result of each batch, in order."""
        futures: list[Future[Result]] = [Future() for _ in batches]
        for future, batch in zip(futures, batches, strict=True):
            self._waiting.put((future, work, batch))
        while self._do_one(patience=0):
            pass
        return [future.result() for future in futures]

    def help(self, should_stop: Callable[[], bool]) -> None:
        """For the others: take batches until the leader is done."""
        while self.working and not should_stop():
            self._do_one(_PATIENCE)

    def _do_one(self, patience: float) -> bool:
        try:
            future, work, batch = self._waiting.get(timeout=patience)
        except queue.Empty:
            return False
        try:
            future.set_result(work(batch))
        except BaseException as error:  # the leader raises it
            future.set_exception(error)
        return True
