"""Evaluating the Lagrangian, and climbing it by the volume algorithm (Barahona and Anbil)."""

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign_plugins.access.knapsack_kernel import pack, sort_by_ratio
from netdesign_plugins.access.merging_kernel import part_of_caller
from netdesign_plugins.access.relaxation import Relaxation


@inline_kernel
def _arrival_price(relaxation: Relaxation, site: int) -> float:
    """What the rows on children charge for one more."""
    row = relaxation.sites[site].row + relaxation.weight.shape[1]
    return relaxation.rows[row].price - relaxation.rows[row + 1].price


@inline_kernel
def _count_arrival(relaxation: Relaxation, site: int, amount: float) -> None:
    row = relaxation.sites[site].row + relaxation.weight.shape[1]
    relaxation.rows[row].slope += amount
    relaxation.rows[row + 1].slope -= amount


@inline_kernel
def _entry_price(relaxation: Relaxation, site: int, node: int, connection: int) -> float:
    """The reduced cost of homing a demand node on a site."""
    price = relaxation.connections[connection].cost - relaxation.rows[node].price + _arrival_price(relaxation, site)
    for resource in range(relaxation.weight.shape[1]):
        price += relaxation.rows[relaxation.sites[site].row + resource].price * relaxation.amounts[node, resource].need
    return price


@inline_kernel
def _count_entry(relaxation: Relaxation, site: int, node: int, amount: float) -> None:
    relaxation.rows[node].slope -= amount
    _count_arrival(relaxation, site, amount)
    for resource in range(relaxation.weight.shape[1]):
        relaxation.rows[relaxation.sites[site].row + resource].slope += amount * relaxation.amounts[node, resource].need


@inline_kernel
def _onward_price(relaxation: Relaxation, site: int, passage: int, step: int) -> float:
    """What it costs to take a passage on over the connection whose steps are at the offset `step`."""
    price = relaxation.rows[relaxation.step_row[step + passage]].price if step + passage >= 0 else 0.0
    for resource in range(relaxation.weight.shape[1]):
        price += relaxation.amounts[site, resource].rate * relaxation.weight[passage, resource]
    return price


