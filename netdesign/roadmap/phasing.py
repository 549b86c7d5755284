"""Under `max_changes`: the weights of the years on the way to a design that is several years' changes away."""

from dataclasses import replace

import numpy as np

from netdesign.backbone.preferences import Preferences
from netdesign.backbone.solution import peak_utilization
from netdesign.network import Network
from netdesign.roadmap.horizon import Design, Horizon
from netdesign.roadmap.trimming import trimmed
from netdesign.routing.loads import route
from netdesign.routing.work import routing_work
from netdesign.solving.task import Task


def phased_in(
    horizon: Horizon, before: Design | None, since: int, target: Design, last: int, task: Task
) -> list[Design]:
    """A design for each year between `since` and `last`, with the target's hardware and some of its new weights.

    From the last year backwards, each takes back the changes that it misses least, until the years before it can make
    the rest. Links that are new have their last weights from the start.
    """
    start = horizon.today.today if before is None else np.where(before.weights > 0, before.weights, horizon.today.today)
    weights, designs = target.weights, list[Design]()
    for year in range(last - 1, since, -1):
        network = replace(horizon.networks[year - 1], today=start)
        least = network.catalogue.least if before is None else before.counts
        share = task.within(task.remaining / (year - since))
        allowed = (network.max_changes or 0) * (year - since)
        while len(changed := np.flatnonzero(network.changed_links(weights))) > allowed:
            trials = [_taken_back(network, weights, [link]) for link in changed.tolist()]
            harm = [_harm(network, trial, target.counts, least, task) for trial in trials]
            ranked = changed[sorted(range(len(changed)), key=harm.__getitem__)]
            weights = _taken_back(
                network, weights, ranked[: len(changed) - allowed if share.should_stop() else 1].tolist()
            )
        designs.insert(0, target.with_weights(weights))
    return designs


def _taken_back(network: Network, weights: np.ndarray, links: list[int]) -> np.ndarray:
    return np.where(np.isin(np.arange(network.arcs) // 2, links), network.today, weights)


def _harm(network: Network, weights: np.ndarray, counts: np.ndarray, least: np.ndarray, task: Task) -> tuple:
    """Broken rules, then the overload of the target's hardware, then the price of the part of it that is needed."""
    if task.should_stop():
        return (np.inf,)
    task.spend(routing_work(network))
    routing = route(network, weights)
    overload = (peak_utilization(routing, counts) - Preferences(network).arc_limits(counts)).clip(0).max(axis=0).sum()
    return routing.faulty.sum(), overload, network.catalogue.cost(trimmed(routing, counts, least))
