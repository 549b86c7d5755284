"""Annealing a generalised assignment: shift one demand node, or shift it and eject another to make room."""

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign_plugins.access.merging_kernel import part_of_caller
from netdesign_plugins.access.packing import Packing
from netdesign_plugins.access.random_kernel import acceptable_rise, below

_ROUNDING = 1e-11  # in mean needs: what adding and removing loads may leave behind
_LEAST_OVERLOAD = 0.1  # in mean needs: added to each overload, so that a slight one is not nearly free
_NEW_BEST = 1e-10  # relative: a solution that is cheaper by less is no new best
_EJECTIONS = np.int64(4)  # children that are tried in turn, until one makes a shift acceptable


@inline_kernel
def _exchange(packing: Packing, old: int, new: int) -> float:
    """Load the rows with one column in place of another. Returns the change of the summed overload."""
    change = 0.0
    for column, sign in ((old, -1.0), (new, 1.0)):
        for index in range(packing.columns[column].first, packing.columns[column].end):
            entry = packing.entries[index]
            row = packing.rows[entry.row]
            before, after = row.over, row.over + sign * entry.amount
            row.over = after
            was_over, is_over = before > _ROUNDING, after > _ROUNDING
            change += is_over * (after + _LEAST_OVERLOAD) - was_over * (before + _LEAST_OVERLOAD)
            packing.totals[0].violations += np.int64(is_over) - np.int64(was_over)
    return change


@inline_kernel
def _settle(packing: Packing, column: int) -> None:
    """Record that a node uses a column whose loads are in the rows already."""
    new = packing.columns[column]
    node = packing.nodes[new.node]
    old = packing.columns[node.column]
    left, joined = packing.sites[old.site], packing.sites[new.site]
    left.filled -= 1
    last = packing.slots[left.first + left.filled]
    packing.slots[node.slot], packing.nodes[last].slot = last, node.slot
    node.slot, node.column = joined.first + joined.filled, column
    packing.slots[node.slot] = new.node
    joined.filled += 1
    packing.totals[0].cost += new.cost - old.cost


@part_of_caller
def _way_out(packing: Packing, ejected: int, freed_site: int) -> int:
    """The node's column to the site that has just got room, or else any of its columns."""
    node = packing.nodes[ejected]
    column = node.first + below(packing.totals[0], node.end - node.first)
    for other in range(node.first, node.end):
        if packing.columns[other].site == freed_site:
            column = other
    return column


@hot_kernel
def anneal_packing(packing: Packing, temperature: float, penalty: float, steps: int) -> int:
    """Take steps at one temperature, and keep the best valid solution. Returns how many steps ended in a valid one."""
    nodes, columns, totals = packing.nodes, packing.columns, packing.totals[0]
    totals.violations = valid_steps = 0
    for row in packing.rows:
        totals.violations += row.over > _ROUNDING
    for _ in range(steps):
        if not totals.violations:
            valid_steps += 1
            if totals.cost < totals.best:
                totals.best = totals.cost - _NEW_BEST * abs(totals.cost)
                for node in nodes:
                    node.best = node.column

        new = below(totals, len(columns))
        old = nodes[columns[new].node].column
        if new == old:
            continue
        acceptable = acceptable_rise(totals, temperature)
        rise = columns[new].cost - columns[old].cost + penalty * _exchange(packing, old, new)
        site = packing.sites[columns[new].site]
        for _ in range(_EJECTIONS if site.filled else 0):
            if rise <= acceptable:
                break
            ejected = packing.slots[site.first + below(totals, site.filled)]
            here, there = nodes[ejected].column, _way_out(packing, ejected, columns[old].site)
            if here != there:
                both = rise + columns[there].cost - columns[here].cost + penalty * _exchange(packing, here, there)
                if both <= acceptable:
                    rise = both
                    _settle(packing, there)
                else:
                    _exchange(packing, there, here)
        if rise <= acceptable:
            _settle(packing, new)
        else:
            _exchange(packing, new, old)
    return valid_steps
