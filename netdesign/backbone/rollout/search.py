"""The search for plans with a safe roll-out. It belongs to the core, since few plans of other searches have one."""

from typing import Any

import numpy as np

from netdesign.backbone.kinds import Method
from netdesign.backbone.rollout.guard import RolloutGuard
from netdesign.backbone.rollout.walk import Walk
from netdesign.backbone.solution import Solution
from netdesign.backbone.task import BackboneTask

_ROUNDS_PER_TURN = 8
_FROM_A_DESIGN = 0.15  # the chance that a turn opens with the safe part of a known design
_WALKS_KEPT = 8  # each holds the routing of every pair of nodes
_FROM_REFUSED = 0.6


class SafeSteps(Method):
    """Looks for safe weights on the hardware of refused designs, and on that of the best plan less one unit."""

    name = "safe-steps"

    def __init__(self, options: Any = None) -> None:
        super().__init__(options)
        self._walks: dict[bytes, Walk] = {}  # by hardware, the longest unused first

    def run(self, task: BackboneTask) -> None:
        guard = task._job.guard
        while guard and not task.should_stop() and (choice := _choose(task, guard)):
            counts, design = choice
            seed = design.weights if design else guard.today.weights
            known = self._walks.pop(counts.tobytes(), None)
            self._walks[counts.tobytes()] = walk = known or Walk(task, guard, counts, seed)
            if len(self._walks) > _WALKS_KEPT:
                del self._walks[next(iter(self._walks))]

            if not known:
                walk.round(task)
            if design and (not known or task.rng.random() < _FROM_A_DESIGN):
                walk.round(task, seed)
            for _ in range(_ROUNDS_PER_TURN):
                if not task.should_stop():
                    walk.round(task)


def _choose(task: BackboneTask, guard: RolloutGuard) -> tuple[np.ndarray, Solution | None] | None:
    """Hardware counts[item] that might give a better plan, and a design to take after."""
    network, best, rng = task.network, task.best, task.rng
    refused = [design for design in guard.refused if design.objective < task.objective]
    if refused and (best is None or rng.random() < _FROM_REFUSED):
        design = refused[rng.integers(len(refused))]
        return design.counts, design
    if network.fixed_hardware:
        return network.catalogue.least, best
    if best is None:
        return None
    catalogue, counts = network.catalogue, best.counts.copy()
    spare = np.flatnonzero((counts > catalogue.least) & (catalogue.capacity > 0))
    if network.objective.counts_cost:
        if not len(spare):
            return None
        counts[rng.choice(spare)] -= 1
    return counts, best
