"""The greedy search for an induced cover of one arc, after section 4.2 of Bley 2011."""

import numpy as np

from netdesign.sdk import inline_kernel, kernel

_BIASES = (1e-3, 0.05, 1.0)  # added to each slack: from "the fullest flows first" to "the largest volumes first"


@kernel
def induced_cover(
    flow: np.ndarray,
    items: np.ndarray,
    volume: np.ndarray,
    ceiling: float,
    source: np.ndarray,
    target: np.ndarray,
    before: np.ndarray,
    after: np.ndarray,
) -> tuple[float, np.ndarray]:
    """The least sum of 1 - flow that was found for a minimal cover, and the cover's paths.

    `items` are the paths that may be in it, by rising flow.
    A path from s to t on the arc brings along every path from a node of before[s] to a node of after[t].
    """
    slack = np.maximum(1 - flow[items], 0.0)  # [item]

    # The paths that an item brings along are implied[first[item] : first[item + 1]].
    first = np.zeros(len(items) + 1, np.int64)
    implied = np.empty(len(items) * len(flow), np.int64)
    for item in range(len(items)):
        ahead, behind = before[source[items[item]]], after[target[items[item]]]
        end = first[item]
        for path in range(len(flow)):
            if ahead[source[path]] and behind[target[path]] and volume[path] > 0:
                implied[end] = path
                end += 1
        first[item + 1] = end

    least, best = np.inf, items[:0]
    for bias in _BIASES:
        reasons = np.zeros(len(flow), np.int64)  # [path]: how many of the taken items bring it along
        taken = np.zeros(len(items), np.bool_)

        # Take the item with the most useful volume for its slack, until the arc overflows.
        load = 0.0
        while load <= ceiling:
            choice, best_score, added = -1, 0.0, 0.0
            for item in range(len(items)):
                gain = _volume_with(0, implied, first[item], first[item + 1], reasons, volume)
                useful = min(gain, ceiling - load + 1e-9 * gain)
                score = useful / (slack[item] + bias)
                if score > best_score:
                    choice, best_score, added = item, score, gain
            if choice < 0:
                return least, best
            taken[choice] = True
            load += added
            for position in range(first[choice], first[choice + 1]):
                reasons[implied[position]] += 1

        # Drop the items without which it still overflows, those with the most slack first.
        total = 0.0
        for item in range(len(items)):
            if not taken[item]:
                continue
            loss = _volume_with(1, implied, first[item], first[item + 1], reasons, volume)
            if load - loss > ceiling:
                taken[item] = False
                load -= loss
                for position in range(first[item], first[item + 1]):
                    reasons[implied[position]] -= 1
            else:
                total += slack[item]
        if total < least:
            least, best = total, items[taken]
    return least, best


@inline_kernel
def _volume_with(
    count: int, implied: np.ndarray, start: int, end: int, reasons: np.ndarray, volume: np.ndarray
) -> float:
    """Of the paths implied[start:end] that have exactly `count` reasons to be on the arc."""
    total = 0.0
    for position in range(start, end):
        if reasons[implied[position]] == count:
            total += volume[implied[position]]
    return total
