"""The homings of the demand nodes alone, with a design's sites, stages and upper connections kept.

That is a generalised assignment problem: each node takes one *column*, a connection, and the columns load *rows*, the
capacities on the way to the root and the limits on children. A step of its annealer is far cheaper than one on the
forest, which is what filling tight sites takes.
"""

from typing import NamedTuple

import numpy as np

from netdesign.sdk.access import AccessProblem, Design, loads
from netdesign_plugins.access.records import records

_FIT = 1 + 5e-10  # half the core's tolerance, so that what fits here fits there


class Packing(NamedTuple):
    nodes: np.ndarray
    """By demand node: its range of columns, the one in use, the one in the best solution, and its slot."""
    columns: np.ndarray
    """Each has its node, its site, its cost and its range of entries."""
    entries: np.ndarray
    """What a column adds to a row, in mean needs or in children."""
    rows: np.ndarray
    """How far each is `over` its limit; negative while there is room."""
    sites: np.ndarray
    """By member: where its slots begin, and how many are filled."""
    slots: np.ndarray
    """The demand nodes that hang on each site."""
    totals: np.ndarray
    """One record: the cost, the best valid cost, the rows that are violated, and the random state."""


def packing_of(problem: AccessProblem, design: Design, connections: np.ndarray, seed: int) -> Packing:
    """The assignment over `connections`, set to `design`, which may be overloaded.

    `connections` is sorted, runs from demand nodes to open sites, and includes the design's.
    """
    node, site = problem.child[connections], problem.parent[connections]  # [column]
    chosen = np.searchsorted(connections, design.connection[: problem.demand_nodes])  # [node]
    cost, row, amount, over = _linearised(problem, design, connections)

    # A row that holds all its columns at once can never bind.
    now = np.bincount(row[chosen].ravel(), amount[chosen].ravel(), len(over))
    most = np.bincount(row.ravel(), np.maximum(0, amount).ravel(), len(over))
    kept = (amount != 0) & (over - now + most > 0)[row]  # [column, entry]
    entries = records(int(kept.sum()), "row", "amount")
    entries["row"], entries["amount"] = row[kept], amount[kept]

    columns = records(len(connections), "node site first end", "cost")
    columns["node"], columns["site"], columns["cost"] = node, site, cost
    columns["end"] = np.cumsum(kept.sum(axis=1))
    columns["first"] = columns["end"] - kept.sum(axis=1)

    nodes = records(problem.demand_nodes, "first end column best slot")
    starts = np.searchsorted(node, np.arange(problem.demand_nodes + 1))
    nodes["first"], nodes["end"], nodes["column"] = starts[:-1], starts[1:], chosen

    sites = records(problem.members, "first filled")
    room = np.bincount(site, minlength=problem.members)
    sites["first"], sites["filled"] = np.cumsum(room) - room, np.bincount(site[chosen], minlength=problem.members)
    by_site = np.argsort(site[chosen], kind="stable")
    home = site[chosen][by_site]
    nodes["slot"][by_site] = sites["first"][home] + np.arange(len(home)) - np.searchsorted(home, home)
    slots = np.zeros(len(connections), np.int64)
    slots[nodes["slot"]] = np.arange(problem.demand_nodes)

    totals = records(1, "random violations", "cost best")
    totals["random"], totals["cost"], totals["best"] = seed, cost[chosen].sum(), np.inf
    rows = records(len(over), "", "over")
    rows["over"] = over
    return Packing(nodes, columns, entries, rows, sites, slots, totals)


def _linearised(
    problem: AccessProblem, design: Design, connections: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """By column its cost; by column and entry the row and the amount; and by row how far `design` is over.

    Each member has a row for each resource, then for at most and at least so many children. A site counts as passing
    its share of each further unit upwards, which overstates the load of one that serves everything locally.
    """
    resources = problem.need.shape[1]
    unit = problem.need.sum(axis=0) / np.maximum(1, (problem.need > 0).sum(axis=0))  # [resource]
    unit[unit == 0] = 1
    is_open = design.stage >= 0
    children = np.bincount(problem.parent[design.connection[design.connection >= 0]], minlength=problem.members)
    over = np.column_stack(
        [
            (loads(problem, design)[0] - problem.provides[design.stage] * _FIT) / unit,
            children - problem.children_max[problem.level],
            problem.children_min[problem.level] - children,
        ]
    )
    over[~is_open] = 0
    row_of = np.arange(over.size).reshape(over.shape)  # [member, row]

    site, flow = problem.parent[connections], problem.need[problem.child[connections]]  # [column], [column, resource]
    cost = problem.cost[connections]
    rows, amounts = [row_of[site, resources:]], [np.tile([1.0, -1.0], (len(site), 1))]
    for _ in range(problem.levels):
        rows.append(row_of[site, :resources])
        amounts.append(flow / unit)
        up = design.connection[site]
        flow = flow * problem.compression[site] * (up >= 0)[:, None]  # nothing leaves a root
        cost = cost + (problem.unit_cost[up] * flow).sum(axis=1)
        site = np.where(up >= 0, problem.parent[up], site)
    return cost, np.hstack(rows), np.hstack(amounts), over.ravel()
