"""How the routers split the traffic to one target, in the terms of Parmar et al."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netdesign.sdk import Row
from netdesign.sdk.backbone import Point

Terms = list[tuple[float, int]]
"""(coefficient, column)"""


class Router(NamedTuple):
    """One router's columns, with an entry in `x`, `f` and `heads` for each arc that it may use."""

    x: list[int]
    f: list[int]
    share: int
    heads: list[int]
    b: float
    """Its own traffic: with transit, only a lower bound on what it forwards."""


class Splits:
    """One state, target and matrix at a point."""

    def __init__(self, point: Point, layer: int, target: int, matrix: int) -> None:
        network, columns = point.network, point.columns
        graph, forward = network.graph, columns.forward[layer, target]
        flow, share = columns.traffic[layer, target, :, matrix], columns.share[layer, target, :, matrix]
        own = network.state(point.states[layer]).volume_to(target)[:, matrix] / columns.traffic_unit
        self.total = float(own.sum())
        self.routers: dict[int, Router] = {}
        for node in np.unique(graph.tail[forward >= 0]).tolist():
            arcs = np.flatnonzero((graph.tail == node) & (forward >= 0))
            self.routers[node] = Router(
                forward[arcs].tolist(),
                flow[arcs].tolist(),
                int(share[node]),
                graph.head[arcs].tolist(),
                float(own[node]),
            )
        self.sources = [node for node, router in self.routers.items() if router.b > 0]
        known = np.concatenate([forward, flow, share])
        self.value: dict[int, float] = dict(zip(known.tolist(), point.value(known).tolist(), strict=True))

    def at_least(self, terms: Terms, side: float) -> Iterator[Row]:
        """The row `terms >= side` if the point violates it, scaled so that its largest coefficient is 1."""
        missing = side - sum(factor * self.value[column] for factor, column in terms)
        if missing > 1e-6 and missing > 1e-3 * (scale := max(abs(factor) for factor, _ in terms)):
            merged: dict[int, float] = {}
            for factor, column in terms:
                merged[column] = merged.get(column, 0) + factor / scale
            yield Row(list(merged), list(merged.values()), lower=side / scale)

    def at_most(self, terms: Terms, side: float) -> Iterator[Row]:
        return self.at_least([(-factor, column) for factor, column in terms], -side)

    def feeding_paths(self, most: int) -> Iterator[tuple[Router, list[int], float]]:
        """(last router, x of the arcs, l) for the paths of up to `most` arcs that start at a source and are in use.

        With all its arcs chosen, l arrives at least: each router on it passes on at least 1/n of what it has.
        """

        def grow(nodes: list[int], xs: list[int], arrived: float) -> Iterator[tuple[Router, list[int], float]]:
            router = self.routers[nodes[-1]]
            yield router, xs, arrived
            for x, head in zip(router.x, router.heads, strict=True) if len(xs) < most else ():
                unchosen = sum(1 - self.value[column] for column in (*xs, x))
                if head in self.routers and head not in nodes and unchosen < 1 - 1e-3:
                    yield from grow([*nodes, head], [*xs, x], (arrived + router.b) / len(router.x))

        for source in self.sources:
            yield from grow([source], [], 0.0)


def times(factor: float, columns: list[int]) -> Terms:
    return [(factor, column) for column in columns]
