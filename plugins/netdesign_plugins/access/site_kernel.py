"""One site's part of the Lagrangian: stay closed, or take a stage, its connections upwards and a knapsack of passages.

A site's rows start at `sites[site].row`: one for each resource, then at most and at least so many children. A level's
rows start at `levels[level].row`: at most and at least so many open sites.
"""

from typing import Any

import numpy as np

from netdesign.sdk import inline_kernel
from netdesign_plugins.access.knapsack_kernel import ANY_PROFIT, pack, sort_by_ratio
from netdesign_plugins.access.merging_kernel import part_of_caller
from netdesign_plugins.access.relaxation import Relaxation

_SURELY_FITS = 1 - 1e-12  # of the capacity: lighter items all fit in any order of summing, and need no sorting


@inline_kernel
def _arrival_price(relaxation: Relaxation, site: int) -> float:
    """What the rows on children charge for one more."""
    row = relaxation.sites[site].row + relaxation.weight.shape[1]
    return relaxation.rows[row].price - relaxation.rows[row + 1].price


@inline_kernel
def _count_arrival(relaxation: Relaxation, site: int, amount: float) -> None:
    row = relaxation.sites[site].row + relaxation.weight.shape[1]
    relaxation.rows[row].subgradient += amount
    relaxation.rows[row + 1].subgradient -= amount


@inline_kernel
def entry_price(relaxation: Relaxation, site: int, node: int, connection: int) -> float:
    """The reduced cost of homing a demand node on a site."""
    rows, first_row = relaxation.rows, relaxation.sites[site].row
    earned = rows[node].price * relaxation.sites[site].entry_share
    price = relaxation.connections[connection].cost - earned + _arrival_price(relaxation, site)
    for resource in range(relaxation.weight.shape[1]):
        price += rows[first_row + resource].price * relaxation.amounts[node, resource].need
    return price


@inline_kernel
def count_entry(relaxation: Relaxation, site: int, node: int, amount: float) -> None:
    """Add to the subgradient that a demand node is homed on a site."""
    rows, first_row = relaxation.rows, relaxation.sites[site].row
    rows[node].subgradient -= amount * relaxation.sites[site].entry_share
    _count_arrival(relaxation, site, amount)
    for resource in range(relaxation.weight.shape[1]):
        rows[first_row + resource].subgradient += amount * relaxation.amounts[node, resource].need


@inline_kernel
def _step_offset(relaxation: Relaxation, site: int, link: int) -> int:
    """Added to a passage of the site, it gives its step over the link; a negative number if there is none."""
    if link < 0 or relaxation.connections[link].first_step < 0:
        return -len(relaxation.passages)
    return relaxation.connections[link].first_step - relaxation.sites[site].first_passage


@inline_kernel
def _onward_price(relaxation: Relaxation, site: int, passage: int, offsets: tuple[int, int]) -> float:
    """What it costs to take a passage upwards, to the parent and to any backup. See `_step_offset`."""
    step, backup_step = offsets[0] + passage, offsets[1] + passage
    price = relaxation.rows[relaxation.step_row[step]].price if step >= 0 else 0.0
    if backup_step >= 0:
        price += relaxation.rows[relaxation.step_row[backup_step]].price
    for resource in range(relaxation.weight.shape[1]):
        price += relaxation.amounts[site, resource].rate * relaxation.weight[passage, resource]
    return price


@part_of_caller
def _list_candidates(relaxation: Relaxation, site: int, here: Any, everyone: bool) -> int:
    """Put the passages that may gain by entering the site, or all, into the items' `candidate`. Returns how many."""
    rows, items, passages, count = relaxation.rows, relaxation.items, relaxation.passages, 0
    # Above the first level, what an entry costs is charged where it starts.
    first_level = here.level == 0
    arrival = _arrival_price(relaxation, site) if first_level else 0.0
    share = here.entry_share if first_level else 1.0
    for passage in range(here.first_passage, here.end_passage):
        gain = share * rows[passages[passage].row].price - passages[passage].cost - arrival
        # The rows on capacity only lower a gain, so most passages are dismissed without them.
        if gain > 0 or (everyone and gain > -np.inf):
            for resource in range(relaxation.weight.shape[1] if first_level else 0):
                gain -= rows[here.row + resource].price * relaxation.weight[passage, resource]
            items[count].candidate, items[count].gain = passage, gain
            count += 1
    return count


