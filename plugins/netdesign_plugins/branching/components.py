"""Branching on hardware, from section 5.2 of Bley and Koch."""

import numpy as np
from pydantic import Field

from netdesign import sdk
from netdesign.sdk.backbone import BackboneTask, BranchingRule, Network, Point
from netdesign_plugins.features import PROPOSALS

_PLACES = ("global", "link", "node")


class Components(BranchingRule):
    """Branches on a fractional component: global ones, then those of links, the largest capacity first."""

    name = "component-branching"
    understands = PROPOSALS
    priority = -10

    class Options(sdk.Options):
        every: int = Field(3, ge=1)
        """It acts at the depths that are multiples of this."""

    def declines(self, network: Network) -> str | None:
        return "the hardware is fixed" if network.fixed_hardware else None

    def branch(self, point: Point, task: BackboneTask) -> int | None:
        catalogue, off = point.network.catalogue, np.abs(point.counts - np.rint(point.counts))
        fractional = np.flatnonzero(off > 1e-4).tolist()
        if point.depth % self.options.every or not fractional:
            return None
        item = min(fractional, key=lambda i: (_PLACES.index(catalogue.items[i].at), -catalogue.capacity[i], -off[i]))
        return int(point.columns.counts[item])
