"""Operating-state coupling, (21) of Bley and Koch, between the normal state and each failure.

With `hit` the normal flow into the failed links and nodes:  |failure flow - normal flow| <= hit, on each working arc.
"""

from collections.abc import Iterator

import numpy as np

from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Point
from netdesign_plugins.features import RELAXATIONS
from netdesign_plugins.separators.common import PathSeparator, strongest


class StateCoupling(PathSeparator):
    """A path that a failure does not touch stays as it is."""

    name = "state-coupling"
    understands = RELAXATIONS
    priority = 30
    in_failures = True

    def separate(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        network, columns = point.network, point.columns.flow
        states = [network.state(number) for number in point.states]
        down = np.array([state.down for state in states])  # [layer, arc]
        into_failure = down & np.array([state.routers_up[network.graph.tail] for state in states])
        # Traffic that failover moves may have no normal path to stay on.
        excused = ~np.array([state.routed & states[0].routed for state in states])  # [layer, commodity]

        change = point.flow - point.flow[0]  # [layer, commodity, arc]
        violation = np.abs(change) * ~down[:, None] - (into_failure @ point.flow[0].T)[:, :, None]
        violation[excused] = 0
        for layer, commodity in strongest(violation.max(axis=2), self.options.threshold):
            arc = violation[layer, commodity].argmax()
            normal, sign = columns[0, commodity], np.sign(change[layer, commodity, arc])
            hit = normal[into_failure[layer]]
            yield Row([columns[layer, commodity, arc], normal[arc], *hit], [sign, -sign] + [-1] * len(hit), upper=0)
