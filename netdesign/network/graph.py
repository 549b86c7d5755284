"""Links as arcs, and demands as matrices."""

from operator import attrgetter
from typing import NamedTuple

import numpy as np

from netdesign.scenario import Scenario

NORMAL, FAILURE = 0, 1
"""The two classes of operating state, which differ in their path limits and load groups."""

DELAY_ROUNDING = 1 + 1e-10
"""Summed delays are rounded; a path that meets its limit exactly must pass."""


class Graph(NamedTuple):
    """Link `l` has the arcs `2l` (forward) and `2l + 1`, so the reverse of arc `a` is `a ^ 1`."""

    tail: np.ndarray
    head: np.ndarray
    delay: np.ndarray
    first_out: np.ndarray
    """The arcs that leave node `v` are `out_arcs[first_out[v] : first_out[v + 1]]`."""
    out_arcs: np.ndarray


class Traffic(NamedTuple):
    """Demands by destination first, because routers forward by destination."""

    volume: np.ndarray
    """[target, source, matrix]"""
    wanted: np.ndarray
    """[target, source]: whether any matrix has traffic."""
    max_hops: np.ndarray
    """[state class, target, source]; infinity for no limit."""
    max_delay: np.ndarray
    limited: bool
    """Whether any hop or delay limit is set."""


def build_graph(ends: np.ndarray, delay: np.ndarray, nodes: int) -> Graph:
    tail = ends.ravel().copy()
    first_out = np.concatenate([[0], np.cumsum(np.bincount(tail, minlength=nodes))])
    return Graph(tail, ends[:, ::-1].ravel().copy(), np.repeat(delay, 2), first_out, np.argsort(tail, kind="stable"))


def build_traffic(scenario: Scenario, index: dict[str, int]) -> Traffic:
    size, matrices = len(index), scenario.traffic
    volume = np.zeros((size, size, len(matrices)))
    limits = np.full((4, size, size), np.inf)
    keys = ("max_hops", "max_hops_on_failure", "max_delay", "max_delay_on_failure")
    for number, demands in enumerate(matrices.values()):
        targets = np.array([index[row.target] for row in demands], int)
        sources = np.array([index[row.source] for row in demands], int)
        amounts = np.array([row.volume for row in demands], float)
        real = (amounts > 0) & (sources != targets)
        pairs = targets[real], sources[real]
        np.add.at(volume[:, :, number], pairs, amounts[real])

        for limit, key in zip(limits, keys, strict=True):
            default = getattr(scenario.routing, key)
            each = np.full(len(demands), np.inf if default is None else default, float)
            own = list(map(attrgetter(key), demands))
            if own.count(None) < len(own):  # most tables set no limit, and may have a million rows
                stated = np.array(own, float)  # None becomes NaN
                each = np.where(np.isnan(stated), each, stated)
            np.minimum.at(limit, pairs, each[real])
    max_delay = limits[2:] * DELAY_ROUNDING
    return Traffic(volume, np.any(volume, axis=2), limits[:2].copy(), max_delay, bool(np.isfinite(limits).any()))
