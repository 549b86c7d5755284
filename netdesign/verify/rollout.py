"""Checks that a roll-out leads from today's weights to the plan's, and what it states about each step."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from netdesign.plan import BackbonePlan
from netdesign.plan.rollout import RolloutStart, Step
from netdesign.scenario import Scenario
from netdesign.verify.hardware import Inventory, in_service
from netdesign.verify.simulation import Simulation, State, operating_states

_MOST_FAULTS = 10


def rollout_faults(scenario: Scenario, plan: BackbonePlan, effort: float = math.inf) -> list[str]:
    """For a plan that is valid otherwise. With an `effort`, roughly in seconds, only so many steps are simulated."""
    if not plan.rollout:
        return []
    today = {link.name: link.weight for link in scenario.links if in_service(scenario, link)}
    faults = list(_list_faults(today, plan)) or list(_figure_faults(scenario, today, plan, effort))
    return [f"roll-out: {fault}" for fault in faults[:_MOST_FAULTS]]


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
    scenario: Scenario, today: dict[str, tuple[int, int] | None], plan: BackbonePlan, effort: float
) -> Iterator[str]:
    complete, steps = plan.rollout_states != "normal", plan.rollout
    states = list(operating_states(scenario))[: None if complete else 1]
    each = len(states) * (1e-3 + 1.2e-7 * len(scenario.nodes) * 2 * len(plan.links))
    setup = each / len(states) + 3e-6 * sum(map(len, scenario.traffic.values()))
    if (affordable := int(min(len(steps), (effort - setup) / each))) < 1:
        return
    worst = max(range(len(steps)), key=lambda at: steps[at].peak_utilization or steps[at].utilization or math.inf)
    chosen = {worst, *(number * len(steps) // affordable for number in range(affordable))}
    replay, inventory = _Replay(scenario, plan), Inventory(scenario, plan)
    capacity = np.array([inventory.capacity(link) for link in replay.links]).ravel()

    def simulated(weights: dict[str, tuple[int, int] | None]) -> tuple[np.ndarray, bool]:
        """The utilization[state], and whether traffic meets a tie that it must not."""
        replay.take(np.array([weights.get(link.name) or (0, 0) for link in replay.links], float).ravel())
        loads, ties = zip(*map(replay.outcome, states), strict=True)
        with np.errstate(divide="ignore", invalid="ignore"):
            used = np.where(np.array(loads) > 0, loads / capacity, 0).max(axis=1)
        return used, any(ties) and scenario.routing.mode != "ecmp"

    weights = dict(today)
    if plan.rollout_start:
        yield from _level_faults("before the first step", plan.rollout_start, simulated(weights)[0], complete)
    for at, step in enumerate(steps):
        weights[step.link] = step.after
        if at not in chosen:
            continue
        used, tie = simulated(weights)
        where = f"after step {at + 1} (link {step.link})"
        yield from _level_faults(where, step, used, complete)
        if step.tie != tie:
            yield f"{where} " + ("a tie is flagged, but there is none" if step.tie else "a tie is not flagged")


def _level_faults(where: str, level: Step | RolloutStart, used: np.ndarray, complete: bool) -> Iterator[str]:
    figures = ("utilization", level.utilization, used[0]), ("peak utilization", level.peak_utilization, used.max())
    if not complete and level.peak_utilization is not None:
        yield f"a peak utilization is stated {where}, though the steps are for the normal state only"
    for name, stated, found in figures[: 1 + complete]:
        if not math.isclose(math.inf if stated is None else stated, found, rel_tol=1e-6):
            yield f"the {name} {where} is stated as {stated}, but is {found:.10g}"


class _Replay(Simulation):
    """A simulation of the plan's links whose weights can be replaced; 0 takes a link out of service."""

    def __init__(self, scenario: Scenario, plan: BackbonePlan) -> None:
        super().__init__(scenario, {name: link.weight for name, link in plan.links.items()}, [])
        self._working: dict[State, np.ndarray] = {}

    def take(self, weights: np.ndarray) -> None:
        """Only the targets that a changed direction leads to, or now could, are routed again."""
        changed = np.flatnonzero(weights != self.weight)
        old, new = (np.where(values > 0, values, np.inf) for values in (self.weight, weights))
        lightest = np.full((len(self.names),) * 2, np.inf)
        np.minimum.at(lightest, (self.start, self.end), old)
        ends, position = np.unique([*self.start[changed], *self.end[changed]], return_inverse=True)
        distance = dijkstra(csr_array(np.where(np.isfinite(lightest), lightest, 0)), indices=ends.astype(int))
        here, there = distance[position[: len(changed)]], distance[position[len(changed) :]]
        through = there + np.minimum(old, new)[changed, None]
        moved = np.flatnonzero((np.isfinite(through) & (through <= here)).any(axis=0))
        self.weight = weights
        if len(moved):
            for whole, part in zip(self.normal, self._flows(moved, weights > 0), strict=True):
                whole[moved] = part

    def outcome(self, state: State) -> tuple[np.ndarray, bool]:
        """The load of each direction under its worst matrix, and whether traffic meets a tie."""
        if state not in self._working:
            self._working[state] = np.repeat([not state.hits(link) for link in self.links], 2)
        working = self._working[state] & (self.weight > 0)
        moved = self.normal.load[:, ~working, -1].any(axis=1)
        load, tie = np.tensordot(~moved, self.normal.load, 1), self.normal.forks[~moved].any()
        if moved.any():
            again = self._flows(np.flatnonzero(moved), working)
            load, tie = load + again.load.sum(axis=0), tie or again.forks.any()
        return load[:, :-1].max(axis=1), bool(tie)
