"""The second heuristic of Bley and Koch, section 5.2."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from netdesign import sdk
from netdesign.sdk.backbone import BackboneTask, Point, check_admissible
from netdesign_plugins.features import PROPOSALS
from netdesign_plugins.heuristics.common import WeightHeuristic


class PathWeights(WeightHeuristic):
    """Weights from the LP (22) to (28), which produce the paths that are nearly decided."""

    name = "path-weights"
    understands = PROPOSALS

    class Options(sdk.Options):
        decided: float = Field(0.8, gt=0.5, le=1)
        """A next hop counts as chosen from this value on."""

    def propose(self, point: Point, task: BackboneTask) -> Iterator[np.ndarray]:
        network, forwarding = point.network, point.forwarding(self.options.decided - 1e-9)
        weights = check_admissible(network, forwarding, task).weights
        if weights is None:
            return
        # Rounding must keep equal-cost paths equal, and the LP's fractions are mostly halves, thirds and quarters.
        whole = np.rint(12 * weights)
        weights = whole if network.ecmp and whole.max() <= network.max_weight else weights
        wanted = (point.built > 1e-6) | forwarding.arcs.any(axis=0).reshape(-1, 2).any(axis=1)
        yield weights * np.repeat(wanted, 2)
