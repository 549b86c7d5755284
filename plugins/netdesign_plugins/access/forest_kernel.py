"""Changing a forest one member at a time, with its loads and its cost kept up to date. Breaches have a price."""

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign_plugins.access.forest import CAPACITY, CHILDREN, FREE, OPEN, Forest

_LEAST_BREACH = 0.2  # so that a slight overload is not nearly free
# Typed, since Numba compiles a callee again for each literal argument.
_JOINS, _ONLY_PRICE, _COMMIT = np.int64(1), np.bool_(False), np.bool_(True)


@inline_kernel
def draw(forest: Forest, count: int) -> int:
    """A random number below `count`, from the high bits of Knuth's linear congruence."""
    totals = forest.totals[0]
    totals.random = np.int64(np.uint64(totals.random) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407))
    return (((totals.random >> 33) & 0x7FFFFFFF) * count) >> 31


@inline_kernel
def link_cost(forest: Forest, member: int, link: int) -> float:
    cost = forest.connections[link].cost
    for resource in range(len(forest.flow)):
        cost += forest.unit_cost[link, resource] * forest.amounts[member, resource].passed
    return cost


@inline_kernel
def _carry(forest: Forest, site: int, member: int, joined: int, commit: bool) -> float:
    """The change in cost, from `site` up to its root, when `member` joins it (1), leaves it (-1) or neither (0)."""
    flow, change = forest.flow, 0.0
    for resource in range(len(flow)):
        flow[resource] = joined * forest.amounts[member, resource].passed
    forest.totals[0].work += 1
    while True:
        here = forest.members[site]
        level, children = forest.levels[here.level], here.children + joined
        active = 1 if children > 0 or here.mode != FREE else 0
        cost, stage, breaches = here.closing_cost, -1, 0
        if active:
            cost = np.inf
            for option in range(here.first_stage, here.end_stage):
                if here.mode < 0 or here.mode == option:
                    excess = 0.0
                    for resource in range(len(flow)):
                        over = forest.amounts[site, resource].load + flow[resource] - forest.provides[option, resource]
                        excess += over + _LEAST_BREACH if over > 1e-11 else 0.0
                    price = forest.stage_cost[option] + forest.rules[CAPACITY].price * excess
                    if price < cost:
                        cost, stage, breaches = price, option, 1 if excess > 0 else 0
            wrong = max(0, max(children - level.children_max, level.children_min - children))
            cost += forest.rules[CHILDREN].price * wrong
            breaches += 2 if wrong else 0
        change += cost - here.cost
        joined = active - here.active
        if joined:
            before = max(0, max(level.open - level.open_max, level.open_min - level.open))
            after = max(0, max(level.open + joined - level.open_max, level.open_min - level.open - joined))
            change += forest.rules[OPEN].price * (after - before)
            if commit:
                level.open += joined
                forest.rules[OPEN].breaches += after - before
        for resource in range(len(flow)):
            amount = forest.amounts[site, resource]
            load = amount.load + flow[resource] if children else 0.0
            passed = amount.compression * max(0.0, load - amount.local)
            flow[resource] = passed - amount.passed
            if here.link >= 0:
                change += forest.unit_cost[here.link, resource] * flow[resource]
            if commit:
                amount.load, amount.passed = load, passed
        if commit:
            forest.rules[CAPACITY].breaches += (breaches & 1) - (here.breaches & 1)
            forest.rules[CHILDREN].breaches += (breaches >> 1) - (here.breaches >> 1)
            here.cost, here.stage, here.breaches = cost, stage, breaches
            here.children, here.active = children, active
        if here.link < 0:
            return change
        change += joined * forest.connections[here.link].cost
        site = forest.connections[here.link].parent


@hot_kernel
def change(forest: Forest, member: int, link: int, mode: int) -> None:
    """Give a member another link (-1 cuts it loose) and mode, and note the old ones in the journal."""
    here, totals = forest.members[member], forest.totals[0]
    entry = forest.journal[totals.entries]
    entry.member, entry.link, entry.mode = member, here.link, here.mode
    totals.entries += 1
    for joined in range(-1, 2):  # leave the old parent, take the mode, join the new parent
        site = member
        if joined == 0:
            here.link, here.mode = -1 if link != entry.link else link, mode
            if mode == entry.mode:
                continue
        else:
            here.link = entry.link if joined < 0 else link
            if link == entry.link or here.link < 0 or not here.active:
                continue
            totals.cost += joined * link_cost(forest, member, here.link)
            site = forest.connections[here.link].parent
        totals.cost += _carry(forest, site, member, joined, _COMMIT)


@hot_kernel
def best_link(forest: Forest, member: int) -> int:
    """Where a loose member is cheapest to hang. A banned site is the last resort."""
    here = forest.members[member]
    best, least = here.first_up, np.inf
    for closed in range(2):
        for link in range(here.first_up, here.end_up):
            connection = forest.connections[link]
            if connection.cost >= least:
                break
            parent = forest.members[connection.parent]
            if parent.active != closed and not parent.banned and connection.cost + closed * parent.opening_cost < least:
                cost = link_cost(forest, member, link) + _carry(forest, connection.parent, member, _JOINS, _ONLY_PRICE)
                if cost < least:
                    best, least = link, cost
    return best
