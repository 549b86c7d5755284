"""The node-precedence inequalities that Benhamiche and Chopin name."""

from collections.abc import Iterator

import numpy as np

from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Network, Point, Separator, distances
from netdesign_plugins.features import EXHAUSTIVE

_VIOLATED = 0.01


class NodePrecedence(Separator):
    """A path that takes an arc goes on by an arc that its hop and delay limits still allow, and came by such an arc."""

    name = "node-precedence"
    understands = EXHAUSTIVE
    serves = ("compact",)

    def declines(self, network: Network) -> str | None:
        return None if network.traffic.limited and not network.ecmp else "it needs single paths with limits"

    def separate(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        network = point.network
        graph, commodities = network.graph, network.commodities
        tail, head = graph.tail, graph.head
        follows = (head[:, None] == tail) & (tail[:, None] != head)
        for layer, state in enumerate(point.states):
            fractional = np.flatnonzero((np.abs(point.flow[layer] - 0.5) < 0.5 - _VIOLATED).any(axis=1))
            if not len(fractional):
                continue
            measures = [
                (
                    step,
                    distances(graph, np.where(network.alive(state), step, np.inf)),
                    limits[network.class_of_state[state]],
                )
                for step, limits in ((np.ones(len(tail)), commodities.max_hops), (graph.delay, commodities.max_delay))
            ]
            for commodity in fractional.tolist():
                source, target = commodities.source[commodity], commodities.target[commodity]
                allowed = follows.copy()
                for step, apart, limits in measures:
                    allowed &= (apart[tail, source] + step)[:, None] + step + apart[target, head] <= limits[commodity]
                flow, columns = point.flow[layer, commodity], point.columns.flow[layer, commodity]
                for neighbours, inner in ((allowed, head != target), (allowed.T, tail != source)):
                    for arc in np.flatnonzero(inner & (flow - neighbours @ flow > _VIOLATED)):
                        others = columns[neighbours[arc]]
                        yield Row([columns[arc], *others], [1] + [-1] * len(others), upper=0)
