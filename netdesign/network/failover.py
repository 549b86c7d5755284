"""The traffic that moves to other routers when its own fails.

A failed router's demands drop out of a state by themselves, as nothing reaches it. What takes their place is listed
here, as demands on top of the stated ones. So a state's loads are never lower with failover than without it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netdesign.features import Feature, uses
from netdesign.network.graph import DELAY_ROUNDING, FAILURE, Traffic
from netdesign.scenario import Scenario

_NOBODY = -1


class Moved(NamedTuple):
    """The demands that failover adds. States with the same routers down share a case; in case 0 nothing moves."""

    case: np.ndarray
    """[state]"""
    first: np.ndarray
    """[case, target + 1]: the entries for target `t` are those from `first[case, t]` up to `first[case, t + 1]`."""
    source: np.ndarray
    """[entry]: a pair of routers has at most one entry in a case."""
    target: np.ndarray
    """[entry]"""
    volume: np.ndarray
    """[entry, matrix]"""
    max_hops: np.ndarray
    """[entry]: the strictest limit for failures among the demands that moved here; infinity for none."""
    max_delay: np.ndarray
    """[entry]"""


class Failover(NamedTuple):
    moved: Moved
    dropped: np.ndarray
    """[case, matrix]: the traffic of the failed routers that nobody takes over. Case 0 has no figure."""
    most_added: float
    """The most traffic that any state has beyond the stated: a demand from a router to itself may come apart."""


class _Rows(NamedTuple):
    """The scenario's demands that have traffic."""

    ends: np.ndarray
    """[row, 2]: source and target."""
    heirs: np.ndarray
    """[row, 2]: for each end, the number of the list of routers that take it over."""
    matrix: np.ndarray
    """[row]"""
    volume: np.ndarray
    """[row]"""
    limits: np.ndarray
    """[row, 2]: hops and delay in a failure."""


def heirs_of(scenario: Scenario) -> dict[str, tuple[str, ...]]:
    """Each node's `failover`, with the default that `failures.failover` sets."""
    by_pop: dict[str | None, list[str]] = {}
    for node in scenario.nodes if scenario.failures.failover == "pop" else ():
        if node.pop and not node.lan:
            by_pop.setdefault(node.pop, []).append(node.id)
    return {
        node.id: node.failover
        or tuple(other for other in by_pop.get(node.pop, ()) if other != node.id and not node.lan)
        for node in scenario.nodes
    }


