"""What a time limit must leave for the work around the search, which on a large network takes many seconds."""

import math
from dataclasses import dataclass

from netdesign.scenario import Scenario
from netdesign.solving.settings import Settings, available_cores
from netdesign.verify.work import Work, pace

_TOLERATED_SHARE = 0.1
_TOLERATED_SECONDS = 2.0
"""A run may overrun its limit by the larger of these two."""
_UNRESERVED = 0.5
"""So many seconds after the search are left to that tolerance."""
_WORTH_TIMING = 1.0
"""For a check of more seconds than this, the machine's pace is measured."""

# Shares of the time that the checker takes to route all states on one core.
_GATE = 0.35
_DELAYS = 0.12
"""To measure the plan's delays in all states."""
_CHECKER_IN_THREADS = 0.7
"""Its threads wait for each other's Python."""

_ROUTINGS_TO_FIRST_PLAN = 2
_SECONDS_TO_LOAD_KERNELS = 0.7
_SECONDS_TO_COMPILE_DEMAND = 1.5e-6
_SECONDS_TO_SAVE_DEMAND = 2e-6
_SECONDS_FOR_LOSSES_OF_DEMAND = 2.5e-6


@dataclass(frozen=True)
class Overheads:
    """In seconds on this machine, as busy as it is."""

    first_plan: float
    """From the scenario to one design that has passed the gate."""
    closing: float
    """To check that design independently, save it, and sum it up."""
    slowness: float = 1.0
    """The factor on any estimate of seconds."""

    @classmethod
    def of(cls, scenario: Scenario, threads: int) -> "Overheads":
        work, demands = Work(scenario), sum(map(len, scenario.traffic.values()))
        slowness = pace(scenario) if work.check > _WORTH_TIMING else 1.0
        cores = available_cores()

        gate = _GATE * work.all_states / min(threads, cores)
        check = work.check - work.all_states * (1 - _CHECKER_IN_THREADS) * (cores > 1)
        compiling = _SECONDS_TO_COMPILE_DEMAND * demands
        first_plan = _SECONDS_TO_LOAD_KERNELS + compiling + _ROUTINGS_TO_FIRST_PLAN * gate
        closing = check + _SECONDS_TO_SAVE_DEMAND * demands + compiling + _DELAYS * work.all_states
        if any(kind not in ("none", ()) for kind in (scenario.failures.nodes, scenario.failures.pops)):
            closing += _SECONDS_FOR_LOSSES_OF_DEMAND * demands
        return cls(slowness * first_plan, slowness * closing, slowness)

    def compiling(self, scenario: Scenario) -> float:
        """To turn the scenario into arrays once more."""
        return self.slowness * _SECONDS_TO_COMPILE_DEMAND * sum(map(len, scenario.traffic.values()))

    def shortfall(self, settings: Settings) -> str | None:
        """Why the limit cannot be kept, if even one design cannot be found and checked in it."""
        left, needed = settings.time_limit, self.first_plan + self.closing
        if settings.work_limit is not None or needed <= left + max(_TOLERATED_SHARE * left, _TOLERATED_SECONDS):
            return None
        return (
            f"one plan for this network takes about {needed:.0f} s to route and check, and the time limit leaves "
            f"{left:.0f} s; raise it by at least {math.ceil(needed - left)} s, and by more to leave time for a search"
        )

    def search_seconds(self, limit: float) -> float:
        """What is left of a limit for all that comes before the closing."""
        return max(limit - max(0.0, self.closing - _UNRESERVED), min(limit, self.first_plan))
