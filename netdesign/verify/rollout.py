"""Checks that a roll-out leads from today's weights to the plan's, and what it states about each step."""

import math
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from netdesign.plan import BackbonePlan
from netdesign.plan.rollout import RolloutStart, Step
from netdesign.scenario import Scenario
from netdesign.text import some
from netdesign.verify.hardware import Inventory, in_service
from netdesign.verify.replay import Replay
from netdesign.verify.traffic import Router
from netdesign.verify.work import Work

_MOST_FAULTS = 10
_SAFETY_ROUNDING = 1 + 1e-7
_CLEARLY_LOWER = 1 - 1e-5
_ORDERS_EFFORT = 3.0  # roughly in seconds, to look for a better order than one that is called optimal


def rollout_faults(
    scenario: Scenario, plan: BackbonePlan, effort: float = math.inf, router: Router | None = None
) -> list[str]:
    """For a plan that is valid otherwise. With an `effort`, roughly in seconds, only so many steps are simulated."""
    today = {link.name: link.weight for link in scenario.links if in_service(scenario, link)}
    faults = []
    if plan.rollout:
        router = router or Router(scenario)
        faults = list(_list_faults(today, plan)) or list(_figure_faults(router, today, plan, effort))
    if scenario.routing.safe_rollout and today and not faults:
        faults = list(_safety_faults(today, plan))
    return [f"roll-out: {fault}" for fault in faults[:_MOST_FAULTS]]


def _safety_faults(today: dict[str, tuple[int, int] | None], plan: BackbonePlan) -> Iterator[str]:
    """By the stated figures, which are checked against the simulation."""
    if sum(link.weight != today.get(name) for name, link in plan.links.items()) <= 1:
        return
    if not plan.rollout or plan.rollout_states == "normal" or plan.rollout_start is None:
        yield "`safe_rollout` needs the steps, and their figures in all states from before the first"
        return
    for name, key in (("utilization", "utilization"), ("peak utilization", "peak_utilization")):
        stated = (getattr(level, key) for level in (plan.rollout_start, *plan.rollout))
        figures = [math.inf if figure is None else figure for figure in stated]
        ceiling = max(figures[0], figures[-1])
        for number, figure in enumerate(figures):
            if figure > ceiling * _SAFETY_ROUNDING:
                yield (
                    f"the {name} after step {number} is {figure:.10g}, but `safe_rollout` allows at most "
                    f"{ceiling:.10g}, the larger of today's and the plan's"
                )


def _list_faults(today: dict[str, tuple[int, int] | None], plan: BackbonePlan) -> Iterator[str]:
    yield from (f"link {name} is in service, but has no weight today" for name in today if today[name] is None)
    due = {name for name, link in plan.links.items() if link.weight != today.get(name)}
    listed = Counter(step.link for step in plan.rollout)
    yield from (f"link {name} has no step" for name in sorted(due - set(listed)))
    yield from (f"link {name} has {times} steps" for name, times in listed.items() if times > 1)
    for number, step in enumerate(plan.rollout, start=1):
        if step.link not in due:
            yield f"step {number} is for link {step.link}, which the plan does not change"
        elif (step.before, step.after) != (ends := (today.get(step.link), plan.links[step.link].weight)):
            yield f"step {number} must take link {step.link} from {ends[0] and list(ends[0])} to {list(ends[1])}"


def _figure_faults(
    router: Router, today: dict[str, tuple[int, int] | None], plan: BackbonePlan, effort: float
) -> Iterator[str]:
    complete, steps = plan.rollout_states != "normal", plan.rollout
    scenario, work = router.scenario, Work(router.scenario)
    if complete and work.has_failures:
        affordable = effort / work.all_states
    else:  # a step that follows on the last is cheap, and any other is routed from scratch
        affordable = len(steps) if work.intact + len(steps) * work.step <= effort else effort / work.intact
    if (affordable := int(min(len(steps), affordable))) < 1:
        return
    worst = max(range(len(steps)), key=lambda at: steps[at].peak_utilization or steps[at].utilization or math.inf)
    chosen = {worst, *(number * len(steps) // affordable for number in range(affordable))}

    links, inventory = [link for link in scenario.links if link.name in plan.links], Inventory(scenario, plan)
    capacity = inventory.capacities(links, router.simulation.states).reshape(-1, 2 * len(links))
    replay = Replay(router.simulation, links, capacity, failures=complete)
    number = {link.name: index for index, link in enumerate(links)}
    weights = np.array([today.get(link.name) or (0, 0) for link in links], float)  # [link, direction]
    if plan.rollout_start:
        used, _ = replay.take(weights.ravel())
        yield from _level_faults("before the first step", plan.rollout_start, used, complete)
    for at, step in enumerate(steps):
        weights[number[step.link]] = step.after
        if at not in chosen:
            continue
        used, tie = replay.take(weights.ravel())
        where = f"after step {at + 1} (link {step.link})"
        yield from _level_faults(where, step, used, complete)
        if step.tie != tie:
            yield f"{where} " + ("a tie is flagged, but there is none" if step.tie else "a tie is not flagged")

    def worst_after(made: frozenset[Step]) -> float:
        now = today | {step.link: step.after for step in made}
        return float(replay.take(np.array([now.get(link.name) or (0, 0) for link in links], float).ravel())[0].max())

    if plan.rollout_optimal and effort == math.inf:
        stated = [step.peak_utilization if complete else step.utilization for step in steps]
        highest = max(math.inf if figure is None else figure for figure in stated)
        tries = int(_ORDERS_EFFORT / (work.all_states if complete else work.intact))
        if order := _order_below(highest * _CLEARLY_LOWER, steps, worst_after, tries):
            names = some((step.link for step in order), _MOST_FAULTS)
            yield f"its order is stated as optimal, but the order {names} stays below its {highest:.10g}"


def _order_below(
    limit: float, steps: tuple[Step, ...], worst_after: Callable[[frozenset[Step]], float], tries: int
) -> tuple[Step, ...] | None:
    """An order that keeps the utilization below the limit, if one shows among so many sets of steps."""
    if tries < len(steps) or worst_after(frozenset(steps)) >= limit:
        return None
    seen: set[frozenset[Step]] = set()
    waiting: list[tuple[Step, ...]] = [(step,) for step in reversed(steps)]
    while waiting and len(seen) < tries:
        order = waiting.pop()
        if (made := frozenset(order)) in seen:
            continue
        seen.add(made)
        if worst_after(made) < limit:
            if len(order) == len(steps):
                return order
            waiting += [(*order, step) for step in reversed(steps) if step not in made]
    return None


def _level_faults(where: str, level: Step | RolloutStart, used: np.ndarray, complete: bool) -> Iterator[str]:
    figures = ("utilization", level.utilization, used[0]), ("peak utilization", level.peak_utilization, used.max())
    if not complete and level.peak_utilization is not None:
        yield f"a peak utilization is stated {where}, though the steps are for the normal state only"
    for name, stated, found in figures[: 1 + complete]:
        if not math.isclose(math.inf if stated is None else stated, found, rel_tol=1e-6):
            yield f"the {name} {where} is stated as {stated}, but is {found:.10g}"
