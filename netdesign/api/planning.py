"""Planning one phase or both, and checking the result."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from importlib.metadata import version
from typing import Any, Literal

from netdesign.api.fewest_changes import check_target, restricted
from netdesign.api.replanning import plan_backbone
from netdesign.backbone.tree.branch_and_cut import BranchAndCut
from netdesign.errors import InputError, VerificationError
from netdesign.files import StrPath
from netdesign.formats import load
from netdesign.plan import AccessPlan, Plan, load_plan
from netdesign.plan.phase import Progress
from netdesign.registry import Plugin, Registry
from netdesign.scenario import Scenario
from netdesign.scenario.overrides import with_overrides
from netdesign.solving.settings import Settings, available_cores
from netdesign.verify import plan_faults

_ACCESS_SHARE = 0.4
_ROLLOUT_EFFORT = 0.2  # a long roll-out is replayed in part; `verify` replays every step


def new_registry(plugins: Iterable[type[Plugin]] = ()) -> Registry:
    return Registry([BranchAndCut, *plugins])


def solve(
    scenario: Scenario | StrPath,
    phase: Literal["access", "backbone", "all"] = "all",
    *,
    access: Plan | StrPath | None = None,
    objective: Literal["cost", "utilization"] | None = None,
    routing: Literal["single-path", "ecmp"] | None = None,
    symmetric: bool | None = None,
    failures: Literal["none", "links", "nodes", "all"] | None = None,
    capacity: float | None = None,
    max_changes: int | None = None,
    target_utilization: float | None = None,
    time_limit: float = 60,
    work_limit: float | None = None,
    gap: float = 0,
    seed: int = 0,
    threads: int | None = None,
    method: str = "auto",
    enable: Iterable[str] = (),
    disable: Iterable[str] = (),
    no_plugins: bool = False,
    options: Mapping[str, Mapping[str, Any]] | None = None,
    plugins: Iterable[type[Plugin]] = (),
    on_progress: Callable[[str, Progress], None] | None = None,
    on_notice: Callable[[str], None] | None = None,
) -> Plan:
    """Plan a network. The arguments match the flags of `netdesign plan`, and win over the scenario.

    `phase="all"` runs the phases that the scenario has. `options` holds plugin options by plugin name, and `plugins`
    adds plugin classes that no package registers. `on_progress` gets the phase's name and its state.

    A plan that holds a design has passed `verify`. If there is none, the phase's `status` is `infeasible` or
    `unknown`. Ctrl-C returns the best plan so far, with `interrupted` set.
    """
    began = time.monotonic()
    if phase not in ("access", "backbone", "all"):
        raise InputError(f"the phase must be access, backbone or all, not {phase!r}")
    plugins, notify = tuple(plugins), on_notice or (lambda _: None)
    if not isinstance(scenario, Scenario):
        scenario = load(scenario, plugins=plugins, on_notice=notify)
    chosen = {name: scenario.plugins.get(name, {}) | dict(values) for name, values in (options or {}).items()}
    scenario = with_overrides(
        scenario.model_copy(update={"plugins": scenario.plugins | chosen}),
        objective=objective,
        routing=routing,
        symmetric=symmetric,
        failures=failures,
        capacity=capacity,
        max_changes=max_changes,
    )
    if target_utilization is not None:
        check_target(scenario, phase, target_utilization)
    registry = new_registry(plugins)
    registry.configure(scenario.plugins, enable=enable, disable=disable, no_plugins=no_plugins)
    for failure in registry.failures:
        notify(failure)
    threads = min(available_cores(), 4) if threads is None else threads
    settings = _checked(Settings(time_limit, work_limit, gap, seed, threads, method, on_notice=notify))
    settings = replace(settings, time_limit=time_left(time_limit, began))

    def during(name: str, settings: Settings) -> Settings:
        return replace(settings, on_progress=lambda state: on_progress(name, state)) if on_progress else settings

    plan = _run(scenario, phase, access, target_utilization, settings, registry, during)
    designed = {name: part if part and part.found else None for name, part in plan if name in ("access", "backbone")}
    if any(designed.values()) and (faults := _uninterrupted(plan.model_copy(update=designed), registry)):
        raise VerificationError("\n".join(["the solver's plan failed the independent check:", *faults[:20]]))
    return plan


def time_left(limit: float, began: float) -> float:
    """What loading has left of a time limit; never less than half, so that a short limit still gets a plan."""
    return max(limit - (time.monotonic() - began), limit / 2) if limit > 0 else limit


def _checked(settings: Settings) -> Settings:
    for name, limit in (("time", settings.time_limit), ("work", settings.work_limit)):
        if limit is not None and not 0 < limit < math.inf:
            raise InputError(f"the {name} limit must be a positive number, not {limit}")
    if not 0 <= settings.gap <= 1:
        raise InputError(f"the gap is a fraction from 0 to 1, such as 0.05, not {settings.gap}")
    if not 1 <= settings.threads <= 256:
        raise InputError(f"the number of threads must be from 1 to 256, not {settings.threads}")
    return settings


def _run(
    scenario: Scenario,
    phase: str,
    given: Plan | StrPath | None,
    target: float | None,
    settings: Settings,
    registry: Registry,
    during: Callable[[str, Settings], Settings],
) -> Plan:
    plan = Plan(versions={name: version(name) for name in ("netdesign", "pyscipopt", "ortools")}, scenario=scenario)
    if given is not None:
        if phase != "backbone":
            raise InputError("an access plan can only be given to the backbone phase")
        plan = plan.model_copy(update={"access": _stored_access(given, plan, registry)})
    elif scenario.access is None and phase == "access":
        raise InputError("the scenario has no `access` section")
    elif scenario.access is not None and phase == "backbone":
        settings.on_notice("no access plan was given, so every node is taken as a backbone node")
    elif scenario.access is not None:
        from netdesign.access import check_handover, solve_access

        both = phase == "all" and any(scenario.traffic.values())
        if both:
            check_handover(scenario)
        first = _scaled(settings, _ACCESS_SHARE) if both else settings
        if both and settings.method not in ("search", BranchAndCut.name):
            first = replace(first, method="auto")
        plan = plan.model_copy(update={"access": (result := solve_access(scenario, during("access", first), registry))})
        if not both or not result.found or result.interrupted:
            return plan
        left = 1 - _ACCESS_SHARE if settings.work_limit else max(0.1, 1 - result.seconds / settings.time_limit)
        settings = _scaled(settings, left)
    if not any(scenario.traffic.values()):
        raise InputError("the scenario has no demands: add some, or give --demands or --gravity")
    backbone = plan_backbone(backbone_of(plan), target, during("backbone", settings), registry)
    if target is not None:
        changes = backbone.fewest_changes.changes if backbone.fewest_changes else scenario.routing.max_changes
        plan = plan.model_copy(update={"scenario": restricted(scenario, target, changes)})
    return plan.model_copy(update={"backbone": backbone})


def _scaled(settings: Settings, share: float) -> Settings:
    work_limit = settings.work_limit and settings.work_limit * share
    return replace(settings, time_limit=settings.time_limit * share, work_limit=work_limit)


def _stored_access(given: Plan | StrPath, plan: Plan, registry: Registry) -> AccessPlan:
    stored = given if isinstance(given, Plan) else load_plan(given)
    name = "the access plan" if isinstance(given, Plan) else str(given)
    if stored.access is None:
        raise InputError(f"{name} has no access part")
    if faults := plan_faults(plan.model_copy(update={"access": stored.access}), registry):
        raise InputError("\n".join([f"{name} does not fit this scenario:", *faults[:20]]))
    old, new = stored.scenario, plan.scenario
    if (old.access, old.nodes, old.traffic) == (new.access, new.nodes, new.traffic):
        return stored.access
    return stored.access.model_copy(
        update={"status": "feasible", "bound": 0.0, "gap": 1.0 if stored.access.objective else 0.0}
    )


def _uninterrupted(plan: Plan, registry: Registry) -> list[str]:
    """The first Ctrl-C during the check must not lose the plan."""
    try:
        return plan_faults(plan, registry, _ROLLOUT_EFFORT)
    except KeyboardInterrupt:
        return plan_faults(plan, registry, _ROLLOUT_EFFORT)


def backbone_of(plan: Plan) -> Scenario:
    """The scenario that the backbone phase answers: the plan's own, after any hand-over from the access phase."""
    if plan.access is None:
        return plan.scenario
    from netdesign.access import backbone_scenario

    return backbone_scenario(plan.scenario, plan.access)


def verify_plan(plan: Plan | StrPath, *, plugins: Iterable[type[Plugin]] = ()) -> list[str]:
    """Check a plan with code that the solvers do not use. Returns what is wrong with it: nothing, if it passes."""
    return plan_faults(plan if isinstance(plan, Plan) else load_plan(plan), new_registry(plugins))
