"""From peak loads to hardware and a score."""

from typing import NamedTuple

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel

NODE, LINK, GLOBAL = 0, 1, 2
_FITS = 1 + 1e-11


class LinkOptions(NamedTuple):
    """The ways to equip each link, by rising capacity. The first of a link's options adds the least."""

    first: np.ndarray
    """[link + 1]"""
    capacity: np.ndarray
    """[option]: added to `fixed`."""
    cost: np.ndarray
    cheapest_from: np.ndarray
    """[option]: the best buy among it and the link's larger options."""
    kind: np.ndarray
    """[option, state class]: a row of `Goal.member`."""
    net: np.ndarray
    """[option, resource]"""
    fixed: np.ndarray
    """[arc]"""
    slope: np.ndarray
    """[link]: the least price of a unit of capacity."""
    ends: np.ndarray
    """[link, 2]"""


class Parts(NamedTuple):
    """The components without capacity, by place: nodes, then the network, then links. Side rows count as resources."""

    first: np.ndarray
    """[place + 1]"""
    price: np.ndarray
    full_price: np.ndarray
    """With the price of the resources that it uses."""
    least: np.ndarray
    most: np.ndarray
    net: np.ndarray
    """[part, resource]"""
    scope: np.ndarray
    """[resource]"""
    order: np.ndarray
    """Resources, each before those that its providers use."""
    free: np.ndarray
    """[node or the network, resource]"""
    unit: np.ndarray
    """[resource]: a typical amount, to weigh a shortfall."""


class Goal(NamedTuple):
    by_cost: bool
    budget: float
    typical: float
    """A typical objective, which keeps penalties alive when the objective is 0."""
    member: np.ndarray
    """[kind, group]: a kind is a set of load groups."""
    weight: np.ndarray
    limit: np.ndarray
    classes: int
    choose: bool
    """Whether there is any hardware to choose."""


class Sizing(NamedTuple):
    """The search's own say in the hardware, and what came of it."""

    preferred: np.ndarray
    """[link]: an option to take whenever it fits, or -1."""
    aim: np.ndarray
    """[group]: links are sized for this utilization."""
    chosen: np.ndarray
    """[link]"""
    counts: np.ndarray
    """[part]"""
    balance: np.ndarray
    """[node, the network or a spare row, resource]"""
    side_use: np.ndarray
    """[resource]: what the paths add to each side row."""
    per_kind: np.ndarray
    """[4, kind]: scratch."""
    emphasis: np.ndarray
    """[arc]: a factor on its utilization in the score."""


class Tuning(NamedTuple):
    squarings: int
    """Utilizations are summed in the norm 2 ** squarings; the plain maximum is too flat to guide a search."""
    reference: float
    """A utilization near the largest, to keep those powers in range."""
    smoothing: float
    """The share of the cost's linear envelope in the score."""
    strictness: float
    screening: float


_AIM, _LIMIT, _POWERS, _LARGEST = 0, 1, 2, 3


@hot_kernel
def supply(parts: Parts, place: int, scopes: int, dense: bool, balance: np.ndarray, counts: np.ndarray) -> float:
    """Greedily install parts at a place until no resource with a scope in the bit set `scopes` is short."""
    cost = 0.0
    for part in range(parts.first[place], parts.first[place + 1]):
        counts[part] = parts.least[part]
        if counts[part]:
            for resource in range(len(balance)):
                balance[resource] += counts[part] * parts.net[part, resource]
    for resource in parts.order:
        for _ in range(8 * (scopes >> parts.scope[resource] & 1)):
            short = -balance[resource]
            if short <= 1e-9:
                break
            best, best_value, best_units = -1, np.inf, 0.0
            for part in range(parts.first[place], parts.first[place + 1]):
                gives = parts.net[part, resource]
                if gives > 0 and counts[part] < parts.most[part]:
                    units = min(np.ceil(short / gives - 1e-9), parts.most[part] - counts[part])
                    value = (
                        -gives if dense else (parts.full_price[part] + 1e-9) * units / min(short, units * gives) ** 3
                    )
                    if value < best_value:
                        best, best_value, best_units = part, value, units
            if best < 0:
                break
            units = max(1.0, best_units - 1)  # the last unit may well be of a smaller kind
            counts[best] += int(units)
            cost += units * parts.price[best]
            for other in range(len(balance)):
                balance[other] += units * parts.net[best, other]
    return cost


