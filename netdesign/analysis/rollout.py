"""The steps from today's weights to a plan's. The plan's hardware is taken to be in place before the first."""

import math

from netdesign.analysis.design import as_planned
from netdesign.analysis.ordering import Moment, best_order, has_least_peak
from netdesign.backbone.rollout.stages import Stages
from netdesign.network import Network
from netdesign.plan.backbone import BackbonePlan
from netdesign.plan.rollout import RolloutStart, Step
from netdesign.solving.orders import prefixes
from netdesign.solving.task import Task, allowance

_TRIES_PER_STEP = 3  # with time for fewer, the steps are judged in the normal state alone
_ORDER_SHARE = 0.85  # of the time; the rest is to find out whether sparing the intact network cost anything


def with_rollout(network: Network, plan: BackbonePlan, task: Task) -> BackbonePlan:
    """The plan with its steps, ordered within the task's allowance. Every link in service must have a weight today."""
    stages = Stages(network, *as_planned(network, plan), task)
    count = len(stages.links)
    if not count:
        return plan
    complete = stages.failure_seconds() * count * _TRIES_PER_STEP <= task.remaining

    def measure(made: int) -> Moment:
        intact = stages.intact(made)
        worst = stages.worst(made) if complete else intact
        return Moment(worst.utilization, intact.utilization, worst.tie)

    start = measure(0)
    order, proved = best_order(count, measure, task.within(task.remaining * _ORDER_SHARE), excess=stages.excess)
    # An order for the normal state says nothing about the worst one.
    least_peak = has_least_peak(order, measure, task) if complete else count == 1

    steps = []
    for change, made in zip(order, prefixes(order), strict=True):
        link, moment = stages.links[change], measure(made)
        arcs = slice(2 * link, 2 * link + 2)
        steps.append(
            Step(
                link=network.links[link],
                before=stages.before[arcs].tolist() if stages.before[arcs].any() else None,
                after=stages.after[arcs].tolist(),
                tie=moment.tie,
                **_figures(moment, complete),
            )
        )
    rollout = {
        "rollout": tuple(steps),
        "rollout_start": RolloutStart(**_figures(start, complete)),
        "rollout_proved": proved,
        "rollout_optimal": least_peak,
        "rollout_states": "all" if complete else "normal",
    }
    return plan.model_copy(update=rollout)


def with_rollout_start(network: Network, plan: BackbonePlan) -> BackbonePlan:
    """The plan with the level that its steps start from, which not every plan file holds."""
    if not plan.rollout or plan.rollout_start:
        return plan
    stages = Stages(network, *as_planned(network, plan), allowance(math.inf))
    complete = plan.rollout_states != "normal"
    intact = stages.intact(0)
    worst = stages.worst(0) if complete else intact
    start = RolloutStart(**_figures(Moment(worst.utilization, intact.utilization, worst.tie), complete))
    return plan.model_copy(update={"rollout_start": start})


def _figures(moment: Moment, complete: bool) -> dict[str, float | None]:
    return {"utilization": _figure(moment.normal), "peak_utilization": _figure(moment.peak) if complete else None}


def _figure(used: float) -> float | None:
    return float(f"{used:.12g}") if math.isfinite(used) else None  # without the drift of incremental routing
