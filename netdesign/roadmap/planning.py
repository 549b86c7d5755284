"""A roadmap from its arguments to its files."""

import threading
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace

from netdesign.api.phases import backbone_of
from netdesign.api.planning import _MOST_DEFAULT_THREADS, _forgiving, new_registry, time_left
from netdesign.api.time_limit import Overheads
from netdesign.errors import InputError
from netdesign.files import StrPath
from netdesign.formats import load
from netdesign.interrupts import counting_signals
from netdesign.network import compile_network
from netdesign.plan import Plan, Progress
from netdesign.plan.phase import OPTIMALITY_GAP
from netdesign.registry import Plugin
from netdesign.roadmap.finishing import Finisher
from netdesign.roadmap.folder import Folder
from netdesign.roadmap.horizon import Course, Horizon
from netdesign.roadmap.hubs import Hubs, plan_hubs
from netdesign.roadmap.reasons import exhaustion, purchase_reasons
from netdesign.roadmap.result import Roadmap, RoadmapYear, Shortfall
from netdesign.roadmap.search import Search
from netdesign.roadmap.solver import Solver
from netdesign.roadmap.terms import Terms, yearly_budgets, yearly_rate
from netdesign.roadmap.traffic import by_forecasts, by_growth, count_years, has_traffic, read_forecast
from netdesign.scenario import Scenario
from netdesign.scenario.growth import growth_factor
from netdesign.scenario.size import check_backbone_size
from netdesign.solving.kernels import announcing_compilation
from netdesign.solving.settings import Settings, available_cores
from netdesign.text import amount

_ORDERING_SHARE = 0.02  # of the time limit, for the roll-outs of all years
_LEAST_ORDERING = 0.3  # seconds for one
_CLOSINGS_PER_YEAR = 1.5  # in checks of one plan: the check itself, today's figures, and the links that run out
_MOST_RESERVED = 0.4  # of the time limit


def plan_roadmap(
    scenario: Scenario | StrPath,
    *,
    growth: float | str | None = None,
    years: int | None = None,
    forecasts: Iterable[Scenario | StrPath] = (),
    discount: float | str = 0.08,
    price_fall: float | str = 0,
    budget: float | Iterable[float | None] | None = None,
    folder: StrPath | None = None,
    time_limit: float = 60,
    work_limit: float | None = None,
    gap: float = 0,
    seed: int = 0,
    threads: int | None = None,
    plugins: Iterable[type[Plugin]] = (),
    on_progress: Callable[[str, Progress], None] | None = None,
    on_notice: Callable[[str], None] | None = None,
    cancel: threading.Event | None = None,
) -> Roadmap:
    """Plan what to buy in each of the next years, for the least discounted total. Hardware is never taken back.

    If a year cannot be met, the roadmap names it and holds the years before it. Ctrl-C returns the best so far.

    Args:
        scenario: Today's network, or the path of any file that `load` reads.
        growth: The yearly factor on all traffic, such as 1.3, or a percentage such as "30%". Year 1 has it once.
        years: How many years to plan. A growth needs it.
        forecasts: In place of a growth, each year's traffic: what `load` takes as `demands`, or a scenario.
        discount: The yearly rate, such as 0.08 or "8%".
        price_fall: The share by which the price of hardware falls each year. The scenario has the prices of year 1.
        budget: The most that may be spent in each year, or a list with each year's, where None is no limit. By default
            the scenario's `hardware.budget`.
        folder: Gets each year's plan as soon as there is one, and in the end what `Roadmap.save` writes.
        time_limit: Seconds on the wall clock, for the whole job. Compiling kernels does not count.
        work_limit: Counted work, roughly in seconds, in place of the time limit. With one thread, runs repeat exactly.
        gap: Stops once the total is proved to be within this fraction of the optimum.
        seed: For the random choices.
        threads: By default the number of cores, up to 4.
        plugins: Plugin classes that no package registers.
        on_progress: Called often, with the name of the stage, and the best total and its bound once all years are met.
        on_notice: Called with each note for the user.
        cancel: Set it, from any thread, to end the search as Ctrl-C does.
    """
    began, plugins, notices = time.monotonic(), tuple(plugins), Notices(on_notice)
    if isinstance(forecasts, str | Scenario) or not isinstance(forecasts, Iterable):
        raise InputError("`forecasts` is a list, with one for each year")
    forecasts = list(forecasts)
    count = count_years(growth, years, len(forecasts))
    rates = yearly_rate("discount", discount), yearly_rate("fall in prices", price_fall)
    threads = min(available_cores(), _MOST_DEFAULT_THREADS) if threads is None else threads
    settings = Settings(time_limit, work_limit, gap, seed, threads, on_notice=notices.add).checked()

    today = scenario if isinstance(scenario, Scenario) else load(scenario, plugins=plugins, on_notice=notices.add)
    today = _under_cost(today, notices.add)
    if growth is None:
        read = [read_forecast(scenario, forecast, plugins, notices.add) for forecast in forecasts]
        scenarios = by_forecasts(today, read, notices.add)
    else:
        scenarios = by_growth(today, growth, count, notices.add)
    for own in scenarios if not today.access else ():
        check_backbone_size(len(own.nodes), len(own.links), len(own.traffic))
    terms = Terms(*rates, yearly_budgets(_default_budget(today, notices.add) if budget is None else budget, count))
    inputs = [source for source in (scenario, *forecasts) if not isinstance(source, Scenario)]
    output = None if folder is None else Folder(folder, count, inputs)
    registry = new_registry(plugins)
    registry.configure(today.plugins)
    for failure in registry.failures:
        notices.add(failure)

    with ExitStack() as stack:
        interrupts, cancel = stack.enter_context(counting_signals()), cancel or threading.Event()
        compilation = stack.enter_context(announcing_compilation(lambda _: None))  # each solve announces its own
        settings = replace(
            settings, time_limit=time_left(time_limit, began), cancelled=lambda: interrupts.count > 0 or cancel.is_set()
        )
        solver = Solver(settings, registry, interrupts, compilation, _forgiving(on_progress))
        job = _Job(today, scenarios, terms, None if growth is None else growth_factor(growth), solver, output)
        roadmap = replace(job.run(), notices=tuple(notices.told))
        if output:
            solver.begin("saving the roadmap")
            output.save(roadmap)
        return roadmap


