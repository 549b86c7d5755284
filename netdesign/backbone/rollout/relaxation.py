"""The problem without `safe_rollout`, which is the one that bounds and exact methods work on.

They let one set of weights stand for all that give the same paths, and the order of a roll-out tells those apart. So
they must never see a design refused for its roll-out. What they prove then holds with the rule as well.
"""

import math

import numpy as np

from netdesign.backbone.solution import Solution
from netdesign.backbone.task import BackboneTask
from netdesign.plan.phase import OPTIMALITY_GAP
from netdesign.routing.loads import Routing


class _RelaxedTask(BackboneTask):
    """Its best design may lack a safe order. Each design that has one still reaches the solve."""

    @property
    def best(self) -> Solution | None:
        return _best_regardless(self)

    @property
    def objective(self) -> float:
        return best.objective if (best := self.best) else math.inf

    def should_stop(self) -> bool:
        return super().should_stop() or is_solved_without_the_rule(self)

    def _admitted(self, routing: Routing, counts: np.ndarray) -> Solution | None:
        solution = self._assessed(routing, counts)
        if safe := self._with_safe_order(solution):
            self._keep(safe)
        return solution


def without_safe_rollout(task: BackboneTask) -> BackboneTask:
    """The same task on the problem without the rule."""
    if task._job.guard is None:
        return task
    relaxed = object.__new__(_RelaxedTask)
    vars(relaxed).update(vars(task))
    return relaxed


def is_solved_without_the_rule(task: BackboneTask) -> bool:
    """Whether nothing more can be proved."""
    best = _best_regardless(task)
    return best is not None and task.bound >= best.objective * (1 - OPTIMALITY_GAP)


def _best_regardless(task: BackboneTask) -> Solution | None:
    return task._job.guard.regardless if task._job.guard else None
