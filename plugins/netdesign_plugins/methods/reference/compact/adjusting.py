"""The loop that both papers' weight heuristics share."""

from collections.abc import Callable, Iterator

import numpy as np

from netdesign.sdk.backbone import BackboneTask


def adjusted(
    weights: np.ndarray, step: Callable[[np.ndarray], np.ndarray], steps: int, task: BackboneTask
) -> Iterator[np.ndarray]:
    """Add `step(utilization)` to the weights again and again, and yield those that lower the largest utilization.

    Both have an entry for each link if routing is symmetric, and else for each arc. Capacities are the most possible.
    """
    network, lowest = task.network, np.inf
    sharing = 2 if network.symmetric else 1
    capacity = np.clip(network.capacity(network.catalogue.most), 1e-30, 1e30)
    for _ in range(steps):
        if task.should_stop():
            return
        routing = task.route(np.repeat(weights, sharing))
        utilization = (routing.peak.max(axis=0) / capacity).reshape(-1, sharing).max(axis=1)
        if utilization.max() < lowest and not routing.faulty.any():
            lowest = utilization.max()
            yield routing.weights
        weights = np.clip(weights + step(utilization), 1, network.max_weight)
