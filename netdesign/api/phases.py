"""The phases of one solve, in turn, and how they share its time."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from importlib.metadata import version
from typing import Any, Literal, TypeVar

from netdesign.analysis.losses import Sites, planned_losses
from netdesign.api.fewest_changes import check_target, restricted
from netdesign.api.replanning import plan_backbone
from netdesign.api.starts import access_to_return_to, note_unused_start
from netdesign.errors import InputError
from netdesign.files import StrPath
from netdesign.interrupts import Interrupts
from netdesign.network import objective_of
from netdesign.plan import AccessPlan, BackbonePlan, Plan, load_plan
from netdesign.plan.phase import Phase, Progress
from netdesign.registry import Registry
from netdesign.scenario import Scenario
from netdesign.solving.settings import Settings
from netdesign.verify import plan_faults

_ACCESS_SHARE = 0.4  # of the time, where both phases run
_LEAST_BACKBONE_SHARE = 0.1
_RETURN_SHARE = 0.02  # to take up the backbone of a start that the run has not matched
_MOST_FAULTS = 20

Part = TypeVar("Part", bound=Phase)


@dataclass(frozen=True)
class Request:
    """All that a solve is asked, beside the scenario."""

    phase: Literal["access", "backbone", "all"]
    settings: Settings
    registry: Registry
    access: Plan | StrPath | None = None
    """A stored access plan to build the backbone on."""
    target_utilization: float | None = None
    on_progress: Callable[[str, Progress], None] | None = None
    on_plan: Callable[[Callable[[], Plan]], None] = lambda _: None
    """Called at each better plan of either phase, with a way to get the whole plan as it then stands."""
    interrupts: Interrupts = field(default_factory=Interrupts)
    joint: bool = False
    """Whether to try other hubs for a lower total cost."""

    def during(self, phase: str, share: float = 1) -> Settings:
        """The settings of one phase, with its share of the time."""
        settings = self.settings.scaled(share)
        return replace(settings, on_progress=partial(self.on_progress, phase)) if self.on_progress else settings


def run_phases(scenario: Scenario, request: Request) -> Plan:
    """The plan, not yet verified."""
    if request.target_utilization is not None:
        check_target(scenario, request.phase, request.target_utilization)
    if request.joint and (objection := _against_joint(scenario, request)):
        request.settings.on_notice(f"--joint has no effect: {objection}")
        request = replace(request, joint=False)
    plan = Plan(versions={name: version(name) for name in ("netdesign", "pyscipopt", "ortools")}, scenario=scenario)
    if request.access is not None:
        if request.phase != "backbone":
            raise InputError("an access plan can only be given to the backbone phase")
        plan = plan.model_copy(update={"access": _stored_access(request.access, plan, request.registry)})
        return _for_these_hubs_only(_with_backbone(plan, request))
    if scenario.access is None and request.phase == "access":
        raise InputError("the scenario has no `access` section")
    if scenario.access is not None and request.phase == "backbone":
        request.settings.on_notice("no access plan was given, so every node is taken as a backbone node")
    elif scenario.access is not None:
        return _access_first(plan, request)
    return _with_backbone(plan, request)


def _against_joint(scenario: Scenario, request: Request) -> str | None:
    if request.phase != "all":
        raise InputError("--joint plans both phases together: use it with `plan all`")
    if scenario.access is None or not any(scenario.traffic.values()):
        return "the scenario has only one phase"
    if not objective_of(scenario).counts_cost or request.target_utilization is not None:
        return "the backbone is not planned for cost, so the cheapest access design that has a backbone is taken"
    return None


def _for_these_hubs_only(plan: Plan) -> Plan:
    if plan.backbone is None or plan.backbone.status != "infeasible":
        return plan
    scope = "This verdict holds for the given access plan only; `plan all` tries other hubs"
    reason = f"{plan.backbone.reason or 'the backbone cannot meet all rules'}. {scope}"
    return plan.model_copy(update={"backbone": plan.backbone.model_copy(update={"reason": reason})})


def _access_first(plan: Plan, request: Request) -> Plan:
    """The access phase and, if it is asked for and there is traffic, the backbone in the time that is left."""
    from netdesign.access import check_handover, solve_access
    from netdesign.api.choosing_hubs import with_best_hubs
    from netdesign.api.hub_search import Goal, access_method

    scenario, settings = plan.scenario, request.settings

    def with_access(access: Phase) -> Plan:
        return plan.model_copy(update={"access": access})

    def run_access(settings: Settings) -> AccessPlan:
        note_unused_start(settings, "access")
        solve = partial(solve_access, scenario, registry=request.registry)
        return _run(AccessPlan, solve, settings, with_access, request)

    def run_backbone(plan: Plan, settings: Settings, on_plan: Callable[[Callable[[], Plan]], None]) -> Plan:
        return _with_backbone(plan, replace(request, settings=settings, on_plan=on_plan))

    if request.phase == "access" or not any(scenario.traffic.values()):
        return with_access(run_access(request.during("access")))

    check_handover(scenario)
    access = run_access(replace(request.during("access", _ACCESS_SHARE), method=access_method(settings.method)))
    result = with_access(access)
    if access.found and not access.interrupted:
        used = _ACCESS_SHARE if settings.work_limit else access.seconds / settings.time_limit
        rest = settings.scaled(max(_LEAST_BACKBONE_SHARE, 1 - used))
        goal = Goal(request.joint, request.target_utilization)
        result = with_best_hubs(result, goal, rest, request.registry, run_backbone, request.on_plan)
    if earlier := access_to_return_to(settings, result, request.registry):
        return _with_backbone(with_access(earlier), request, _RETURN_SHARE)
    return result


def _with_backbone(plan: Plan, request: Request, share: float = 1) -> Plan:
    scenario, target = plan.scenario, request.target_utilization
    if not any(scenario.traffic.values()):
        raise InputError("the scenario has no demands: add some, or give --demands or --gravity")

    def whole(backbone: BackbonePlan) -> Plan:
        if target is None:
            return plan.model_copy(update={"backbone": backbone})
        changes = backbone.fewest_changes.changes if backbone.fewest_changes else scenario.routing.max_changes
        return plan.model_copy(update={"scenario": restricted(scenario, target, changes), "backbone": backbone})

    def solve(settings: Settings) -> BackbonePlan:
        return plan_backbone(backbone_of(plan), target, settings, request.registry)

    note_unused_start(request.settings, "backbone")
    return whole(_run(BackbonePlan, solve, request.during("backbone", share), whole, request))


def _run(
    kind: type[Part],
    solve: Callable[[Settings], Part],
    settings: Settings,
    whole: Callable[[Any], Plan],
    request: Request,
) -> Part:
    """One phase, whose part `whole` puts into the plan. Until it has a design, Ctrl-C ends it on the spot."""
    best: Callable[[], Any] = partial(kind, status="unknown", method=settings.method, seed=settings.seed)

    def on_plan(part: Callable[[], Phase]) -> None:
        nonlocal best
        best, request.interrupts.at_once = part, False
        request.on_plan(lambda: whole(part()))

    try:
        with request.interrupts.abandonable(settings.start is None):  # a start is a design in hand
            result = solve(replace(settings, on_plan=on_plan))
    except KeyboardInterrupt:
        return best().model_copy(update={"interrupted": True})
    if result.found:
        on_plan(lambda: result)
    return result


def _stored_access(given: Plan | StrPath, plan: Plan, registry: Registry) -> AccessPlan:
    stored = given if isinstance(given, Plan) else load_plan(given)
    name = "the access plan" if isinstance(given, Plan) else str(given)
    if stored.access is None:
        raise InputError(f"{name} has no access part")
    old, new = stored.scenario, plan.scenario
    unchanged = (old.access, old.nodes, old.traffic) == (new.access, new.nodes, new.traffic)
    # The design may fit a changed scenario, but its bound and the evidence for it belong to the old one.
    access = stored.access if unchanged else stored.access.model_copy(update={"certificate": None})
    if faults := plan_faults(plan.model_copy(update={"access": access}), registry):
        raise InputError("\n".join([f"{name} does not fit this scenario:", *faults[:_MOST_FAULTS]]))
    if unchanged:
        return access
    return access.model_copy(update={"status": "feasible", "bound": 0.0, "gap": 1.0 if access.objective else 0.0})


def with_losses(plan: Plan) -> Plan:
    """The plan with what each failure loses. That depends on both phases."""
    if not (plan.backbone and plan.backbone.found):
        return plan
    losses = planned_losses(Sites(plan.scenario, plan.access), backbone_of(plan), plan.backbone)
    return plan.model_copy(update={"backbone": plan.backbone.model_copy(update={"losses": losses})})


def backbone_of(plan: Plan) -> Scenario:
    """The scenario that the backbone phase answers: the plan's own, after any hand-over from the access phase."""
    if plan.access is None:
        return plan.scenario
    from netdesign.access import backbone_scenario

    return backbone_scenario(plan.scenario, plan.access)
