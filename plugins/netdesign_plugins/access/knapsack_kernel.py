"""The 0/1 knapsack with real weights, by depth-first search (Horowitz and Sahni)."""

from typing import Any

import numpy as np

from netdesign.sdk import inline_kernel

ANY_PROFIT = -1.0
"""As `enough`, it has a knapsack solved in full."""
_LEAST_WEIGHT = 1e-200  # gives a weightless item a finite ratio
_WHOLE = 1e-6  # with less than this share of its split item, the LP's solution counts as whole


@inline_kernel
def sort_by_ratio(items: np.ndarray, count: int) -> None:
    """Shell sort of `passage`, `profit` and `weight` by falling profit for weight. NumPy's sorts compile slowly."""
    for index in range(count):
        items[index].ratio = items[index].profit / max(items[index].weight, _LEAST_WEIGHT)
    gap = count
    while gap > 1:
        gap = max(1, gap * 3 // 10)
        for start in range(gap, count):
            item = items[start]
            passage, profit, weight, ratio = item.passage, item.profit, item.weight, item.ratio
            index = start
            while index >= gap and items[index - gap].ratio < ratio:
                other = items[index - gap]
                item.passage, item.profit = other.passage, other.profit
                item.weight, item.ratio = other.weight, other.ratio
                item = other
                index -= gap
            item.passage, item.profit, item.weight, item.ratio = passage, profit, weight, ratio


@inline_kernel
def _fill(items: np.ndarray, first: int, count: int, profit: float, room: float) -> tuple[int, float, float]:
    """Pack items from `first` on while they fit. Returns the first that does not, the profit, and the room left."""
    end = first
    while end < count and items[end].weight <= room:
        profit += items[end].profit
        room -= items[end].weight
        end += 1
    return end, profit, room


@inline_kernel
def pack(
    items: np.ndarray, count: int, capacity: float, enough: float, most_nodes: int
) -> tuple[float, float, float, int]:
    """For items sorted by ratio: an upper bound on the profit, the LP's bound and price of room, and the nodes used.

    A bound above `enough` is what `take` earns: the optimum or, if the nodes run out, the LP's solution.
    """
    index: Any = np.int64(0)  # typed, since Numba compiles a callee again for a literal argument
    nodes = 0
    split, relaxed, room = _fill(items, index, count, 0.0, capacity)
    part, price = 0.0, 0.0
    if split < count:
        part, price = room / items[split].weight, items[split].ratio
        relaxed += part * items[split].profit
    if relaxed <= enough:
        return relaxed, relaxed, price, 0

    # The items before `index` are decided, and `profit` and `room` are theirs.
    best, profit, room = max(enough, ANY_PROFIT), 0.0, capacity
    while part > _WHOLE and nodes < most_nodes:
        nodes += 1
        end, filled_profit, filled_room = _fill(items, index, count, profit, room)
        bound = filled_profit + (filled_room * items[end].ratio if end < count else 0.0)
        if bound > best:
            for position in range(index, end):
                items[position].packed = 1
            profit, room = filled_profit, filled_room
            if end < count:  # go on past the item that does not fit
                items[end].packed = 0
                index = end + 1
                continue
            best, index = profit, count
            for position in range(count):
                items[position].take = items[position].packed

        # Backtrack: take the last packed item out.
        index -= 1
        while index >= 0 and not items[index].packed:
            index -= 1
        if index < 0:
            return best, relaxed, price, nodes
        items[index].packed = 0
        profit -= items[index].profit
        room += items[index].weight
        index += 1

    for position in range(count):
        items[position].take = 1.0 if position < split else part if position == split else 0.0
    return relaxed, relaxed, price, nodes
