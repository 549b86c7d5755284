"""The backbone for an access design, and other hubs if those have none or a joint plan is asked for."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from netdesign.api.hub_search import Goal, HubSearch, hubs_of, total_cost
from netdesign.plan import BackbonePlan, Plan
from netdesign.registry import Registry
from netdesign.solving.kernels import announcing_compilation
from netdesign.solving.settings import Settings
from netdesign.text import number

OnPlan = Callable[[Callable[[], Plan]], None]
RunBackbone = Callable[[Plan, Settings, OnPlan], Plan]

_FIRST_SHARE = 0.35  # of a joint run, for the backbone of the cheapest access design
_LAST_SHARE = 0.15  # for the backbone of the hubs that the search chooses
_LEAST_SHARE = 0.05
_HOPE = 1.03  # a short trial this near to the first plan's cost may beat it with more time


def with_best_hubs(
    plan: Plan, goal: Goal, settings: Settings, registry: Registry, run_backbone: RunBackbone, on_plan: OnPlan
) -> Plan:
    """Both phases, from a plan with an access design. `settings` hold the time that is left."""
    began, counts_work = time.monotonic(), settings.work_limit is not None
    # Under a work limit the first solve is the very one of a run that is not joint, and the search comes on top.
    first_share = _FIRST_SHARE if goal.joint and not counts_work else 1
    with announcing_compilation(lambda _: None) as compilation:
        first = run_backbone(plan, settings.scaled(first_share), on_plan)
    assert first.backbone is not None
    if first.backbone.interrupted or not (goal.joint or first.backbone.status == "infeasible"):
        return first
    if first.backbone.status == "infeasible":
        settings.on_notice(f"the hubs {hubs_of(first)} have no backbone{_cause(first.backbone)}; trying other designs")

    left = 1 if counts_work else 1 - (time.monotonic() - began - compilation.seconds) / settings.time_limit
    search_share = max(_LEAST_SHARE, left - _LAST_SHARE * goal.joint)
    search = HubSearch(first, goal, settings.scaled(search_share), registry)
    search.run(on_better=lambda better: on_plan(lambda: better))
    left -= search.share_used * search_share

    best = _best_so_far(first, search, goal)
    if (finalist := _finalist(first, search, goal)) and not settings.cancelled():
        start = finalist if total_cost(finalist) < math.inf else None
        last = replace(settings.scaled(max(_LEAST_SHARE, left)), start=start, on_notice=_not_of_the_start(settings))
        kept = best
        final = run_backbone(finalist, last, lambda current: on_plan(lambda: _better(current(), kept, goal)))
        # Of two solves for the same hubs, the longer has the better bound.
        best = _better(kept, final, goal) if finalist is first else _better(final, kept, goal)
    if total_cost(best) == math.inf:
        return _without_design(first, search, time.monotonic() - began - compilation.seconds)
    best = best if best is first else _without_start_notices(best)
    return _with_notice(best, _outcome(first, best, search), settings)


def _best_so_far(first: Plan, search: HubSearch, goal: Goal) -> Plan:
    return _better(first, search.found[0], goal) if search.found else first


def _better(plan: Plan, other: Plan, goal: Goal) -> Plan:
    """The first, unless the other is better. Without `joint`, any backbone will do."""
    if goal.joint:
        return other if total_cost(other) < total_cost(plan) * (1 - 1e-9) else plan
    return plan if total_cost(plan) < math.inf else other


def _finalist(first: Plan, search: HubSearch, goal: Goal) -> Plan | None:
    """The design whose backbone gets the rest of the time."""
    if search.found and total_cost(search.found[0]) < total_cost(first):
        return search.found[0]
    if search.found and total_cost(search.found[0]) < _HOPE * total_cost(first) and _is_unproved(search.found[0]):
        return search.found[0]
    if total_cost(first) < math.inf:
        return first if _is_unproved(first) else None
    return search.undecided[0] if search.undecided and search.share_used < 1 else None


def _is_unproved(plan: Plan) -> bool:
    return plan.backbone is not None and plan.backbone.status != "optimal"


def _is_of_the_start(notice: str) -> bool:
    """Later solves start from trials, which the user knows nothing of."""
    return notice.startswith("the start")


def _not_of_the_start(settings: Settings) -> Callable[[str], None]:
    return lambda notice: None if _is_of_the_start(notice) else settings.on_notice(notice)


def _without_start_notices(plan: Plan) -> Plan:
    assert plan.backbone is not None
    notices = tuple(notice for notice in plan.backbone.notices if not _is_of_the_start(notice))
    return plan.model_copy(update={"backbone": plan.backbone.model_copy(update={"notices": notices})})


def _cause(backbone: BackbonePlan) -> str:
    return f" ({backbone.reason})" if backbone.reason else ""


def _without_design(first: Plan, search: HubSearch, seconds: float) -> Plan:
    """Infeasible only if that is proved for every access design."""
    assert first.backbone is not None
    example = f"with the hubs {hubs_of(first)}, {first.backbone.reason or 'the backbone cannot meet all rules'}"
    if search.proved_none:
        verdict = {"reason": f"no access design has a backbone, as trying {search.tried} proved; {example}"}
    else:
        undecided = f", {len(search.undecided)} of them for too short a time to tell" if search.undecided else ""
        reason = f"tried {search.tried}{undecided}; others may work. For one, {example}"
        verdict = {"status": "unknown", "reason": reason}
    backbone = first.backbone.model_copy(update=verdict | {"seconds": round(seconds, 3), "bound": None, "history": ()})
    return first.model_copy(update={"backbone": backbone})


def _outcome(first: Plan, best: Plan, search: HubSearch) -> str:
    assert first.access is not None and best.access is not None
    tried = f"tried {search.tried}"
    if best.access is first.access:
        return f"{tried}; none has a lower total cost than the first"
    cheapest = f"the cheapest access design found (hubs {hubs_of(first)})"
    if total_cost(first) == math.inf:
        extra = number((best.access.objective or 0) - (first.access.objective or 0))
        return f"{tried}: {cheapest} got no backbone; this one costs {extra} more"
    return (
        f"{tried}: this one costs {number(total_cost(best))} in all, and {cheapest} came to {number(total_cost(first))}"
    )


def _with_notice(plan: Plan, notice: str, settings: Settings) -> Plan:
    assert plan.access is not None
    settings.on_notice(notice)
    access = plan.access.model_copy(update={"notices": (*plan.access.notices, notice)})
    return plan.model_copy(update={"access": access})
