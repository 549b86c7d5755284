"""The 0/1 knapsack with real weights, by depth-first search (Horowitz and Sahni)."""

import numpy as np

from netdesign.sdk import inline_kernel


@inline_kernel
def sort_by_ratio(items: np.ndarray, count: int) -> None:
    """Shell sort of `passage`, `profit` and `weight` by falling `ratio`. NumPy's sorts take seconds to compile."""
    gap = count
    while gap > 1:
        gap = max(1, gap * 3 // 10)
        for start in range(gap, count):
            item = items[start]
            passage, profit, weight, ratio = item.passage, item.profit, item.weight, item.ratio
            index = start
            while index >= gap and items[index - gap].ratio < ratio:
                other = items[index - gap]
                item.passage, item.profit, item.weight, item.ratio = (
                    other.passage,
                    other.profit,
                    other.weight,
                    other.ratio,
                )
                item, index = other, index - gap
            item.passage, item.profit, item.weight, item.ratio = passage, profit, weight, ratio


@inline_kernel
def pack(
    items: np.ndarray, count: int, capacity: float, enough: float, most_nodes: int
) -> tuple[float, float, float, int]:
    """For items sorted by ratio: an upper bound on the profit, the LP's bound and price of room, and the nodes used.

    A bound above `enough` is what `take` earns: the optimum or, if the nodes run out, the LP's solution.
    """
    relaxed, price, room, split = 0.0, 0.0, capacity, 0
    while split < count and items[split].weight <= room:
        relaxed, room, split = relaxed + items[split].profit, room - items[split].weight, split + 1
    part = room / items[split].weight if split < count else 0.0
    if split < count:
        price, relaxed = items[split].ratio, relaxed + part * items[split].profit
    if relaxed <= enough:
        return relaxed, relaxed, price, 0
    best, profit, room, index, nodes = max(enough, -1.0), 0.0, capacity, 0, 0
    while part > 1e-6 and nodes < most_nodes:
        nodes += 1
        end, more, left = index, profit, room
        while end < count and items[end].weight <= left:
            more, left, end = more + items[end].profit, left - items[end].weight, end + 1
        if more + (left * items[end].ratio if end < count else 0.0) > best:
            for position in range(index, end):
                items[position].packed = 1
            profit, room, index = more, left, end + 1
            if end < count:
                items[end].packed = 0
                continue
            best, index = profit, count
            for position in range(count):
                items[position].take = items[position].packed
        index -= 1
        while index >= 0 and not items[index].packed:
            index -= 1
        if index < 0:
            return best, relaxed, price, nodes
        items[index].packed = 0
        profit, room, index = profit - items[index].profit, room + items[index].weight, index + 1
    for position in range(count):
        items[position].take = 1.0 if position < split else part if position == split else 0.0
    return relaxed, relaxed, price, nodes
