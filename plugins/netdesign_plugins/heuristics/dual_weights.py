"""The first heuristic of Bley and Koch, section 5.2, with the random admixture of Bley 2011."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from netdesign import sdk
from netdesign.sdk.backbone import BackboneTask, Point
from netdesign_plugins.features import PROPOSALS
from netdesign_plugins.heuristics.common import WeightHeuristic, legible, worth_offering


class DualWeights(WeightHeuristic):
    """Weights from the duals of the capacity rows, summed over the operating states."""

    name = "dual-weights"
    understands = PROPOSALS
    priority = 5

    class Options(sdk.Options):
        tries: int = Field(4, ge=1)
        """How many random metrics are mixed with the duals, one at a time."""

    def propose(self, point: Point, task: BackboneTask) -> Iterator[np.ndarray]:
        network, prices = point.network, point.prices.sum(axis=0)
        prices = prices / (prices.max() or 1)
        built = np.repeat(point.built, 2)

        def mixtures() -> Iterator[np.ndarray]:
            for attempt in range(self.options.tries):
                noise = 10 ** task.rng.uniform(-1.5, 0) * task.rng.uniform(0.5, 1, network.arcs)
                # Every other try keeps to the links that the relaxation mostly builds.
                yield legible(network, prices + noise) * (built > (0.5 if attempt % 2 else 1e-6))

        return worth_offering(map(task.route, mixtures()), task)
