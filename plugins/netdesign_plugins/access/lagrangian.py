"""A Lagrangian bound that follows each demand node to its top site, with branching on sites."""

import heapq
from dataclasses import dataclass, field

import numpy as np

from netdesign.sdk.access import AccessBound, AccessProblem, AccessTask, Choices
from netdesign_plugins.access.ascent import BRANCH, LEAF, LINEAR, ROOT, Ascent, Effort
from netdesign_plugins.access.branching import split
from netdesign_plugins.access.features import UNDERSTOOD
from netdesign_plugins.access.relaxation import multipliers
from netdesign_plugins.access.rounding import Rounding, pack_sites

_MOST_BYTES = 200_000_000  # for the open branches; past this, none is split
_BYTES_PER_BRANCH = 1000  # beside its arrays
_LEAF_SECONDS = 1  # for SCIP on a branch whose sites are all decided
_ROUNDING_SHARE = 0.5  # of the time spent climbing
_HEAD_START = 0.25  # seconds of climbing before that: an easy problem is proved by then
_AGAIN_SHARE = 0.3  # of that, for sets of sites that were packed before
_IDLE_SHARE = 0.2  # for those too, of a turn in which only leaves are left; SCIP needs the rest to prove them
# Measured seconds, for the work limit.
_SECONDS_PER_RELAXATION, _SECONDS_PER_SPLIT, _SECONDS_PER_ENTRY = 1e-3, 3e-4, 1e-7


@dataclass(order=True)
class _Branch:
    """A part of the designs that may still hold a better one."""

    bound: float
    choices: Choices = field(compare=False)
    prices: np.ndarray = field(compare=False)
    depth: int = field(compare=False, default=0)
    effort: Effort = field(compare=False, default=BRANCH)
    cutoff: float = field(compare=False, default=np.inf)
    """The cutoff that its choices were last narrowed by."""


class Lagrangian(AccessBound):
    """Bounds by a knapsack for each site, linked across levels; branches on sites; packs the sites that it opens."""

    name = "access-lagrangian"
    understands = UNDERSTOOD
    _tree: "_Tree | None" = None

    def prepare(self, example: AccessProblem, task: AccessTask) -> None:
        self.run(example, task)
        pack_sites(example, task.choices, example.level >= 0, task)

    def run(self, problem: AccessProblem, task: AccessTask) -> None:
        if self._tree is None:
            self._tree = _Tree(problem, task)
        self._tree.run(task)


class _Tree:
    """Best-first branch-and-bound that can stop and go on at any moment."""

    def __init__(self, problem: AccessProblem, task: AccessTask) -> None:
        choices = task.choices
        self._problem = problem
        self._ascent = ascent = Ascent(problem, choices)
        task.spend(_SECONDS_PER_RELAXATION + _SECONDS_PER_ENTRY * len(ascent.relaxation.step_row))
        self._rounding = Rounding(problem, choices, ascent)
        self._climbing_seconds = 0.0
        self._waiting: list[_Branch] = []  # a heap
        self._leaves: list[_Branch] = []  # not to be split; they wait for a better plan to narrow them
        self._current: _Branch | None = _Branch(0.0, choices, ascent.prices())
        ascent.start(choices, self._current.prices, LINEAR)

    def run(self, task: AccessTask) -> None:
        for leaf in self._leaves:
            if leaf.cutoff > task.cutoff:
                heapq.heappush(self._waiting, leaf)
        self._leaves = [leaf for leaf in self._leaves if leaf.cutoff <= task.cutoff]
        while branch := self._current or self._next(task):
            self._climb(branch, task)
            open_ones = (*self._waiting[:1], *self._leaves, self._current)
            task.prove(min([task.objective, *(other.bound for other in open_ones if other)]))
            if task.should_stop():
                break
        if self._ascent.effort is LINEAR:
            task.certify(multipliers(self._problem, self._ascent.relaxation))
        self._narrow(task)
        idle = task.within(_IDLE_SHARE * task.remaining)
        while not idle.should_stop() and self._rounding.pack_again(idle):
            pass

    def _next(self, task: AccessTask) -> _Branch | None:
        if not self._waiting or self._waiting[0].bound >= task.cutoff:
            self._waiting.clear()
            task.prove(min([task.objective, *(leaf.bound for leaf in self._leaves)]))
            return None
        self._current = branch = heapq.heappop(self._waiting)
        self._ascent.start(branch.choices, branch.prices, branch.effort)
        return branch

    def _climb(self, branch: _Branch, task: AccessTask) -> None:
        """Climb for a moment, and deal with the branch once its climb is over."""
        ascent, began = self._ascent, task.elapsed
        over = ascent.climb(task)
        self._climbing_seconds += task.elapsed - began
        branch.bound = max(branch.bound, ascent.bound)
        if branch.depth == 0 or (over and branch.bound < task.cutoff):
            task.suggest(ascent.shares)
        if ascent.effort is not LINEAR and (ascent.settled or over):
            self._rounding.see(ascent.opened)
        if over and ascent.effort is LINEAR:
            task.certify(multipliers(self._problem, self._ascent.relaxation))
            ascent.start(branch.choices, ascent.prices(), ROOT)
        elif over:
            self._current = None
            self._split(branch, task)

    def _split(self, branch: _Branch, task: AccessTask) -> None:
        problem, ascent, cutoff = self._problem, self._ascent, task.cutoff
        if branch.bound >= cutoff:
            return
        choices, prices = ascent.choices_below(cutoff).tidied(problem), ascent.prices()
        task.spend(_SECONDS_PER_SPLIT + _SECONDS_PER_ENTRY * len(problem.child))
        if choices.leave_a_gap(problem):
            return
        halves = split(problem, choices, ascent.shares)
        if not halves and branch.effort is not LEAF:
            heapq.heappush(self._waiting, _Branch(branch.bound, choices, prices, branch.depth + 1, LEAF))
            return
        self._round(None if halves else choices, prices, task)
        if not halves and task.best is not None and task.within(_LEAF_SECONDS).solve_within(choices):
            return

        size = prices.nbytes + sum(flags.nbytes for flags in choices) + _BYTES_PER_BRANCH
        if not halves or size * (len(self._waiting) + len(self._leaves)) > _MOST_BYTES or task.best is None:
            self._leaves.append(_Branch(branch.bound, choices, prices, branch.depth + 1, branch.effort, cutoff))
            return
        for half in halves:
            if not (half := half.tidied(problem)).leave_a_gap(problem):
                heapq.heappush(self._waiting, _Branch(branch.bound, half, prices, branch.depth + 1))

    def _round(self, decided: Choices | None, prices: np.ndarray, task: AccessTask) -> None:
        """Pack the sites of a leaf and then, as time allows, the best plan's and those that opened most often."""
        rounding = self._rounding
        if decided:
            rounding.try_sites((self._problem.level >= 0) & ~decided.closed, prices, task)
        allowed = _ROUNDING_SHARE * (self._climbing_seconds - _HEAD_START)
        while rounding.seconds <= allowed and not task.should_stop():
            if (best := task.best) is not None:
                rounding.try_sites(best.stage >= 0, prices, task)
            if rounding.seconds_again < _AGAIN_SHARE * rounding.seconds and rounding.pack_again(task):
                continue
            if not rounding.try_likeliest(prices, task):
                return

    def _narrow(self, task: AccessTask) -> None:
        left = Choices(*(np.zeros_like(flags) for flags in Choices.every(self._problem)))
        for branch in (*self._waiting, *self._leaves, self._current):
            if branch and branch.bound < task.cutoff:
                left |= branch.choices
        task.narrow(left)
