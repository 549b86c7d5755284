"""The upper-bound heuristic of Dzida et al., section III.A."""

from collections.abc import Iterator

import numpy as np

from netdesign.sdk.backbone import BackboneTask, Heuristic, Network, Point
from netdesign_plugins.features import PROPOSALS
from netdesign_plugins.methods.reference.compact.adjusting import adjusted

_RAISING = 0.9


class RoundedWeights(Heuristic):
    """The ranks of the relaxation's weights, disturbed, then raised on the fullest links and lowered on the emptiest.

    The core breaks the ties: the paper's powers of two overflow a router's metric and miss parallel links.
    """

    name = "rounded-weights"
    understands = PROPOSALS
    serves = ("compact",)

    def declines(self, network: Network) -> str | None:
        return "it needs single paths" if network.ecmp else None

    def propose(self, point: Point, task: BackboneTask) -> Iterator[np.ndarray]:
        def step(utilization: np.ndarray) -> np.ndarray:
            if task.rng.random() < _RAISING:
                return 1.0 * (utilization == utilization.max())
            return -1.0 * (utilization == utilization.min())

        network = point.network
        relaxed = point.weights[:: 2 if network.symmetric else 1]
        ranks = 1 + np.unique(np.rint(relaxed / (relaxed.max() or 1) * network.max_weight), return_inverse=True)[1]
        return adjusted(ranks + task.rng.integers(3, size=len(ranks)), step, network.arcs, task)
