"""From the best course to one ordinary, verified plan for each year."""

from collections.abc import Sequence
from functools import partial
from importlib.metadata import version

from netdesign.analysis.rollout import with_rollout
from netdesign.api.certificates import checked
from netdesign.api.phases import with_losses
from netdesign.api.planning import _design_faults
from netdesign.backbone.result.describe import baseline, full_plan
from netdesign.backbone.solve import todays_routing
from netdesign.errors import VerificationError
from netdesign.plan import AccessPlan, BackbonePlan, Plan
from netdesign.plan.phase import OPTIMALITY_GAP
from netdesign.roadmap.findings import Findings
from netdesign.roadmap.horizon import Course, Horizon
from netdesign.roadmap.solver import Solver
from netdesign.scenario import Scenario
from netdesign.solving.task import allowance

_MOST_FAULTS = 20
_HURRIED = 0.3  # seconds to order a roll-out after Ctrl-C


class Finisher:
    def __init__(
        self,
        scenarios: Sequence[Scenario],
        hubs: Sequence[AccessPlan],
        horizon: Horizon,
        solver: Solver,
        ordering: float,
    ) -> None:
        """`scenarios` are whole, with any access section. A roll-out has `ordering` seconds to find its order."""
        self._scenarios, self._hubs, self._horizon, self._solver = scenarios, hubs, horizon, solver
        self._ordering = ordering
        self._verified: dict[tuple, Plan] = {}

    def plan(self, found: Findings, year: int) -> Plan:
        """Of that year of the best course."""
        course = found.best
        key = year, course.at(year - 1), course.at(year)
        if key not in self._verified:
            backbone = found.plan_of(year) or self._described(found, course, year)
            self._verified[key] = self._whole(course, year, backbone)
        return self._verified[key]

    def _described(self, found: Findings, course: Course, year: int) -> BackbonePlan:
        solver, solution = self._solver, course.solutions[year - 1]
        network = solution.routing.network
        solver.begin(f"ordering the roll-out of year {year}")
        bound = min(self._bound(found, course, year), solution.objective)
        gap = (solution.objective - bound) / solution.objective if solution.objective else 0.0
        status = "optimal" if gap <= OPTIMALITY_GAP else "feasible"
        outcome = {"status": status, "bound": bound, "gap": gap, "method": "roadmap", "seed": solver.settings.seed}
        if not (today := todays_routing(network, solver.settings.threads)):
            return full_plan(solution, outcome, None)
        gate = self._horizon.gate(network)
        valid_today = gate._consider(today, None)
        plan = full_plan(solution, outcome, baseline(today, valid_today, solution))
        seconds = _HURRIED if solver.settings.cancelled() else self._ordering
        return with_rollout(network, plan, allowance(seconds, counts_work=solver.counts_work))

    def _bound(self, found: Findings, course: Course, year: int) -> float:
        """For the year's own scenario: whatever plan it had would complete a valid roadmap up to that year."""
        before = course.at(year - 1)
        lacking = found.least_price(year) - self._horizon.list_price(before)
        solved = found.plans.get((year, before))
        return max(0.0, lacking * self._horizon.terms.price(year), solved.bound or 0.0 if solved else 0.0)

    def _whole(self, course: Course, year: int, backbone: BackbonePlan) -> Plan:
        self._solver.begin(f"checking year {year}")
        plan = Plan(
            versions={name: version(name) for name in ("netdesign", "pyscipopt", "ortools")},
            scenario=self._horizon.scenario(year, course.at(year - 1), self._scenarios[year - 1]),
            access=self._hubs[year - 1] if self._hubs else None,
            backbone=backbone,
        )
        check = partial(_design_faults, registry=self._solver.registry)
        plan, faults = checked(with_losses(plan), check, self._solver.settings.on_notice)
        if faults:
            heading = f"the plan for year {year} failed the independent check:"
            raise VerificationError("\n".join([heading, *faults[:_MOST_FAULTS]]))
        return plan
