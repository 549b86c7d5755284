"""Induced cover inequalities on the capacity knapsacks, (8) of Bley 2011.

By the subpath property a path on an arc brings other paths with it. If the paths of a set C and all that they bring
exceed the arc's ceiling:  sum of flow over C <= |C| - 1.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Network, Point
from netdesign_plugins.features import RELAXATIONS
from netdesign_plugins.separators.common import PathSeparator
from netdesign_plugins.separators.covers_kernel import induced_cover


class InducedCovers(PathSeparator):
    """Demands that, with those that they imply, overload an arc in any better plan."""

    name = "induced-covers"
    understands = RELAXATIONS
    priority = 70

    def __init__(self, options: Any = None) -> None:
        super().__init__(options)
        self._unavoidable: dict[tuple[int, int], np.ndarray] = {}

    def prepare(self, network: Network) -> None:
        ends, passes = np.zeros(1, int), np.ones((1, 1), bool)
        induced_cover(np.ones(1), ends, np.ones(1), 0.0, ends, ends, passes, passes)

    def separate(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        network, (source, target, columns) = point.network, point.paths
        source, target, found = np.array(source), np.array(target), []
        for layer in self.layers(point):
            state, flow = point.states[layer], np.ascontiguousarray(point.value(columns[layer]).T)
            volumes = np.ascontiguousarray(network.state(state).traffic.volume[target, source].T)
            ceiling = point.ceiling[network.class_of_state[state]]
            for arc, matrix in np.argwhere((flow > 1e-6) @ volumes.T > np.maximum(ceiling, 0)[:, None]).tolist():
                before, after = self._passed(network, state, arc), self._passed(network, state, arc ^ 1)
                most = max(float(ceiling[arc]), 0.0)
                items = np.argsort(flow[arc], kind="stable")[np.count_nonzero(flow[arc] <= 0.05) :]
                slack, cover = induced_cover(flow[arc], items, volumes[matrix], most, source, target, before, after)
                task.spend(3e-5 + 1e-7 * len(source))
                if slack < 1 - self.options.threshold:
                    found.append((slack, Row(columns[layer, cover, arc], upper=len(cover) - 1)))
        return (row for _, row in sorted(found, key=lambda pair: pair[0]))

    def _passed(self, network: Network, state: int, arc: int) -> np.ndarray:
        if (state, arc) not in self._unavoidable:
            self._unavoidable[state, arc] = unavoidable(network, state, arc)
        return self._unavoidable[state, arc]


class FailureCovers(InducedCovers):
    """The induced covers in the failure states."""

    name = "failure-covers"
    understands = RELAXATIONS
    priority = 40
    in_failures = True


def unavoidable(network: Network, state: int, arc: int) -> np.ndarray:
    """[source, node]: whether every simple path from the source through the arc passes the node before the arc."""
    tail, head, nodes = network.graph.tail, network.graph.head, np.arange(len(network.nodes))
    open_arcs = network.alive(state) & (tail != head[arc]) & (head != head[arc])
    without, kept = np.nonzero(open_arcs & (tail != nodes[:, None]) & (head != nodes[:, None]))
    ends = (without * len(nodes) + tail[kept], without * len(nodes) + head[kept])
    copies = coo_array((np.ones(len(kept), bool), ends), shape=(len(nodes) ** 2,) * 2)  # one for each node left out
    part = connected_components(copies, directed=False)[1].reshape(len(nodes), -1)
    passed = np.ascontiguousarray((part != part[:, tail[arc], None]).T)
    passed[tail[arc], tail[arc]] = True
    return passed
