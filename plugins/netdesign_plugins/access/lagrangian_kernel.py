"""Evaluating the Lagrangian, and climbing it by the volume algorithm (Barahona and Anbil)."""

from typing import Any

import numpy as np

from netdesign.sdk import hot_kernel
from netdesign_plugins.access.level_kernel import solve_level
from netdesign_plugins.access.merging_kernel import part_of_caller
from netdesign_plugins.access.relaxation import Relaxation
from netdesign_plugins.access.site_kernel import count_entry, entry_price

# The step factor grows, shrinks and is capped as in the paper.
_GROW, _SHRINK, _MOST_FACTOR = 1.1, 0.66, 2.0
_TARGET_ABOVE_BOUND = 1.1  # the step aims at least this far, until there is a plan to aim at
_OVERSHOOT = 1.001  # aiming at the cutoff itself would never quite reach it
_LEAST_NORM = 1e-3  # of the direction, squared: a nearly feasible average must not blow the step up


@part_of_caller
def _evaluate(relaxation: Relaxation, state: Any, share: float) -> tuple[float, int]:
    """The bound at the rows' `price`, and the work done. It sets each row's `subgradient`."""
    rows, sites, connections = relaxation.rows, relaxation.sites, relaxation.connections
    total, work = 0.0, len(rows)
    for row in range(len(rows)):
        rows[row].subgradient = 0.0

    # The right-hand sides: one homing for each demand node, and the limits on open sites.
    nodes = 0
    for member in range(len(sites)):
        sites[member].link_prices = 0.0
        if sites[member].level < 0:
            total += rows[member].price
            rows[member].subgradient = 1.0
            nodes += 1
    for index in range(len(relaxation.levels)):
        level = relaxation.levels[index]
        at_most, at_least = rows[level.row], rows[level.row + 1]
        at_most.subgradient, at_least.subgradient = -level.open_max, level.open_min
        total += at_least.price * level.open_min - at_most.price * level.open_max

    # An open site earns the prices of the connections from sites to it.
    first_link = sites[nodes].first_up
    for link in range(first_link, len(connections)):
        up = connections[link]
        sites[up.parent].link_prices += rows[up.row].price if up.allowed else 0.0

    # A direct connection belongs to no site's problem: it is taken if it gains.
    for index in range(len(relaxation.direct)):
        one = relaxation.passages[relaxation.direct[index]]
        if connections[one.entry].allowed:
            price = entry_price(relaxation, one.site, one.node, one.entry) + rows[one.row].price
            connections[one.entry].forced = max(0.0, price)
            if price < 0:
                total += price
                rows[one.row].subgradient += 1
                count_entry(relaxation, one.site, one.node, 1.0)

    for index in range(len(relaxation.levels)):
        value, done = solve_level(relaxation, relaxation.levels[index], state, share)
        total += value
        work += done
    for link in range(first_link, len(connections)):
        up = connections[link]
        if up.allowed:
            rows[up.row].subgradient -= sites[up.parent].opened
    return total, work


@part_of_caller
def _step(rows: np.ndarray, state: Any, cutoff: float) -> None:
    """Set each row's `price` one step from its `best`, along the averaged subgradient."""
    norm = 0.0
    for index in range(len(rows)):
        row = rows[index]
        if row.direction > 0 or row.best > row.floor:
            norm += row.scale * row.direction * row.direction
    distance = min(cutoff, state.target) * _OVERSHOOT - state.bound
    length = state.factor * distance / max(norm, _LEAST_NORM) if state.iterations else 0.0
    for index in range(len(rows)):
        row = rows[index]
        row.price = max(row.floor, row.best + length * row.scale * row.direction)


@hot_kernel
def climb(relaxation: Relaxation, states: np.ndarray, cutoff: float, most_work: int) -> int:
    """Raise `state.bound`, the value at the rows' `best`, until the work is done or the climb is over."""
    rows, state, work = relaxation.rows, states[0], 0
    while work < most_work and state.iterations < state.most_iterations and state.factor > state.least_factor:
        _step(rows, state, cutoff)
        share = state.iterations**2.0  # late solutions count most in the stages' shares
        value, done = _evaluate(relaxation, state, share)
        state.shares += share
        work += done + 2 * len(rows)

        better = value > state.bound or state.iterations == 0
        newest = max(state.averaging, 1 / (1 + state.iterations))  # the new subgradient's part of the direction
        agreement = 0.0
        for index in range(len(rows)):
            row = rows[index]
            if row.price > row.floor:
                agreement += row.scale * row.subgradient * row.direction
            row.direction += newest * (row.subgradient - row.direction)
            if better:
                row.best = row.price

        state.iterations += 1
        state.failures = 0 if better else state.failures + 1
        if better:
            state.bound = value
            state.target = max(state.target, _TARGET_ABOVE_BOUND * value)
            if agreement >= 0:  # the step could have been longer
                state.factor = min(_MOST_FACTOR, state.factor * _GROW)
            if value >= cutoff:
                break
        elif state.failures % state.patience == 0:
            state.factor *= _SHRINK
    return work
