"""What the heuristics share."""

from collections.abc import Iterable, Iterator

import numpy as np

from netdesign.sdk.backbone import BackboneTask, Heuristic, Network, Routing

_FITTED = 2


class WeightHeuristic(Heuristic):
    def declines(self, network: Network) -> str | None:
        if network.max_changes is not None:
            return "it changes every weight"
        return None if network.candidate.any() else "no link can be built"


def legible(network: Network, lengths: np.ndarray) -> np.ndarray:
    """Positive lengths as weights. Under ECMP they are small and whole, so that equal-cost paths arise."""
    return np.ceil(lengths / lengths.max() * min(network.max_weight, 8)) if network.ecmp else lengths / lengths.max()


def width(network: Network) -> np.ndarray:
    """[arc]: the capacity that there is, or else that of the largest module; never 0."""
    catalogue = network.catalogue
    module, carries = np.zeros(len(network.links)), catalogue.capacity > 0
    np.maximum.at(module, catalogue.link[carries], catalogue.capacity[carries])
    capacity = network.capacity(catalogue.least)
    capacity = np.where(capacity > 0, capacity, np.repeat(module, 2))
    return np.maximum(capacity, 1e-3 * capacity.max())


def unit_price(network: Network) -> np.ndarray:
    """[arc]: the lowest price of a unit of capacity, relative to the dearest link's; 1 where nothing is priced."""
    catalogue = network.catalogue
    price, priced = np.full(len(network.links), np.inf), (catalogue.capacity > 0) & (catalogue.price > 0)
    np.minimum.at(price, catalogue.link[priced], catalogue.price[priced] / catalogue.capacity[priced])
    known = np.isfinite(price)
    if not network.objective.counts_cost or not known.any():
        return np.ones(network.arcs)
    return np.repeat(np.where(known, price, price[known].min()) / price[known].max(), 2)


def worth_offering(routings: Iterable[Routing], task: BackboneTask) -> Iterator[np.ndarray]:
    """The weights of the few routings that look best: fitting hardware to each would take too long."""
    network = task.network
    capacity, price, ranked = width(network), unit_price(network), []
    for routing in routings:
        peak = routing.peak.max(axis=0)
        estimate = (peak / capacity).max() if network.objective.counts_utilization else np.sqrt(peak * capacity) @ price
        if network.fixed_hardware and not routing.faulty.any():
            yield routing.weights
        elif not routing.faulty.any():
            ranked.append((float(estimate), routing.weights))
        if task.should_stop():
            break
    yield from (weights for _, weights in sorted(ranked, key=lambda pair: pair[0])[:_FITTED])
