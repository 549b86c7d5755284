"""The values that the objective can take: a bound between two of them rises to the upper one."""

import math

import numpy as np

from netdesign.network import Network

_MARGIN = 1e-6  # a solver's bound may be this much too high


class Lattice:
    """Objective values are `factor x n`, for one of a few factors and a whole n. Without factors, any value."""

    def __init__(self, network: Network) -> None:
        self._factors, self._sums = network.objective.steps(network)
        self._highest = network.objective.highest(network)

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
