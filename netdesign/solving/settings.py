"""How long and how hard to solve."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from netdesign.errors import InputError
from netdesign.plan import Plan
from netdesign.plan.phase import Phase, Progress

_MOST_THREADS = 256


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Settings:
    """The settings of a solve, which travel together from `solve` to each worker."""

    time_limit: float = 60
    """Seconds on the wall clock."""
    work_limit: float | None = None
    """Replaces the time limit. A unit of work takes roughly a second, but is counted, not timed."""
    gap: float = 0
    """The solve ends once its plan is proved to be within this fraction of the optimum."""
    seed: int = 0
    threads: int = field(default_factory=available_cores)
    method: str = "auto"
    seeks_preferences: bool = True
    """False for a trial that only asks whether there is a plan."""
    on_progress: Callable[[Progress], None] = lambda _: None
    on_notice: Callable[[str], None] = lambda _: None
    on_plan: Callable[[Callable[[], Phase]], None] = lambda _: None
    """Called at each better plan, from any thread, with a way to get the phase as it then stands."""
    on_work: Callable[[float], None] = lambda _: None
    """Hears of all counted work, for a caller that shares one limit among several solves."""
    cancelled: Callable[[], bool] = lambda: False
    """Whether the user has asked to stop. Every stage then ends with what it has."""
    start: Plan | None = None
    """An earlier plan, perhaps of another scenario. Each phase starts from its own part, if there is one."""

    def checked(self) -> "Settings":
        """These settings, if a user may ask for them. Raises InputError otherwise."""
        for name, limit in (("time", self.time_limit), ("work", self.work_limit)):
            if limit is not None and not 0 < limit < math.inf:
                raise InputError(f"the {name} limit must be a positive number, not {limit}")
        if not 0 <= self.gap <= 1:
            raise InputError(f"the gap is a fraction from 0 to 1, such as 0.05, not {self.gap}")
        if not 1 <= self.threads <= _MOST_THREADS:
            raise InputError(f"the number of threads must be from 1 to {_MOST_THREADS}, not {self.threads}")
        return self

    def scaled(self, share: float) -> "Settings":
        """The same, with a share of the time or work."""
        return replace(self, time_limit=self.time_limit * share, work_limit=self.work_limit and self.work_limit * share)
