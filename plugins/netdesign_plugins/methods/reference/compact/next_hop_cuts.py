"""The transit and cycle inequalities of Dzida et al., (3) and (4), separated by shortest paths."""

from collections.abc import Iterator

import numpy as np

from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Network, Point, Separator, distances
from netdesign_plugins.features import EXHAUSTIVE

_VIOLATED = 0.05
_PER_HOP = 1e-4  # keeps lengths positive, so that following a shortest path ends


class _Table:
    """One forwarding table as lengths: 1 - forward on each arc."""

    def __init__(self, point: Point, layer: int, target: int) -> None:
        self.graph, self.layer = point.network.graph, layer
        self.columns = point.columns.forward[layer, target]
        self.lengths = np.where(self.columns >= 0, np.maximum(1 - point.forward[layer, target], 0) + _PER_HOP, np.inf)
        self.apart = distances(self.graph, self.lengths)
        self.through = self.lengths + self.apart[:, self.graph.head]
        """[node, arc]: the length of the shortest path to the node that starts with the arc."""

    def path(self, arc: int, end: int) -> list[int]:
        graph, arcs = self.graph, [arc]
        while (node := graph.head[arcs[-1]]) != end:
            leaving = graph.out_arcs[graph.first_out[node] : graph.first_out[node + 1]]
            arcs.append(leaving[self.through[end, leaving].argmin()])
        return self.columns[arcs].tolist()


def _tables(point: Point, task: BackboneTask) -> Iterator[_Table]:
    for layer, target in task.rng.permutation(np.argwhere((point.forward > _VIOLATED).any(axis=2))).tolist():
        if task.should_stop():
            return
        task.spend(1e-4)
        yield _Table(point, layer, target)


class _SinglePathSeparator(Separator):
    serves = ("compact",)

    def declines(self, network: Network) -> str | None:
        return "it needs single paths" if network.ecmp else None


class Transit(_SinglePathSeparator):
    """A path that passes a node leaves its first router as the path to that node does.

    The paper asks for that first hop. This forbids the others, which also holds where the router sends nothing there.
    """

    name = "transit"
    understands = EXHAUSTIVE

    def separate(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        tail = point.network.graph.tail
        siblings = (tail[:, None] == tail) & ~np.eye(len(tail), dtype=bool)
        elsewhere = point.forward @ siblings
        for table in _tables(point, task):
            excess = elsewhere[table.layer] - table.through
            for flat in np.argsort(-excess, axis=None, kind="stable")[: len(excess)].tolist():
                node, arc = divmod(flat, len(tail))
                if excess[node, arc] < _VIOLATED:
                    break
                path = table.path(arc, node)
                yield Row([*path, *point.columns.forward[table.layer, node, siblings[arc]]], upper=len(path))


class Cycle(_SinglePathSeparator):
    """The next hops towards one target form no cycle."""

    name = "cycle"
    understands = EXHAUSTIVE

    def separate(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        tail = point.network.graph.tail
        for table in _tables(point, task):
            around = table.through[tail, np.arange(len(tail))]
            closing = np.flatnonzero(around < 1 - _VIOLATED).tolist()
            cycles = {frozenset(table.path(arc, tail[arc])) for arc in closing}
            yield from (Row(cycle, upper=len(cycle) - 1) for cycle in sorted(map(sorted, cycles)))
