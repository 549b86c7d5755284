"""The backbone phase of a network that is in service: the plan, and the way to it."""

import time
from dataclasses import replace

from netdesign.activity import busy_with
from netdesign.analysis.rollout import with_rollout
from netdesign.api.fewest_changes import fewest_changes
from netdesign.api.time_limit import Overheads
from netdesign.backbone import solve_backbone
from netdesign.backbone.result.finishing import sample_network
from netdesign.network import compile_network
from netdesign.plan import BackbonePlan
from netdesign.registry import Registry
from netdesign.routing.live import LiveRouting
from netdesign.scenario import Scenario
from netdesign.solving.kernels import announcing_compilation
from netdesign.solving.settings import Settings
from netdesign.solving.task import allowance

_LEAST_SECONDS = 0.3
_SECONDS_PER_PAIR_AND_STEP = 4e-9
"""To follow one step of a roll-out in the intact network, for each pair of routers."""


def plan_backbone(scenario: Scenario, target: float | None, settings: Settings, registry: Registry) -> BackbonePlan:
    """With a `target`, the plan answers the scenario as `fewest_changes.restricted` makes it."""
    busy_with("preparing the backbone")
    began = time.monotonic()
    overheads = Overheads.of(scenario, settings.threads) if settings.work_limit is None else Overheads(0.0, 0.0)
    has_start = settings.start is not None and settings.start.backbone is not None
    if (reason := overheads.shortfall(settings)) and not has_start:  # to lose a start is worse than to be late
        settings.on_notice(reason)
        return BackbonePlan(status="unknown", method=settings.method, seed=settings.seed, reason=reason)

    seconds = _ordering_seconds(scenario, target, settings.work_limit or settings.time_limit, overheads.slowness)
    left = overheads.search_seconds(settings.time_limit) - (time.monotonic() - began)
    if any(link.weight for link in scenario.links):
        left = max(left - seconds - overheads.compiling(scenario), min(left, overheads.first_plan))
    settings = replace(settings, time_limit=max(left, min(settings.time_limit / 2, _LEAST_SECONDS)))
    if target is None:
        plan = solve_backbone(scenario, settings, registry)
    else:
        plan = fewest_changes(scenario, target, settings, registry)
    if plan.before is None:
        if plan.found and _means_to_roll_out(scenario, target):
            settings.on_notice("the plan has no roll-out: that needs links in service, each with today's `weight`")
        return plan
    busy_with("ordering the roll-out")
    try:
        with announcing_compilation(settings.on_notice):
            LiveRouting(sample_network(), sample_network().today)
        counts_work = settings.work_limit is not None
        task = allowance(seconds, counts_work=counts_work, cancelled=settings.cancelled)
        if plan.interrupted or settings.cancelled():  # even then the steps get a moment
            task = allowance(_LEAST_SECONDS, counts_work=counts_work)
        return with_rollout(compile_network(scenario), plan, task)
    except KeyboardInterrupt:
        return plan.model_copy(update={"interrupted": True})


def _ordering_seconds(scenario: Scenario, target: float | None, limit: float, slowness: float) -> float:
    """Those who ask for few changes, or for safe ones, mean to roll them out: their order gets more time."""
    most = scenario.routing.max_changes
    steps = len(scenario.links) if most is None else min(most, len(scenario.links))
    one_pass = (
        slowness * _SECONDS_PER_PAIR_AND_STEP * steps * len(scenario.nodes) ** 2 * (1 + len(scenario.traffic) / 8)
    )
    share = 0.05 if _means_to_roll_out(scenario, target) else 0.015
    return max(_LEAST_SECONDS + share * limit, 1.5 * one_pass)


def _means_to_roll_out(scenario: Scenario, target: float | None) -> bool:
    return target is not None or scenario.routing.max_changes is not None or scenario.routing.safe_rollout
