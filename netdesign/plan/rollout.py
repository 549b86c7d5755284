"""The steps from today's weights to a plan's, and what an operator must be told about them."""

import math
from collections.abc import Sequence

from netdesign.scenario.base import Id, Model
from netdesign.text import percent

_NOISE = 1e-6  # above the tolerance of `verify`, so that a safe roll-out never draws a warning of this kind


class Step(Model):
    """One step of a roll-out: a link takes its planned weights."""

    link: Id
    before: tuple[int, int] | None = None
    """None for a link that is not in service yet."""
    after: tuple[int, int]
    utilization: float | None = None
    """The largest in the normal state after this step; None if it is infinite."""
    peak_utilization: float | None = None
    """The largest in any state after this step; None if it is infinite, or if `rollout_states` is `normal`."""
    tie: bool = False
    """Whether the step leaves equal-cost paths in single-path mode."""


class RolloutStart(Model):
    """The network before the first step: today's weights, with the plan's hardware in place."""

    utilization: float | None = None
    """The largest in the normal state; None if it is infinite."""
    peak_utilization: float | None = None
    """The largest in any state; None if it is infinite, or if `rollout_states` is `normal`."""


def step_warnings(start: RolloutStart, steps: Sequence[Step], *, buys_hardware: bool) -> tuple[str | None, ...]:
    """For each step, why an operator should look twice at it, if there is a reason."""
    return tuple(_warning(start, step, steps[-1], buys_hardware) for step in steps)


def _warning(start: RolloutStart, step: Step, last: Step, buys_hardware: bool) -> str | None:
    intact, intact_today, intact_planned = (_figure(level.utilization) for level in (step, start, last))
    worst, worst_today, worst_planned = (_figure(level.peak_utilization) for level in (step, start, last))

    findings = []
    if _above(intact, intact_today, intact_planned):
        findings.append(f"the intact network is at {_worse_than_both(intact, intact_today, intact_planned)}")
    elif buys_hardware and _above(intact, 1, intact_planned):
        # Hardware is bought for traffic to come, so an overload under today's weights is no excuse.
        findings.append(f"the intact network is overloaded, at {percent(intact)}")
    if _above(worst, worst_today, worst_planned) and (not findings or _above(worst, intact)):
        findings.append(f"the worst failure gives {_worse_than_both(worst, worst_today, worst_planned)}")
    return "; ".join(findings) or None


def _figure(utilization: float | None) -> float:
    return math.inf if utilization is None else utilization


def _above(utilization: float, *others: float) -> bool:
    return utilization > max(others) * (1 + _NOISE)


def _worse_than_both(utilization: float, today: float, planned: float) -> str:
    return f"{percent(utilization)}, worse than both today ({percent(today)}) and the plan ({percent(planned)})"
