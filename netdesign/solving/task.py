"""One worker's view of a solve."""

import copy
import math
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, Self

import numpy as np

from netdesign.plan.phase import Certificate
from netdesign.registry import last_error
from netdesign.solving.settings import Settings
from netdesign.solving.shared import SharedState, Solution


class Task(Generic[Solution]):
    """A time allowance, random numbers, and the incumbent and bound that all workers share.

    Times are seconds or, under a work limit, units of work. A plugin that reads no other clock, draws from `rng`
    and calls `spend` gives the same result on each run.
    """

    def __init__(self, shared: SharedState[Solution], name: str = "core", thread: int = 0) -> None:
        self._shared = shared
        self._name = name
        self._end = shared.limit
        self._ends_with_proof = True
        self._end_with_plan = math.inf
        self._patience, self._patient_since = math.inf, 0.0
        self.rng = np.random.default_rng([shared.settings.seed % 2**64, thread, zlib.crc32(name.encode())])

    @property
    def best(self) -> Solution | None:
        """The best checked solution so far."""
        return self._shared.best

    @property
    def objective(self) -> float:
        """The objective of `best`; infinity while there is none."""
        return self._shared.objective

    @property
    def bound(self) -> float:
        """The best lower bound so far."""
        return self._shared.bound

    @property
    def elapsed(self) -> float:
        """Time since the solve began."""
        return self._shared.now

    @property
    def remaining(self) -> float:
        """Time left of this task's allowance."""
        return max(0.0, self._end - self._shared.now)

    @property
    def counts_work(self) -> bool:
        """Whether a work limit has replaced the clock."""
        return self._shared.settings.work_limit is not None

    def should_stop(self) -> bool:
        """Whether to return now. Ask several times a second."""
        shared, now = self._shared, self._shared.now
        idle = now - max(self._patient_since, shared.last_success.get(self._name, 0.0))
        stalled = idle > self._patience and shared.best is not None
        over = shared.finished if self._ends_with_proof else shared.ended
        yields = now >= self._end_with_plan and shared.best is not None
        return now >= self._end or over or self._name in shared.errors or stalled or yields

    def spend(self, work: float) -> None:
        """Count work done: a figure computed from operation counts, roughly in seconds."""
        self._shared.spend(work)

    def within(self, allowance: float) -> Self:
        """The same task, ending after `allowance` at the latest."""
        shorter = copy.copy(self)
        shorter._end = min(self._end, self._shared.now + allowance)
        return shorter

    def _while_useful(self, patience: float) -> Self:
        """The same task, ending once there is a plan and its worker has improved nothing for `patience`."""
        impatient = copy.copy(self)
        impatient._patience, impatient._patient_since = patience, self._shared.now
        return impatient

    def _yielding_from(self, time: float) -> Self:
        """The same task, ending at `time` if there is a plan by then."""
        yielding = copy.copy(self)
        yielding._end_with_plan = time
        return yielding

    def _past_the_proof(self) -> Self:
        """The same task, going on when the objective is proved."""
        longer = copy.copy(self)
        longer._ends_with_proof = False
        return longer

    def prove(self, bound: float) -> None:
        """State that no valid solution of the whole problem has an objective below `bound`."""
        self._shared.prove(float(bound), self._name)

    def certify(self, certificate: Certificate) -> None:
        """Prove `certificate.bound`, and hand over the evidence. The plan keeps the best, for `verify` to replay."""
        self._shared.certify(certificate, self._name)

    def prove_infeasible(self, reason: str | None = None) -> None:
        """State that no valid solution exists, with the cause in a planner's words."""
        self._shared.prove(math.inf, self._name, reason)

    def notice(self, text: str) -> None:
        """Tell the user something, now and in the plan."""
        self._shared.notice(text)

    @contextmanager
    def _calling(self, name: str, recorded: bool = True) -> Iterator[Self]:
        """Time a call to a plugin, and if it raises, turn it off and drop what it has proved."""
        task = copy.copy(self)
        task._name = name
        start = time.perf_counter()
        try:
            yield task
        except (Exception, SystemExit):
            self._shared.distrust(name, last_error())
        finally:
            if recorded:
                self._shared.count(name, calls=1, seconds=time.perf_counter() - start)

    def _failed(self, name: str) -> bool:
        return name in self._shared.errors


def allowance(seconds: float, *, counts_work: bool = False, cancelled: Callable[[], bool] = lambda: False) -> Task:
    """A task of its own, for work outside any solve."""
    work_limit = seconds if counts_work else None
    return Task(SharedState(Settings(time_limit=seconds, work_limit=work_limit, cancelled=cancelled)))
