"""The order of some changes in which the worst moment is least bad. A set of changes that are made is a bit mask."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from netdesign.solving.orders import Allowed, allowed_order, prefixes
from netdesign.solving.task import Task

_MARGIN = 1 - 1e-9  # loads that differ by less are equal
_EXCESS_SHARE = 0.3  # of the time; it needs no failures, so each try is cheap
_GREEDY_SHARE = 0.7  # of the time for a criterion; the rest is for improving on its order
_CALLS_TO_TIME = 4  # fewer say little about how long one takes


class Moment(NamedTuple):
    """The network after some of the changes. The fields are in order of importance."""

    peak: float
    normal: float
    tie: bool


Measure = Callable[[int], Moment]
Figure = Callable[[int], float]


def best_order(
    count: int,
    measure: Measure,
    task: Task,
    *,
    excess: Figure | None = None,
    allowed: Allowed = lambda made: True,
    known: list[int] | None = None,
) -> tuple[list[int], bool]:
    """The best order found within the task's allowance, and whether it is proved best up to its highest `peak`.

    `excess` ranks before the fields of a moment, and all its values up to 1 are equally good. Where only some sets are
    `allowed`, `known` is an order that keeps to them. The functions must remember their results. `measure` is called at
    least once for each change, however late it is.
    """
    excess_proved, began = True, task.elapsed
    if excess is not None:
        early = task.within(task.remaining * _EXCESS_SHARE)
        known = known or _greedy(count, lambda made: Moment(max(excess(made), 1), excess(made), False), early)
        known, excess_proved, allowed = _lowered(known, lambda made: max(excess(made), 1), allowed, early)

    # A greedy order cannot be cut short. On a large network, a first one may have used up the time for a second.
    is_late = excess is not None and task.remaining < task.elapsed - began
    order = known if known and is_late else _first_order(count, measure, allowed, known, task)
    order, peak_proved, allowed = _lowered(order, lambda made: measure(made).peak, allowed, task)
    order, _, allowed = _lowered(order, lambda made: measure(made).normal, allowed, task)
    order, _, allowed = _lowered(order, lambda made: measure(made).tie, allowed, task)
    return order, excess_proved and peak_proved


def has_least_peak(order: list[int], measure: Measure, task: Task) -> bool:
    """Whether it can be proved in time that no order at all has a lower highest `peak`."""
    limit = _highest(order, lambda made: measure(made).peak) * _MARGIN
    try:
        return allowed_order(order, lambda made: measure(made).peak < limit, task) is None
    except TimeoutError:
        return False


def _highest(order: list[int], figure: Figure) -> float:
    return max(map(figure, prefixes(order)))


def _lowered(order: list[int], figure: Figure, allowed: Allowed, task: Task) -> tuple[list[int], bool, Allowed]:
    """The allowed order found with the least highest figure; whether that is proved; and the sets that keep to it."""

    def below(limit: float) -> Allowed:
        return lambda made: allowed(made) and figure(made) < limit

    proved = False
    with suppress(TimeoutError):
        while better := allowed_order(order, below(_highest(order, figure) * _MARGIN), task):
            order = better
        proved = True
    ceiling = _highest(order, figure) / _MARGIN
    return order, proved, lambda made: allowed(made) and figure(made) <= ceiling


def _first_order(count: int, measure: Measure, allowed: Allowed, known: list[int] | None, task: Task) -> list[int]:
    """A greedy order through the allowed sets. Where that meets a dead end it is mended, or `known` takes its place."""
    barred = Moment(math.inf, math.inf, True)
    early = task.within(task.remaining * _GREEDY_SHARE)
    order = _greedy(count, lambda made: measure(made) if allowed(made) else barred, early)
    if known is None or all(map(allowed, prefixes(order))):
        return order
    try:
        return allowed_order(order, allowed, task.within(task.remaining / 3)) or known
    except TimeoutError:
        return known


def _greedy(count: int, measure: Measure, task: Task) -> list[int]:
    """Each step takes the best of the changes that it has time to try, and tries more while all of them do harm."""
    began, calls = task.elapsed, 1
    ceiling = measure((1 << count) - 1).peak
    made, waiting, order = 0, list(range(count)), []
    while waiting:
        start = task.elapsed
        seconds_per_call = (start - began) / calls if calls > _CALLS_TO_TIME else 0
        spare = task.remaining - len(waiting) * seconds_per_call
        tried: list[tuple[float, bool, Moment, int]] = []
        harmless = False
        for change in waiting:
            moment = measure(made | 1 << change)
            tried.append((max(moment.peak * _MARGIN, ceiling), moment.tie, moment, change))
            harmless |= moment.peak * _MARGIN <= ceiling
            if task.elapsed - start >= spare / (len(waiting) if harmless else 3):
                break
        calls += len(tried)

        *_, moment, chosen = min(tried)
        if math.isfinite(moment.peak):
            ceiling = max(ceiling, moment.peak)
        made |= 1 << chosen
        order.append(chosen)
        waiting = [change for change in waiting[len(tried) :] + waiting[: len(tried)] if change != chosen]
    return order