@part_of_caller
def _with_links(relaxation: Relaxation, site: int, links: tuple[int, int], opening: float) -> float:
    """`opening` plus the fixed part of the links' reduced cost. It sets the site's `rate` for a unit of load."""
    rows, fixed = relaxation.rows, opening
    for rank in range(relaxation.sites[site].uplinks):
        link = links[rank]
        up = relaxation.connections[link]
        fixed += up.cost + rows[up.row].price + _arrival_price(relaxation, up.parent)
        for resource in range(relaxation.weight.shape[1]):
            amount = relaxation.amounts[site, resource]
            price = rows[relaxation.sites[up.parent].row + resource].price + relaxation.unit_cost[link, resource]
            rate = price * amount.compression
            amount.rate = amount.rate + rate if rank else rate
            fixed -= rate * amount.deducted
    return fixed


@part_of_caller
def _links_of_way(relaxation: Relaxation, here: Any, way: int, limit: float) -> tuple[bool, int, int]:
    """Whether a site's way up is worth a look, and its link and backup, or -1 for none.

    Under dual homing the first ways take one link twice, which is no design. It gives the link's `doubled`: a pair
    costs at least the mean of its two, which dismisses most pairs as no cheaper than `limit`.
    """
    if here.uplinks == 0:
        return True, -1, -1
    if here.uplinks == 1:
        return relaxation.connections[here.first_up + way].allowed > 0, here.first_up + way, -1
    count = here.end_up - here.first_up
    backup = here.first_up + way % count
    link = backup if way < count else here.first_up + way // count - 1
    one, other = relaxation.connections[link], relaxation.connections[backup]
    is_hopeful = way < count or (link < backup and (one.doubled + other.doubled) / 2 < limit)
    return is_hopeful and one.allowed > 0 and other.allowed > 0, link, backup


@part_of_caller
def _list_items(
    relaxation: Relaxation, site: int, here: Any, candidates: int, offsets: tuple[int, int]
) -> tuple[Any, float, float]:
    """The candidates that still gain on their way up, as knapsack items: their number, profit and weight."""
    items = relaxation.items
    count, all_profit, all_weight = np.int64(0), 0.0, 0.0
    for index in range(candidates):
        passage = items[index].candidate
        profit = here.copies * (items[index].gain - _onward_price(relaxation, site, passage, offsets))
        if profit > 0:
            item = items[count]
            item.passage, item.profit = passage, profit
            item.weight = here.copies * relaxation.weight[passage, here.resource]
            count += 1
            all_profit += profit
            all_weight += item.weight
    return count, all_profit, all_weight


