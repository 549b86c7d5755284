"""The Lagrangian relaxation as arrays.

What stays is one problem for each site: closed, or a stage, a connection upwards and a knapsack of the demand nodes
that pass through it; and for each level, that its open sites cover its load. Under dual homing a site takes two
connections, and a demand node is homed by half at each of its sites. These rows are priced, in this order:

    node      each demand node is homed once
    passage   what enters a site above the first level is in its knapsack
    link      a connection between sites ends at an open site
    capacity  the flow into a site fits its stage, for each resource
    children  at most and at least so many, for each site
    open      at most and at least so many, for each level
"""

from typing import NamedTuple

import numpy as np

from netdesign.sdk.access import AccessProblem, Choices, Multipliers, Passages, passages_of, totals_of
from netdesign_plugins.access.records import records

_MOST_STEPS = 20_000_000  # some hundred megabytes
_FIT = 1 + 2e-9  # twice the core's tolerance, so that what fits there fits here
_BASE_SIZE = 0.2  # in mean needs: keeps the multiplier of a node without needs moving
_TINY = 1e-200  # keeps a resource that nobody needs from dividing by zero


class Relaxation(NamedTuple):
    sites: np.ndarray
    """By member. `resource` is the one that its knapsack counts, and `copies` how often that can hold a passage."""
    passages: np.ndarray
    """On the first level, `cost` is that of the entry, and infinite while that is ruled out."""
    weight: np.ndarray
    """By passage and resource."""
    step_row: np.ndarray
    """By step: the row of the passage that it arrives in."""
    connections: np.ndarray
    unit_cost: np.ndarray
    """By connection and resource."""
    direct: np.ndarray
    """The passages above the first level that a demand node can enter directly."""
    stages: np.ndarray
    provides: np.ndarray
    """By stage and resource."""
    amounts: np.ndarray
    """By member and resource."""
    levels: np.ndarray
    items: np.ndarray
    """Room for one knapsack."""
    packed: np.ndarray
    """From each site's `first_passage` on: the contents of its knapsack."""
    rows: np.ndarray
    """The multiplier being tried is `price`, and the best so far `best`. Neither falls below `floor`."""


class _FirstRows(NamedTuple):
    """Where each kind of row starts. The demand nodes' rows come first."""

    passage: int
    link: int
    site: int
    level: int
    end: int


def relax(problem: AccessProblem, choices: Choices) -> Relaxation:
    """The relaxation of the designs that keep to tidied `choices`, at its first multipliers."""
    found = passages_of(problem, choices.connections, _MOST_STEPS)
    nodes, resources = problem.demand_nodes, problem.need.shape[1]
    owner = np.repeat(np.arange(problem.members), np.diff(found.first))  # [passage]
    upper = problem.level[owner] > 0  # [passage]
    rising = problem.level[problem.child] >= 0  # [connection]
    site_rows = (problem.members - nodes) * (resources + 2)
    first = _FirstRows(*np.cumsum([nodes, upper.sum(), rising.sum(), site_rows, 2 * problem.levels]))

    passages = records(len(owner), "row entry node site", "cost")
    passages["row"] = np.where(upper, first.passage + np.cumsum(upper) - 1, found.node)
    passages["entry"], passages["node"], passages["site"] = found.entry, found.node, owner

    connections = records(len(problem.child), "allowed parent row first_step", "cost forced doubled")
    connections["parent"], connections["cost"] = problem.parent, problem.cost
    connections["row"], connections["first_step"] = first.link + np.cumsum(rising) - 1, found.first_step

    stages = records(len(problem.stage_site), "allowed", "cost forced share")
    stages["cost"] = problem.stage_cost

    amounts = records(problem.need.shape, "", "need deducted relief compression rate")
    amounts["need"], amounts["compression"] = problem.need, problem.compression
    amounts["deducted"], amounts["relief"] = problem.local + found.relief, found.relief

    totals = totals_of(problem, choices)
    levels = records(problem.levels, "row first end open_min open_max children_min resource", "load cover_cost")
    starts = np.searchsorted(problem.level, np.arange(problem.levels + 1))
    levels["first"], levels["end"] = starts[:-1], starts[1:]
    levels["row"] = first.level + 2 * np.arange(problem.levels)
    levels["open_min"], levels["open_max"] = totals.sites, problem.open_max
    levels["children_min"] = problem.children_min

    all_needs = problem.copies[problem.level, None] * problem.need.sum(axis=0)  # [member, resource]
    largest = np.minimum(problem.largest(choices.stages), all_needs)
    sites = _sites(problem, found, owner, largest, first)
    # The cover counts the resource of which the level has the least to spare.
    levels["resource"] = np.argmax(totals.load / (np.add.reduceat(largest, levels["first"]) + _TINY), axis=1)
    levels["load"] = totals.load[np.arange(problem.levels), levels["resource"]]

    # A row's scale is how fast its multiplier moves; 0 leaves out a row that the sites' problems imply.
    rows = records(first.end, "", "price best subgradient direction scale floor")
    size = (problem.need[:nodes] / _mean_need(problem)).mean(axis=1) + _BASE_SIZE  # [demand node]
    linked = bool((found.first_step[rising & choices.connections] >= 0).all())
    rows["scale"] = 1
    rows["scale"][:nodes] = size
    rows["scale"][first.passage : first.link] = size[found.node[upper]]
    rows["scale"][first.site : first.level] = _site_scales(problem, sites, largest, linked)[nodes:].ravel()
    rows["floor"][:nodes] = -np.inf
    cheapest = problem.first_connection[:nodes]
    homing = problem.homing[problem.level[problem.parent[cheapest]]]  # [demand node]
    rows["scale"][:nodes] *= homing**2  # so that its price for one connection moves as fast as without dual homing
    rows["best"][:nodes] = problem.cost[cheapest] * homing

    most_items = max(np.diff(found.first).max(), problem.members - nodes)
    return Relaxation(
        sites=sites,
        passages=passages,
        weight=found.weight,
        step_row=passages["row"].astype(np.int32)[found.step_target],
        connections=connections,
        unit_cost=problem.unit_cost,
        direct=np.flatnonzero(upper & (found.entry >= 0)),
        stages=stages,
        provides=np.minimum(problem.provides, all_needs[problem.stage_site]) * _FIT,
        amounts=amounts,
        levels=levels,
        items=records(most_items, "passage candidate packed", "gain profit weight ratio take"),
        packed=records(len(owner), "passage", "amount"),
        rows=rows,
    )


