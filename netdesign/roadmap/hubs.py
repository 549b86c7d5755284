"""The access phase of a roadmap: planned once, for the last year, and kept."""

from collections.abc import Sequence
from typing import NamedTuple

from netdesign.access import check_handover
from netdesign.access.instance import access_of, needs_of
from netdesign.access.keeping import kept_design
from netdesign.plan import AccessPlan
from netdesign.roadmap.result import Shortfall
from netdesign.roadmap.solver import Solver
from netdesign.scenario import Scenario

_SHARE = 0.2  # of the time that is left


class Hubs(NamedTuple):
    plans: list[AccessPlan]
    """[year - 1], for the years that the hubs serve."""
    shortfall: Shortfall | None
    """The year after those, if one was asked for."""


def plan_hubs(scenarios: Sequence[Scenario], solver: Solver) -> Hubs:
    """If no hubs serve all years, those for as many as can be served."""
    for scenario in scenarios:
        check_handover(scenario)
    shortfall = None
    for last in range(len(scenarios), 0, -1):
        solver.begin(f"planning the hubs for year {last}")
        sized = _for_largest_needs(scenarios[:last])
        plan = solver.hubs(sized, solver.left * _SHARE)
        if plan.found:
            plans = [plan if own is sized else kept_design(own, plan) for own in scenarios[:last]]
            also = "" if sized is scenarios[last - 1] else ", and for any larger need of an earlier year,"
            solver.settings.on_notice(f"the hubs are planned for the last year (year {last}){also} and kept")
            return _fitting(plans, shortfall)
        # With other hubs for each year it might be met, but hubs are kept.
        shortfall = Shortfall(last, f"no hubs serve it: {plan.reason or 'none were found in time'}", plan.status)
        if plan.interrupted:
            break
    return Hubs([], shortfall and shortfall._replace(year=1))


def _for_largest_needs(scenarios: Sequence[Scenario]) -> Scenario:
    """The last year, with any node's need raised to what it is in an earlier one."""
    last = scenarios[-1]
    needs = {node: dict(own) for node, own in needs_of(last).items()}
    for scenario in scenarios[:-1]:
        for node, own in needs_of(scenario).items():
            known = needs.setdefault(node, {})
            known |= {resource: max(need, known.get(resource, 0.0)) for resource, need in own.items()}
    if needs == needs_of(last):
        return last
    return last._derive(access=access_of(last).model_copy(update={"needs": needs}))


def _fitting(plans: list[AccessPlan], shortfall: Shortfall | None) -> Hubs:
    for year, plan in enumerate(plans, start=1):
        if not plan.found:
            cause = f"the design of the hubs does not fit it: {plan.reason}"
            return Hubs(plans[: year - 1], Shortfall(year, cause, "unknown"))
    return Hubs(plans, shortfall)
