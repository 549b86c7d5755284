"""Subpath inequalities: (18) to (20) of Bley and Koch, or (5) to (7) of Bley 2011.

If the path from s to t passes v, it holds the paths from s to v and from v to t. With `via` the flow of (s, t) into v:

    flow(s, v) - flow(s, t) + via <= 1
    flow(v, t) - flow(s, t) + via <= 1
    flow(s, v) + flow(v, t) - flow(s, t) + 2 via <= 2

A path leaves a router on one arc at most, so each flow may be summed over any arcs that leave one router.
"""

from collections.abc import Iterator

import numpy as np

from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Point
from netdesign_plugins.features import RELAXATIONS
from netdesign_plugins.separators.common import PathSeparator, strongest

_PARTS = np.array([[1, 0], [0, 1], [1, 1]])  # whether each inequality has flow(s, v), and flow(v, t)


class Subpaths(PathSeparator):
    """A part of a unique shortest path is the shortest path between its own ends."""

    name = "subpaths"
    understands = RELAXATIONS
    serves = ("branch-and-cut", "compact")
    priority = 80

    def separate(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        for layer in self.layers(point):
            yield from self._in_layer(point, layer)

    def _in_layer(self, point: Point, layer: int) -> Iterator[Row]:
        network, (source, target, columns) = point.network, point.paths
        nodes = np.arange(len(network.nodes))
        enters, leaves = network.graph.head[:, None] == nodes, network.graph.tail[:, None] == nodes
        columns = np.vstack([columns[layer], np.full(network.arcs, -1)])  # path -1 stands for a pair with no demand
        flow = point.value(columns)
        number = np.full((len(nodes),) * 2, -1)
        number[source, target] = np.arange(len(source))

        via = point.flow[layer] @ enters  # a reversed path would only repeat its commodity's rows
        via[np.arange(len(via)), target[: len(via)]] = 0
        whole, node = np.nonzero(via > self.options.threshold)
        parts = np.stack([number[source[whole], node], number[node, target[whole]]])
        excess = np.tensordot(_PARTS, flow[parts], 1) - flow[whole]  # [inequality, case, arc]
        violation = np.maximum(excess, 0) @ leaves - _PARTS.sum(axis=1)[:, None, None] * (1 - via[whole, node, None])
        violation = violation.transpose(1, 0, 2).reshape(len(whole), len(_PARTS) * len(nodes))
        for (case,) in strongest(violation.max(axis=1), self.options.threshold):
            kind, router = divmod(int(violation[case].argmax()), len(nodes))
            arcs = np.flatnonzero(leaves[:, router] & (excess[kind, case] > 0))
            own, inner = columns[whole[case]], columns[parts[_PARTS[kind] > 0, case]][:, arcs].ravel()
            entering, size = own[enters[:, node[case]]], int(_PARTS[kind].sum())
            factors = [1] * len(inner) + [-1] * len(arcs) + [size] * len(entering)
            yield Row(np.concatenate([inner, own[arcs], entering]), factors, upper=size)


class FailureSubpaths(Subpaths):
    """The subpath inequalities in the failure states."""

    name = "failure-subpaths"
    understands = RELAXATIONS
    priority = 50
    in_failures = True
