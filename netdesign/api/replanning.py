"""The backbone phase of a network that is in service: the plan, and the way to it."""

from dataclasses import replace

from netdesign.analysis.rollout import with_rollout
from netdesign.api.fewest_changes import fewest_changes
from netdesign.backbone import solve_backbone
from netdesign.backbone.finishing import sample_network
from netdesign.network import compile_network
from netdesign.plan import BackbonePlan
from netdesign.registry import Registry
from netdesign.routing.live import LiveRouting
from netdesign.scenario import Scenario
from netdesign.solving.kernels import announcing_compilation
from netdesign.solving.settings import Settings
from netdesign.solving.task import allowance

_LEAST_SECONDS = 0.3


def plan_backbone(scenario: Scenario, target: float | None, settings: Settings, registry: Registry) -> BackbonePlan:
    """With a `target`, the plan answers the scenario as `fewest_changes.restricted` makes it."""
    limit = settings.work_limit or settings.time_limit
    # Those who ask for few changes mean to roll them out, so their order deserves more of the time.
    careful = target is not None or scenario.routing.max_changes is not None
    seconds = _LEAST_SECONDS + (0.05 if careful else 0.015) * limit
    if any(link.weight for link in scenario.links):
        settings = replace(settings, time_limit=max(settings.time_limit - seconds, settings.time_limit / 2))
    if target is None:
        plan = solve_backbone(scenario, settings, registry)
    else:
        plan = fewest_changes(scenario, target, settings, registry)
    if plan.before is None:
        return plan
    try:
        with announcing_compilation(settings.on_notice):
            LiveRouting(sample_network(), sample_network().today)
        seconds = _LEAST_SECONDS if plan.interrupted else seconds
        task = allowance(seconds, counts_work=settings.work_limit is not None)
        return with_rollout(compile_network(scenario), plan, task)
    except KeyboardInterrupt:
        return plan.model_copy(update={"interrupted": True})