@inline_kernel
def _fits(options: LinkOptions, goal: Goal, sizing: Sizing, peak: np.ndarray, link: int, option: int) -> bool:
    for state_class in range(goal.classes):
        aim = sizing.per_kind[_AIM, options.kind[option, state_class]] * _FITS
        for arc in range(2 * link, 2 * link + 2):
            if peak[state_class, arc] > aim * (options.fixed[arc] + options.capacity[option]) + 1e-13:
                return False
    return True


@inline_kernel
def _choose(options: LinkOptions, goal: Goal, sizing: Sizing, peak: np.ndarray, link: int) -> tuple[int, float]:
    """The link's option, and the capacity that it needs beyond what is fixed."""
    low, high = options.first[link], options.first[link + 1] - 1
    last, need = high, 0.0
    for state_class in range(goal.classes):
        aim = max(sizing.per_kind[_AIM, options.kind[last, state_class]], 1e-9)
        for arc in range(2 * link, 2 * link + 2):
            need = max(need, peak[state_class, arc] / aim - options.fixed[arc])
    if sizing.preferred[link] >= 0 and _fits(options, goal, sizing, peak, link, sizing.preferred[link]):
        return sizing.preferred[link], need
    while low < high:
        middle = (low + high) >> 1
        if options.capacity[middle] * _FITS + 1e-13 < need:
            low = middle + 1
        else:
            high = middle
    option = options.cheapest_from[low]
    while goal.member.shape[0] > 2 and option < last and not _fits(options, goal, sizing, peak, link, option):
        option = options.cheapest_from[option + 1]
    return option, need


@inline_kernel
def _shortfall(parts: Parts, balance: np.ndarray, scope: int) -> float:
    total = 0.0
    for resource in range(len(balance)):
        if parts.scope[resource] == scope and balance[resource] < -1e-9:
            total += 0.5 - 0.5 * balance[resource] / parts.unit[resource]
    return total


@hot_kernel
def _equip(options: LinkOptions, parts: Parts, sizing: Sizing) -> tuple[float, float]:
    """Node and global hardware for the chosen link options: its cost, and how far resources still fall short."""
    balance, nodes, resources = sizing.balance, len(parts.free) - 1, len(parts.scope)
    spare, cost, short = balance[nodes + 1], 0.0, 0.0
    for place in range(nodes + 1):
        for resource in range(resources):
            balance[place, resource] = parts.free[place, resource]
    for link, option in enumerate(sizing.chosen):
        for resource in range(resources):
            amount = options.net[option, resource]
            if parts.scope[resource] == GLOBAL:
                balance[nodes, resource] += amount
            for end in options.ends[link]:
                if parts.scope[resource] == NODE:
                    balance[end, resource] += amount
                elif parts.scope[resource] == LINK:  # each end covers half of what the link lacks
                    balance[end, resource] = min(balance[end, resource], amount / 2)
    for node in range(nodes):
        for dense in (False, True):
            for resource in range(resources):
                spare[resource] = balance[node, resource]
            price = supply(parts, node, 1 << NODE | 1 << LINK, dense, spare, sizing.counts)
            lacking = _shortfall(parts, spare, NODE)
            if lacking == 0:
                break
        cost, short = cost + price, short + lacking
        for resource in range(resources):
            balance[node, resource] = spare[resource] - balance[node, resource]  # now what the node's parts give
            if parts.scope[resource] == GLOBAL:
                balance[nodes, resource] += balance[node, resource]
    for link, option in enumerate(sizing.chosen):
        one, other = options.ends[link, 0], options.ends[link, 1]
        for resource in range(resources):
            spare[resource] = options.net[option, resource] + balance[one, resource] + balance[other, resource]
        short += _shortfall(parts, spare, LINK)
    for resource in range(resources):
        balance[nodes, resource] -= sizing.side_use[resource]
    cost += supply(parts, nodes, 1 << GLOBAL, np.bool_(False), balance[nodes], sizing.counts)
    return cost, short + _shortfall(parts, balance[nodes], GLOBAL)


