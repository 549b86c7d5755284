"""One level's part of the Lagrangian: each site's own problem, and a knapsack over the sites.

The open sites must together provide what the level carries. The other rows imply this *cover*, but keeping it whole
lifts the bound wherever a few large sites make up most of the cost. In it, a site counts with its cheapest way to open
and with its largest stage.
"""

from typing import Any

import numpy as np

from netdesign_plugins.access.knapsack_kernel import ANY_PROFIT, pack, sort_by_ratio
from netdesign_plugins.access.merging_kernel import part_of_caller
from netdesign_plugins.access.relaxation import Relaxation
from netdesign_plugins.access.site_kernel import count_site, solve_site

_ROUNDING = 1e-12  # relative, of a sum of prices or of capacities
_MOST_NODES = np.int64(3000)  # for the cover; past this, its LP stands in


@part_of_caller
def _cover(relaxation: Relaxation, level: Any, missing: float) -> tuple[float, int]:
    """Open the cheapest further sites that provide what is `missing`. Returns their reduced cost, and the work done.

    The knapsack holds the sites that stay closed.
    """
    sites, items = relaxation.sites, relaxation.items
    count, all_extra, all_capacity = np.int64(0), 0.0, 0.0
    for site in range(level.first, level.end):
        here = sites[site]
        if not here.opened and here.stage >= 0:
            item = items[count]
            item.passage, item.profit, item.weight = site, max(0.0, here.open_value - here.value), here.capacity
            count += 1
            all_extra += item.profit
            all_capacity += item.weight
    room = all_capacity * (1 + _ROUNDING) - missing
    if room < 0:
        return np.inf, 1
    sort_by_ratio(items, count)
    saved, _, _, nodes = pack(items, count, room, ANY_PROFIT, _MOST_NODES)
    for index in range(count):
        sites[items[index].passage].opened = 1 - items[index].take
    return max(0.0, all_extra * (1 - _ROUNDING) - saved), 7 * count + 3 * nodes


@part_of_caller
def solve_level(relaxation: Relaxation, level: Any, state: Any, share: float) -> tuple[float, int]:
    """The level's reduced cost, and the work done. It adds the sites that it opens to the subgradient."""
    sites, total, work = relaxation.sites, 0.0, 0
    missing = level.load if state.covers else 0.0
    # First each site chooses for itself. If too few open, the others are asked what opening would cost. That takes a
    # second pass, unless it was asked at once because the last evaluation needed it.
    at_once = level.cover_cost > 0
    level.cover_cost = 0.0
    for second_pass in range(2):
        for site in range(level.first, level.end):
            here = sites[site]
            if second_pass and here.opened:
                continue
            closed_value = here.closing_cost if here.may_close else np.inf
            limit = np.inf if at_once or second_pass else closed_value
            here.open_value, done = solve_site(relaxation, site, limit, state.most_nodes, state.detailed > 0)
            work += done
            if not second_pass:
                here.opened = 1.0 if here.open_value < closed_value else 0.0
                here.value = min(here.open_value, closed_value)
                total += here.value
                missing -= here.opened * here.capacity
        if missing <= 0 or at_once:
            break
    if missing > 0:
        level.cover_cost, done = _cover(relaxation, level, missing)
        work += done

    for site in range(level.first, level.end):
        if sites[site].opened:
            count_site(relaxation, site, share)
    return total + level.cover_cost, work
