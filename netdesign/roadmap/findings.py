"""What the search for a roadmap knows so far: the best course, the designs to draw on, and the bound."""

import math
from collections import defaultdict

from netdesign.plan import BackbonePlan
from netdesign.roadmap.horizon import Course, Design, Horizon
from netdesign.roadmap.result import Shortfall

SAME = 1e-9
"""Totals and prices closer than this share are equal."""
_BOUND_ERROR = 1e-5  # the share that a solver's tolerances may add to a bound
_MOST_RIVALS = 8  # each holds the loads of all its years
_RECENT_CHOICES = 4  # of the designs found for a year, so many are offered to the MIP over all years


class Findings:
    def __init__(self, horizon: Horizon) -> None:
        self._horizon = horizon
        self.best = Course()
        self.rivals: list[Course] = []
        """Courses within the slack of the best, for the preferences to choose from."""
        self.year_after_year = Course()
        self.last_year_first = Course()
        self.plans: dict[tuple[int, Design | None], BackbonePlan] = {}
        """By year and the design before it: the outcome of an ordinary solve of that year's own scenario."""
        self.relaxed: dict[int, BackbonePlan] = {}
        """By year: the outcome of its relaxation."""
        self._least = [0.0] * horizon.years
        self._designs: dict[int, list[Design]] = defaultdict(list)

    def consider(self, course: Course) -> Course:
        """Keep it if it is the best so far. More years come before a lower total."""
        is_cheaper = len(course) == len(self.best) and course.total < self.best.total * (1 - SAME)
        if is_cheaper or len(course) > len(self.best):
            self.best = course
        ceiling = self.best.total * (1 + self._horizon.today.scenario.slack) * (1 + SAME)
        rivals = (other for other in (*self.rivals, course) if len(other) == len(self.best) and other.total <= ceiling)
        self.rivals = list({other.designs: other for other in rivals}.values())[-_MOST_RIVALS:]
        return course

    def note_design(self, year: int, plan: BackbonePlan) -> Design:
        design = self._horizon.design(plan)
        self._designs[year] = [*(other for other in self._designs[year] if other != design), design]
        return design

    def note_relaxation(self, year: int, plan: BackbonePlan) -> None:
        self.relaxed[year] = plan
        self._least[year - 1] = max(self._least[year - 1], plan.bound or 0.0)

    def choices(self, course: Course, year: int) -> list[Design]:
        """The designs whose weights are worth a try in that year of a course like this one."""
        near = (course.at(other) for other in (year, year + 1, year - 1, len(course)))
        return [*filter(None, (*near, self.year_after_year.at(year))), *self._designs[year][-_RECENT_CHOICES:]]

    def plan_of(self, year: int) -> BackbonePlan | None:
        """The ordinary solve that gave this year of the best course, if one did."""
        plan = self.plans.get((year, self.best.at(year - 1)))
        return plan if plan and plan.found and self._horizon.design(plan) == self.best.at(year) else None

    def total_of(self, course: Course) -> float | None:
        """None if it does not get as far as the best one."""
        return course.total if course and len(course) == len(self.best) else None

    def least_price(self, year: int) -> float:
        """No valid roadmap has bought less up to this year, at list prices."""
        pairs = zip(self._least, map(self._horizon.list_price, self.best.designs[:year]), strict=False)
        # As within one solve, a bound that a checked plan contradicts is dropped.
        return max((least for least, price in pairs if least <= price * (1 + _BOUND_ERROR)), default=0.0)

    @property
    def bound(self) -> float:
        """On the total of every roadmap of as many years as the best one has."""
        holding = enumerate(self._horizon.terms.holding_costs(len(self.best)), start=1)
        return min(self.best.total, math.fsum(cost * self.least_price(year) for year, cost in holding))

    def is_within(self, gap: float) -> bool:
        return self.best.total - self.bound <= gap * self.best.total

    def is_impossible(self, year: int) -> bool:
        return year in self.relaxed and self.relaxed[year].status == "infeasible"

    def shortfall(self, interrupted: bool) -> Shortfall | None:
        year = len(self.best) + 1
        if year > self._horizon.years:
            return None
        if self.is_impossible(year):
            cause = self.relaxed[year].reason or "no design meets all rules"
            if year > 1 and "budget" in cause:
                cause = f"with the budgets of years 1 to {year} taken together, at the prices of year 1, {cause}"
            if year > 1 and "max_changes" in cause:
                cause = f"with the changes of years 1 to {year} taken together, {cause}"
            return Shortfall(year, cause, "infeasible")
        if interrupted:
            return Shortfall(year, "the search was interrupted", "unknown")
        own = self.plans.get((year, self.best.at(year - 1)))
        if own and own.status == "infeasible":
            others = "no other plans for them were found that leave room for it"
            return Shortfall(year, f"after the years before it as they are planned, {own.reason}; {others}", "unknown")
        return Shortfall(year, (own and own.reason) or "the time for the search ran out", "unknown")
