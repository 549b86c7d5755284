from collections.abc import Iterator

import numpy as np
from pydantic import Field

from netdesign import sdk
from netdesign.sdk.backbone import BackboneTask, Heuristic


class Relief(Heuristic):
    """Starts from equal weights, and keeps raising that of the arc with the most load."""

    name = "relief"

    class Options(sdk.Options):
        steps: int = Field(10, ge=1)
        """How many sets of weights are proposed."""

    def start(self, task: BackboneTask) -> Iterator[np.ndarray]:
        weights = np.ones(task.network.arcs)
        for _ in range(self.options.steps):
            yield weights.copy()
            load = task.route(weights).peak.max(axis=0)  # [arc], in its worst state
            weights[load.argmax()] *= 1.5
