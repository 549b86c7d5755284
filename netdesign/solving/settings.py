"""How long and how hard to solve."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field

from netdesign.plan.phase import Progress


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Settings:
    time_limit: float = 60
    work_limit: float | None = None
    """Replaces the time limit. A unit of work takes roughly a second, but is counted, not timed."""
    gap: float = 0
    seed: int = 0
    threads: int = field(default_factory=available_cores)
    method: str = "auto"
    on_progress: Callable[[Progress], None] = lambda _: None
    on_notice: Callable[[str], None] = lambda _: None
