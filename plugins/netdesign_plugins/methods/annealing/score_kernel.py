"""From peak loads to the score that the annealer minimises."""

from typing import NamedTuple

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign_plugins.methods.annealing.hardware_kernel import (
    DESIGN,
    FITS,
    LARGEST,
    LIMIT,
    NO_LOAD,
    POWERS,
    Goal,
    LinkOptions,
    Parts,
    Sizing,
    capacity_in,
    choose_option,
    equip,
)

# Penalties are shares of the objective, near the highest temperatures, so that a walk can cross a broken rule.
VIOLATION_PENALTY = 0.01  # for each routing fault, overloaded arc or broken budget, however slight
OVERLOAD_PENALTY = 0.3  # for the share of an arc's load that does not fit, which shows the way back
_SHORTFALL_PENALTY = 0.03  # for each typical amount of a resource that is missing
_LEAST_BUDGET = 0.1  # overspending is measured against at least this share of the cost, as a budget may be 0

_SAVINGS_REWARD = 0.05  # under a budget, money saved pays for a later upgrade
_SCORE_FLOOR = 1e-6  # of a typical objective: acceptance is relative, so a score of 0 would freeze the walk
_LOWEST_RATIO, _HIGHEST_RATIO = 1e-2, 1e2  # their 128th powers are still normal floats
_UNLIMITED = 1e100  # infinity would give NaN when multiplied by a capacity of 0


class Tuning(NamedTuple):
    """What the schedule sets anew for each call of the kernel."""

    squarings: int
    """Utilizations are summed in the norm 2 ** squarings; the plain maximum is too flat to guide a search."""
    reference: float
    """A utilization near the largest, to keep those powers in range."""
    smoothing: float
    """The share of the links' smoothed cost in the score; the rest is the true cost."""
    penalty_weight: float
    """A factor on all penalties."""
    screening: float
    """The share of what the remaining failures add to the current score that a trial is expected to get too."""


@inline_kernel
def _reset_kinds(goal: Goal, sizing: Sizing) -> None:
    """A kind of link obeys the tightest of its groups."""
    per_kind = sizing.per_kind
    for kind in range(len(goal.member)):
        per_kind[DESIGN, kind] = per_kind[LIMIT, kind] = _UNLIMITED
        per_kind[POWERS, kind] = per_kind[LARGEST, kind] = 0.0
        for group in range(len(goal.limit)):
            if goal.member[kind, group]:
                limit = goal.limit[group]
                per_kind[DESIGN, kind] = min(per_kind[DESIGN, kind], sizing.design_utilization[group], limit)
                per_kind[LIMIT, kind] = min(per_kind[LIMIT, kind], limit)


@inline_kernel
def norm_term(ratio: float, squarings: int) -> float:
    power = min(max(ratio, _LOWEST_RATIO), _HIGHEST_RATIO)
    for _ in range(squarings):
        power *= power
    return power


@inline_kernel
def _utilization(goal: Goal, tuning: Tuning, per_kind: np.ndarray) -> tuple[float, float]:
    """The weighted sums over the groups of their largest utilization, and of its smooth stand-in, the norm."""
    exact = smooth = 0.0
    for group in range(len(goal.weight)):
        largest = norm = 0.0
        for kind in range(len(goal.member)):
            if goal.member[kind, group]:
                largest = max(largest, per_kind[LARGEST, kind])
                norm += per_kind[POWERS, kind]
        for _ in range(tuning.squarings):
            norm = np.sqrt(norm)
        exact += goal.weight[group] * largest
        smooth += goal.weight[group] * norm * tuning.reference
    return exact, smooth


@inline_kernel
def _last_step(options: LinkOptions, link: int, option: int, need: float) -> tuple[float, float]:
    """The share that a link needs of the capacity that an option adds to the one before, and a discount for the rest.

    The discount grows ever faster as that step empties, which draws the walk towards doing without it.
    """
    if option == options.first[link]:
        return 1.0, 0.0
    below = options.capacity[option - 1]
    step = options.capacity[option] - below  # bundles of different members can be equally large
    fill = min((need - below) / step, 1.0) if step else 1.0
    step_cost = options.full_cost[option] - options.full_cost[option - 1]
    return fill, step_cost * (1 - fill) ** 2


@hot_kernel
def score(
    options: LinkOptions, parts: Parts, goal: Goal, tuning: Tuning, sizing: Sizing, peak: np.ndarray, faults: int
) -> tuple[float, float, float]:
    """Size the hardware for peak[state class, arc], and return (the score, the objective, the penalty).

    The design is valid if the penalty is 0.
    """
    per_kind = sizing.per_kind
    _reset_kinds(goal, sizing)
    cost = 0.0
    smooth_cost = 0.0
    penalty = VIOLATION_PENALTY * faults

    for link in range(len(sizing.chosen)):
        option = options.first[link]
        if goal.choose:
            option, smallest, need = choose_option(options, goal, sizing, peak, link)
            cost += options.cost[option]
            sizing.fill[link], discount = _last_step(options, link, smallest, need)
            smooth_cost += options.full_cost[smallest] - discount
        sizing.chosen[link] = option

        for state_class in range(goal.classes):
            kind = options.kind[option, state_class]
            for arc in range(2 * link, 2 * link + 2):
                load = peak[state_class, arc]
                if load < NO_LOAD:
                    continue
                capacity = capacity_in(options, option, state_class, arc)
                allowed = per_kind[LIMIT, kind] * capacity
                if load > allowed * FITS:
                    excess = 1 - allowed / load
                    stranded = load if capacity == 0 else 0.0  # there the excess is 1 whatever the load
                    penalty += VIOLATION_PENALTY + OVERLOAD_PENALTY * excess + stranded
                if not goal.by_cost and capacity > 0:
                    utilization = load / capacity
                    per_kind[LARGEST, kind] = max(per_kind[LARGEST, kind], utilization)
                    ratio = utilization * sizing.congestion_history[arc] / tuning.reference
                    per_kind[POWERS, kind] += norm_term(ratio, tuning.squarings)

    if len(parts.scope):
        price, short = equip(options, parts, sizing)
        cost += price
        penalty += _SHORTFALL_PENALTY * short
    if cost > goal.budget * FITS:
        penalty += VIOLATION_PENALTY + (cost - goal.budget) / max(goal.budget, _LEAST_BUDGET * cost)

    if goal.by_cost:
        objective = cost
        smooth = cost + tuning.smoothing * (smooth_cost - cost)
    else:
        objective, smooth = _utilization(goal, tuning, per_kind)
        if 0 < goal.budget < np.inf:
            smooth *= 1 + _SAVINGS_REWARD * cost / goal.budget

    surcharge = (smooth + goal.typical) * penalty * tuning.penalty_weight
    return smooth + surcharge + _SCORE_FLOOR * goal.typical, objective, penalty
