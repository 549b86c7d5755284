"""Changing a forest one member at a time, with its loads and its cost kept up to date. Violations have a penalty."""

from typing import Any

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign_plugins.access.forest import CAPACITY, CHILDREN, FREE, OPEN, Forest
from netdesign_plugins.access.merging_kernel import part_of_caller
from netdesign_plugins.access.random_kernel import below

_LEAST_OVERLOAD = 0.2  # in mean needs: added to each overload, so that a slight one is not nearly free
_ROUNDING = 1e-11  # in mean needs: what adding and removing loads may leave behind
# Typed, since Numba compiles a callee again for each literal argument.
_JOINS, _ONLY_PRICE, _COMMIT = np.int64(1), np.bool_(False), np.bool_(True)


@inline_kernel
def draw(forest: Forest, count: int) -> int:
    """A random number below `count`."""
    return below(forest.totals[0], count)


@inline_kernel
def link_cost(forest: Forest, member: int, link: int) -> float:
    """The price of a link, with what the member passes up over it."""
    cost = forest.connections[link].cost
    for resource in range(len(forest.flow)):
        cost += forest.unit_cost[link, resource] * forest.amounts[member, resource].passed
    return cost


@inline_kernel
def twins_site(forest: Forest, member: int) -> int:
    """The site that the member's twin hangs on, and so the member must not; or -1."""
    twin = forest.members[member].twin
    if twin < 0 or forest.members[twin].link < 0:
        return -1
    return forest.connections[forest.members[twin].link].parent


@inline_kernel
def outside(count: int, least: int, most: int) -> int:
    """How far a count is out of its range."""
    return max(0, max(count - most, least - count))


@part_of_caller
def _cheapest_stage(forest: Forest, site: int, here: Any) -> tuple[float, int, int]:
    """For the site's load plus `forest.flow`: the cost with penalty, the stage, and 1 if that is overloaded."""
    cost, stage, overloaded = np.inf, -1, 0
    for option in range(here.first_stage, here.end_stage):
        if here.mode < 0 or here.mode == option:
            overload = 0.0
            for resource in range(len(forest.flow)):
                over = forest.amounts[site, resource].load + forest.flow[resource] - forest.provides[option, resource]
                overload += over + _LEAST_OVERLOAD if over > _ROUNDING else 0.0
            price = forest.stage_cost[option] + forest.rules[CAPACITY].penalty * overload
            if price < cost:
                cost, stage, overloaded = price, option, 1 if overload > 0 else 0
    return cost, stage, overloaded


@part_of_caller
def _tell_twin(forest: Forest, site: int, joined: int, commit: bool) -> None:
    """Leave the change that goes up from a site with its twin too, whose `load` holds the flow until its turn."""
    here = forest.members[site]
    twin = forest.members[here.twin]
    twin.joined = joined
    for resource in range(len(forest.flow)):
        forest.amounts[here.twin, resource].load = forest.flow[resource]
        if commit:
            forest.amounts[here.twin, resource].passed = forest.amounts[site, resource].passed
    if commit:
        twin.active = here.active


@inline_kernel
def _carry(forest: Forest, site: int, member: int, joined: int, commit: bool) -> float:
    """The change in cost, from `site` up to its roots, when `member` joins it (1), leaves it (-1) or neither (0)."""
    flow, rules, change = forest.flow, forest.rules, 0.0
    for resource in range(len(flow)):
        flow[resource] = joined * forest.amounts[member, resource].passed
    forest.totals[0].work += 1
    waiting = -1  # the top of a stack of twins, whose ways up are still to follow
    while True:
        here = forest.members[site]
        level = forest.levels[here.level]
        children = here.children + joined
        active = 1 if children > 0 or here.mode != FREE else 0

        cost, stage, overloaded, miscounted = here.closing_cost, -1, 0, 0
        if active:
            cost, stage, overloaded = _cheapest_stage(forest, site, here)
            wrong = outside(children, level.children_min, level.children_max)
            cost += rules[CHILDREN].penalty * wrong
            miscounted = 1 if wrong else 0
        change += cost - here.cost

        joined = active - here.active  # a site that opens joins its own parent, and one that closes leaves it
        if joined:
            before = outside(level.open, level.open_min, level.open_max)
            after = outside(level.open + joined, level.open_min, level.open_max)
            change += rules[OPEN].penalty * (after - before)
            if commit:
                level.open += joined
                rules[OPEN].violations += after - before

        for resource in range(len(flow)):
            amount = forest.amounts[site, resource]
            load = amount.load + flow[resource] if children else 0.0  # an empty site sheds its rounding errors
            passed = amount.compression * max(0.0, load - amount.local)
            flow[resource] = passed - amount.passed
            if here.link >= 0:
                change += forest.unit_cost[here.link, resource] * flow[resource]
            if commit:
                amount.load, amount.passed = load, passed

        if commit:
            rules[CAPACITY].violations += overloaded - here.overloaded
            rules[CHILDREN].violations += miscounted - here.miscounted
            here.overloaded, here.miscounted = overloaded, miscounted
            here.cost, here.stage = cost, stage
            here.children, here.active = children, active
        if here.twin >= 0:
            _tell_twin(forest, site, joined, commit)
            if forest.members[here.twin].link >= 0:
                forest.members[here.twin].next_waiting, waiting = waiting, here.twin

        link = here.link
        if link < 0:
            if waiting < 0:
                return change
            twin = forest.members[waiting]
            link, joined = twin.link, twin.joined
            for resource in range(len(flow)):
                flow[resource] = forest.amounts[waiting, resource].load
                change += forest.unit_cost[link, resource] * flow[resource]
            waiting = twin.next_waiting
            forest.totals[0].work += 1
        change += joined * forest.connections[link].cost
        site = forest.connections[link].parent


@hot_kernel
def change(forest: Forest, member: int, link: int, mode: int) -> None:
    """Give a member another link (-1 detaches it) and mode, and note the old ones in the undo log."""
    here, totals = forest.members[member], forest.totals[0]
    old = forest.undo_log[totals.entries]
    old.member, old.link, old.mode = member, here.link, here.mode
    totals.entries += 1
    moves = link != old.link
    # Leave the old parent (-1), take the mode (0), join the new parent (1). As a loop, `_carry` is compiled in once.
    for joined in range(-1, 2):
        site = member
        if joined == 0:
            here.link = -1 if moves else link
            here.mode = mode
            if mode == old.mode:
                continue
        else:
            here.link = old.link if joined < 0 else link
            if not moves or here.link < 0 or not here.active:
                continue
            totals.cost += joined * link_cost(forest, member, here.link)
            site = forest.connections[here.link].parent
        totals.cost += _carry(forest, site, member, joined, _COMMIT)


@hot_kernel
def best_link(forest: Forest, member: int) -> int:
    """Where a detached member is cheapest to hang. A tabu site is the last resort."""
    here = forest.members[member]
    best, least, taken = here.first_up, np.inf, twins_site(forest, member)
    if forest.connections[best].parent == taken:
        best += 1
    for closed in range(2):  # open sites first: their prices rule out most closed ones unseen
        for link in range(here.first_up, here.end_up):
            connection = forest.connections[link]
            if connection.cost >= least:
                break
            parent = forest.members[connection.parent]
            at_least = connection.cost + closed * parent.opening_cost
            if parent.active != closed and not parent.tabu and at_least < least and connection.parent != taken:
                cost = link_cost(forest, member, link) + _carry(forest, connection.parent, member, _JOINS, _ONLY_PRICE)
                if cost < least:
                    best, least = link, cost
    return best
