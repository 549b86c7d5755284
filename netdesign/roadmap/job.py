"""The stages of one roadmap in turn: the hubs, the search, and the result."""

from collections.abc import Sequence
from dataclasses import replace

from netdesign.api.phases import backbone_of
from netdesign.api.time_limit import Overheads
from netdesign.network import compile_network
from netdesign.plan import Plan
from netdesign.plan.phase import OPTIMALITY_GAP
from netdesign.roadmap.findings import Findings
from netdesign.roadmap.finishing import Finisher
from netdesign.roadmap.folder import Folder
from netdesign.roadmap.horizon import Horizon
from netdesign.roadmap.hubs import Hubs, plan_hubs
from netdesign.roadmap.reasons import exhaustion, purchase_reasons
from netdesign.roadmap.result import Roadmap, RoadmapYear, Shortfall
from netdesign.roadmap.search import Search
from netdesign.roadmap.solver import Solver
from netdesign.roadmap.terms import Terms
from netdesign.roadmap.traffic import has_traffic
from netdesign.scenario import Scenario

_ORDERING_SHARE = 0.02  # of the time limit, for the roll-outs of all years
_LEAST_ORDERING = 0.3  # seconds for one
_CLOSINGS_PER_YEAR = 1.5  # in checks of one plan: the check itself, today's figures, and the links that run out
_WRITING = 1.0  # seconds for the page
_MOST_RESERVED = 0.4  # of the time limit


class Job:
    def __init__(
        self, today: Scenario, scenarios: Sequence[Scenario], terms: Terms, growth: float | None, solver: Solver
    ) -> None:
        """`scenarios` are today's under each year's traffic."""
        self._today, self._scenarios, self._terms, self._growth = today, scenarios, terms, growth
        self._solver = solver

    def run(self, output: Folder | None) -> Roadmap:
        """The folder gets the plans of the first pass."""
        solver, backbones, hubs = self._solver, self._scenarios, Hubs([], None)
        if self._today.access:
            hubs = plan_hubs(self._scenarios, solver)
            served = zip(self._scenarios, hubs.plans, strict=False)
            backbones = [backbone_of(Plan(scenario=scenario, access=plan)) for scenario, plan in served]
        if not backbones:
            return self._without_years(hubs.shortfall)
        horizon = Horizon(backbones, self._terms, solver.registry, solver.settings.threads)
        found = Findings(horizon)
        ordering = max(_LEAST_ORDERING, _ORDERING_SHARE * solver.limit / horizon.years)
        finisher = Finisher(self._scenarios, hubs.plans, horizon, solver, ordering)
        self._reserve_time(horizon, ordering)

        def keep() -> None:
            if output:
                output.save_plans(finisher.plan(found, year) for year in range(1, len(found.best) + 1))

        Search(horizon, found, solver, keep).run()
        shortfall = found.shortfall(solver.settings.cancelled())
        if shortfall and shortfall.status == "infeasible" and hubs.plans:
            shortfall = shortfall._replace(cause=f"with the hubs as they are planned, {shortfall.cause}")
        shortfall = shortfall or hubs.shortfall
        if not found.best:
            return self._without_years(shortfall)
        return self._with_years(found, horizon, finisher, shortfall)

    def _reserve_time(self, horizon: Horizon, ordering: float) -> None:
        """For what follows the search. A roadmap of one year is one solve, which sees to its own."""
        solver = self._solver
        if not solver.counts_work:
            overheads = Overheads.of(horizon.networks[-1].scenario, solver.settings.threads)
            closing = horizon.years * (ordering + _CLOSINGS_PER_YEAR * overheads.closing) if horizon.years > 1 else 0
            solver.limit -= min(closing + _WRITING, _MOST_RESERVED * solver.limit)
            solver.shortest = max(solver.shortest, overheads.first_plan)

    def _without_years(self, shortfall: Shortfall | None) -> Roadmap:
        return Roadmap(
            status=shortfall.status if shortfall else "unknown",
            years=(),
            total=0.0,
            bound=0.0,
            discount=self._terms.discount,
            price_fall=self._terms.price_fall,
            year_after_year=None,
            last_year_first=None,
            unmet_year=shortfall.year if shortfall else None,
            reason=shortfall.cause if shortfall else None,
            interrupted=self._solver.settings.cancelled(),
            seconds=round(self._solver.seconds, 3),
            notices=(),
            _exhaustion={},
        )

    def _with_years(
        self, found: Findings, horizon: Horizon, finisher: Finisher, shortfall: Shortfall | None
    ) -> Roadmap:
        best, solver = found.best, self._solver
        years = tuple(
            RoadmapYear(
                year=year,
                plan=finisher.plan(found, year),
                spending=solution.objective,
                discounted=self._terms.present_value(year, solution.objective),
                reasons=purchase_reasons(solution, is_last=year == len(best)),
            )
            for year, solution in enumerate(best.solutions, start=1)
        )
        solver.begin("finding when the links would run out")
        networks = dict(enumerate(horizon.networks, start=1))
        if has_traffic(self._today) and not self._today.access:  # today's hubs are not known
            networks = {0: compile_network(self._today)} | networks
        exhausted = exhaustion(networks, best.designs[0].weights, self._growth, solver.settings.threads)
        return replace(
            self._without_years(shortfall),
            status=shortfall.status if shortfall else "optimal" if found.is_within(OPTIMALITY_GAP) else "feasible",
            years=years,
            total=best.total,
            bound=found.bound,
            year_after_year=found.total_of(found.year_after_year),
            last_year_first=found.total_of(found.last_year_first),
            _exhaustion=exhausted,
        )
