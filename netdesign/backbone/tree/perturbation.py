"""A slight preference for short paths in the LP.

Most flows do not touch the objective, so the LP has a vast number of optima. The simplex method wanders among them,
and each breaks other lazy rows. With one common metric as a second objective, the paths that are free agree.
"""

import math

import numpy as np

from netdesign.backbone.model.formulation import Formulation

_SMALLEST_VOLUME = 0.05  # relative to the largest: below this, a path's costs would be lost in the LP's tolerance
_LP_ERROR = 1e-5  # on the scale of a poor plan, prices can sink below that tolerance, and lift the LP's value


class Perturbation:
    """The LP minimises scale x (objective + lengths), in the model's units. In any design, 0 <= lengths <= `most`."""

    def __init__(self, formulation: Formulation, objective: float, share: float, rng: np.random.Generator) -> None:
        network, flow = formulation.network, formulation.columns.flow
        self.cost = np.array(formulation.model.cost)
        self.most, self.scale, self._error = 0.0, 1.0, 0.0
        if not (share and 0 < objective < math.inf and (flow >= 0).any()):
            return
        volume = (network.commodities.volume + network.commodities.back).max(axis=1)
        metric = np.repeat(rng.uniform(1, 1.2, len(network.links)), 2)
        lengths = np.where(flow >= 0, np.maximum(volume / (volume.max() or 1), _SMALLEST_VOLUME)[:, None] * metric, 0)
        longest = lengths.max(axis=2) * np.minimum((flow >= 0).sum(axis=2), len(network.nodes) - 1)
        self.most = share * objective
        self.scale = 0.1 * longest.sum() / self.most
        self.cost[flow[flow >= 0]] += lengths[flow >= 0] * self.most / longest.sum()
        self.cost *= self.scale
        self._error = _LP_ERROR

    def upper(self, objective: float) -> float:
        """The highest value in the LP of a design with this objective."""
        return (objective + self.most) * self.scale + self._error

    def lower(self, value: float) -> float:
        """The lowest objective of a design with this value in the LP."""
        return (value - self._error) / self.scale - self.most