def multipliers(problem: AccessProblem, relaxation: Relaxation) -> Multipliers:
    """The best multipliers so far. Each pair of rows for at most and at least becomes one price with a sign."""
    best, resources = relaxation.rows["best"], problem.need.shape[1]
    by_site = np.zeros((problem.members, resources + 2))
    is_site = problem.level >= 0
    by_site[is_site] = best[relaxation.sites["row"][is_site, None] + np.arange(resources + 2)]
    level_rows = relaxation.levels["row"]
    passages = relaxation.passages[problem.level[relaxation.passages["site"]] > 0]
    passages = passages[best[passages["row"]] > 0]
    return Multipliers(
        homing=best[: problem.demand_nodes],
        capacity=by_site[:, :resources],
        children=by_site[:, -2] - by_site[:, -1],
        open=best[level_rows] - best[level_rows + 1],
        link=np.where(is_site[problem.child], best[relaxation.connections["row"]], 0),
        passage_site=passages["site"],
        passage_node=passages["node"],
        passage=best[passages["row"]],
    )


def _mean_need(problem: AccessProblem) -> np.ndarray:
    return problem.need.sum(axis=0) / problem.demand_nodes + _TINY


def _sites(
    problem: AccessProblem, found: Passages, owner: np.ndarray, largest: np.ndarray, first: _FirstRows
) -> np.ndarray:
    sites = records(
        problem.members,
        "level row stage link backup uplinks packed resource may_close children_max "
        "first_passage end_passage first_up end_up first_stage end_stage",
        "closing_cost link_prices value open_value opened capacity entry_share copies",
    )
    sites["level"], sites["closing_cost"] = problem.level, problem.closing_cost
    sites["uplinks"] = np.append(problem.homing, 0)[problem.level + 1]
    sites["entry_share"], sites["copies"] = 1 / problem.homing[problem.level], problem.copies[problem.level]
    rows_each = problem.need.shape[1] + 2
    sites["row"] = first.site + (np.arange(problem.members) - problem.demand_nodes) * rows_each
    for name, starts in (("passage", found.first), ("up", problem.first_connection), ("stage", problem.first_stage)):
        sites[f"first_{name}"], sites[f"end_{name}"] = starts[:-1], starts[1:]
    sites["children_max"] = np.minimum(problem.children_max[problem.level], np.diff(problem.first_incoming))

    # The knapsack counts the resource that could be overdrawn the most. The others are priced.
    offered = np.zeros(problem.need.shape)  # [member, resource]
    np.add.at(offered, owner, found.weight)
    room = largest + found.relief + _TINY + (_FIT - 1) * offered  # the last term keeps the quotient finite
    sites["resource"] = np.argmax(offered / room, axis=1)
    return sites


def _site_scales(problem: AccessProblem, sites: np.ndarray, largest: np.ndarray, linked: bool) -> np.ndarray:
    """By member and row: for each resource, then for at most and at least so many children."""
    scales = np.zeros((problem.members, problem.need.shape[1] + 2))
    squared_size = _mean_need(problem) * largest
    np.divide(1, squared_size, out=scales[:, :-2], where=squared_size > _TINY)

    # Where passages weigh what they really load, the knapsack keeps its own resource within the stage.
    exact = (problem.level == 0) | (linked and not problem.local.any() and (problem.compression == 1).all())
    scales[exact, sites["resource"][exact]] = 0

    can_bind = sites["children_max"] < np.diff(problem.first_incoming)
    scales[:, -2] = can_bind / np.maximum(1, sites["children_max"])
    scales[:, -1] = (problem.children_min / np.maximum(1, problem.children_min) ** 2)[problem.level]
    return scales
