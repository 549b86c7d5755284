"""The hill-hopping heuristic of Dzida et al., section III.C."""

import itertools
from typing import NamedTuple

import numpy as np
from pydantic import Field

from netdesign.sdk import Options
from netdesign.sdk.backbone import BackboneTask, Method, Network, route
from netdesign_plugins.features import EXHAUSTIVE


class _Score(NamedTuple):
    """The paper's objective, behind what a random start may first have to get rid of."""

    faults: int
    overload: float
    objective: float


class HillHopping(Method):
    """A random walk on the weights that accepts whatever is nearly as good as its best. It proves nothing."""

    name = "hill-hopping"
    understands = EXHAUSTIVE

    class Options(Options):
        max_weight: int = Field(100, ge=1)
        """W: the largest weight, if the scenario allows it."""
        links: int = Field(5, ge=1)
        """C: the most weights that one step changes."""
        change: int = Field(5, ge=1, le=2**24)
        """The most by which a step changes a weight."""
        threshold: float = Field(1.02, ge=1)
        """T: a step is taken if it ends within this factor of the run's best."""
        patience: int = Field(5000, ge=1)
        """N: a run ends after this many steps without a better plan."""
        runs: int = Field(20, ge=0)
        """Runs from random weights; 0 goes on until the time limit."""

    def declines(self, network: Network) -> str | None:
        if not network.fixed_hardware or not network.objective.counts_utilization:
            return "it only sets weights for the least utilization on given capacities (see --capacity and --objective)"
        if network.max_changes is not None:
            return "it starts from random weights, so it cannot keep to a limit on changes"
        return None

    def run(self, task: BackboneTask) -> None:
        for _ in range(self.options.runs) if self.options.runs else itertools.count():
            if task.should_stop():
                return
            self._walk(task)

    def _walk(self, task: BackboneTask) -> None:
        network, options, rng = task.network, self.options, task.rng
        sharing, top = 2 if network.symmetric else 1, min(options.max_weight, network.max_weight)
        built, pinned = np.repeat(network.always_built, 2), np.repeat(network.pinned, 2)
        free = np.flatnonzero((built & ~pinned)[::sharing])
        capacity = np.maximum(network.capacity(network.catalogue.least), 1e-100)
        member = np.repeat(network.membership(network.catalogue.least), 2, axis=2)
        work = 2.5e-4 + 1.5e-8 * len(network.nodes) * network.arcs * len(network.state_names)

        def scored(own: np.ndarray) -> _Score:
            weights = np.repeat(own, sharing)
            routing = route(network, weights)
            task.spend(work)
            used = (routing.peak / capacity * member).max(axis=(1, 2), initial=0)
            faults = routing.cut_off.sum() + routing.too_long.sum() + (0 if network.ecmp else routing.ties.sum())
            overload = np.maximum(used - network.groups.limit * (1 + 1e-10), 0).sum()
            score = _Score(int(faults), float(overload), float(network.groups.weight @ used))
            if score < (0, 0, task.objective * (1 - 1e-12)) and not task.offer(weights):
                return score._replace(faults=1)  # a constraint of the scenario objects
            return score

        current = (network.today * built)[::sharing].copy()
        current[free] = rng.integers(1, top + 1, len(free))
        best, idle = scored(current), 0
        while len(free) and idle < options.patience and not task.should_stop():
            changed = rng.permutation(free)[: rng.integers(1, min(options.links, len(free)) + 1)]
            steps = rng.integers(-options.change, options.change + 1, len(changed))
            neighbour = current.copy()
            neighbour[changed] = np.clip(current[changed] + steps, 1, top)
            score = scored(neighbour)
            best, idle = (score, 0) if score < best else (best, idle + 1)
            if score <= (best.faults, best.overload * options.threshold, best.objective * options.threshold):
                current = neighbour
