"""What each level must manage as a whole, whichever design is chosen."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.access.problem import TOLERANCE, AccessProblem, Choices


class Totals(NamedTuple):
    """What each level must manage at least, in every design."""

    load: np.ndarray
    """By level and resource: the load, summed over its sites."""
    children: np.ndarray
    """By level: how many members hang on its sites."""
    sites: np.ndarray
    """By level: how many sites are open."""


def totals_of(problem: AccessProblem, choices: Choices) -> Totals:
    """What each level must carry and open at least, in any design that keeps to `choices`."""
    highest = np.zeros(problem.members, np.int64)  # the last level on which a demand node can enter
    np.maximum.at(highest, problem.child[choices.connections], problem.level[problem.parent[choices.connections]])
    largest = problem.largest(choices.stages)  # [member, resource]
    resources = problem.need.shape[1]
    load = np.zeros((problem.levels, resources))
    children, opened = np.zeros(problem.levels, np.int64), np.zeros(problem.levels, np.int64)
    # By resource, the most that the levels below can compress the load, and serve of it themselves.
    factor, served = np.ones(resources), np.zeros(resources)
    copies = np.ones(problem.members)  # how often a demand node counts on this level, at least
    for level in range(problem.levels):
        sites, homing = problem.level == level, problem.homing[level]
        entered = (highest <= level) & (problem.level < 0)  # the demand nodes that cannot pass this level by
        copies[entered] *= homing
        served = served * homing
        needed = (problem.need * copies[:, None])[entered].sum(axis=0)
        load[level] = np.maximum(0, needed * factor * (1 - 2 * TOLERANCE) - served)
        children[level] = homing * (max(opened[level - 1], entered.any()) if level else entered.sum())

        offered = np.cumsum(_largest_first(largest[sites]), axis=0)  # [number of sites - 1, resource]
        by_load = ((offered < load[level]).sum(axis=0) + (load[level] > 0)).max()
        by_children = math.ceil(children[level] / max(1, problem.children_max[level]))
        opened[level] = max(problem.open_min[level], by_load, by_children, homing * (children[level] > 0))

        factor = factor * problem.compression[sites].min(axis=0)
        served = served + _largest_first(problem.local[sites])[: problem.open_max[level]].sum(axis=0)
    return Totals(load, children, opened)


def _largest_first(amounts: np.ndarray) -> np.ndarray:
    """Each column sorted by itself."""
    return -np.sort(-amounts, axis=0)


def simple_bound(problem: AccessProblem, choices: Choices) -> float:
    """Each demand node on its cheapest connection, and on each level the cheapest sites that it cannot do without."""
    cheapest = np.full(problem.members, np.inf)
    paid = problem.cost * problem.homing[problem.level[problem.parent]]  # a backup costs no less than the cheapest
    np.minimum.at(cheapest, problem.child[choices.connections], paid[choices.connections])
    cheapest[problem.level == problem.levels - 1] = 0
    stage = np.full(problem.members, np.inf)
    np.minimum.at(stage, problem.stage_site[choices.stages], problem.stage_cost[choices.stages])
    bound = cheapest[: problem.demand_nodes].sum()
    for level, count in enumerate(totals_of(problem, choices).sites):
        bound += np.sort((stage + cheapest)[problem.level == level])[:count].sum()
    return float(bound)
