"""Where the places go on the map."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from netdesign.scenario import Node

_ROUNDS = 120
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
Edges = Sequence[tuple[int, int, float]]
"""Two places, and how far apart a graph layout should put them."""


def positions(nodes: Sequence[Node], edges: Edges, room: tuple[float, float]) -> tuple[np.ndarray, bool]:
    """[node, (x, y)] from (0, 0) to at most `room`, with y downwards; and whether they are geographic."""
    given = np.array([(node.lon, node.lat) for node in nodes], float).reshape(-1, 2)
    placed = ~np.isnan(given).any(axis=1)
    geographic = 2 * placed.sum() >= len(nodes) and len(np.unique(given[placed], axis=0)) > 1
    if geographic:
        given[placed] = _projected(given[placed])
        points = _near_neighbours(given, placed, edges)
    else:
        points = _by_stress(len(nodes), edges)
    points = _fitted(points, room)
    return _fitted(_apart(points, 14 if len(nodes) <= 100 else 7), room), bool(geographic)


def _projected(degrees: np.ndarray) -> np.ndarray:
    lon, lat = degrees.T
    if np.abs(lat).max() > 90 or np.abs(lon).max() > 360:  # some data sets give plane coordinates
        return np.column_stack([lon, -lat]) / np.abs(degrees).max()
    around = np.sort(lon % 360)
    gaps = np.diff(around, append=around[0] + 360)
    if gaps.max() > 180:  # keeps a network that crosses the date line in one piece
        lon = (lon % 360 - around[(gaps.argmax() + 1) % len(around)]) % 360
    return np.column_stack([lon * max(0.2, np.cos(np.radians((lat.min() + lat.max()) / 2))), -lat])


def _near_neighbours(points: np.ndarray, placed: np.ndarray, edges: Edges) -> np.ndarray:
    """A place without coordinates goes beside those that it is joined to."""
    if placed.all():
        return points
    known, missing = points[placed], np.flatnonzero(~placed)
    joined = _adjacency(len(points), edges).toarray()[missing] > 0
    pull = joined + 1e-6 * placed
    points[missing] = known.mean(axis=0)
    for _ in range(30):
        points[missing] = pull @ points / pull.sum(axis=1, keepdims=True)
    points[missing] += 0.06 * np.ptp(known, axis=0).max() * _directions(len(missing))
    return points


def _adjacency(size: int, edges: Edges) -> coo_array:
    lengths = {pair: length for one, other, length in edges if one != other for pair in ((one, other), (other, one))}
    ends = np.array(list(lengths), np.int32).reshape(-1, 2)
    return coo_array((np.array(list(lengths.values()), float), (ends[:, 0], ends[:, 1])), shape=(size, size))


def _directions(count: int) -> np.ndarray:
    angle = np.arange(count) * _GOLDEN_ANGLE
    return np.column_stack([np.cos(angle), np.sin(angle)])


def _by_stress(size: int, edges: Edges) -> np.ndarray:
    """Stress majorization from classical scaling. NetworkX's Kamada-Kawai is too slow at hundreds of nodes."""
    if size < 3:
        return np.column_stack([np.arange(size), np.zeros(size)])
    wanted = shortest_path(_adjacency(size, edges).tocsr())
    apart = np.isinf(wanted)
    wanted[apart] = 1.2 * wanted[~apart].max() + 1
    square = wanted**2
    centred = (square.mean(axis=0) + square.mean(axis=1, keepdims=True) - square - square.mean()) / 2
    values, vectors = eigh(centred, subset_by_index=(size - 2, size - 1))
    points = vectors * np.sqrt(np.maximum(values, 0)) + 0.1 * _directions(size)  # twins must not start on one spot
    np.fill_diagonal(square, np.inf)
    weight = 1 / square
    reach, solve = weight * wanted, np.linalg.inv(np.diag(weight.sum(axis=1)) - weight + 1 / size)
    for _ in range(max(20, min(_ROUNDS, int(1e8 / size**2)))):
        push = reach / (cdist(points, points) + 1e-9)
        points = solve @ (push.sum(axis=1, keepdims=True) * points - push @ points)
    points -= points.mean(axis=0)
    return points @ np.linalg.svd(points, full_matrices=False)[2].T  # the long side lies flat


def _fitted(points: np.ndarray, room: tuple[float, float]) -> np.ndarray:
    points = points - points.min(axis=0)
    return points / ((points.max(axis=0) / room).max() or 1)


def _apart(points: np.ndarray, least: float) -> np.ndarray:
    """Move places that would hide each other, such as the routers of one city."""
    points = points + 0.01 * _directions(len(points))
    for _ in range(40):
        one, other = KDTree(points).query_pairs(least * 0.95, output_type="ndarray").T
        if not len(one):
            break
        gap = points[one] - points[other]
        step = gap * (least / (np.linalg.norm(gap, axis=1, keepdims=True) + 1e-12) - 1) / 3
        np.add.at(points, one, step)
        np.add.at(points, other, -step)
    return points