@inline_kernel
def solve_site(relaxation: Relaxation, site: int, limit: float, most_nodes: int, detailed: bool) -> tuple[float, int]:
    """The reduced cost of the site's cheapest way to open, or `limit` if that is less, and the work done.

    The way is left in the site's `stage` (-1 if there is none below `limit`), `link`, `backup` and `packed` passages.

    `detailed` also lowers each choice's `forced` to the least that the site's problem costs with that choice.
    """
    rows, items, here = relaxation.rows, relaxation.items, relaxation.sites[site]
    level, resources = relaxation.levels[here.level], relaxation.weight.shape[1]
    best, stages = limit, 0
    here.stage = -1
    for stage in range(here.first_stage, here.end_stage):
        stages += relaxation.stages[stage].allowed
    if not stages:
        return best, 1

    candidates = _list_candidates(relaxation, site, here, detailed)
    work = here.end_passage - here.first_passage
    opening = rows[level.row].price - rows[level.row + 1].price - here.link_prices
    opening += rows[here.row + resources + 1].price * level.children_min
    opening -= rows[here.row + resources].price * here.children_max

    if here.copies > 1:  # a passage may be taken in part, for one of its copies
        most_nodes = 0

    links = here.end_up - here.first_up
    for way in range(1 if here.uplinks == 0 else links if here.uplinks == 1 else links * links):
        is_hopeful, link, backup = _links_of_way(relaxation, here, way, np.inf if detailed else best)
        if not is_hopeful:
            continue
        is_doubled = backup >= 0 and backup == link
        if is_doubled:
            relaxation.connections[link].doubled = np.inf
        fixed = _with_links(relaxation, site, (link, backup), opening)
        offsets = _step_offset(relaxation, site, link), _step_offset(relaxation, site, backup)
        count, all_profit, all_weight = _list_items(relaxation, site, here, candidates, offsets)
        work += candidates
        ordered = False

        for stage in range(here.end_stage - 1, here.first_stage - 1, -1):
            option = relaxation.stages[stage]
            empty = fixed + option.cost  # the option's reduced cost with nothing in its knapsack
            for resource in range(resources):
                empty -= rows[here.row + resource].price * relaxation.provides[stage, resource]
            if not option.allowed or (empty - all_profit >= best and not detailed and not is_doubled):
                continue

            capacity = relaxation.provides[stage, here.resource] + relaxation.amounts[site, here.resource].relief
            if all_weight > capacity * _SURELY_FITS and not ordered:
                sort_by_ratio(items, count)
                ordered = True
                work += 6 * count
            enough = ANY_PROFIT if detailed else empty - best
            profit, relaxed, room_price, nodes = pack(
                items, count, capacity, np.inf if is_doubled else enough, most_nodes
            )
            work += count + 3 * nodes
            if is_doubled:
                relaxation.connections[link].doubled = min(relaxation.connections[link].doubled, empty - relaxed)
                continue

            if empty - profit < best and profit > empty - best:  # the two differ in their rounding
                best = empty - profit
                here.stage, here.link, here.backup, here.packed = stage, link, backup, count
                for index in range(count):
                    slot = relaxation.packed[here.first_passage + index]
                    slot.passage, slot.amount = items[index].passage, here.copies * items[index].take
            if detailed:
                option.forced = min(option.forced, empty - profit)
                for rank in range(here.uplinks):
                    up = relaxation.connections[backup if rank else link]
                    up.forced = min(up.forced, empty - profit)
                # A forced entry earns at most the knapsack's optimum, and at most its LP's less its reduced cost.
                for index in range(candidates if here.level == 0 else 0):
                    passage = items[index].candidate
                    loss = _onward_price(relaxation, site, passage, offsets) - items[index].gain
                    reduced = loss + room_price * relaxation.weight[passage, here.resource]
                    least = empty + max(max(0.0, loss) - profit, max(0.0, reduced) - relaxed)
                    entry = relaxation.connections[relaxation.passages[passage].entry]
                    entry.forced = min(entry.forced, least)
    return best, work


@part_of_caller
def _count_uplink(relaxation: Relaxation, site: int, link: int, packed: np.ndarray) -> None:
    """Add to the subgradient that the site's `packed` passages go up this link."""
    rows, here, up = relaxation.rows, relaxation.sites[site], relaxation.connections[link]
    rows[up.row].subgradient += here.opened
    _count_arrival(relaxation, up.parent, here.opened)
    for resource in range(relaxation.weight.shape[1]):
        load = 0.0
        for index in range(len(packed)):
            load += packed[index].amount * relaxation.weight[packed[index].passage, resource]
        amount = relaxation.amounts[site, resource]
        passed = amount.compression * (load - amount.deducted)
        rows[relaxation.sites[up.parent].row + resource].subgradient += passed * here.opened
    for index in range(len(packed) if up.first_step >= 0 else 0):
        step = up.first_step + packed[index].passage - here.first_passage
        rows[relaxation.step_row[step]].subgradient += packed[index].amount * here.opened


@part_of_caller
def count_site(relaxation: Relaxation, site: int, share: float) -> None:
    """Add to the subgradient the way that `solve_site` found, as far as the site is `opened`."""
    rows, here, resources = relaxation.rows, relaxation.sites[site], relaxation.weight.shape[1]
    level, opened = relaxation.levels[here.level], here.opened
    packed = relaxation.packed[here.first_passage : here.first_passage + here.packed]
    relaxation.stages[here.stage].share += share * opened
    rows[level.row].subgradient += opened
    rows[level.row + 1].subgradient -= opened
    rows[here.row + resources].subgradient -= here.children_max * opened
    rows[here.row + resources + 1].subgradient += level.children_min * opened
    for resource in range(resources):
        rows[here.row + resource].subgradient -= relaxation.provides[here.stage, resource] * opened

    for rank in range(here.uplinks):
        _count_uplink(relaxation, site, here.backup if rank else here.link, packed)
    for index in range(len(packed)):
        passage, part = packed[index].passage, packed[index].amount * opened
        if here.level == 0:
            count_entry(relaxation, site, relaxation.passages[passage].node, part)
        else:
            rows[relaxation.passages[passage].row].subgradient -= part
