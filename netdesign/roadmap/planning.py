"""A roadmap from its arguments to its files."""

import threading
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import replace

from netdesign.api.planning import _MOST_DEFAULT_THREADS, _forgiving, new_registry, time_left
from netdesign.errors import InputError
from netdesign.files import StrPath
from netdesign.formats import load
from netdesign.interrupts import counting_signals
from netdesign.plan import Progress
from netdesign.registry import Plugin
from netdesign.roadmap.folder import Folder
from netdesign.roadmap.job import Job
from netdesign.roadmap.result import Roadmap
from netdesign.roadmap.solver import Solver
from netdesign.roadmap.terms import Terms, yearly_budgets, yearly_rate
from netdesign.roadmap.traffic import by_forecasts, by_growth, count_years, read_forecast
from netdesign.scenario import Scenario
from netdesign.scenario.growth import growth_factor
from netdesign.scenario.size import check_backbone_size
from netdesign.solving.kernels import announcing_compilation
from netdesign.solving.settings import Settings, available_cores
from netdesign.text import amount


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
        job = Job(today, scenarios, terms, None if growth is None else growth_factor(growth), solver)
        roadmap = replace(job.run(output), notices=tuple(notices.told))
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
