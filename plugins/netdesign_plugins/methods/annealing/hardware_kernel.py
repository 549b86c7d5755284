"""From peak loads to hardware: an option for each link, then the cards and chassis that those need."""

from typing import NamedTuple

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel

NODE, LINK, GLOBAL = 0, 1, 2
"""The scopes of a resource."""
THINNED = 2
"""A third state class, if members of bundles fail: the loads in those failures, on links that have lost a member."""
DESIGN, LIMIT, POWERS, LARGEST = 0, 1, 2, 3
"""The rows of `Sizing.per_kind`."""
FITS = 1 + 1e-11
"""Relative room for rounding in a sum of loads. It is below the core's, so what fits here fits there."""
NO_LOAD = 1e-13
"""With all traffic scaled to 1, anything less is left over from adding and subtracting flows."""

_TINY = 1e-9  # rounding in a sum of resources; also keeps divisors and prices above 0
_MOST_PURCHASES = 8  # for one resource at one place; two or three nearly always do
_COVER_POWER = 3  # favours parts that cover the whole shortfall, as several small ones take more slots
_MOST_SCANNED = 64  # of a bundle's largest options, when none fits
_SHORTFALL_STEP = 0.5  # any shortfall counts this much, and as much again for each typical amount


class LinkOptions(NamedTuple):
    """The ways to equip each link, by rising capacity. The first of a link's options adds the least."""

    first: np.ndarray
    """[link + 1]: the options of link `l` are `first[l]` to `first[l + 1] - 1`."""
    capacity: np.ndarray
    """[option]: added to `fixed`."""
    cost: np.ndarray
    """[option]"""
    full_cost: np.ndarray
    """[option]: that of the best buy with at least its capacity, with the price of the resources that this uses."""
    cheapest_from: np.ndarray
    """[option]: the best buy among it and the link's larger options."""
    kind: np.ndarray
    """[option, state class]: a row of `Goal.member`."""
    net: np.ndarray
    """[option, resource]: what it provides, less what it uses."""
    fixed: np.ndarray
    """[arc]: the capacity that is there in any case."""
    slope: np.ndarray
    """[link]: the least price of a unit of capacity."""
    ends: np.ndarray
    """[link, 2]"""
    lost: np.ndarray
    """[option, direction]: the capacity that a member's failure takes."""
    own_cost: np.ndarray
    """[option]: its own cost, with the price of the resources that it uses."""


class Parts(NamedTuple):
    """The components without capacity, by place: nodes, then the network, then links. Side rows count as resources."""

    first: np.ndarray
    """[place + 1]"""
    price: np.ndarray
    """[part]"""
    full_price: np.ndarray
    """[part]: with the price of the resources that it uses."""
    least: np.ndarray
    """[part]"""
    most: np.ndarray
    """[part]"""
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
    """The objective and the limits, as the kernels read them."""

    by_cost: bool
    """Whether the objective is cost; otherwise it is utilization."""
    budget: float
    typical: float
    """A typical objective, which keeps penalties alive when the objective is 0."""
    member: np.ndarray
    """[kind, group]: a kind is a set of load groups."""
    weight: np.ndarray
    """[group]"""
    limit: np.ndarray
    """[group]"""
    classes: int
    """The number of state classes: 2 with failures, 3 with `THINNED`, else 1."""
    choose: bool
    """Whether there is any hardware to choose."""


class Sizing(NamedTuple):
    """The search's own say in the hardware, and what came of it."""

    preferred: np.ndarray
    """[link]: an option to take whenever it fits, or -1."""
    design_utilization: np.ndarray
    """[group]: links are sized for this utilization."""
    chosen: np.ndarray
    """[link]: its option."""
    fill: np.ndarray
    """[link]: the share that it needs of its last step of capacity; 1 if it needs none."""
    counts: np.ndarray
    """[part]"""
    balance: np.ndarray
    """[node, the network or a spare row, resource]"""
    side_use: np.ndarray
    """[resource]: what the paths add to each side row."""
    per_kind: np.ndarray
    """[4, kind]: design utilization, limit, sum of the utilizations' powers, and largest utilization."""
    congestion_history: np.ndarray
    """[arc]: a factor on its utilization in the score, which grows while the arc stays among the busiest."""