class Notices:
    """Each is told once, though many solves and files may give it."""

    def __init__(self, on_notice: Callable[[str], None] | None) -> None:
        self._tell = _forgiving(on_notice)
        self.told: list[str] = []

    def add(self, text: str) -> None:
        if text not in self.told:
            self.told.append(text)
            self._tell(text)


def _under_cost(scenario: Scenario, notify: Callable[[str], None]) -> Scenario:
    if not scenario.links:
        raise InputError("the scenario has no links, and a roadmap plans the backbone's hardware")
    if scenario._derive(objective=None).goal != "cost":
        notify("nothing can be bought, so only the weights change: add `hardware` to the scenario, or give --prices")
    elif scenario.goal != "cost":
        notify(f"a roadmap minimises spending, so the objective is cost and not {scenario.goal}")
    return scenario._derive(objective="cost")  # also in a year in which nothing is left to buy


def _default_budget(scenario: Scenario, notify: Callable[[str], None]) -> float | None:
    if (budget := scenario.hardware.budget) is not None:
        notify(f"the scenario's budget of {amount(budget, scenario.units.cost)} holds for each year anew")
    return budget


class _Job:
    def __init__(
        self,
        today: Scenario,
        scenarios: Sequence[Scenario],
        terms: Terms,
        growth: float | None,
        solver: Solver,
        output: Folder | None,
    ) -> None:
        self._today, self._scenarios, self._terms, self._growth = today, scenarios, terms, growth
        self._solver, self._output = solver, output

    def run(self) -> Roadmap:
        solver, scenarios, hubs = self._solver, self._scenarios, Hubs([], None)
        if self._today.access:
            hubs = plan_hubs(scenarios, solver)
            scenarios = [
                backbone_of(Plan(scenario=own, access=plan)) for own, plan in zip(scenarios, hubs.plans, strict=False)
            ]
        if not scenarios:
            return self._without_years(hubs.shortfall)
        horizon = Horizon(scenarios, self._terms, solver.registry, solver.settings.threads)
        overheads = Overheads(0.0, 0.0) if solver.counts_work else Overheads.of(scenarios[-1], solver.settings.threads)
        ordering = max(_LEAST_ORDERING, _ORDERING_SHARE * solver.limit / horizon.years)
        closing = horizon.years * (ordering + _CLOSINGS_PER_YEAR * overheads.closing)
        solver.limit -= min(closing, _MOST_RESERVED * solver.limit) if horizon.years > 1 else 0
        finisher = Finisher(self._scenarios, hubs.plans, horizon, solver, ordering)

        def keep(course: Course) -> None:
            if self._output:
                self._output.save_plans(finisher.plan(search, year) for year in range(1, len(course) + 1))

        search = Search(horizon, solver, overheads.first_plan, keep)
        search.run()
        shortfall = search.shortfall or hubs.shortfall
        if not search.best:
            return self._without_years(shortfall)
        return self._described(search, horizon, finisher, shortfall)

    def _without_years(self, shortfall: Shortfall | None) -> Roadmap:
        assert shortfall is not None
        return Roadmap(
            status=shortfall.status,
            years=(),
            total=0.0,
            bound=0.0,
            discount=self._terms.discount,
            price_fall=self._terms.price_fall,
            year_after_year=None,
            last_year_first=None,
            unmet_year=shortfall.year,
            reason=shortfall.cause,
            interrupted=self._solver.settings.cancelled(),
            seconds=round(self._solver.seconds, 3),
            notices=(),
            _exhaustion={},
        )

    def _described(self, search: Search, horizon: Horizon, finisher: Finisher, shortfall: Shortfall | None) -> Roadmap:
        best, solver, terms = search.best, self._solver, self._terms
        years = tuple(
            RoadmapYear(
                year=year,
                plan=finisher.plan(search, year),
                spending=solution.objective,
                discounted=terms.present_value(year, solution.objective),
                reasons=purchase_reasons(solution, is_last=year == len(best)),
            )
            for year, solution in enumerate(best.solutions, start=1)
        )
        solver.begin("finding when the links would run out")
        networks = dict(enumerate(horizon.networks, start=1))
        if has_traffic(self._today) and not self._today.access:  # today's hubs are not known
            networks = {0: compile_network(self._today)} | networks
        is_proved = best.total - search.bound <= OPTIMALITY_GAP * best.total
        return Roadmap(
            status=shortfall.status if shortfall else "optimal" if is_proved else "feasible",
            years=years,
            total=best.total,
            bound=search.bound,
            discount=terms.discount,
            price_fall=terms.price_fall,
            year_after_year=search.year_after_year.total if len(search.year_after_year) == len(best) else None,
            last_year_first=search.last_year_first.total if len(search.last_year_first) == len(best) else None,
            unmet_year=shortfall.year if shortfall else None,
            reason=shortfall.cause if shortfall else None,
            interrupted=solver.settings.cancelled(),
            _exhaustion=exhaustion(networks, best.designs[0].weights, self._growth, solver.settings.threads),
            seconds=round(solver.seconds, 3),
            notices=(),
        )
