"""What holds for a start across the phases. Each phase takes up its own part of it."""

from netdesign.errors import InputError, NetdesignError
from netdesign.files import StrPath
from netdesign.network import objective_of
from netdesign.plan import AccessPlan, BackbonePlan, Plan, load_plan
from netdesign.plan.access import with_design
from netdesign.registry import Registry
from netdesign.solving.settings import Settings
from netdesign.verify import plan_faults

_DESIGN = ("objective", "links", "idle_links", "nodes", "shared", "unprotectable")
_ROLLOUT = ("rollout", "rollout_start", "rollout_states")  # part of the design where it must be safe


def load_start(start: Plan | StrPath) -> Plan:
    if not isinstance(start, Plan | str) and not hasattr(start, "__fspath__"):
        raise InputError(f"the start must be a whole plan or its file, not a {type(start).__name__}")
    return start if isinstance(start, Plan) else load_plan(start)


def note_unused_start(settings: Settings, phase: str) -> None:
    part = getattr(settings.start, phase, None)
    if settings.start is not None and not (part and part.found):
        settings.on_notice(f"the start has no {phase} design, so that phase starts afresh")


def access_to_return_to(settings: Settings, result: Plan, registry: Registry) -> AccessPlan | None:
    """The start's hubs, if both its phases are valid and together beat the result.

    Cheaper hubs can make the backbone worse, and a run may end before it has a backbone at all.
    """
    start, access = settings.start, result.access
    if not (start and start.access and start.access.found and start.backbone and start.backbone.found):
        return None
    if not (access and access.found) or not _beats(start, result):
        return None
    hubs = AccessPlan(status="feasible", objective=start.access.objective, levels=start.access.levels)
    kept = _DESIGN + _ROLLOUT * result.scenario.routing.safe_rollout
    backbone = BackbonePlan(status="feasible", **{name: getattr(start.backbone, name) for name in kept})
    try:
        if plan_faults(Plan(scenario=result.scenario, access=hubs, backbone=backbone), registry):
            return None
    except NetdesignError:  # the scenario does not go with these hubs
        return None
    if result.backbone and result.backbone.found:
        settings.on_notice("the new hubs give a worse plan than the start, so the start's hubs are kept")
    return with_design(access, hubs.levels, hubs.objective or 0)


def _beats(start: Plan, result: Plan) -> bool:
    """By the cost of both phases or, where the backbone has another objective, by that."""
    if not (result.backbone and result.backbone.found):
        return True
    both = objective_of(result.scenario).counts_cost

    def value(plan: Plan) -> float:
        return sum(part.objective or 0 for part in (plan.backbone, plan.access if both else None) if part)

    return value(start) < value(result) * (1 - 1e-9)
