"""A complete design, and the exact test of it."""

from dataclasses import dataclass

import numpy as np

from netdesign.network import FAILURE, TOLERANCE, Network
from netdesign.plan.rollout import RolloutStart, Step
from netdesign.routing.loads import Routing


@dataclass(frozen=True, eq=False)
class Solution:
    """A design that meets every rule."""

    routing: Routing
    counts: np.ndarray
    """[item]"""
    objective: float
    steps: tuple[Step, ...] = ()
    """Under `safe_rollout`, if it takes several: its steps in a safe order."""
    rollout_start: RolloutStart | None = None

    @property
    def weights(self) -> np.ndarray:
        """[arc]: 0 where the link is not built."""
        return self.routing.weights


def utilization(load: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """Infinite where there is load and no capacity."""
    return np.divide(load, capacity, out=np.where(load > 0, np.inf, 0.0), where=capacity > 0)


def peak_utilization(routing: Routing, counts: np.ndarray) -> np.ndarray:
    """[state class, arc]: the highest, on the hardware counts[item]."""
    network = routing.network
    used = utilization(routing.peak, network.capacity(counts))
    if network.bundles.links.any():
        thinned = utilization(routing.thinned_peak, network.bundles.capacity(counts))
        used[FAILURE] = np.maximum(used[FAILURE], thinned)
    return used


def state_utilization(routing: Routing, counts: np.ndarray) -> np.ndarray:
    """[state, arc]: the highest over the traffic matrices."""
    return utilization(routing.load.max(axis=2), routing.network.bundles.capacity_by_state(counts))


def matrix_utilization(routing: Routing, counts: np.ndarray) -> np.ndarray:
    """[matrix]: the highest over all states and arcs."""
    capacity = routing.network.bundles.capacity_by_state(counts)
    return np.array([utilization(load, capacity).max(initial=0) for load in np.moveaxis(routing.load, 2, 0)])


def group_utilization(network: Network, used: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """[group], from the utilization used[state class, arc]."""
    per_link = used.reshape(2, -1, 2).max(axis=2)
    return np.where(network.membership(counts), per_link, 0).max(axis=(1, 2), initial=0)


def hardware_is_valid(network: Network, counts: np.ndarray) -> bool:
    catalogue = network.catalogue
    return (
        bool(((catalogue.least <= counts) & (counts <= catalogue.most)).all())
        and all(balance.holds(counts) for balance in catalogue.balances)
        and catalogue.cost(counts) <= catalogue.budget * (1 + TOLERANCE)
    )


def weights_are_valid(network: Network, weights: np.ndarray) -> bool:
    changed = network.changed_links(weights)
    return (
        bool((weights <= network.highest_weights).all())
        and not (network.symmetric and (weights[::2] != weights[1::2]).any())
        and not (changed & network.pinned).any()
        and (network.max_changes is None or changed.sum() <= network.max_changes)
    )


def assess(routing: Routing, counts: np.ndarray) -> Solution | None:
    """The solution, if this routing and hardware meet every rule but the plugins' constraints."""
    network = routing.network
    by_arc = peak_utilization(routing, counts)
    used = group_utilization(network, by_arc, counts)
    if (
        routing.faulty.any()
        or ((routing.weights > 0) != np.repeat(network.built(counts), 2)).any()
        or np.isinf(by_arc).any()
        or (used > network.groups.limit * (1 + TOLERANCE)).any()
        or not weights_are_valid(network, routing.weights)
        or not hardware_is_valid(network, counts)
    ):
        return None
    return Solution(routing, counts, float(network.objective.value(network, counts, used)))
