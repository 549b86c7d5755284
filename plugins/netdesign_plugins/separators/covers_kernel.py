"""The greedy search for an induced cover of one arc, after section 4.2 of Bley 2011."""

import numpy as np

from netdesign.sdk import kernel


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
    slack = np.maximum(1 - flow[items], 0.0)
    first, implied = np.zeros(len(items) + 1, np.int64), np.empty(len(items) * len(flow), np.int64)
    for item in range(len(items)):
        end, ahead, behind = first[item], before[source[items[item]]], after[target[items[item]]]
        for path in range(len(flow)):
            if ahead[source[path]] and behind[target[path]] and volume[path] > 0:
                implied[end] = path
                end += 1
        first[item + 1] = end

    least, best = np.inf, items[:0]
    for bias in (1e-3, 0.05, 1.0):  # from "the fullest flows first" to "the largest volumes first"
        reasons, taken = np.zeros(len(flow), np.int64), np.zeros(len(items), np.bool_)
        load = 0.0
        while load <= ceiling:
            choice, score, added = -1, 0.0, 0.0
            for item in range(len(items)):
                gain = 0.0
                for position in range(first[item], first[item + 1]):
                    if reasons[implied[position]] == 0:
                        gain += volume[implied[position]]
                own = min(gain, ceiling - load + 1e-9 * gain) / (slack[item] + bias)
                if own > score:
                    choice, score, added = item, own, gain
            if choice < 0:
                return least, best
            taken[choice], load = True, load + added
            for position in range(first[choice], first[choice + 1]):
                reasons[implied[position]] += 1
        total = 0.0
        for item in range(len(items)):
            if taken[item]:
                loss = 0.0
                for position in range(first[item], first[item + 1]):
                    if reasons[implied[position]] == 1:
                        loss += volume[implied[position]]
                if load - loss > ceiling:
                    taken[item], load = False, load - loss
                    for position in range(first[item], first[item + 1]):
                        reasons[implied[position]] -= 1
                else:
                    total += slack[item]
        if total < least:
            least, best = total, items[taken]
    return least, best
