"""The second start heuristic of Bley 2011, section 5."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from netdesign import sdk
from netdesign.sdk.backbone import BackboneTask, Routing
from netdesign_plugins.features import PROPOSALS
from netdesign_plugins.heuristics.common import WeightHeuristic, legible, unit_price, width, worth_offering


class LagrangianWeights(WeightHeuristic):
    """Uses the multipliers of the relaxed capacity rows as weights, after each subgradient step."""

    name = "lagrangian-weights"
    understands = PROPOSALS
    priority = 10

    class Options(sdk.Options):
        steps: int = Field(60, ge=1)
        """How many subgradient steps are taken."""

    def start(self, task: BackboneTask) -> Iterator[np.ndarray]:
        return worth_offering(self._routings(task), task)

    def _routings(self, task: BackboneTask) -> Iterator[Routing]:
        network = task.network
        capacity, by_cost = width(network), network.objective.counts_cost
        most = (
            network.capacity(network.catalogue.most) * np.repeat(network.loosest_limit[0], 2) if by_cost else capacity
        )
        base = unit_price(network) if by_cost else 1 / capacity
        multipliers = base * task.rng.uniform(1, 1.1, network.arcs)
        for step in range(self.options.steps):
            routing = task.route(legible(network, multipliers))
            yield routing
            peak = routing.peak.max(axis=0)
            # An exponentiated step, which keeps the multipliers positive and lifts those of the fullest arcs.
            used = np.divide(peak, most, out=np.zeros(network.arcs), where=most > 0)
            excess = np.minimum(used - 1, 1) if by_cost else used / (used.max() or 1) - 1
            multipliers = multipliers * np.exp(excess / (2 + step) ** 0.5)
            multipliers = np.maximum(multipliers, base if by_cost else 1e-3 * multipliers.max())
            if (
                by_cost and used.max() <= 1
            ):  # each row holds at the price of its capacity: these are the best multipliers
                return
