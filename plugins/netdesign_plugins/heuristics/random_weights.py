"""The first start heuristic of Bley 2011, section 5."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from netdesign import sdk
from netdesign.sdk.backbone import BackboneTask
from netdesign_plugins.features import PROPOSALS
from netdesign_plugins.heuristics.common import WeightHeuristic, legible, width, worth_offering


class RandomWeights(WeightHeuristic):
    """Random weights that favour short and wide links."""

    name = "random-weights"
    understands = PROPOSALS
    priority = 20

    class Options(sdk.Options):
        tries: int = Field(20, ge=1)
        """How many sets of weights are drawn."""

    def start(self, task: BackboneTask) -> Iterator[np.ndarray]:
        network, rng = task.network, task.rng
        length = np.repeat([network.scenario.length(link) or 0.0 for link in network.scenario.links], 2)
        length, capacity = length + (0.1 * length.mean() or 1), width(network)
        draws = (
            length ** rng.random() / capacity ** rng.random() * rng.uniform(1, 2, network.arcs)
            for _ in range(self.options.tries)
        )
        return worth_offering((task.route(legible(network, draw)) for draw in draws), task)
