"""The candidate connections into one level: listed, made by rule, or in place today."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from netdesign.scenario import Scenario
from netdesign.scenario.access import Connection, ConnectRule

_EARTH_RADIUS_KM = 6371.0
_TIE = 1e-12  # on the unit sphere
_PAIRS_AT_ONCE = 1_000_000


class Candidates(NamedTuple):
    child: np.ndarray
    parent: np.ndarray
    cost: np.ndarray
    unit_cost: np.ndarray


def candidates(
    scenario: Scenario,
    children: Mapping[str, int],
    parents: Mapping[str, int],
    resources: Sequence[str],
    listed: Sequence[Connection],
    rule: ConnectRule | None,
    today: Sequence[tuple[str, str]],
) -> Candidates:
    """One connection for each pair that may be joined. `children` and `parents` give the members' numbers.

    `today` holds the pairs of a child and a parent that are joined now.
    """
    rows = [row for row in listed if row.source in children]
    parts = [
        Candidates(
            np.array([children[row.source] for row in rows], np.int64),
            np.array([parents[row.target] for row in rows], np.int64),
            np.array([row.cost for row in rows], float),
            np.array([[row.unit_cost.get(name, 0.0) for name in resources] for row in rows]).reshape(
                -1, len(resources)
            ),
        )
    ]
    below, above = _points(scenario, children), _points(scenario, parents)
    column = {name: index for index, name in enumerate(parents)}
    row_of = {name: index for index, name in enumerate(children)}
    kept = [(row_of[member], column[site]) for member, site in today]
    pairs = np.array(kept, np.int64).reshape(-1, 2)
    if rule:
        pairs = np.concatenate([pairs, _nearest(below, above, rule.nearest or len(above))])
    rule = rule or ConnectRule()
    cost = np.full(len(pairs), rule.cost, float)
    if rule.cost_per_length:
        chord = np.linalg.norm(below[pairs[:, 0]] - above[pairs[:, 1]], axis=1)
        cost += rule.cost_per_length * 2 * _EARTH_RADIUS_KM * np.arcsin(np.minimum(1, chord / 2))
    parts.append(
        Candidates(
            np.array(list(children.values()), np.int64)[pairs[:, 0]],
            np.array(list(parents.values()), np.int64)[pairs[:, 1]],
            cost,
            np.tile([float(rule.unit_cost.get(name, 0)) for name in resources], (len(pairs), 1)),
        )
    )
    both = joined(parts)
    _, first = np.unique(both.child << 32 | both.parent, return_index=True)
    return Candidates(*(field[first] for field in both))


def joined(parts: Sequence[Candidates]) -> Candidates:
    return Candidates(*(np.concatenate(field) for field in zip(*parts, strict=True)))


def _points(scenario: Scenario, names: Mapping[str, int]) -> np.ndarray:
    """Places on the unit sphere. The scenario's checks ensure coordinates wherever distance matters."""
    degrees = [(node.lon or 0.0, node.lat or 0.0) for node in map(scenario.node, names)]
    lon, lat = np.radians(np.array(degrees).reshape(-1, 2)).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _nearest(below: np.ndarray, above: np.ndarray, count: int) -> np.ndarray:
    rank, block = min(count, len(above)) - 1, 1 + _PAIRS_AT_ONCE // len(above)
    pairs = [np.empty((0, 2), np.int64)]
    for start in range(0, len(below), block):
        chord = np.sqrt(sum((below[start : start + block, axis, None] - above[:, axis]) ** 2 for axis in range(3)))
        reach = np.partition(chord, rank, axis=1)[:, rank, None]
        pairs.append(np.argwhere(chord <= reach + _TIE) + np.array([start, 0]))
    return np.concatenate(pairs)
