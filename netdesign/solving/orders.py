"""Orders of some changes that pass through allowed sets only. A set of changes that are made is a bit mask."""

import itertools
from collections.abc import Callable, Iterator, Sequence

from netdesign.solving.task import Task

Allowed = Callable[[int], bool]

_SECONDS_PER_SET = 2e-6


def prefixes(order: Sequence[int]) -> Iterator[int]:
    """The set that is made after each step."""
    return itertools.accumulate(1 << change for change in order)


def allowed_order(ranking: Sequence[int], allowed: Allowed, task: Task) -> list[int] | None:
    """An order whose prefixes are all allowed, or None if there is none. Raises TimeoutError if time runs out first.

    `ranking` holds the changes 0 to n - 1. The search is depth first, and departs from that order as late as it can.
    """
    everything = (1 << len(ranking)) - 1
    seen: set[int] = set()

    def admits(made: int) -> bool:
        if task.should_stop():
            raise TimeoutError
        task.spend(_SECONDS_PER_SET)
        return allowed(made)

    def next_changes(made: int) -> Iterator[int]:
        for change in ranking:
            after = made | 1 << change
            if after != made and after not in seen:
                seen.add(after)
                if admits(after):
                    yield change

    if not ranking:
        return []
    if not allowed(everything):
        return None
    # A search from the start would be slow to notice that the last step is the obstacle.
    if len(ranking) > 1 and not any(admits(everything ^ 1 << change) for change in reversed(ranking)):
        return None

    made, order, stack = 0, [], [next_changes(0)]
    while made != everything:
        change = next(stack[-1], None)
        if change is not None:
            made |= 1 << change
            order.append(change)
            stack.append(next_changes(made))
        elif order:
            made ^= 1 << order.pop()
            stack.pop()
        else:
            return None
    return order