@inline_kernel
def _solve_site(relaxation: Relaxation, site: int, most_nodes: int, detailed: bool, share: float) -> tuple[float, int]:
    """The cheapest option of one site, and the work done. The option is added to the slopes and the shares."""
    rows, items, here = relaxation.rows, relaxation.items, relaxation.sites[site]
    level, resources = relaxation.levels[here.level], relaxation.weight.shape[1]
    top = here.level == len(relaxation.levels) - 1
    best = here.closing_cost if here.may_close else np.inf
    stages = 0
    for stage in range(here.first_stage, here.end_stage):
        stages += relaxation.stages[stage].allowed
    if not stages:
        return best, 1
    candidates, work = 0, here.end_passage - here.first_passage
    for passage in range(here.first_passage, here.end_passage):
        one = relaxation.passages[passage]
        gain = rows[one.row].price
        if here.level == 0:
            if not relaxation.connections[one.entry].allowed:
                continue
            gain = -_entry_price(relaxation, site, one.node, one.entry)
        if gain > 0 or detailed:
            items[candidates].candidate, items[candidates].gain = passage, gain
            candidates += 1
    opening = rows[level.row].price - rows[level.row + 1].price - here.rent
    opening += rows[here.row + resources + 1].price * level.children_min
    opening -= rows[here.row + resources].price * here.children_max
    best_stage, best_link, chosen = -1, -1, np.int64(0)
    for link in range(-1 if top else here.first_up, 0 if top else here.end_up):
        fixed, step = opening, -len(relaxation.passages)
        if not top:
            up = relaxation.connections[link]
            if not up.allowed:
                continue
            fixed += up.cost + rows[up.row].price + _arrival_price(relaxation, up.parent)
            step = up.first_step - here.first_passage if up.first_step >= 0 else step
            for resource in range(resources):
                amount = relaxation.amounts[site, resource]
                price = rows[relaxation.sites[up.parent].row + resource].price + relaxation.unit_cost[link, resource]
                amount.rate = price * amount.compression
                fixed -= amount.rate * amount.spared
        count, everything, weight, ordered = np.int64(0), 0.0, 0.0, False
        for index in range(candidates):
            passage = items[index].candidate
            profit = items[index].gain - _onward_price(relaxation, site, passage, step)
            if profit > 0:
                item = items[count]
                item.passage, item.profit, item.weight = passage, profit, relaxation.weight[passage, here.resource]
                count, everything, weight = count + 1, everything + profit, weight + item.weight
        work += candidates
        for stage in range(here.end_stage - 1, here.first_stage - 1, -1):
            value = fixed + relaxation.stages[stage].cost
            for resource in range(resources):
                value -= rows[here.row + resource].price * relaxation.provides[stage, resource]
            if not relaxation.stages[stage].allowed or (value - everything >= best and not detailed):
                continue
            capacity = relaxation.provides[stage, here.resource] + relaxation.amounts[site, here.resource].relief
            if weight > capacity * (1 - 1e-12) and not ordered:
                for index in range(count):
                    items[index].ratio = items[index].profit / max(items[index].weight, 1e-200)
                sort_by_ratio(items, count)
                ordered, work = True, work + 6 * count
            profit, relaxed, price, nodes = pack(items, count, capacity, -1.0 if detailed else value - best, most_nodes)
            work += count + 3 * nodes
            if value - profit < best and profit > value - best:
                best, best_stage, best_link, chosen = value - profit, stage, link, count
                for index in range(count):
                    items[index].chosen, items[index].amount = items[index].passage, items[index].take
            if detailed:
                relaxation.stages[stage].excess = min(relaxation.stages[stage].excess, value - profit)
                if not top:
                    relaxation.connections[link].excess = min(relaxation.connections[link].excess, value - profit)
                for index in range(candidates if here.level == 0 else 0):
                    passage = items[index].candidate
                    loss = _onward_price(relaxation, site, passage, step) - items[index].gain
                    room = price * relaxation.weight[passage, here.resource]
                    least = value + max(max(0.0, loss) - profit, max(0.0, loss + room) - relaxed)
                    entry = relaxation.connections[relaxation.passages[passage].entry]
                    entry.excess = min(entry.excess, least)
    here.value, here.stage = best, best_stage
    if best_stage >= 0:
        _count_option(relaxation, site, best_stage, best_link, chosen, share)
    return best, work


@part_of_caller
def _count_option(relaxation: Relaxation, site: int, stage: int, link: int, chosen: np.int64, share: float) -> None:
    rows, here, resources = relaxation.rows, relaxation.sites[site], relaxation.weight.shape[1]
    level, up = relaxation.levels[here.level], relaxation.connections[link]
    above = relaxation.sites[up.parent].row
    relaxation.stages[stage].share += share
    rows[level.row].slope += 1
    rows[level.row + 1].slope -= 1
    rows[here.row + resources].slope -= here.children_max
    rows[here.row + resources + 1].slope += level.children_min
    if link >= 0:
        rows[up.row].slope += 1
        _count_arrival(relaxation, up.parent, 1.0)
    for resource in range(resources):
        amount = relaxation.amounts[site, resource]
        rows[here.row + resource].slope -= relaxation.provides[stage, resource]
        if link >= 0:
            load = 0.0
            for index in range(chosen):
                load += relaxation.items[index].amount * relaxation.weight[relaxation.items[index].chosen, resource]
            rows[above + resource].slope += amount.compression * (load - amount.spared)
    for index in range(chosen):
        passage, part = relaxation.items[index].chosen, relaxation.items[index].amount
        if here.level == 0:
            _count_entry(relaxation, site, relaxation.passages[passage].node, part)
        else:
            rows[relaxation.passages[passage].row].slope -= part
        if link >= 0 and up.first_step >= 0:
            rows[relaxation.step_row[up.first_step + passage - here.first_passage]].slope += part


