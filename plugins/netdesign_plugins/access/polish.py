"""Small MIPs on neighbourhoods of the best design."""

import numpy as np

from netdesign.sdk.access import AccessHeuristic, AccessProblem, AccessTask, Choices, Design
from netdesign_plugins.access.features import UNDERSTOOD

_SHARE = 0.3  # of its turn: annealing gains more in the same time
_ALLOWANCE = 0.6  # seconds for one MIP
_FIRST_SIZE, _LEAST_SIZE, _MOST_SIZE = 3.0, 2.0, 40.0  # open sites in a region
_GROW, _SHRINK = 1.05, 0.75  # after a MIP that finished, and one that did not: about one in seven may fail
_NEW_SITES = 3  # the most closed sites in a region
_LEAST_PROMISE = 0.1  # of a closed site that the relaxation never opens, beside 1 for one that it always does
_SECONDS_PER_REGION, _SECONDS_PER_CONNECTION = 1e-3, 2e-7  # measured, for the work limit


class Polish(AccessHeuristic):
    """Frees a few neighbouring sites of the best plan, with their children, and solves that part as a MIP."""

    name = "access-polish"
    understands = UNDERSTOOD
    priority = 50
    _sizes: np.ndarray | None = None

    def run(self, problem: AccessProblem, task: AccessTask) -> None:
        if self._sizes is None:
            self._sizes = np.full(problem.levels, _FIRST_SIZE)
        task = task.within(_SHARE * task.remaining)
        while (best := task.best) is not None and not task.should_stop():
            left, opened = task.choices, np.flatnonzero(best.stage >= 0)
            origin = task.rng.choice(opened)
            level = problem.level[origin]
            region = _region(problem, best, left, origin, round(self._sizes[level]), task)
            task.spend(_SECONDS_PER_REGION + _SECONDS_PER_CONNECTION * len(problem.child))
            if task.within(_ALLOWANCE).solve_within(_freed(problem, best, region) & left):
                if region[problem.level == level].all():
                    return
                self._sizes[level] = min(_MOST_SIZE, self._sizes[level] * _GROW)
            elif not task.should_stop():
                self._sizes[level] = max(_LEAST_SIZE, self._sizes[level] * _SHRINK)


def _children(problem: AccessProblem, design: Design, sites: np.ndarray) -> np.ndarray:
    return np.asarray(((design.uplinks >= 0) & sites[problem.parent[design.uplinks]]).any(axis=0))


def _region(
    problem: AccessProblem, design: Design, left: Choices, origin: int, size: int, task: AccessTask
) -> np.ndarray:
    """By member: `size` open sites, then a few closed ones, each drawn by how well it suits the children so far."""
    region, is_open = np.arange(problem.members) == origin, design.stage >= 0
    promise: np.ndarray = np.ones(problem.members)
    if (hint := task.hint) is not None:
        promise = _LEAST_PROMISE + np.bincount(problem.stage_site, np.clip(hint, 0, 1), problem.members)
    for wanted in [is_open] * (size - 1) + [~is_open] * int(task.rng.integers(_NEW_SITES + 1)):
        offers = np.flatnonzero(left.connections & _children(problem, design, region)[problem.child])
        offers = offers[(wanted & ~region)[problem.parent[offers]]]
        if len(offers):
            rank = offers - problem.first_connection[problem.child[offers]]  # 0 for a child's cheapest connection
            appeal = np.bincount(problem.parent[offers], 1 / (2.0 + rank), problem.members) ** 2
            appeal *= np.where(is_open, 1, promise)
            region[task.rng.choice(problem.members, p=appeal / appeal.sum())] = True
    return region


def _freed(problem: AccessProblem, design: Design, region: np.ndarray) -> Choices:
    """The region's sites may close, restage or move, their children may move, and the sites above may restage."""
    is_open, moving = design.stage >= 0, _children(problem, design, region)
    connections = moving[problem.child] & region[problem.parent]
    connections |= region[problem.child] & (region | is_open)[problem.parent]
    above = np.zeros(problem.members, bool)
    above[problem.parent[connections]] = True
    return Choices.of(problem, design) | Choices(connections, (region | above)[problem.stage_site], region)
