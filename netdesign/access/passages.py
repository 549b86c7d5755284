"""Which demand nodes can pass through which sites: the index behind the linking of levels."""

from typing import NamedTuple

import numpy as np

from netdesign.access.problem import AccessProblem


class Passages(NamedTuple):
    """A *passage* is a demand node at a site that it can reach. A *step* is a passage leaving over a connection.

    The load of a site is at least the summed `weight` of the passages in use there, less its `relief`. Under dual
    homing a passage can be in use several times, up to `problem.copies` for its level.
    """

    first: np.ndarray
    """By member, and one more: where its passages begin."""
    node: np.ndarray
    """By passage: its demand node."""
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
    """The passages over the connections that `usable` marks.

    A level stays unlinked from the one below if that would bring the steps above `most_steps`.
    """
    nodes, resources = problem.demand_nodes, problem.need.shape[1]
    first = np.zeros(problem.members + 1, np.int64)
    first_step = np.full(len(problem.child), -1)
    relief = np.zeros(problem.need.shape)
    node, entry, weight = np.empty(0, np.int64), np.empty(0, np.int64), np.empty((0, resources))
    targets, steps = [np.empty(0, np.int32)], 0
    for level in range(problem.levels):
        arriving = np.flatnonzero(usable & (problem.level[problem.parent] == level))
        entries = arriving[problem.child[arriving] < nodes]
        rising = arriving[problem.child[arriving] >= nodes]

        # A connection from a site has one step for each passage of that site.
        sizes = np.diff(first)[problem.child[rising]]  # [rising connection]
        if steps + sizes.sum() > most_steps:
            rising, sizes = rising[:0], sizes[:0]
        below = problem.child[rising]
        starts = np.cumsum(sizes) - sizes
        first_step[rising] = steps + starts
        steps += sizes.sum()
        source = np.arange(sizes.sum()) + np.repeat(first[below] - starts, sizes)  # [step]: the passage it leaves

        # Entries and steps that bring the same node to the same site share a passage.
        to_site = np.concatenate([problem.parent[entries], np.repeat(problem.parent[rising], sizes)])
        of_node = np.concatenate([problem.child[entries], node[source]])
        keys, place = np.unique(to_site * nodes + of_node, return_inverse=True)
        entry_place, step_place = place[: len(entries)], place[len(entries) :]

        least = np.full((len(keys), resources), np.inf)  # [new passage, resource]
        least[entry_place] = problem.need[problem.child[entries]]
        np.minimum.at(least, step_place, weight[source] * np.repeat(problem.compression[below], sizes, 0))
        straight = np.full(len(keys), -1)
        straight[entry_place] = entries

        targets.append((len(node) + step_place).astype(np.int32))
        first[1:] += np.cumsum(np.bincount(keys // nodes, minlength=problem.members))
        node = np.append(node, keys % nodes)
        entry = np.append(entry, straight)
        weight = np.vstack([weight, least])
        np.add.at(relief, problem.parent[rising], problem.compression[below] * (problem.local[below] + relief[below]))
    return Passages(first, node, weight, entry, relief, first_step, np.concatenate(targets))
