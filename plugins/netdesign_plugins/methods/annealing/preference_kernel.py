"""The score of a walk that minimises one preference, with the objective and the earlier preferences as limits."""

from typing import NamedTuple

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign_plugins.methods.annealing.hardware_kernel import NO_LOAD, THINNED, LinkOptions, Sizing, capacity_in
from netdesign_plugins.methods.annealing.score_kernel import OVERLOAD_PENALTY, VIOLATION_PENALTY, Tuning, norm_term

INTACT_OVERLOAD, OVERLOAD, INTACT, CHANGES, DELAY = range(5)
"""The figures, in the order of the fields of `Figures`."""
FIGURES = 5
TEMPERATURES_PER_CHANGE = 4.0
"""Enough to keep the many changes that gain nothing from piling up."""

_SAME = 1e-9  # as in the core: closer figures are equal
_DELAY_PENALTY = 3.0  # for the share by which the mean delay is too high; one move changes it by a percent or less


class Aim(NamedTuple):
    """What one run is after. Its factors are such that temperatures and penalties mean what they do elsewhere."""

    order: np.ndarray
    """The figures that count, the most important first. With none, the walk minimises the objective."""
    ceiling: np.ndarray
    """[figure]: infinity for none."""
    factor: np.ndarray
    """[figure]: in the score."""
    best_objective: float
    objective_ceiling: float
    objective_scale: float
    guide: float
    """The factor on the objective's smooth score, which shows the way back under its ceiling."""
    limit: np.ndarray
    """[kind]: the utilization above which a link is overloaded."""
    delay: np.ndarray
    """[arc]: what a unit of load adds to the mean delay."""
    intact_reference: float
    """Near the largest term of the intact network's norm."""
    temperatures_per_change: float
    """The gain asked of a move that makes one more of the changes that are counted."""


def no_aim() -> Aim:
    none = np.zeros(0)
    return Aim(np.zeros(0, np.int64), none, none, 0.0, 0.0, 1.0, 0.0, none, none, 1.0, TEMPERATURES_PER_CHANGE)


@inline_kernel
def _above(value: float, ceiling: float, slope: float) -> float:
    """The penalty for passing a ceiling."""
    return VIOLATION_PENALTY + slope * (value - ceiling) if value > ceiling else 0.0


@inline_kernel
def watches_intact(aim: Aim) -> bool:
    """Whether the run is for the intact network's worst link."""
    return len(aim.order) > 0 and aim.factor[INTACT_OVERLOAD] + aim.factor[INTACT] > 0


@inline_kernel
def wants_capacity(aim: Aim) -> bool:
    """Whether more hardware than the load needs can do good, even where the objective is cost."""
    return len(aim.order) > 0 and (aim.factor[INTACT] > 0 or aim.ceiling[INTACT] < np.inf)


@hot_kernel
def preference_score(
    options: LinkOptions,
    aim: Aim,
    tuning: Tuning,
    sizing: Sizing,
    peak: np.ndarray,
    load: np.ndarray,
    objective: float,
    figures: np.ndarray,
) -> tuple[float, float]:
    """Fill figures[figure], of which the changes are given, and return (their score, the penalty for the ceilings).

    `peak` is [state class, arc], and `load` [arc, matrix] in the normal state. The hardware is `sizing.chosen`.
    """
    intact_overload = overload = intact = delay = powers = penalty = 0.0
    by_overload = aim.factor[INTACT_OVERLOAD] > 0
    for arc in range(len(load)):
        option = sizing.chosen[arc >> 1]
        capacity = options.fixed[arc] + options.capacity[option]
        if capacity == 0 or max(peak[0, arc], peak[1, arc]) < NO_LOAD:
            continue
        for matrix in range(load.shape[1]):
            delay += aim.delay[arc] * load[arc, matrix]

        used = peak[0, arc] / capacity
        excess = used - aim.limit[options.kind[option, 0]]
        in_failures = peak[1, arc] / capacity
        if len(peak) > THINNED:
            in_failures = max(
                in_failures, peak[THINNED, arc] / max(capacity_in(options, option, THINNED, arc), NO_LOAD)
            )
        excess_in_failures = in_failures - aim.limit[options.kind[option, 1]]
        intact = max(intact, used)
        if excess > _SAME:
            intact_overload = max(intact_overload, excess)
        if max(excess, excess_in_failures) > _SAME:
            overload += max(excess, excess_in_failures)

        # Each arc above a ceiling counts, as the largest alone would not show which moves help.
        penalty += _above(excess, aim.ceiling[INTACT_OVERLOAD], OVERLOAD_PENALTY)
        penalty += _above(used, aim.ceiling[INTACT], OVERLOAD_PENALTY)
        if watches_intact(aim):
            term = 1 + excess if by_overload else used
            powers += norm_term(term * sizing.congestion_history[arc] / aim.intact_reference, tuning.squarings)

    figures[INTACT_OVERLOAD] = intact_overload
    figures[OVERLOAD] = overload
    figures[INTACT] = intact
    figures[DELAY] = delay
    penalty += _above(overload, aim.ceiling[OVERLOAD], OVERLOAD_PENALTY)
    penalty += _above(delay, aim.ceiling[DELAY], _DELAY_PENALTY / max(delay, NO_LOAD))
    penalty += _above(objective, aim.objective_ceiling, 1 / aim.objective_scale)

    for _ in range(tuning.squarings):
        powers = np.sqrt(powers)
    value = (aim.factor[INTACT_OVERLOAD] + aim.factor[INTACT]) * powers
    value += aim.factor[OVERLOAD] * overload + aim.factor[CHANGES] * figures[CHANGES] + aim.factor[DELAY] * delay
    return value, penalty


@inline_kernel
def is_preferred(aim: Aim, objective: float, figures: np.ndarray, best_objective: float, best: np.ndarray) -> bool:
    """Among valid positions: by an objective below the best plan's, then by the first figure that differs."""
    mine, theirs = min(objective, aim.best_objective), min(best_objective, aim.best_objective)
    for figure in aim.order:
        if abs(mine - theirs) > _SAME * max(mine, theirs):
            break
        mine, theirs = figures[figure], best[figure]
    return mine < theirs * (1 - _SAME)
