import numpy as np

from netdesign.sdk.backbone import BackboneTask, BranchingRule, Point


class FirstHop(BranchingRule):
    """Near the root, decides on which arc the largest split demand leaves its source."""

    name = "first-hop"

    def branch(self, point: Point, task: BackboneTask) -> int | None:
        commodities, tail = point.network.commodities, point.network.graph.tail
        commodity, arc = np.nonzero((point.flow[0] > 0.01) & (point.flow[0] < 0.99))
        first = np.flatnonzero(tail[arc] == commodities.source[commodity])
        if point.depth > 3 or not len(first):
            return None  # the next rule decides
        volume = (commodities.volume + commodities.back).max(axis=1)
        best = first[volume[commodity[first]].argmax()]
        return int(point.columns.flow[0, commodity[best], arc[best]])
