"""The Lagrangian relaxation as arrays.

What stays is one problem for each site: closed, or a stage, a connection upwards and a knapsack of the demand nodes
that pass through it. These rows are priced, in this order:

    node      each demand node is homed once
    passage   what enters a site above the first level is in its knapsack
    link      a connection between sites ends at an open site
    capacity  the flow into a site fits its stage, for each resource
    children  at most and at least so many, for each site
    open      at most and at least so many, for each level
"""

from typing import NamedTuple

import numpy as np

from netdesign.sdk.access import AccessProblem, Choices, passages_of, totals_of
from netdesign_plugins.access.records import records

_MOST_STEPS = 20_000_000


class Relaxation(NamedTuple):
    sites: np.ndarray
    """By member."""
    passages: np.ndarray
    weight: np.ndarray
    step_row: np.ndarray
    connections: np.ndarray
    unit_cost: np.ndarray
    direct: np.ndarray
    """The passages above the first level that a demand node can enter directly."""
    stages: np.ndarray
    provides: np.ndarray
    amounts: np.ndarray
    """By member and resource."""
    levels: np.ndarray
    items: np.ndarray
    """Room for the knapsack of one site."""
    rows: np.ndarray
    """One multiplier each."""


def relax(problem: AccessProblem, choices: Choices) -> Relaxation:
    found = passages_of(problem, choices.connections, _MOST_STEPS)
    nodes, resources = problem.demand_nodes, problem.need.shape[1]
    owner = np.repeat(np.arange(problem.members), np.diff(found.first))
    upper, rising = problem.level[owner] > 0, problem.level[problem.child] >= 0
    counts = [nodes, upper.sum(), rising.sum(), (problem.members - nodes) * (resources + 2)]
    _, first_passage, first_link, first_site, first_level = np.cumsum([0, *counts])

    passages = records(len(owner), "row entry node site")
    passages["row"] = np.where(upper, first_passage + np.cumsum(upper) - 1, found.node)
    passages["entry"], passages["node"], passages["site"] = found.entry, found.node, owner

    connections = records(len(problem.child), "allowed parent row first_step", "cost excess")
    connections["parent"], connections["cost"] = problem.parent, problem.cost
    connections["row"], connections["first_step"] = first_link + np.cumsum(rising) - 1, found.first_step

    stages = records(len(problem.stage_site), "allowed", "cost excess share")
    stages["cost"] = problem.stage_cost
    provides = np.minimum(problem.provides, problem.need.sum(axis=0)) * (1 + 2e-9)

    amounts = records(problem.need.shape, "", "need spared relief compression rate")
    amounts["need"], amounts["compression"] = problem.need, problem.compression
    amounts["spared"], amounts["relief"] = problem.local + found.relief, found.relief

    sites = records(
        problem.members,
        "level row stage resource may_close children_max "
        "first_passage end_passage first_up end_up first_stage end_stage",
        "closing_cost value rent",
    )
    sites["level"], sites["closing_cost"] = problem.level, problem.closing_cost
    sites["row"] = first_site + (np.arange(problem.members) - nodes) * (resources + 2)
    for name, first in (("passage", found.first), ("up", problem.first_connection), ("stage", problem.first_stage)):
        sites[f"first_{name}"], sites[f"end_{name}"] = first[:-1], first[1:]
    offered = np.zeros(problem.need.shape)
    np.add.at(offered, owner, found.weight)
    largest = np.minimum(problem.largest(choices.stages), problem.need.sum(axis=0))
    sites["resource"] = np.argmax(offered / (largest + found.relief + 1e-300 + 1e-9 * offered), axis=1)
    arriving = np.diff(problem.first_incoming)
    sites["children_max"] = np.minimum(problem.children_max[problem.level], arriving)

    levels = records(problem.levels, "row open_min open_max children_min")
    levels["row"] = first_level + 2 * np.arange(problem.levels)
    levels["open_min"], levels["open_max"] = totals_of(problem, choices).sites, problem.open_max
    levels["children_min"] = problem.children_min

    rows = records(first_level + 2 * problem.levels, "", "price best slope direction scale floor")
    rows["floor"][:nodes] = -np.inf
    # A row's scale is how fast its multiplier moves; 0 leaves out a row that the subproblems imply.
    mean = problem.need.sum(axis=0) / nodes + 1e-300
    size = (problem.need[:nodes] / mean).mean(axis=1) + 0.2
    rows["scale"][:nodes] = size
    rows["scale"][first_passage:first_link] = size[found.node[upper]]
    rows["scale"][first_link:first_site] = 1
    by_site = np.zeros((problem.members, resources + 2))
    by_site[:, :resources] = np.divide(1, mean * largest, out=np.zeros(largest.shape), where=mean * largest > 1e-200)
    linked = (found.first_step[rising & choices.connections] >= 0).all()
    exact = (problem.level == 0) | (linked and not problem.local.any() and (problem.compression == 1).all())
    by_site[exact, sites["resource"][exact]] = 0
    by_site[:, -2] = (sites["children_max"] < arriving) / np.maximum(1, sites["children_max"])
    by_site[:, -1] = (problem.children_min / np.maximum(1, problem.children_min) ** 2)[problem.level]
    rows["scale"][first_site:first_level] = by_site[nodes:].ravel()
    rows["scale"][first_level:] = 1
    cheapest = problem.first_connection[:nodes]
    rows["best"][:nodes] = problem.cost[cheapest]

    return Relaxation(
        sites,
        passages,
        found.weight,
        passages["row"].astype(np.int32)[found.step_target],
        connections,
        problem.unit_cost,
        np.flatnonzero(upper & (found.entry >= 0)),
        stages,
        provides,
        amounts,
        levels,
        records(
            np.diff(found.first).max() + 1, "passage candidate packed chosen", "gain profit weight ratio take amount"
        ),
        rows,
    )
