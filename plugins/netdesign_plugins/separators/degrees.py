"""Out-degree and in-degree rows, (2e) and (4) of Bley 2011."""

from collections.abc import Iterator

import numpy as np

from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Point, out_degree_rows
from netdesign_plugins.features import RELAXATIONS
from netdesign_plugins.separators.common import PathSeparator, strongest


class Degrees(PathSeparator):
    """The paths to one target leave each router on one arc, and the paths from one source enter it on one."""

    name = "degrees"
    understands = RELAXATIONS
    priority = 85

    def separate(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        yield from out_degree_rows(point, self.options.threshold)
        if not point.network.reversible:  # else the paths from a source are those to it, reversed
            yield from self._in_degrees(point)

    def _in_degrees(self, point: Point) -> Iterator[Row]:
        network, source = point.network, point.paths[0]
        enters = network.graph.head[:, None] == np.arange(len(network.nodes))
        largest = np.zeros((len(point.states), len(network.nodes), network.arcs))
        np.maximum.at(largest.swapaxes(0, 1), source, point.flow.swapaxes(0, 1))
        for layer, root, node in strongest(largest @ enters - 1, self.options.threshold):
            own, arcs = np.flatnonzero(source == root), np.flatnonzero(enters[:, node])
            heaviest = own[point.flow[layer][np.ix_(own, arcs)].argmax(axis=0)]
            yield Row(point.columns.flow[layer, heaviest, arcs], upper=1)