@inline_kernel
def _best_buy(
    parts: Parts, place: int, resource: int, short: float, densest: bool, counts: np.ndarray
) -> tuple[int, float]:
    """The part that best makes up a shortfall, or -1, and how many of it that takes."""
    best, best_value, best_units = -1, np.inf, 0.0
    for part in range(parts.first[place], parts.first[place + 1]):
        gives = parts.net[part, resource]
        if gives > 0 and counts[part] < parts.most[part]:
            units = min(np.ceil(short / gives - _TINY), parts.most[part] - counts[part])
            covered = min(short, units * gives)
            price = (parts.full_price[part] + _TINY) * units
            value = -gives if densest else price / covered**_COVER_POWER
            if value < best_value:
                best, best_value, best_units = part, value, units
    return best, best_units


@hot_kernel
def supply(parts: Parts, place: int, scopes: int, densest: bool, balance: np.ndarray, counts: np.ndarray) -> float:
    """Greedily install parts at a place until no resource with a scope in the bit set `scopes` is short.

    Updates balance[resource] and counts[part], and returns the cost. `densest` takes the parts that provide most,
    whatever their price.
    """
    for part in range(parts.first[place], parts.first[place + 1]):
        counts[part] = parts.least[part]
        if counts[part]:
            for resource in range(len(balance)):
                balance[resource] += counts[part] * parts.net[part, resource]

    cost = 0.0
    for resource in parts.order:
        if not scopes >> parts.scope[resource] & 1:
            continue
        for _ in range(_MOST_PURCHASES):
            short = -balance[resource]
            if short <= _TINY:
                break
            best, units = _best_buy(parts, place, resource, short, densest, counts)
            if best < 0:
                break
            units = max(1.0, units - 1)  # the last unit may well be of a smaller kind
            counts[best] += int(units)
            cost += units * parts.price[best]
            for other in range(len(balance)):
                balance[other] += units * parts.net[best, other]
    return cost


@inline_kernel
def capacity_in(options: LinkOptions, option: int, state_class: int, arc: int) -> float:
    capacity = options.fixed[arc] + options.capacity[option]
    return capacity - options.lost[option, arc & 1] if state_class == THINNED else capacity


@inline_kernel
def _fits(options: LinkOptions, goal: Goal, sizing: Sizing, peak: np.ndarray, link: int, option: int) -> bool:
    for state_class in range(goal.classes):
        utilization = sizing.per_kind[DESIGN, options.kind[option, state_class]] * FITS
        for arc in range(2 * link, 2 * link + 2):
            capacity = capacity_in(options, option, state_class, arc)
            if peak[state_class, arc] > utilization * capacity + NO_LOAD:
                return False
    return True


@inline_kernel
def _smallest(options: LinkOptions, link: int, need: float) -> int:
    """The first option that adds this much capacity, or else the last."""
    low, high = options.first[link], options.first[link + 1] - 1
    while low < high:
        middle = (low + high) >> 1
        if options.capacity[middle] * FITS + NO_LOAD < need:
            low = middle + 1
        else:
            high = middle
    return low


@hot_kernel
def _choose_bundle(options: LinkOptions, goal: Goal, sizing: Sizing, peak: np.ndarray, link: int, smallest: int) -> int:
    """The cheapest option that fits, or else the least overloaded. A larger one need not keep more."""
    first, end = options.first[link], options.first[link + 1]
    best, best_cost = -1, np.inf
    for option in range(smallest, end):
        if options.full_cost[option] >= best_cost:  # none from here on is cheaper
            break
        if options.own_cost[option] < best_cost and _fits(options, goal, sizing, peak, link, option):
            best, best_cost = option, options.own_cost[option]
    if best >= 0:
        return best

    best, least = end - 1, np.inf
    for option in range(max(first, end - _MOST_SCANNED), end):
        worst = 0.0
        for state_class in range(goal.classes):
            for arc in range(2 * link, 2 * link + 2):
                worst = max(worst, peak[state_class, arc] / (capacity_in(options, option, state_class, arc) + NO_LOAD))
        if worst < least:
            best, least = option, worst
    return best


@inline_kernel
def _thinned_need(options: LinkOptions, sizing: Sizing, peak: np.ndarray, link: int, option: int) -> float:
    """The capacity to add, if the link loses as much as with this option."""
    utilization = max(sizing.per_kind[DESIGN, options.kind[option, THINNED]], _TINY)
    need = 0.0
    for arc in range(2 * link, 2 * link + 2):
        need = max(need, peak[THINNED, arc] / utilization + options.lost[option, arc & 1] - options.fixed[arc])
    return need