def build_failover(scenario: Scenario, index: dict[str, int], node_down: np.ndarray) -> Failover:
    """For the states in which the routers node_down[state, node] have failed."""
    nodes, matrices = len(index), len(scenario.traffic)
    case = np.zeros(len(node_down), int)
    entries = [(np.zeros(0, int), np.zeros((0, matrices)), np.zeros((0, 2)))]  # by case, as `_summed` gives them
    dropped, most_added = [np.zeros(matrices)], 0.0

    if node_down.any() and uses(scenario, Feature.FAILOVER):
        rows, lists = _read_rows(scenario, index)
        by_end = np.argsort(rows.ends, axis=None, kind="stable")
        rows_at = np.split(by_end // 2, np.searchsorted(rows.ends.ravel()[by_end], np.arange(1, nodes)))  # [node]
        known: dict[bytes, int] = {}
        for state in np.flatnonzero(node_down.any(axis=1)):
            down = node_down[state]
            if (key := down.tobytes()) not in known:
                hit = np.unique(np.concatenate([rows_at[node] for node in np.flatnonzero(down)]))
                row, ends, volume = _taken_over(rows, hit, lists, down)
                known[key] = len(entries) if len(row) else 0
                if len(row):
                    apart = ends[:, 0] != ends[:, 1]
                    entries.append(_summed(rows, row[apart], ends[apart], volume[apart], nodes, matrices))
                    between_two = hit[rows.ends[hit, 0] != rows.ends[hit, 1]]
                    dropped.append(_by_matrix(rows, np.setdiff1d(between_two, row), matrices))
                    added = entries[-1][1].sum(axis=0) - _by_matrix(rows, between_two, matrices)
                    most_added = max(most_added, float(added.max()))
            case[state] = known[key]

    starts = np.cumsum([0, *(len(pairs) for pairs, _, _ in entries)])
    first = [start + np.searchsorted(own[0], np.arange(nodes + 1) * nodes) for start, own in zip(starts, entries)]  # noqa: B905
    pairs, volume, limits = map(np.concatenate, zip(*entries, strict=True))
    target, source = np.divmod(pairs, nodes)
    moved = Moved(case, np.array(first), source, target, volume, limits[:, 0].copy(), limits[:, 1] * DELAY_ROUNDING)
    return Failover(moved, np.array(dropped), most_added)


def _read_rows(scenario: Scenario, index: dict[str, int]) -> tuple[_Rows, np.ndarray]:
    """The rows, and the lists[list, place] of routers that they refer to, filled up with _NOBODY."""
    numbers: dict[Sequence[str], int] = {}
    by_node = {name: numbers.setdefault(heirs, len(numbers)) for name, heirs in heirs_of(scenario).items()}

    def heirs(end: str, own: Sequence[str] | None) -> int:
        return by_node[end] if own is None else numbers.setdefault(own, len(numbers))

    whole, real = [], []
    for matrix, demands in enumerate(scenario.traffic.values()):
        for row in demands:
            if row.volume > 0 and (row.source != row.target or row.source_failover or row.target_failover):
                lists = heirs(row.source, row.source_failover), heirs(row.target, row.target_failover)
                whole.append((index[row.source], index[row.target], *lists, matrix))
                real.append((row.volume, row.max_hops_on_failure, row.max_delay_on_failure))
    integers, floats = np.array(whole, int).reshape(-1, 5), np.array(real, float).reshape(-1, 3)  # None becomes NaN

    limits = floats[:, 1:]
    for default in ([scenario.routing.max_hops_on_failure, scenario.routing.max_delay_on_failure], np.inf):
        limits = np.where(np.isnan(limits), np.array(default, float), limits)
    table = np.full((len(numbers), max(1, *map(len, numbers))), _NOBODY)
    for names, number in numbers.items():
        table[number, : len(names)] = [index[name] for name in names]
    return _Rows(integers[:, :2], integers[:, 2:4], integers[:, 4], floats[:, 0], limits), table


def _taken_over(
    rows: _Rows, hit: np.ndarray, lists: np.ndarray, down: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The shares that the `hit` rows fall into, when the routers down[node] fail: each one's row, ends and volume."""
    row, ends, volume = hit, rows.ends[hit], rows.volume[hit]
    for side in (0, 1):
        heirs = lists[rows.heirs[row, side]]  # [share, place]
        stays = ~down[ends[:, side]]
        heirs[stays] = _NOBODY
        heirs[stays, 0] = ends[stays, side]
        working = (heirs != _NOBODY) & ~down[heirs]

        share, place = np.nonzero(working)
        row, ends, volume = row[share], ends[share], volume[share] / working.sum(axis=1)[share]
        ends[:, side] = heirs[share, place]
    return row, ends, volume


def _summed(
    rows: _Rows, row: np.ndarray, ends: np.ndarray, volume: np.ndarray, nodes: int, matrices: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One entry for each pair: `target x nodes + source` in rising order, volume[entry, matrix], limits[entry, 2]."""
    pairs, entry = np.unique(ends[:, 1] * nodes + ends[:, 0], return_inverse=True)
    summed, limits = np.zeros((len(pairs), matrices)), np.full((len(pairs), 2), np.inf)
    np.add.at(summed, (entry, rows.matrix[row]), volume)
    np.minimum.at(limits, entry, rows.limits[row])
    return pairs, summed, limits


def _by_matrix(rows: _Rows, chosen: np.ndarray, matrices: int) -> np.ndarray:
    return np.bincount(rows.matrix[chosen], rows.volume[chosen], matrices)


def with_moved(traffic: Traffic, moved: Moved, case: int) -> Traffic:
    """The stated traffic, and on top of it what moves in one case."""
    entries = slice(moved.first[case, 0], moved.first[case, -1])
    pairs = moved.target[entries], moved.source[entries]
    volume, wanted = traffic.volume.copy(), traffic.wanted.copy()
    volume[pairs] += moved.volume[entries]
    wanted[pairs] = True
    if not traffic.limited:
        return traffic._replace(volume=volume, wanted=wanted)

    max_hops, max_delay = traffic.max_hops.copy(), traffic.max_delay.copy()
    max_hops[FAILURE][pairs] = np.minimum(max_hops[FAILURE][pairs], moved.max_hops[entries])
    max_delay[FAILURE][pairs] = np.minimum(max_delay[FAILURE][pairs], moved.max_delay[entries])
    return traffic._replace(volume=volume, wanted=wanted, max_hops=max_hops, max_delay=max_delay)
