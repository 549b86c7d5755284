"""Where the places go on the map."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, shortest_path
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from netdesign.scenario import Node

_ROUNDS = 120
# Up to so many places: the pixels between any two, which keep each clickable, and between the routers of one place,
# which also leave room for a link.
_GAPS = {100: (20, 38), 400: (11, 16), math.inf: (7, 11)}
_SAME_SPOT = 2  # pixels
_MOST_ON_RING = 10  # more routers fill a disc, which grows more slowly
_TURNS = 12  # of a ring, that are tried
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
    least_gap, ring_gap = next(gaps for most, gaps in _GAPS.items() if len(nodes) <= most)
    points = _on_rings(_fitted(points, room), edges, ring_gap)
    return _fitted(_apart(points, least_gap), room), bool(geographic)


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


def _on_rings(points: np.ndarray, edges: Edges, gap: float) -> np.ndarray:
    """Spread the routers that share a spot around it, each on the side where its links leave."""
    close = KDTree(points).query_pairs(_SAME_SPOT)
    together = _adjacency(len(points), [(one, other, 1.0) for one, other in close])
    spot = connected_components(together, directed=False)[1]  # [node]
    pull = np.zeros_like(points)  # [node, (x, y)]: the sum of the directions of its links
    for one, other, _ in edges:
        if spot[one] != spot[other]:
            way = points[other] - points[one]
            pull[one] += way / np.linalg.norm(way)
            pull[other] -= way / np.linalg.norm(way)

    points = points.copy()
    for shared in np.flatnonzero(np.bincount(spot) > 1):
        members = np.flatnonzero(spot == shared)
        points[members] = points[members].mean(axis=0) + gap * _seats(pull[members])
    return points


def _seats(pull: np.ndarray) -> np.ndarray:
    """[member, (x, y)]: offsets about 1 apart, dealt out so that they agree best with pull[member, (x, y)]."""
    count = len(pull)
    if count > _MOST_ON_RING:
        patterns = [0.65 * np.sqrt(np.arange(count) + 0.5)[:, None] * _directions(count)]  # as a sunflower's seeds
    else:
        radius = 0.5 / np.sin(np.pi / count)
        angles = (2 * np.pi * (np.arange(count) + turn / _TURNS) / count for turn in range(_TURNS))
        patterns = [radius * np.column_stack([np.cos(angle), np.sin(angle)]) for angle in angles]
    seatings = [seats[linear_sum_assignment(pull @ seats.T, maximize=True)[1]] for seats in patterns]
    return max(seatings, key=lambda seats: float((seats * pull).sum()))


def _apart(points: np.ndarray, least: float) -> np.ndarray:
    """Move places that would hide each other."""
    points = points + 0.01 * _directions(len(points))
    for _ in range(_ROUNDS):
        one, other = KDTree(points).query_pairs(least * 0.95, output_type="ndarray").T
        if not len(one):
            break
        gap = points[one] - points[other]
        step = gap * (least / (np.linalg.norm(gap, axis=1, keepdims=True) + 1e-12) - 1) / 3
        np.add.at(points, one, step)
        np.add.at(points, other, -step)
    return points
