"""With each year's hardware settled, the weights that the operator prefers."""

from netdesign.backbone.preferences import Figures, Preferences
from netdesign.plan import BackbonePlan
from netdesign.roadmap.findings import SAME, Findings
from netdesign.roadmap.horizon import Course, Horizon
from netdesign.roadmap.solver import Solver


def seek_preferences(horizon: Horizon, found: Findings, solver: Solver) -> None:
    """Year by year, since a year's changes are counted from the weights of the one before."""
    scenario, last = horizon.today.scenario, len(found.best)
    simple = (found.total_of(course) for course in (found.year_after_year, found.last_year_first))
    ceiling = min([found.best.total * (1 + scenario.slack), *(total for total in simple if total is not None)])
    for rival in found.rivals:
        is_preferred = Preferences(horizon.today).precedes(_summed_figures(rival), _summed_figures(found.best))
        if is_preferred and rival.total <= ceiling * (1 + SAME):
            found.best = rival
    for year in range(1, last + 1) if scenario.prefer else ():
        course, own = found.best, found.best.designs[year - 1]
        # A solve never ends above its start, so the slack takes one without.
        starts = (None, own.plan) if scenario.slack else (own.plan,)
        seconds = max(solver.left / (last - year + 1) / len(starts), solver.shortest)
        # The slack may buy early what the next year buys anyway.
        most = course.at(year + 1) if scenario.slack else own
        limits = {"min": own.counts} | ({"max": most.counts} if most else {})
        for start in starts:
            if found.best is course and not found.plan_of(year) and solver.has_time(seconds):
                solver.begin(f"the preferences of year {year}")
                limited = horizon.limited(horizon.scenario(year, course.at(year - 1)), **limits)
                plan = solver.trial(limited, seconds, start, preferences=True)
                found.best = _preferred(horizon, course, year, plan, ceiling)


def _summed_figures(course: Course) -> Figures:
    each = (Preferences(solution.routing.network).figures(solution) for solution in course.solutions)
    return Figures(*map(sum, zip(*each, strict=True)))


def _preferred(horizon: Horizon, course: Course, year: int, plan: BackbonePlan, ceiling: float) -> Course:
    """The course with the plan in that year, if the later years can follow it and it is no worse."""
    if not plan.found:
        return course
    changed = horizon.course([*course.designs[: year - 1], horizon.design(plan), *course.designs[year:]])
    if len(changed) < len(course) or changed.total > ceiling * (1 + SAME):
        return course
    old, new = course.solutions[year - 1], changed.solutions[year - 1]
    preferences = Preferences(new.routing.network)
    return course if preferences.precedes(preferences.figures(old), preferences.figures(new)) else changed
