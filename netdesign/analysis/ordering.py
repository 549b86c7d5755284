"""The order of some changes in which the worst moment is least bad. A set of changes that are made is a bit mask."""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

from netdesign.solving.task import Task

_MARGIN = 1 - 1e-9  # loads that differ by less are equal


class Moment(NamedTuple):
    """The network after some of the changes. The fields are in order of importance."""

    peak: float
    normal: float
    tie: bool


Measure = Callable[[int], Moment]


def best_order(count: int, measure: Measure, task: Task) -> tuple[list[int], bool]:
    """The best order found within the task's allowance, and whether its highest `peak` is proved least.

    `measure` must remember its results. It is called at least once for each change, however late it is.
    """
    order, proved = _greedy(count, measure, task.within(task.remaining * 0.7)), False
    ceilings: list[float] = []
    try:
        for field in range(len(Moment._fields)):
            while True:
                worst = max(measure(made)[field] for made in prefixes(order))
                better = _order_below(count, measure, ceilings, worst * _MARGIN, task)
                if better is None:
                    break
                order = better
            ceilings.append(worst / _MARGIN)
            proved = True
    except TimeoutError:
        pass
    return order, proved


def prefixes(order: list[int]) -> Iterator[int]:
    return itertools.accumulate(1 << change for change in order)


def _greedy(count: int, measure: Measure, task: Task) -> list[int]:
    """Each step takes the best of the changes that it has time to try, and tries more while all of them do harm."""
    began = task.elapsed
    ceiling, made, waiting, order = measure((1 << count) - 1).peak, 0, list(range(count)), []
    calls = 1
    while waiting:
        start, reserve = task.elapsed, len(waiting) * (task.elapsed - began) / calls * (calls > 4)
        spare = task.remaining - reserve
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
        ceiling, made = max(ceiling, moment.peak), made | 1 << chosen
        order.append(chosen)
        waiting = [change for change in waiting[len(tried) :] + waiting[: len(tried)] if change != chosen]
    return order


def _order_below(count: int, measure: Measure, ceilings: list[float], limit: float, task: Task) -> list[int] | None:
    """An order that keeps the first fields within `ceilings` and the next below `limit`; None if there is none."""
    everything = (1 << count) - 1

    def allowed(made: int) -> bool:
        moment = measure(made)
        return moment[len(ceilings)] < limit and all(x <= most for x, most in zip(moment, ceilings, strict=False))

    def onwards(made: int, seen: set[int]) -> Iterator[int]:
        for change in range(count):
            if (after := made ^ 1 << change) not in seen and (after > made or made == everything):
                if task.should_stop():
                    raise TimeoutError
                task.spend(2e-6)
                seen.add(after)
                if allowed(after):
                    yield change

    # A search from the start would be slow to notice that the last step is the obstacle.
    if not allowed(everything) or next(onwards(everything, set()), None) is None:
        return None
    seen: set[int] = set()
    made, order, stack = 0, [], [onwards(0, seen)]
    while made != everything:
        if (change := next(stack[-1], None)) is not None:
            made |= 1 << change
            order.append(change)
            stack.append(onwards(made, seen))
        elif order:
            made ^= 1 << order.pop()
            stack.pop()
        else:
            return None
    return order
