"""A Lagrangian bound that follows each demand node to its top site, with branching on sites."""

import heapq
from dataclasses import dataclass, field

import numpy as np

from netdesign.sdk.access import AccessBound, AccessProblem, AccessTask, Choices
from netdesign_plugins.access.ascent import Ascent
from netdesign_plugins.access.branching import split

_MOST_BYTES = 200_000_000  # for the open branches; past this, none is split
_BYTES_PER_BRANCH = 1000  # beside its arrays
_LEAF_SECONDS = 1  # for SCIP on a branch whose sites are all decided
# Measured seconds, for the work limit.
_SECONDS_PER_RELAXATION, _SECONDS_PER_SPLIT, _SECONDS_PER_ENTRY = 1e-3, 3e-4, 1e-7


@dataclass(order=True)
class _Branch:
    """A part of the designs that may still hold a better one."""

    bound: float
    choices: Choices = field(compare=False)
    prices: np.ndarray = field(compare=False)
    depth: int = field(compare=False, default=0)
    cutoff: float = field(compare=False, default=np.inf)
    """The cutoff that its choices were last narrowed by."""


class Lagrangian(AccessBound):
    """Bounds by a knapsack for each site, linked across levels; fixes by reduced cost; branches on sites."""

    name = "access-lagrangian"
    _ascent: Ascent | None = None

    def prepare(self, example: AccessProblem, task: AccessTask) -> None:
        self.run(example, task)

    def run(self, problem: AccessProblem, task: AccessTask) -> None:
        if self._ascent is None:
            choices = task.choices
            self._ascent = Ascent(problem, choices)
            task.spend(_SECONDS_PER_RELAXATION + _SECONDS_PER_ENTRY * len(self._ascent.relaxation.step_row))
            self._waiting: list[_Branch] = []
            self._leaves: list[_Branch] = []
            self._current: _Branch | None = _Branch(0.0, choices, self._ascent.prices())
            self._ascent.start(choices, self._current.prices, root=True)
        ascent = self._ascent
        for leaf in self._leaves:
            if leaf.cutoff > task.cutoff:
                heapq.heappush(self._waiting, leaf)
        self._leaves = [leaf for leaf in self._leaves if leaf.cutoff <= task.cutoff]
        while branch := self._current or self._next(ascent, task):
            over = ascent.climb(task)
            branch.bound = max(branch.bound, ascent.bound)
            if branch.depth == 0 or (over and branch.bound < task.cutoff):
                task.suggest(ascent.shares)
            if over:
                self._current = None
                self._split(problem, ascent, branch, task)
            open_ones = (*self._waiting[:1], *self._leaves, self._current)
            task.prove(min([task.objective, *(other.bound for other in open_ones if other)]))
            if task.should_stop():
                break
        self._narrow(problem, task)

    def _next(self, ascent: Ascent, task: AccessTask) -> _Branch | None:
        if not self._waiting or self._waiting[0].bound >= task.cutoff:
            self._waiting.clear()
            task.prove(min([task.objective, *(leaf.bound for leaf in self._leaves)]))
            return None
        self._current = branch = heapq.heappop(self._waiting)
        ascent.start(branch.choices, branch.prices, root=False)
        return branch

    def _split(self, problem: AccessProblem, ascent: Ascent, branch: _Branch, task: AccessTask) -> None:
        cutoff = task.cutoff
        if branch.bound >= cutoff:
            return
        choices, prices = ascent.choices_below(cutoff).tidied(problem), ascent.prices()
        task.spend(_SECONDS_PER_SPLIT + _SECONDS_PER_ENTRY * len(problem.child))
        if choices.leave_a_gap(problem):
            return
        size = prices.nbytes + sum(flags.nbytes for flags in choices) + _BYTES_PER_BRANCH
        halves = split(problem, choices, ascent.shares)
        if not halves and task.best is not None and task.within(_LEAF_SECONDS).solve_within(choices):
            return
        if not halves or size * (len(self._waiting) + len(self._leaves)) > _MOST_BYTES or task.best is None:
            self._leaves.append(_Branch(branch.bound, choices, prices, branch.depth + 1, cutoff))
            return
        for half in halves:
            if not (half := half.tidied(problem)).leave_a_gap(problem):
                heapq.heappush(self._waiting, _Branch(branch.bound, half, prices, branch.depth + 1))

    def _narrow(self, problem: AccessProblem, task: AccessTask) -> None:
        left = Choices(*(np.zeros_like(flags) for flags in Choices.every(problem)))
        for branch in (*self._waiting, *self._leaves, self._current):
            if branch and branch.bound < task.cutoff:
                left |= branch.choices
        task.narrow(left)
