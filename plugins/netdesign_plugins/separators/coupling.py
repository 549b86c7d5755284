"""Operating-state coupling, (21) of Bley and Koch, between the normal state and each failure.

With `hit` the normal flow into the failed links and nodes:  |failure flow - normal flow| <= hit, on each working arc.
"""

from collections.abc import Iterator

import numpy as np

from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Point
from netdesign_plugins.separators.common import PathSeparator, strongest


class StateCoupling(PathSeparator):
    """A path that a failure does not touch stays as it is."""

    name = "state-coupling"
    priority = 30
    in_failures = True

    def separate(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        network, columns, states = point.network, point.columns.flow, list(point.states)
        down, part = network.states.down[states], network.states.part[states]
        into_failure = down & ~network.states.node_down[states][:, network.graph.tail]
        change = point.flow - point.flow[0]
        violation = np.abs(change) * ~down[:, None] - (into_failure @ point.flow[0].T)[:, :, None]
        violation[part[:, network.commodities.source] != part[:, network.commodities.target]] = 0
        for layer, commodity in strongest(violation.max(axis=2), self.options.threshold):
            arc = violation[layer, commodity].argmax()
            normal, sign = columns[0, commodity], np.sign(change[layer, commodity, arc])
            hit = normal[into_failure[layer]]
            yield Row([columns[layer, commodity, arc], normal[arc], *hit], [sign, -sign] + [-1] * len(hit), upper=0)
