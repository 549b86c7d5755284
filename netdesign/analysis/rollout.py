"""The steps from today's weights to a plan's. The plan's hardware is taken to be in place before the first."""

import math
from functools import cache

from netdesign.analysis.design import as_planned
from netdesign.analysis.ordering import Moment, best_order, has_least_peak
from netdesign.backbone.rollout.meter import Levels, Meter
from netdesign.backbone.rollout.stages import Stages, todays_weights
from netdesign.network import Network
from netdesign.plan.backbone import BackbonePlan
from netdesign.routing.work import routing_work
from netdesign.solving.task import Task, allowance

_TRIES_PER_STEP = 3  # with time for fewer, the steps are judged in the normal state alone
_ORDER_SHARE = 0.85  # of the time; the rest is to find out whether sparing the intact network cost anything


def with_rollout(network: Network, plan: BackbonePlan, task: Task) -> BackbonePlan:
    """The plan with its steps, ordered within the task's allowance. Every link in service must have a weight today.

    Under `safe_rollout`, a plan of several steps comes with a safe order, which only another safe one replaces.
    """
    stages, safe = _stages(network, plan, task), network.scenario.routing.safe_rollout
    count = len(stages.links)
    if not count:
        return plan
    complete = _has_time_for_failures(stages, task) or (safe and count == 1)
    if safe and not complete:
        return plan.model_copy(update={"rollout_proved": False, "rollout_optimal": False})

    def measure(made: int) -> Moment:
        reading = stages.read(made, complete=complete)
        return Moment(reading.worst, reading.intact, reading.tie)

    @cache
    def allowed(made: int) -> bool:
        return not safe or stages.keeps_to(made, ceiling)

    first, last = measure(0), measure(stages.last)
    ceiling = Levels(max(first.normal, last.normal), max(first.peak, last.peak))
    known = [stages.links.index(network.links.index(step.link)) for step in plan.rollout] if safe else None
    ordering = task.within(task.remaining * _ORDER_SHARE)
    order, proved = best_order(count, measure, ordering, excess=cache(stages.excess), allowed=allowed, known=known)
    # An order for the normal state says nothing about the worst one.
    least_peak = has_least_peak(order, measure, task) if complete else count == 1

    rollout = {
        "rollout": stages.steps(order, complete=complete),
        "rollout_start": stages.start(complete=complete),
        "rollout_proved": proved,
        "rollout_optimal": least_peak,
        "rollout_states": "all" if complete else "normal",
    }
    return plan.model_copy(update=rollout)


def with_rollout_start(network: Network, plan: BackbonePlan) -> BackbonePlan:
    """The plan with the level that its steps start from, which not every plan file holds."""
    if not plan.rollout or plan.rollout_start:
        return plan
    start = _stages(network, plan, allowance(math.inf)).start(complete=plan.rollout_states != "normal")
    return plan.model_copy(update={"rollout_start": start})


def _has_time_for_failures(stages: Stages, task: Task) -> bool:
    network, tries = stages.meter.network, len(stages.links) * _TRIES_PER_STEP
    if len(network.state_names) == 1:
        return True
    if routing_work(network) * tries > task.remaining:
        return False
    stages.read(0)
    began = task.elapsed
    stages.read(0, complete=True)
    return (task.elapsed - began) * tries <= task.remaining  # on a busy machine the clock knows better than the count


def _stages(network: Network, plan: BackbonePlan, task: Task) -> Stages:
    weights, counts = as_planned(network, plan)
    return Stages(Meter(network, counts, task), todays_weights(network), weights)