@part_of_caller
def _evaluate(relaxation: Relaxation, most_nodes: int, detailed: bool, share: float) -> tuple[float, int]:
    """The bound at the rows' `price`, and the work done. It sets each row's `slope`.

    `detailed` also lowers each choice's `excess` to the value of its site's problem when that choice is forced.
    """
    rows, sites, total, work = relaxation.rows, relaxation.sites, 0.0, len(relaxation.rows)
    for row in range(len(rows)):
        rows[row].slope = 0.0
    nodes = 0
    for member in range(len(sites)):
        sites[member].rent, sites[member].stage = 0.0, -1
        if sites[member].level < 0:
            total, rows[member].slope, nodes = total + rows[member].price, 1.0, nodes + 1
    for index in range(len(relaxation.levels)):
        level = relaxation.levels[index]
        rows[level.row].slope, rows[level.row + 1].slope = -level.open_max, level.open_min
        total += rows[level.row + 1].price * level.open_min - rows[level.row].price * level.open_max
    for link in range(sites[nodes].first_up, len(relaxation.connections)):
        up = relaxation.connections[link]
        sites[up.parent].rent += rows[up.row].price if up.allowed else 0.0
    for index in range(len(relaxation.direct)):
        one = relaxation.passages[relaxation.direct[index]]
        if relaxation.connections[one.entry].allowed:
            price = _entry_price(relaxation, one.site, one.node, one.entry) + rows[one.row].price
            relaxation.connections[one.entry].excess = max(0.0, price)
            if price < 0:
                total += price
                rows[one.row].slope += 1
                _count_entry(relaxation, one.site, one.node, 1.0)
    for site in range(nodes, len(sites)):
        value, done = _solve_site(relaxation, site, most_nodes, detailed, share)
        sites[site].value, total, work = value, total + value, work + done
    for link in range(sites[nodes].first_up, len(relaxation.connections)):
        up = relaxation.connections[link]
        if up.allowed and sites[up.parent].stage >= 0:
            rows[up.row].slope -= 1
    return total, work


@hot_kernel
def climb(relaxation: Relaxation, states: np.ndarray, cutoff: float, most_work: int) -> int:
    """Raise `state.bound`, the value at the rows' `best`, until the work is done or the climb is over."""
    rows, state, work = relaxation.rows, states[0], 0
    while work < most_work and state.iterations < state.most_iterations and state.pace > state.least_pace:
        length = 1e-300
        for index in range(len(rows)):
            row = rows[index]
            if row.direction > 0 or row.best > row.floor:
                length += row.scale * row.direction * row.direction
        step = (
            state.pace * (min(cutoff, state.ceiling) * 1.001 - state.bound) / max(length, 1e-3)
            if state.iterations
            else 0.0
        )
        for index in range(len(rows)):
            row = rows[index]
            row.price = max(row.floor, row.best + step * row.scale * row.direction)
        share = max(state.blend, 1 / (1 + state.iterations))
        value, done = _evaluate(relaxation, state.most_nodes, state.detailed > 0, state.iterations**2.0)
        state.shares += state.iterations**2.0
        work += done + 2 * len(rows)
        agreement, better = 0.0, value > state.bound or state.iterations == 0
        for index in range(len(rows)):
            row = rows[index]
            if row.price > row.floor:
                agreement += row.scale * row.slope * row.direction
            row.direction += share * (row.slope - row.direction)
            if better:
                row.best = row.price
        state.iterations += 1
        state.failures = 0 if better else state.failures + 1
        if better:
            state.bound, state.ceiling = value, max(state.ceiling, 1.1 * value)
            state.pace = min(2.0, state.pace * 1.1) if agreement >= 0 else state.pace
            if value >= cutoff:
                break
        elif state.failures % state.patience == 0:
            state.pace *= 0.66
    return work
