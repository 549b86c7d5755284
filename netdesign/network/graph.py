"""Links as arcs, and demands as matrices."""

from operator import attrgetter
from typing import NamedTuple

import numpy as np

from netdesign.scenario import Scenario
from netdesign.scenario.base import NEVER_USED

NORMAL, FAILURE = 0, 1
"""The two classes of operating state, which differ in their path limits and load groups."""

DELAY_ROUNDING = 1 + 1e-10
"""Summed delays are rounded; a path that meets its limit exactly must pass."""

LAN_EXIT = 0.5
"""The length of an arc out of a LAN, which is taken off each arc into it.

Paths between routers keep their lengths, exactly, and no kernel has to order nodes that are at no distance.
"""
_NO_FLAGS = np.zeros(0, bool)


class Graph(NamedTuple):
    """Link `l` has the arcs `2l` (forward) and `2l + 1`, so the reverse of arc `a` is `a ^ 1`."""

    tail: np.ndarray
    head: np.ndarray
    delay: np.ndarray
    first_out: np.ndarray
    """The arcs that leave node `v` are `out_arcs[first_out[v] : first_out[v + 1]]`."""
    out_arcs: np.ndarray
    plain: bool = True
    """Whether every node is a router that carries transit, and every arc usable. Kernels then skip the rest."""
    transit: np.ndarray = _NO_FLAGS
    """[node]: whether paths may pass through."""
    lan: np.ndarray = _NO_FLAGS
    """[node]"""
    usable: np.ndarray = _NO_FLAGS
    """[arc]: False for one that is never used, whatever the weights."""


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


def build_graph(scenario: Scenario, ends: np.ndarray) -> Graph:
    """For the node numbers ends[link, 2]."""
    tail = ends.ravel().copy()
    transit = np.array([node.transit for node in scenario.nodes])
    lan = np.array([node.lan for node in scenario.nodes])
    usable = np.array([link.weight or (0, 0) for link in scenario.links], int).ravel() != NEVER_USED
    return Graph(
        tail=tail,
        head=ends[:, ::-1].ravel().copy(),
        delay=np.repeat(np.array([link.delay for link in scenario.links], float), 2),
        first_out=np.concatenate([[0], np.cumsum(np.bincount(tail, minlength=len(lan)))]),
        out_arcs=np.argsort(tail, kind="stable"),
        plain=bool(transit.all() and usable.all() and not lan.any()),
        transit=transit,
        lan=lan,
        usable=usable,
    )


def arc_lengths(graph: Graph, weights: np.ndarray) -> np.ndarray:
    """[..., arc]: weights[..., arc] as path lengths; infinity for an arc that is not built, or never used."""
    lengths = np.where(weights > 0, weights, np.inf)
    if graph.plain:
        return lengths
    lengths = np.where(graph.lan[graph.tail] & (lengths < np.inf), LAN_EXIT, lengths)
    return np.where(graph.usable, lengths - LAN_EXIT * graph.lan[graph.head], np.inf)


def arc_hops(graph: Graph) -> np.ndarray:
    """[arc]: what it adds to a path's hops. To cross a LAN is one hop."""
    return np.where(graph.lan[graph.tail], 0.0, 1.0)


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
