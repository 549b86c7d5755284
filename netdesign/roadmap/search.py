"""The search for the cheapest roadmap: the two simple methods, the bound, and moving purchases between years."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from netdesign.plan.phase import OPTIMALITY_GAP
from netdesign.roadmap.findings import SAME, Findings
from netdesign.roadmap.horizon import Course, Design, Horizon
from netdesign.roadmap.preferring import seek_preferences
from netdesign.roadmap.schedule import Scheduler
from netdesign.roadmap.solver import Solver
from netdesign.scenario import Scenario

# Each stage's share of the time that is left when it begins. What a stage does not use goes to the later ones.
_YEAR_AFTER_YEAR = 0.2
_REACHING = 0.25  # for each try at a year that has no plan yet
_LAST_YEAR = 0.48  # the last year's hardware is most of the total, so it gets the longest search
_EARLIER_YEARS = 0.12
_BOUNDS = 0.1
_IMPROVING = 0.68  # the rest is for the preferences

_WITH_BOUNDS = 0.35  # of the last year's time; then the search has every thread
_ROUNDS = 3  # of improvement, in the time for it; more follow if solves end early
_LAST_YEAR_IN_ROUND = 0.75
_USEFUL = 2  # times the shortest solve: with less, most of the time goes to its beginning and its end
_PROVED = ("optimal", "infeasible")


class Search:
    def __init__(self, horizon: Horizon, found: Findings, solver: Solver, on_year: Callable[[], None]) -> None:
        """`on_year` is called when the best course has gained a year."""
        self._horizon, self._found, self._solver, self._on_year = horizon, found, solver, on_year
        self._scheduler = Scheduler(horizon, solver)
        self._settled: dict[tuple, Design | None] = {}  # the trials that ended in a proof
        self._unsettled: set[tuple] = set()  # the others, since the last pass over all bases began

    def run(self) -> None:
        solver, found, years = self._solver, self._found, self._horizon.years
        found.year_after_year = self._go_on(Course(), solver.left * (_YEAR_AFTER_YEAR if years > 1 else 1))
        while len(found.best) < years and self._reach(len(found.best) + 1):
            self._go_on(found.best, solver.left * _YEAR_AFTER_YEAR)
        if not found.best:
            return
        solver.figures = lambda: (found.best.total, found.bound)
        if len(found.best) == 1:
            found.last_year_first = found.year_after_year
        else:
            self._plan_last_year_first()
            self._bound_all_years(solver.left * _BOUNDS)
            self._improve(solver.left * (_IMPROVING if self._horizon.today.scenario.prefer else 1))
        seek_preferences(self._horizon, found, solver)

    # Getting through the years

    def _go_on(self, course: Course, seconds: float) -> Course:
        """Year after year from the end of a course, each as cheap as it can be."""
        solver, horizon = self._solver, self._horizon
        keep = solver.left - seconds
        for year in range(len(course) + 1, horizon.years + 1):
            to_go = horizon.years - year + 1
            needed = min(_USEFUL * solver.shortest, solver.left / to_go)  # any plan comes before a good one
            course = self._plan_year(course, max((solver.left - keep) / to_go, needed))
            if len(course) < year:
                break
        return course

    def _plan_year(self, course: Course, seconds: float) -> Course:
        """The course with one more year, if a plan is found for it."""
        year, before, found = len(course) + 1, course.at(len(course)), self._found
        if self._solver.settings.cancelled():
            return course
        self._solver.begin(f"planning year {year}")
        plan = self._solver.plan(self._horizon.scenario(year, before), seconds, f"year {year}, first pass")
        found.plans[year, before] = plan
        if year == 1:
            found.note_relaxation(year, plan)
        if plan.found:
            course = found.consider(self._horizon.course([*course.designs, found.note_design(year, plan)]))
            self._on_year()
        return course

    def _reach(self, year: int) -> bool:
        """Look for earlier years after which this one can be met, as by buying ahead of a tight budget."""
        solver, found = self._solver, self._found
        target = self._relax(year, solver.left * _REACHING) if year > 1 else None
        if found.is_impossible(year):
            return False
        if target:
            self._schedule(found.best, 0, target, year)
        if len(found.best) < year and target:
            found.consider(self._within(target, year, solver.left * _REACHING))
        if len(found.best) < year and year > 1 and (leap := self._leap(Course(), 0, year, solver.left * _REACHING)):
            self._schedule(found.best, 0, leap, year)
        if len(found.best) < year and target:
            self._schedule(found.best, 0, target, year, idle_links=True)
        tried = found.plans.get((year, found.best.at(year - 1)))
        if len(found.best) < year and not (tried and tried.status == "infeasible") and solver.has_time(solver.left):
            self._plan_year(found.best, solver.left * (1 if year == 1 else 2 * _REACHING))
        return len(found.best) >= year

    # The last year first, and the bound

    def _plan_last_year_first(self) -> None:
        solver, found, last = self._solver, self._found, len(self._found.best)
        seconds = max(solver.left * _LAST_YEAR, solver.shortest)
        if self._horizon.relaxation_drops_rules:
            solver.begin(f"planning year {last} first")
            target = self._leap(Course(), 0, last, seconds)
        else:
            keep = solver.left - seconds
            target = self._relax(last, max(seconds * _WITH_BOUNDS, solver.shortest))
            if last in found.relaxed and found.relaxed[last].status not in _PROVED:
                target = self._try(last, self._horizon.relaxation(last), solver.left - keep, target) or target
        if target:
            found.last_year_first = found.consider(self._within(target, last, solver.left * _EARLIER_YEARS))
            self._schedule(found.best, 0, target, last)

    def _within(self, target: Design, last: int, seconds: float) -> Course:
        """Year after year, each buying only what the target has. A year that cannot, buys what it must."""
        solver, horizon, course = self._solver, self._horizon, Course()
        keep = solver.left - seconds
        for year in range(1, last + 1):
            before = course.at(year - 1)
            ceiling = target.counts if before is None else np.maximum(target.counts, before.counts)
            trimmed = horizon.course([*course.designs, self._scheduler.needed(year, target, before)])
            if len(trimmed) == last:
                return trimmed
            solver.begin(f"planning year {year} within year {last}")
            scenario = horizon.scenario(year, before)
            for attempt in (horizon.limited(scenario, max=ceiling), scenario):
                share = max((solver.left - keep) / max(last - year, 1), solver.shortest)
                if design := self._try(year, attempt, share, trimmed.at(year) or target):
                    course = horizon.course([*course.designs, design])
                course = max(course, trimmed, key=len)
                if len(course) == year:
                    break
            if len(course) < year:
                break
        return course

    def _bound_all_years(self, seconds: float) -> None:
        solver = self._solver
        keep = solver.left - seconds
        years = [year for year in range(len(self._found.best), 1, -1) if year not in self._found.relaxed]
        for done, year in enumerate(years):
            if not self._is_proved and (solver.left > keep or not done):
                self._relax(year, max((solver.left - keep) / (len(years) - done), solver.shortest))
        self._reschedule()

    def _relax(self, year: int, seconds: float) -> Design | None:
        """The year planned from today: its bound holds for all that any roadmap buys up to then."""
        known = self._found.relaxed.get(year)
        if not (known and known.status in _PROVED) and self._solver.has_time(seconds):
            self._solver.begin(f"planning year {year} from today")
            start = known if known and known.found else None
            known = self._solver.trial(self._horizon.relaxation(year), seconds, start, explain=True)
            self._found.note_relaxation(year, known)
        return self._found.note_design(year, known) if known and known.found else None

    @property
    def _is_proved(self) -> bool:
        return self._found.is_within(max(self._solver.settings.gap, OPTIMALITY_GAP))

    # Moving purchases between years

    def _improve(self, seconds: float) -> None:
        """In each round the last year is planned again on top of an earlier one, and then the years between."""
        solver, last = self._solver, len(self._found.best)
        keep = solver.left - seconds
        each = max(seconds / _ROUNDS, solver.shortest / _LAST_YEAR_IN_ROUND)
        while True:
            total = self._found.best.total
            self._unsettled.clear()
            for base, since in self._bases():
                if self._is_proved or not solver.has_time(solver.left - keep):
                    return
                solver.begin("moving purchases between years")
                time = min(each, solver.left - keep)
                course = self._with_new_last_year(base, since, max(time * _LAST_YEAR_IN_ROUND, solver.shortest))
                for year in range(last - 1, 0, -1):
                    share = max(time * (1 - _LAST_YEAR_IN_ROUND) / (last - 1), _USEFUL * solver.shortest)
                    if solver.left - keep >= share:
                        course = self._put_off(course, year, year - 1 if since else 0, share)
                self._reschedule()
            if total == self._found.best.total and not self._unsettled:  # another pass would be the same
                return

    def _bases(self) -> Iterator[tuple[Course, int]]:
        """A course, and the year up to which it is kept. With part of the hardware settled, a search gets further."""
        found, last = self._found, len(self._found.best)
        for since in range(1, last):
            yield found.best, last - since
            if len(found.year_after_year) >= since:
                yield found.year_after_year, since
            if since == 1:
                yield found.best, 0

    def _with_new_last_year(self, base: Course, since: int, seconds: float) -> Course:
        """A course to a new last year, if that may be cheaper once the years between are trimmed; else the best."""
        horizon, best = self._horizon, self._found.best
        if not (target := self._leap(base, since, len(best), seconds, base.at(len(best)))):
            return best
        between = [min(design, target, key=horizon.list_price) for design in best.designs[since:-1]]
        prices = map(horizon.list_price, [*base.designs[:since], *between, target])
        hoped = sum(cost * price for cost, price in zip(horizon.terms.holding_costs(len(best)), prices, strict=True))
        if hoped >= best.total * (1 - SAME):
            return best
        return self._schedule(base, since, target, len(best)) or self._found.best

    def _leap(self, base: Course, since: int, year: int, seconds: float, start: Design | None = None) -> Design | None:
        """From today it has one year's changes, since the relaxation has tried those of all years."""
        scenario = self._horizon.leap(year, base.at(since), since, all_changes=since > 0)
        return self._try(year, scenario, seconds, start, key=(year, since, base.at(since)))

    def _put_off(self, course: Course, year: int, since: int, seconds: float) -> Course:
        """Plan one year again within the next year's hardware, so that what it can do without is bought later."""
        horizon, found = self._horizon, self._found
        before, own, after = course.at(since), course.designs[year - 1], course.designs[year]
        if horizon.list_price(own) <= max(found.least_price(year), horizon.list_price(before)) * (1 + SAME):
            return course
        scenario = horizon.limited(horizon.leap(year, before, since), max=after.counts)
        design = self._try(year, scenario, seconds, own, key=(year, since, before, after.counts.tobytes()))
        if design is None or horizon.list_price(design) >= horizon.list_price(own) * (1 - SAME):
            return course
        changed = horizon.course([*course.designs[: year - 1], design, *course.designs[year:]])
        if len(changed) < len(course):
            choices = [[*found.choices(course, earlier), design] for earlier in range(1, year)]
            choices += [[design], *([later] for later in course.designs[year:])]
            changed = self._scheduler.cheapest(choices, course.total)
        return found.consider(changed) if changed and changed.total < course.total else course

    def _schedule(self, base: Course, since: int, target: Design, last: int, idle_links: bool = False) -> Course:
        """The cheapest course that ends in the target's weights. The target stands on the base's year `since`."""
        found = self._found
        way = self._scheduler.way_to(target, last, base.at(since), since)
        greedy = found.consider(self._scheduler.just_in_time(base.designs[:since], way))
        ahead = [*base.designs[:since], *way]
        choices = [[*found.choices(base, year), ahead[year - 1], target] for year in range(1, last)]
        below = greedy.total if greedy else math.inf
        return found.consider(self._scheduler.cheapest([*choices, [target]], below, idle_links=idle_links)) or greedy

    def _reschedule(self) -> None:
        best = self._found.best
        if not self._is_proved:
            choices = [self._found.choices(best, year) for year in range(1, len(best) + 1)]
            self._found.consider(self._scheduler.cheapest(choices, best.total))

    def _try(
        self, year: int, scenario: Scenario, seconds: float, start: Design | None, key: tuple | None = None
    ) -> Design | None:
        """The cheapest design that a trial finds. One with a `key` is run once in a pass, and never after a proof."""
        if key in self._settled:
            return self._settled[key]
        if key in self._unsettled or not self._solver.has_time(seconds):
            return None
        # A trial's bound can only end it early, which is too much to hope for where the relaxations were not proved.
        bounds = all(plan.status in _PROVED for plan in self._found.relaxed.values())
        plan = self._solver.trial(scenario, seconds, start.plan if start else None, bounds=bounds)
        design = self._found.note_design(year, plan) if plan.found else None
        if key and plan.status in _PROVED:
            self._settled[key] = design
        elif key:
            self._unsettled.add(key)
        return design
