"""The numbers that the descent moves, and the whole weights that they stand for."""

import numpy as np

from netdesign.sdk.backbone import Network
from netdesign_plugins.resource_prices import capacity_prices

_BELOW_MEDIAN, _ABOVE_MEDIAN = 3.0, 2.0  # the range of a weight's logarithm; a higher weight draws no more traffic away
_JITTER = 0.02  # in the logarithm: equal weights would tie
_START_RANGE = 1.5  # in the logarithm, so that one odd price or capacity does not set the scale
_LEAST_MEDIAN_ECMP = 20  # smaller whole weights are too coarse to keep the paths
_LEAST_MEDIAN_PER_NODE = 4  # for single paths: smaller ones leave more ties than can be removed
_MOST_WEIGHT = 2**24  # sums of such weights stay exact, and hardly ever tie


class Variables:
    """Each variable is the logarithm of a weight. Arcs that must have the same weight share one."""

    def __init__(self, network: Network, rng: np.random.Generator) -> None:
        self._network = network
        self._open = np.repeat(network.built(network.catalogue.most), 2)
        self._pinned = np.repeat(network.pinned, 2) & self._open
        self._scale = network.undrained(network.today)[self._pinned]
        self._scale = self._scale[self._scale > 0]  # the pinned weights that set the scale of the others
        has_weight = network.graph.usable & ~network.graph.lan[network.graph.tail]  # [arc]
        free = self._open & ~self._pinned & has_weight
        self.twin = twins(network, free)
        """[arc]: the first of the parallel arcs over which ECMP is to split its traffic; mostly itself."""

        reverse = np.arange(network.arcs) ^ 1
        leader = np.where(free[reverse] & network.symmetric, np.minimum(self.twin, self.twin[reverse]), self.twin)
        self.free_arcs = np.flatnonzero(free)
        _, first, self.of_free_arc = np.unique(leader[self.free_arcs], return_index=True, return_inverse=True)
        self.count = len(first)
        self.highest = min(network.max_weight if len(self._scale) else network.weight_scale, _MOST_WEIGHT)

        self._jitter = rng.uniform(0, _JITTER, self.count)
        start = np.log(_natural_lengths(network)[self.free_arcs[first]])
        start = np.clip(start - np.median(start), -_START_RANGE, _START_RANGE)
        if len(self._scale):
            start += np.log(np.median(self._scale))
        self.start = start + self._jitter
        """[variable]"""

    def clipped(self, logs: np.ndarray) -> np.ndarray:
        """[variable]: within range of the median and, where pinned weights set the scale, within the legal weights."""
        median = np.median(logs)
        logs = np.clip(logs, median - _BELOW_MEDIAN + self._jitter, median + _ABOVE_MEDIAN - self._jitter)
        return np.clip(logs, 0, np.log(self.highest) - self._jitter) if len(self._scale) else logs

    def whole(self, logs: np.ndarray) -> np.ndarray:
        """[variable]: the weights. They are as large as they may be, since large ones seldom tie."""
        weights = np.exp(logs) if len(self._scale) else np.exp(logs - logs.max()) * self.highest
        return np.clip(np.rint(weights), 1, self.highest)

    def whole_near_today(self, logs: np.ndarray) -> np.ndarray | None:
        """[variable]: the weights on the scale of today's, or None if those have none that is fine enough.

        Weights on another scale would send traffic astray while they are rolled out. Pinned weights set it anyway.
        """
        network = self._network
        today = network.undrained(network.today)
        if len(self._scale) or not today.any():
            return None
        median = float(np.median(today[today > 0]))
        if network.ecmp:
            median = max(median, _LEAST_MEDIAN_ECMP)
        elif median < _LEAST_MEDIAN_PER_NODE * len(network.nodes):
            return None
        return np.clip(np.rint(np.exp(logs - np.median(logs)) * median), 1, self.highest)

    def by_arc(self, whole: np.ndarray) -> np.ndarray:
        """[arc], from [variable]; infinity where no link can be built."""
        weights = np.where(self._pinned, self._network.today, np.inf)
        weights[self.free_arcs] = whole[self.of_free_arc]
        return np.where(self._open, self._network.unstated(weights), np.inf)

    def summed(self, by_arc: np.ndarray) -> np.ndarray:
        """[variable], from [arc]."""
        return np.bincount(self.of_free_arc, by_arc[self.free_arcs], self.count)


def twins(network: Network, free: np.ndarray) -> np.ndarray:
    """[arc]: under ECMP, the first of the free[arc] with the same ends and capacity; otherwise the arc itself."""
    twin = np.arange(network.arcs)
    if network.ecmp:
        capacity = network.capacity(network.catalogue.least)
        traits = np.column_stack([network.graph.tail, network.graph.head, capacity, capacity[twin ^ 1]])[free]
        _, first, kind = np.unique(traits, axis=0, return_index=True, return_inverse=True)
        twin[free] = twin[free][first[kind.ravel()]]
    return twin


def _natural_lengths(network: Network) -> np.ndarray:
    """[arc]: the price of capacity where that counts, or else 1 / capacity."""
    lengths = np.repeat(capacity_prices(network), 2)
    if network.fixed_hardware or not network.objective.counts_cost:
        with np.errstate(divide="ignore"):
            lengths = 1 / network.capacity(network.catalogue.least)
    known = np.isfinite(lengths) & (lengths > 0)
    return np.where(known, lengths, np.median(lengths[known]) if known.any() else 1.0)
