"""The values that the objective can take: a bound between two of them rises to the upper one."""

import math
from fractions import Fraction

import numpy as np

from netdesign.network import Network

_MARGIN = 1e-6  # a solver's bound may be this much too high
_MOST_STEPS = 10**9
_MOST_BIT_OPERATIONS = 2e9


def common_unit(amounts: np.ndarray) -> float | None:
    """The largest number of which all amounts are whole multiples, whatever their scale; None if it is tiny."""
    distinct = np.unique(amounts[amounts > 0])
    if not len(distinct):
        return None
    unit = float(distinct[0])
    for _ in range(40):
        multiples = distinct / unit
        if multiples[-1] > _MOST_STEPS:
            return None
        off = np.flatnonzero(np.abs(multiples - np.rint(multiples)) > 1e-13 * multiples)
        if not len(off):
            return unit
        unit /= max(2, Fraction(float(multiples[off[0]])).limit_denominator(10**7).denominator)
    return None


class Lattice:
    """Objective values are `factor x n`, for one of a few factors and a whole n. Without factors, any value."""

    def __init__(self, network: Network) -> None:
        self._factors: list[float] = []
        self._sums: np.ndarray | None = None
        catalogue, weights = network.catalogue, network.groups.weight
        self._highest = math.inf
        if network.goal == "utilization":
            self._highest = float(weights[weights > 0] @ network.groups.limit[weights > 0])
        if network.goal == "cost":
            bought = catalogue.most > catalogue.installed
            self._factors = [unit] if (unit := common_unit(catalogue.price[bought])) else []
        elif network.fixed_hardware and not network.ecmp and np.count_nonzero(weights) == 1:
            volumes = network.traffic.volume[network.traffic.wanted]
            if unit := common_unit(volumes):
                capacities = np.unique(network.capacity(catalogue.least))
                self._factors = (weights.max() * unit / capacities[capacities > 0]).tolist()
                self._sums = _subset_sums(np.rint(volumes / unit).astype(int))

    def round_up(self, bound: float) -> float:
        """The least value that is not below `bound`; infinity if the load groups' limits allow none."""
        if self._factors and bound > _MARGIN * min(self._factors):  # below that, it may be a rounding error on 0
            lifted = min(factor * self._up(math.ceil(bound * (1 - _MARGIN) / factor)) for factor in self._factors)
            bound = lifted if lifted < math.inf else bound
        return math.inf if bound > self._highest * (1 + 10 * _MARGIN) + 1e-12 else bound

    def below(self, objective: float) -> float:
        """No better solution has an objective above this."""
        if not self._factors or objective == math.inf:
            return objective
        return max(factor * self._down(math.ceil(objective * (1 - 1e-11) / factor) - 1) for factor in self._factors)

    def cutoff(self, objective: float) -> float:
        """If no solution lies below this, the one with `objective` is optimal."""
        if objective == math.inf:
            return objective
        previous = self.below(objective)
        return min(objective * (1 - 5e-7), max(previous + 0.1 * (objective - previous), previous * (1 + 10 * _MARGIN)))

    def _up(self, steps: int) -> float:
        if self._sums is None:
            return steps
        if steps > self._sums[-1]:  # more than all the traffic
            return math.inf
        return int(self._sums[np.searchsorted(self._sums, steps)])

    def _down(self, steps: int) -> int:
        if self._sums is None or steps < 0:
            return steps
        return int(self._sums[np.searchsorted(self._sums, steps, side="right") - 1])


def _subset_sums(volumes: np.ndarray) -> np.ndarray | None:
    """What any subset of volumes[:, matrix] adds up to, for any one matrix."""
    total = int(volumes.sum(axis=0).max())
    if total > 5e6 or total * volumes.size > _MOST_BIT_OPERATIONS:
        return None
    union = 0
    for matrix in volumes.T.tolist():
        sums = 1
        for volume in matrix:
            sums |= sums << volume
        union |= sums
    return np.flatnonzero(
        np.unpackbits(np.frombuffer(union.to_bytes(total // 8 + 1, "little"), np.uint8), bitorder="little")
    )
