"""The hardware and the objective that go with peak loads, by the annealer's rules."""

from typing import NamedTuple

import numpy as np

from netdesign.sdk.backbone import Network
from netdesign_plugins.methods.annealing.hardware_kernel import LIMIT, THINNED
from netdesign_plugins.methods.annealing.score_kernel import Tuning, score
from netdesign_plugins.methods.annealing.tables import Tables

_PLAIN = Tuning(squarings=1, reference=1.0, smoothing=0.0, penalty_weight=1.0, screening=0.0)
_LOWEST_DESIGN, _HIGHEST_DESIGN = 1e-9, 1e9  # utilizations that buy all hardware, and the least
_BISECTIONS = 18  # of that range's logarithm, which leaves 0.02%


class Sized(NamedTuple):
    """Tuples of these compare as designs do."""

    penalty: float
    """0 if the design is valid."""
    objective: float


class Sizer:
    """Holds the hardware of the last call of `size`. Loads and capacities are divided by `tables.unit`."""

    def __init__(self, network: Network) -> None:
        self.tables = tables = Tables(network, (), network.total_traffic or 1.0)
        self._offset = network.catalogue.cost(network.catalogue.least) if tables.goal.by_cost else 0.0
        self._sizing = tables.new_sizing()
        self.buys = tables.goal.by_cost
        """Whether the price of capacity is what limits the design, as opposed to the capacity that can be had."""

    def with_thinned(self, peak: np.ndarray, thinned: np.ndarray) -> np.ndarray:
        """[state class, arc]: if members fail, with the peak in those failures, thinned[arc], as a third class."""
        return np.vstack([peak, thinned]) if self.tables.goal.classes > THINNED else peak

    def lost(self, chosen: np.ndarray | None = None) -> np.ndarray:
        """[state class, arc]: what links lack with the options chosen[link], by default the last sizing's."""
        lost = self.tables.options.lost[self._sizing.chosen if chosen is None else chosen].ravel()
        return self.with_thinned(np.zeros((2, len(lost))), lost)

    def size(self, peak: np.ndarray) -> Sized:
        """For peak[state class, arc]. Where more hardware is better, it buys what the budget and the slots allow."""
        goal = self.tables.goal
        if goal.by_cost or not goal.choose:
            return self._sized(peak, np.inf)

        least_penalty = self._sized(peak, _HIGHEST_DESIGN).penalty
        self.buys = self._sized(peak, _LOWEST_DESIGN).penalty > least_penalty
        low, high = _LOWEST_DESIGN, _HIGHEST_DESIGN if self.buys else _LOWEST_DESIGN
        for _ in range(_BISECTIONS * self.buys):
            middle = (low * high) ** 0.5
            low, high = (middle, high) if self._sized(peak, middle).penalty > least_penalty else (low, middle)
        return self._sized(peak, high)

    def _sized(self, peak: np.ndarray, design_utilization: float) -> Sized:
        tables = self.tables
        self._sizing.design_utilization[:] = design_utilization
        _, objective, penalty = score(tables.options, tables.parts, tables.goal, _PLAIN, self._sizing, peak, 0)
        return Sized(penalty, objective + self._offset)

    @property
    def counts(self) -> np.ndarray:
        """[item]"""
        return self.tables.counts(self._sizing.chosen, self._sizing.counts)

    @property
    def kinds(self) -> np.ndarray:
        """[state class, link]: a row of `Goal.member`. An idle link has the one that it would get if built."""
        options = self.tables.options
        idle = options.capacity[self._sizing.chosen] == 0
        return options.kind[np.where(idle, options.first[1:] - 1, self._sizing.chosen)].T[
            : max(2, self.tables.goal.classes)
        ]

    @property
    def allowed(self) -> np.ndarray:
        """[state class, link]: the utilization that links are sized for."""
        return np.minimum(self._sizing.per_kind[LIMIT][self.kinds], self._sizing.design_utilization[0])
