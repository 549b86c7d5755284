"""Other weights for the same paths: small ones or, where there are weights today, round ones near those."""

import math

import numpy as np

from netdesign.backbone.solution import Solution
from netdesign.network import Network
from netdesign.network.delay import delay_measure
from netdesign.routing.fitting import familiar_weights, small_weights
from netdesign.routing.forwarding import forwarding_of
from netdesign.routing.rounding import round_weights
from netdesign.routing.work import forwarding_work, routing_work
from netdesign.solving.task import Task

_PASSES_PER_FIT = 20  # over all states, roughly from scratch


def _can_fit(network: Network, task: Task) -> bool:
    return forwarding_work(network) * _PASSES_PER_FIT < task.remaining


def smaller_weights(solution: Solution, task: Task) -> np.ndarray | None:
    """[arc]: the smallest weights that can be found in the time, if they are smaller than the solution's."""
    network, own = solution.routing.network, solution.weights
    if not _can_fit(network, task):
        return None
    weights = small_weights(network, forwarding_of(solution.routing), own[::2] > 0, task)
    if weights is None or network.undrained(weights).max(initial=0) >= network.undrained(own).max(initial=0):
        return None
    return weights


def weights_near_today(solution: Solution, task: Task) -> np.ndarray | None:
    """[arc]: the weights that differ least from today's or, if time is short for that, a multiple on their scale.

    Weights on another scale than today's would send traffic astray while they are rolled out.
    """
    network, own = solution.routing.network, solution.weights
    if _can_fit(network, task):
        weights = familiar_weights(network, forwarding_of(solution.routing), own[::2] > 0, task, _expected(network))
        if weights is not None:
            return weights
    free = network.undrained(own)
    known = (network.today > 0) & (free > 0)
    factor = min(round(np.median(network.today[known] / free[known])), network.max_weight // free.max())
    return np.where(free > 0, free * factor, own) if factor > 1 and routing_work(network) < task.remaining else None


def sane_weights(solution: Solution, task: Task) -> np.ndarray | None:
    """[arc]: links that keep today's weights still do, and the others get round values near today's."""
    network, own = solution.routing.network, solution.weights
    kept = np.repeat((own == network.today).reshape(-1, 2).all(axis=1), 2)
    if kept[own > 0].all() or not _can_fit(network, task):
        return None
    return round_weights(network, forwarding_of(solution.routing), own, kept, _expected(network), task)


def _expected(network: Network) -> np.ndarray:
    """[arc]: today's weights, and for a link without any what the other links suggest for its delay."""
    today, delay = network.undrained(network.today), delay_measure(network).per_arc
    known = today > 0
    measured = known & (delay > 0)
    typical = np.full(network.arcs, np.median(today[known]))
    if measured.any():
        typical = np.where(delay > 0, delay * np.median(today[measured] / delay[measured]), typical)
    highest = min(network.max_weight, math.ceil(today.max()))
    return np.where(network.today > 0, network.today, np.clip(np.rint(typical), 1, highest)).astype(int)
