"""The search for the cheapest roadmap: the two simple methods, the bound, and moving purchases between years."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from netdesign.backbone.preferences import Preferences
from netdesign.plan import BackbonePlan
from netdesign.plan.phase import OPTIMALITY_GAP
from netdesign.roadmap.carrying import with_units
from netdesign.roadmap.horizon import Course, Design, Horizon
from netdesign.roadmap.result import Shortfall
from netdesign.roadmap.schedule import Scheduler
from netdesign.roadmap.solver import Solver
from netdesign.scenario import Scenario
from netdesign.solving.task import Task

# Each stage's share of the time that is left when it begins. What a stage does not use goes to the later ones.
_YEAR_AFTER_YEAR = 0.24
_REACHING = 0.25  # for each try at a year that has no plan yet
_LAST_YEAR = 0.33  # the last year's hardware is most of the total, so it gets the longest single solve
_EARLIER_YEARS = 0.2
_BOUNDS = 0.14
_IMPROVING = 0.68  # the rest is for the preferences

_ROUNDS = 3  # of improvement, in the time for it; more follow if solves end early
_LAST_YEAR_IN_ROUND = 0.5
_SCHEDULING = 0.04  # of the time that is left, for one MIP over all years
_RECENT_CHOICES = 4  # of the weights found for a year, so many go into that MIP
_SAME = 1e-9
_ERROR = 1e-5  # the share that a solver's tolerances may add to a bound
_LEAST_SECONDS = 0.5  # for a trial, beside the time that it takes to route a design


class Search:
    def __init__(self, horizon: Horizon, solver: Solver, first_plan: float, on_year: Callable[[Course], None]) -> None:
        """`first_plan` is the time to a first checked design. `on_year` hears of each year of the first roadmap."""
        self._horizon, self._solver, self._on_year = horizon, solver, on_year
        self._shortest = _LEAST_SECONDS + first_plan
        self._scheduler = Scheduler(horizon)
        self.best = Course()
        self.year_after_year = Course()
        self.last_year_first = Course()
        self.plans: dict[tuple[int, Design | None], BackbonePlan] = {}
        """By year and the design before it: the outcome of an ordinary solve of that year's own scenario."""
        self.relaxed: dict[int, BackbonePlan] = {}
        """By year: the outcome of its relaxation."""
        self._least = [0.0] * horizon.years
        self._found: dict[int, list[Design]] = defaultdict(list)
        self._settled: dict[tuple, Design | None] = {}  # the trials that ended in a proof
        self._open_trials = 0
        solver.figures = lambda: (self.best.total, self.bound) if self._is_whole else (None, None)
        self._is_whole = False

    def least_price(self, year: int) -> float:
        """No valid roadmap has bought less up to this year, at list prices."""
        prices = map(self._horizon.list_price, self.best.designs[:year])
        # As within one solve, a bound that a checked plan contradicts is dropped.
        credible = (least for least, price in zip(self._least, prices, strict=False) if least <= price * (1 + _ERROR))
        return max(credible, default=0.0)

    @property
    def bound(self) -> float:
        """On the total of every roadmap of as many years as the best one has."""
        holding = enumerate(self._horizon.terms.holding_costs(len(self.best)), start=1)
        return min(self.best.total, math.fsum(cost * self.least_price(year) for year, cost in holding))

    @property
    def shortfall(self) -> Shortfall | None:
        year = len(self.best) + 1
        if year > self._horizon.years:
            return None
        own = self.plans.get((year, self.best.at(year - 1)))
        if self._is_impossible(year):
            cause = self.relaxed[year].reason
            if year > 1 and self._horizon.terms.joint_budget(1, year) is not None and "budget" in (cause or ""):
                cause = f"taking the budgets of years 1 to {year} together, at the prices of year 1, {cause}"
            return Shortfall(year, cause or "no design meets all rules", "infeasible")
        if own and own.status == "infeasible":
            others = "no other plans for them were found that leave room for it"
            return Shortfall(year, f"after the years before it as they are planned, {own.reason}; {others}", "unknown")
        if self._solver.settings.cancelled():
            return Shortfall(year, "the search was interrupted", "unknown")
        return Shortfall(year, (own and own.reason) or "the time for the search ran out", "unknown")

    def run(self) -> None:
        solver = self._solver
        share = _YEAR_AFTER_YEAR if self._horizon.years > 1 else 1
        self.year_after_year = self._go_on(Course(), solver.left * share)
        while len(self.best) < self._horizon.years and self._reach(len(self.best) + 1):
            self._go_on(self.best, solver.left * _YEAR_AFTER_YEAR)
        self._is_whole = bool(self.best)
        if len(self.best) == 1:
            self.last_year_first = self.year_after_year
        elif self.best:
            self._plan_last_year_first()
            self._bound_all_years(solver.left * _BOUNDS)
            self._improve(solver.left * _IMPROVING)
        self._prefer()

    def _go_on(self, course: Course, seconds: float) -> Course:
        """Year after year from the end of a course, each as cheap as it can be."""
        solver, horizon = self._solver, self._horizon
        keep = solver.left - seconds
        for year in range(len(course) + 1, horizon.years + 1):
            to_go = horizon.years - year + 1
            needed = min(3 * self._shortest, solver.left / to_go)  # any plan for each year comes before a good one
            course = self._plan_year(course, max((solver.left - keep) / to_go, needed))
            if len(course) < year:
                break
        return course

    def _plan_year(self, course: Course, seconds: float) -> Course:
        """The course with one more year, if a plan is found for it."""
        year, before = len(course) + 1, course.at(len(course))
        if self._solver.settings.cancelled():
            return course
        self._solver.begin(f"planning year {year}")
        plan = self._solver.plan(self._horizon.scenario(year, before), "backbone", seconds).backbone
        assert plan is not None
        self.plans[year, before] = plan
        if year == 1:
            self._note_relaxation(year, plan)
        if plan.found:
            course = self._consider(self._horizon.course([*course.designs, self._note(year, plan)]))
            self._on_year(self.best)
        return course

    def _reach(self, year: int) -> bool:
        """Look for earlier years after which this one can be met, as by buying ahead of a tight budget."""
        solver = self._solver
        if year > 1:
            target = self._relax(year, solver.left * _REACHING)
            if self._is_impossible(year):
                return False
            if target:
                self._schedule(self.best, target, year)
            if len(self.best) < year and target:
                self._consider(self._within(target, year, solver.left * _REACHING))
            if len(self.best) < year and (leap := self._leap(Course(), 0, year, solver.left * _REACHING)):
                self._schedule(self.best, leap, year)
            if len(self.best) < year and target:
                self._schedule(self.best, target, year, idle_links=True)
        tried = self.plans.get((year, self.best.at(year - 1)))
        if len(self.best) < year and not (tried and tried.status == "infeasible") and solver.left > self._shortest:
            self._plan_year(self.best, solver.left * (1 if year == 1 == self._horizon.years else 2 * _REACHING))
        return len(self.best) >= year

    def _is_impossible(self, year: int) -> bool:
        return year in self.relaxed and self.relaxed[year].status == "infeasible"

    def _plan_last_year_first(self) -> None:
        solver, last = self._solver, len(self.best)
        if self._horizon.relaxation_drops_rules:
            solver.begin(f"planning year {last} first")
            target = self._leap(Course(), 0, last, solver.left * _LAST_YEAR)
        else:
            target = self._relax(last, solver.left * _LAST_YEAR, preferences=True)
        if target:
            self.last_year_first = self._consider(self._within(target, last, solver.left * _EARLIER_YEARS))
            self._schedule(self.best, target, last)

    def _within(self, target: Design, last: int, seconds: float) -> Course:
        """Year after year, each buying only what the target has. A year that cannot, buys what it must."""
        solver, horizon, course = self._solver, self._horizon, Course()
        keep = solver.left - seconds
        for year in range(1, last + 1):
            before = course.at(year - 1)
            ceiling = target.counts if before is None else np.maximum(target.counts, before.counts)
            if year == last and len(whole := horizon.course([*course.designs, target.with_counts(ceiling)])) == last:
                return whole
            solver.begin(f"planning year {year} within year {last}")
            scenario = horizon.scenario(year, before)
            for attempt in (self._limited(scenario, max=ceiling), scenario):
                share = max((solver.left - keep) / max(last - year, 1), self._shortest)
                if len(course) < year and (design := self._try(year, attempt, share, target)):
                    course = horizon.course([*course.designs, design])
            if len(course) < year:
                break
        return course

    def _bound_all_years(self, seconds: float) -> None:
        keep = self._solver.left - seconds
        years = [year for year in range(len(self.best), 1, -1) if year not in self.relaxed]
        for done, year in enumerate(years):
            if not self._is_proved:
                self._relax(year, max((self._solver.left - keep) / (len(years) - done), self._shortest))
        self._reschedule()

    def _relax(self, year: int, seconds: float, preferences: bool = False) -> Design | None:
        """The year planned from today: its bound holds for all that any roadmap buys up to then."""
        known = self.relaxed.get(year)
        if not (known and known.status in ("optimal", "infeasible")) and self._has_time(seconds):
            self._solver.begin(f"planning year {year} from today")
            scenario = self._horizon.relaxation(year)._derive(slack=0)
            start = known if known and known.found else None
            known = self._solver.trial(scenario, seconds, start, preferences=preferences, explain=True)
            self._note_relaxation(year, known)
        return self._note(year, known) if known and known.found else None

    def _note_relaxation(self, year: int, plan: BackbonePlan) -> None:
        self.relaxed[year] = plan
        self._least[year - 1] = max(self._least[year - 1], plan.bound or 0.0)

    @property
    def _is_proved(self) -> bool:
        return self.best.total - self.bound <= max(self._solver.settings.gap, OPTIMALITY_GAP) * self.best.total

    def _improve(self, seconds: float) -> None:
        """In each round the last year is planned again on top of an earlier one, and then the years between."""
        solver, last = self._solver, len(self.best)
        keep = solver.left - seconds
        each = max(seconds / _ROUNDS, self._shortest / _LAST_YEAR_IN_ROUND)
        while True:
            before = self.best.total, self._open_trials
            for base, since in self._bases():
                if self._is_proved or (time := min(each, solver.left - keep)) < self._shortest:
                    return
                end = solver.left - time
                solver.begin("moving purchases between years")
                course = self._with_new_last_year(base, since, time * _LAST_YEAR_IN_ROUND)
                for year in range(last - 1, 0, -1):
                    course = self._put_off(course, year, since == 0, max((solver.left - end) / year, self._shortest))
                    if solver.left <= keep:
                        break
                self._reschedule()
            if before == (self.best.total, self._open_trials):  # every trial is proved, so another round is the same
                return

    def _bases(self) -> Iterator[tuple[Course, int]]:
        """A course, and the year up to which it is kept."""
        last = len(self.best)
        yield self.best, 0
        for since in range(1, last):
            yield self.best, last - since
            if len(self.year_after_year) >= since:
                yield self.year_after_year, since

    def _with_new_last_year(self, base: Course, since: int, seconds: float) -> Course:
        """A course to a new last year, if that may be cheaper once the years between are trimmed; else the best."""
        horizon, last = self._horizon, len(self.best)
        start = base.at(last) if since else self.best.at(last)
        if not (target := self._leap(base, since, last, seconds, start)):
            return self.best
        between = [min(self.best.designs[year], target, key=horizon.list_price) for year in range(since, last - 1)]
        prices = map(horizon.list_price, [*base.designs[:since], *between, target])
        hoped = sum(cost * price for cost, price in zip(horizon.terms.holding_costs(last), prices, strict=True))
        if hoped >= self.best.total * (1 - _SAME):
            return self.best
        return self._schedule(base, target, last) or self.best

    def _leap(self, base: Course, since: int, year: int, seconds: float, start: Design | None = None) -> Design | None:
        scenario = self._horizon.leap(year, base.at(since), since)
        return self._try(year, scenario, seconds, start, key=(year, since, base.at(since)))

    def _put_off(self, course: Course, year: int, from_today: bool, seconds: float) -> Course:
        """Plan one year again within the next year's hardware, so that what it can do without is bought later."""
        horizon, own, after = self._horizon, course.designs[year - 1], course.designs[year]
        since = 0 if from_today else year - 1
        before = course.at(since)
        if horizon.list_price(own) <= max(self.least_price(year), horizon.list_price(before)) * (1 + _SAME):
            return course
        scenario = self._limited(horizon.leap(year, before, since), max=after.counts)
        design = self._try(year, scenario, seconds, own, key=(year, since, before, after.counts.tobytes()))
        if design is None or horizon.list_price(design) >= horizon.list_price(own) * (1 - _SAME):
            return course
        changed = horizon.course([*course.designs[: year - 1], design, *course.designs[year:]])
        if len(changed) < len(course):
            choices = [[*self._choices(course, earlier), design] for earlier in range(1, year)]
            choices += [[design], *([later] for later in course.designs[year:])]
            changed = self._scheduler.cheapest(choices, self._scheduling(), course.total)
        return self._consider(changed) if changed and changed.total < course.total else course

    def _schedule(self, base: Course, target: Design, last: int, idle_links: bool = False) -> Course:
        """The cheapest course that ends in the target's weights."""
        choices = [[*self._choices(base, year), target] for year in range(1, last)]
        course = self._scheduler.cheapest([*choices, [target]], self._scheduling(), idle_links=idle_links)
        return self._consider(course)

    def _reschedule(self) -> None:
        if not self._is_proved:
            choices = [self._choices(self.best, year) for year in range(1, len(self.best) + 1)]
            self._consider(self._scheduler.cheapest(choices, self._scheduling(), self.best.total))

    def _choices(self, course: Course, year: int) -> list[Design]:
        near = (course.at(other) for other in (year, year + 1, year - 1, len(course)))
        simple = self.year_after_year.at(year)
        return [*filter(None, (*near, simple)), *self._found[year][-_RECENT_CHOICES:]]

    def _scheduling(self) -> Task:
        return self._solver.task(min(max(_SCHEDULING * self._solver.left, self._shortest), self._solver.left))

    def _prefer(self) -> None:
        """With each year's hardware settled, look for the weights that the operator prefers."""
        solver, horizon, scenario = self._solver, self._horizon, self._horizon.today.scenario
        simple = [
            course.total for course in (self.year_after_year, self.last_year_first) if len(course) == len(self.best)
        ]
        ceiling = min([self.best.total * (1 + scenario.slack), *simple]) * (1 + _SAME)
        for year in range(1, len(self.best) + 1) if scenario.prefer else ():
            course, own = self.best, self.best.designs[year - 1]
            seconds = solver.left / (len(course) - year + 1)
            if self.plan_of(course, year) or not self._has_time(seconds):
                continue
            solver.begin(f"the preferences of year {year}")
            # Slack may buy early what the next year buys anyway. A solve never ends above its start, so it has none.
            most = course.at(year + 1) if scenario.slack else own
            limits = {"min": own.counts} | ({"max": most.counts} if most else {})
            limited = self._limited(horizon.scenario(year, course.at(year - 1)), **limits)
            for start in (None, own.plan) if scenario.slack else (own.plan,):
                if self.best is course and self._has_time(share := seconds / (2 if scenario.slack else 1)):
                    self._take_if_preferred(year, solver.trial(limited, share, start, preferences=True), ceiling)

    def _take_if_preferred(self, year: int, plan: BackbonePlan, ceiling: float) -> None:
        if not plan.found:
            return
        designs = self.best.designs
        course = self._horizon.course([*designs[: year - 1], self._horizon.design(plan), *designs[year:]])
        if len(course) == len(designs) and course.total <= ceiling:
            old, new = self.best.solutions[year - 1], course.solutions[year - 1]
            preferences = Preferences(new.routing.network)
            if not preferences.precedes(preferences.figures(old), preferences.figures(new)):
                self.best = course

    def plan_of(self, course: Course, year: int) -> BackbonePlan | None:
        """The ordinary solve that gave this year of the course, if one did."""
        plan = self.plans.get((year, course.at(year - 1)))
        return plan if plan and plan.found and self._horizon.design(plan) == course.at(year) else None

    def _limited(self, scenario: Scenario, **limits: np.ndarray) -> Scenario:
        return with_units(scenario, self._horizon.today, **limits)

    def _has_time(self, seconds: float) -> bool:
        return min(seconds, self._solver.left) >= self._shortest

    def _try(
        self, year: int, scenario: Scenario, seconds: float, start: Design | None, key: tuple | None = None
    ) -> Design | None:
        """The cheapest design that a trial finds. One with a `key` is not run again once it is proved."""
        if key in self._settled:
            return self._settled[key]
        if not self._has_time(seconds):
            return None
        plan = self._solver.trial(scenario._derive(slack=0), seconds, start.plan if start else None)
        design = self._note(year, plan) if plan.found else None
        if key and plan.status in ("optimal", "infeasible"):
            self._settled[key] = design
        else:
            self._open_trials += 1
        return design

    def _note(self, year: int, plan: BackbonePlan) -> Design:
        design = self._horizon.design(plan)
        self._found[year] = [*(other for other in self._found[year] if other != design), design]
        return design

    def _consider(self, course: Course) -> Course:
        """More years come before a lower total."""
        is_cheaper = len(course) == len(self.best) and course.total < self.best.total * (1 - _SAME)
        if is_cheaper or len(course) > len(self.best):
            self.best = course
        return course