@inline_kernel
def choose_option(
    options: LinkOptions, goal: Goal, sizing: Sizing, peak: np.ndarray, link: int
) -> tuple[int, int, float]:
    """For peak[state class, arc]: the link's option, its smallest that is large enough, and the capacity to add."""
    last = options.first[link + 1] - 1
    need = 0.0
    for state_class in range(goal.classes):
        utilization = max(sizing.per_kind[DESIGN, options.kind[last, state_class]], _TINY)
        for arc in range(2 * link, 2 * link + 2):
            need = max(need, peak[state_class, arc] / utilization - options.fixed[arc])

    low = _smallest(options, link, need)
    option = options.cheapest_from[low]
    is_bundle = goal.classes > THINNED and options.lost[last, 0] + options.lost[last, 1] > 0
    if is_bundle:
        option = _choose_bundle(options, goal, sizing, peak, link, low)
        need = max(need, _thinned_need(options, sizing, peak, link, option))
        low = _smallest(options, link, need)

    preferred = sizing.preferred[link]
    if preferred >= 0 and _fits(options, goal, sizing, peak, link, preferred):
        return preferred, low, need

    # Beyond "not built" and one other kind, an option may fall in a group with a tighter limit than `need` assumed.
    several_kinds = goal.member.shape[0] > 2 and not is_bundle
    while several_kinds and option < last and not _fits(options, goal, sizing, peak, link, option):
        option = options.cheapest_from[option + 1]
    return option, low, need


@inline_kernel
def _shortfall(parts: Parts, balance: np.ndarray, scope: int) -> float:
    total = 0.0
    for resource in range(len(balance)):
        if parts.scope[resource] == scope and balance[resource] < -_TINY:
            total += _SHORTFALL_STEP - _SHORTFALL_STEP * balance[resource] / parts.unit[resource]
    return total


@inline_kernel
def _tally_links(options: LinkOptions, parts: Parts, sizing: Sizing) -> None:
    """Set `sizing.balance` to what is free at each place, less what the chosen link options use."""
    balance = sizing.balance
    network, resources = len(parts.free) - 1, len(parts.scope)
    for place in range(network + 1):
        for resource in range(resources):
            balance[place, resource] = parts.free[place, resource]

    for link, option in enumerate(sizing.chosen):
        for resource in range(resources):
            amount = options.net[option, resource]
            if parts.scope[resource] == GLOBAL:
                balance[network, resource] += amount
            for end in options.ends[link]:
                if parts.scope[resource] == NODE:
                    balance[end, resource] += amount
                elif parts.scope[resource] == LINK:  # each end covers half of what the link lacks
                    balance[end, resource] = min(balance[end, resource], amount / 2)


@hot_kernel
def equip(options: LinkOptions, parts: Parts, sizing: Sizing) -> tuple[float, float]:
    """Node and global hardware for the chosen link options: its cost, and how far resources still fall short."""
    balance = sizing.balance
    network, resources = len(parts.free) - 1, len(parts.scope)  # the network's row follows those of the nodes
    spare = balance[network + 1]
    cost = short = 0.0
    _tally_links(options, parts, sizing)

    for node in range(network):
        for densest in (False, True):  # the cheapest parts may run out of slots
            for resource in range(resources):
                spare[resource] = balance[node, resource]
            price = supply(parts, node, 1 << NODE | 1 << LINK, densest, spare, sizing.counts)
            lacking = _shortfall(parts, spare, NODE)
            if lacking == 0:
                break
        cost += price
        short += lacking
        for resource in range(resources):
            balance[node, resource] = spare[resource] - balance[node, resource]  # from here on, what its parts give
            if parts.scope[resource] == GLOBAL:
                balance[network, resource] += balance[node, resource]

    for link, option in enumerate(sizing.chosen):
        one, other = options.ends[link, 0], options.ends[link, 1]
        for resource in range(resources):
            spare[resource] = options.net[option, resource] + balance[one, resource] + balance[other, resource]
        short += _shortfall(parts, spare, LINK)

    for resource in range(resources):
        balance[network, resource] -= sizing.side_use[resource]
    by_density = np.bool_(False)  # with a literal, Numba would compile `supply` once more
    cost += supply(parts, network, 1 << GLOBAL, by_density, balance[network], sizing.counts)
    short += _shortfall(parts, balance[network], GLOBAL)
    return cost, short
