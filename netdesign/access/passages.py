"""Which demand nodes can pass through which sites: the index behind the linking of levels."""

from typing import NamedTuple

import numpy as np

from netdesign.access.problem import AccessProblem


class Passages(NamedTuple):
    """A *passage* is a demand node at a site that it can reach. A *step* is a passage leaving over a connection.

    The load of a site is at least the summed `weight` of the passages in use there, less its `relief`.
    """

    first: np.ndarray
    """By member: where its passages begin."""
    node: np.ndarray
    weight: np.ndarray
    """By passage and resource: the node's need, compressed as much as any way to the site does."""
    entry: np.ndarray
    """By passage: the connection straight from the node to the site, or -1."""
    relief: np.ndarray
    """By member and resource: the most that local service below can take off its load."""
    first_step: np.ndarray
    """By connection: where its steps begin, one for each passage of its child; -1 if it has none."""
    step_target: np.ndarray
    """By step: the passage that it arrives in."""


def passages_of(problem: AccessProblem, usable: np.ndarray, most_steps: int) -> Passages:
    """The passages over the marked connections. Levels stay unlinked from where the steps would be too many."""
    nodes, resources = problem.demand_nodes, problem.need.shape[1]
    first, first_step = np.zeros(problem.members + 1, np.int64), np.full(len(problem.child), -1)
    node, entry, weight = np.empty(0, np.int64), np.empty(0, np.int64), np.empty((0, resources))
    targets, steps, relief = [np.empty(0, np.int32)], 0, np.zeros(problem.need.shape)
    for level in range(problem.levels):
        arriving = np.flatnonzero(usable & (problem.level[problem.parent] == level))
        entries, rising = (
            arriving[side] for side in (problem.child[arriving] < nodes, problem.child[arriving] >= nodes)
        )
        sizes = np.diff(first)[problem.child[rising]]
        if steps + sizes.sum() > most_steps:
            rising, sizes = rising[:0], sizes[:0]
        below, starts = problem.child[rising], np.cumsum(sizes) - sizes
        first_step[rising] = steps + starts
        steps += sizes.sum()
        source = np.arange(sizes.sum()) + np.repeat(first[below] - starts, sizes)
        keys = np.concatenate([problem.parent[entries], np.repeat(problem.parent[rising], sizes)]) * nodes
        keys, place = np.unique(keys + np.concatenate([problem.child[entries], node[source]]), return_inverse=True)
        least = np.full((len(keys), resources), np.inf)
        least[place[: len(entries)]] = problem.need[problem.child[entries]]
        np.minimum.at(least, place[len(entries) :], weight[source] * np.repeat(problem.compression[below], sizes, 0))
        straight = np.full(len(keys), -1)
        straight[place[: len(entries)]] = entries
        targets.append((len(node) + place[len(entries) :]).astype(np.int32))
        first[1:] += np.cumsum(np.bincount(keys // nodes, minlength=problem.members))
        node, entry, weight = np.append(node, keys % nodes), np.append(entry, straight), np.vstack([weight, least])
        np.add.at(relief, problem.parent[rising], problem.compression[below] * (problem.local[below] + relief[below]))
    return Passages(first, node, weight, entry, relief, first_step, np.concatenate(targets))
