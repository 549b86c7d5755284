"""Branching on paths, from section 5.2 of Bley and Koch and section 6 of Bley 2011."""

import numpy as np
from pydantic import Field

from netdesign import sdk
from netdesign.sdk.backbone import BackboneTask, BranchingRule, Network, Point
from netdesign_plugins.features import PROPOSALS


class LargestDemand(BranchingRule):
    """Branches on a nearly decided arc of one of the largest split demands, preferring tight arcs."""

    name = "largest-demand"
    understands = PROPOSALS
    priority = -20

    class Options(sdk.Options):
        near: float = Field(0.8, gt=0, lt=1)
        """Of the candidates, the flow nearest to this is chosen."""
        large: float = Field(0.9, gt=0, le=1)
        """Candidates have at least this part of the largest split demand's volume."""
        failure_factor: float = Field(0.2, gt=0)
        """Volumes in failure states are multiplied by this."""

    def declines(self, network: Network) -> str | None:
        return "it needs single paths" if network.ecmp else None

    def branch(self, point: Point, task: BackboneTask) -> int | None:
        layer, commodity, arc = np.nonzero((point.flow > 1e-4) & (point.flow < 1 - 1e-4))
        if not len(arc):
            return None
        commodities, tight = point.network.commodities, point.prices > 1e-3
        ahead, back = commodities.volume.max(axis=1)[commodity], commodities.back.max(axis=1)[commodity]
        size = np.maximum(ahead * tight[layer, arc], back * tight[layer, arc ^ 1])
        if not size.any():
            size = np.maximum(ahead, back)
        size = size * np.where(layer > 0, self.options.failure_factor, 1)
        distance = np.abs(point.flow[layer, commodity, arc] - self.options.near)
        best = np.where(size >= self.options.large * size.max(), distance, np.inf).argmin()
        return int(point.columns.flow[layer[best], commodity[best], arc[best]])
