"""Rows that remove routings which no weights produce."""

from collections.abc import Iterable

import numpy as np

from netdesign.backbone.model.side_rows import SideRow
from netdesign.backbone.tree.point import Point
from netdesign.routing.conflicts import Choice
from netdesign.routing.forwarding import Forwarding
from netdesign.solving.linear import Row


def linking_rows(point: Point, threshold: float, most: int) -> list[Row]:
    """The most violated of: flow <= forward towards the commodity's target, (2d) of Bley 2011."""
    _, target, columns = point.paths
    excess = point.value(columns) - point.forward[:, target]
    found = np.argwhere(excess > threshold)
    found = found[np.argsort(-excess[tuple(found.T)], kind="stable")[:most]]
    forward = point.columns.forward
    return [
        Row([columns[layer, path, arc], forward[layer, target[path], arc]], [1, -1], upper=0)
        for layer, path, arc in found
    ]


def out_degree_rows(point: Point, threshold: float) -> list[Row]:
    """The violated of: a router has at most one next hop towards a target, (2e) of Bley 2011."""
    if point.network.ecmp:
        return []
    leaves = point.network.graph.tail[:, None] == np.arange(len(point.network.nodes))
    crowded = np.argwhere(point.forward @ leaves > 1 + threshold)
    return [Row(point.columns.forward[layer, target, leaves[:, node]], upper=1) for layer, target, node in crowded]


def conflict_row(point: Point, conflict: Iterable[Choice]) -> Row:
    """Not all of these choices hold, (27). With single paths a chosen arc implies that its siblings are not chosen."""
    columns, factors, tail = [], [], point.network.graph.tail
    for state, target, arcs in conflict:
        forward = point.columns.forward[point.states.index(state), target]
        for arc in np.flatnonzero(tail == tail[arcs[0]]) if point.network.ecmp else arcs:
            columns.append(forward[arc])
            factors.append(1.0 if arc in arcs else -1.0)
    return Row(columns, factors, upper=factors.count(1.0) - 1)


def choices(point: Point, forwarding: Forwarding) -> list[Choice]:
    tail = point.network.graph.tail
    return [
        Choice(int(state), int(target), tuple(np.flatnonzero(arcs & (tail == node)).tolist()))
        for state, target, arcs in zip(*forwarding, strict=True)
        for node in np.unique(tail[arcs])
    ]


def _detours(
    point: Point, sources_and_targets: Iterable[tuple[int, int]]
) -> tuple[Row, dict[tuple[int, int], set[int]]]:
    """At an integral point: the row that some of these demands' normal next hops change, and each demand's links."""
    graph, chosen = point.network.graph, point.forward[0] > 0.5
    hops = set()
    links: dict = {}
    for source, target in sources_and_targets:
        reached, links[source, target] = [source], set()
        for node in reached:
            if arcs := np.flatnonzero(chosen[target] & (graph.tail == node)).tolist():
                hops.add(Choice(0, target, tuple(arcs)))
                links[source, target] |= {arc // 2 for arc in arcs}
                reached += {int(graph.head[arc]) for arc in arcs} - set(reached)
    return conflict_row(point, sorted(hops)), links


def rule_rows(point: Point, rules: Iterable[SideRow]) -> list[Row]:
    """Rules on the links that demands use, for a model that has no paths: each binds while the next hops stay.

    hardware terms + the uses at this point <= limit + (those uses - the least possible) x next hops changed
    """
    rows = []
    for rule in rules:
        kept, links = _detours(point, {(source, target) for source, target, _, _ in rule.uses})
        used = sum(factor for source, target, link, factor in rule.uses if link in links[source, target])
        waiver = used - sum(min(factor, 0) for *_, factor in rule.uses)
        columns = [*point.columns.counts, *point.columns.built, *kept.columns]
        factors = [*rule.items, *rule.links, *(waiver * factor for factor in kept.coefficients)]
        row = Row(columns, factors, upper=rule.limit - used + waiver * (kept.upper + 1))
        rows += [row] * (point.violation(row) > 1e-5)
    return rows
