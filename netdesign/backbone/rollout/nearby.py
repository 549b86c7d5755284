"""The ordinary searches, held to a few changes from a safe plan or from today.

Left free, they change every weight and lose today's scale, and such a plan seldom has a safe order. A few more steps
after a safe plan mostly do, since that plan has made room under today's level.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from netdesign.backbone.kinds import Method
from netdesign.backbone.solution import Solution
from netdesign.backbone.task import BackboneTask
from netdesign.network import Network
from netdesign.routing.loads import Routing

_FURTHER_CHANGES = (2, 4, 8, 16)
_FROM_TODAY = 0.3  # the chance of a fresh start, which the best plan's first steps cannot hold back
_RUN_SECONDS_PER_ARC = 0.004  # longer runs gain less than a new start from their result


class _NearbyTask(BackboneTask):
    """Shows a restriction of the problem, while the gate judges by the whole."""

    def __init__(self, whole: BackboneTask, restricted: Network) -> None:
        vars(self).update(vars(whole))
        self._whole, self._restricted = whole, restricted

    @property
    def network(self) -> Network:
        return self._restricted

    @property
    def best(self) -> Solution | None:
        best, network = self._whole.best, self._restricted
        return best if best and network.changed_links(best.weights).sum() <= (network.max_changes or 0) else None

    def route(self, weights: ArrayLike) -> Routing:
        return self._whole.route(weights)

    def offer(self, weights: ArrayLike | Routing, counts: ArrayLike | None = None) -> Solution | None:
        self._whole._name = self._name
        return self._whole.offer(weights, counts)

    def prove(self, bound: float) -> None:
        """What holds for a restriction says nothing about the whole."""

    def prove_infeasible(self, reason: str | None = None) -> None:
        """Likewise."""


def search_nearby(
    make: Callable[[], Sequence[Method]], call: Callable[[Method, BackboneTask], None], task: BackboneTask
) -> None:
    """`make` gives new searches, since each keeps to the network that it first saw."""
    while not task.should_stop() and (restricted := _restriction(task)):
        began = task.elapsed
        for search in make():
            if not search.declines(restricted):
                call(search, _NearbyTask(task.within(_RUN_SECONDS_PER_ARC * restricted.arcs), restricted))
        if task.elapsed - began < _RUN_SECONDS_PER_ARC:  # none of them has anything to try
            return


def _restriction(task: BackboneTask) -> Network | None:
    """None if it would be no narrower than the scenario's own `max_changes`."""
    network, best, rng = task.network, task.best, task.rng
    most = len(network.links) if network.max_changes is None else network.max_changes
    made = int(network.changed_links(best.weights).sum()) if best else 0
    further = min(int(rng.choice(_FURTHER_CHANGES)), most - made)
    if best and made and further > 0 and rng.random() > _FROM_TODAY:
        return replace(network, today=np.where(best.weights > 0, best.weights, network.today), max_changes=further)
    changes = int(rng.integers(made // 2, made + 1)) + further
    return replace(network, max_changes=changes) if 0 < changes < most else None