@hot_kernel
def score(
    options: LinkOptions, parts: Parts, goal: Goal, tuning: Tuning, sizing: Sizing, peak: np.ndarray, faults: int
) -> tuple[float, float, float]:
    """(what the search minimises, the objective, the penalty); the design is valid if the penalty is 0."""
    per_kind = sizing.per_kind
    for kind in range(len(goal.member)):
        per_kind[_AIM, kind] = per_kind[_LIMIT, kind] = 1e100
        per_kind[_POWERS, kind] = per_kind[_LARGEST, kind] = 0.0
        for group in range(len(goal.limit)):
            if goal.member[kind, group]:
                per_kind[_AIM, kind] = min(per_kind[_AIM, kind], sizing.aim[group], goal.limit[group])
                per_kind[_LIMIT, kind] = min(per_kind[_LIMIT, kind], goal.limit[group])
    cost, envelope, penalty = 0.0, 0.0, 0.01 * faults
    for link in range(len(sizing.chosen)):
        option = options.first[link]
        if goal.choose:
            option, need = _choose(options, goal, sizing, peak, link)
            cost += options.cost[option]
            envelope += options.slope[link] * need
        sizing.chosen[link] = option
        for state_class in range(goal.classes):
            kind = options.kind[option, state_class]
            for arc in range(2 * link, 2 * link + 2):
                load, capacity = peak[state_class, arc], options.fixed[arc] + options.capacity[option]
                if load < 1e-13:
                    continue
                allowed = per_kind[_LIMIT, kind] * capacity
                if load > allowed * _FITS:
                    penalty += 0.01 + 0.3 * (1 - allowed / load) + (load if capacity == 0 else 0.0)
                if not goal.by_cost and capacity > 0:
                    used = load / capacity
                    per_kind[_LARGEST, kind] = max(per_kind[_LARGEST, kind], used)
                    power = min(max(used * sizing.emphasis[arc] / tuning.reference, 1e-2), 1e2)
                    for _ in range(tuning.squarings):
                        power *= power
                    per_kind[_POWERS, kind] += power
    if len(parts.scope):
        price, short = _equip(options, parts, sizing)
        cost, penalty = cost + price, penalty + 0.03 * short
    if cost > goal.budget * _FITS:
        penalty += 0.01 + (cost - goal.budget) / max(goal.budget, 0.1 * cost)
    objective, smooth = cost, cost + tuning.smoothing * (envelope - cost)
    if not goal.by_cost:
        objective = smooth = 0.0
        for group in range(len(goal.weight)):
            largest = powers = 0.0
            for kind in range(len(goal.member)):
                if goal.member[kind, group]:
                    largest, powers = max(largest, per_kind[_LARGEST, kind]), powers + per_kind[_POWERS, kind]
            for _ in range(tuning.squarings):
                powers = np.sqrt(powers)
            objective += goal.weight[group] * largest
            smooth += goal.weight[group] * powers * tuning.reference
        if 0 < goal.budget < np.inf:  # money saved now pays for a later upgrade
            smooth *= 1 + 0.05 * cost / goal.budget
    return smooth + (smooth + goal.typical) * penalty * tuning.strictness + 1e-6 * goal.typical, objective, penalty
