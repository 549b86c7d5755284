"""Round weights near given ones, for the same paths."""

import math

import numpy as np

from netdesign.network import Network
from netdesign.routing.fitting import WeightFit
from netdesign.routing.forwarding import Forwarding
from netdesign.solving.incremental import Undecided
from netdesign.solving.rows import Row
from netdesign.solving.task import Task

_STEPS = tuple(digit * 10**power for power in range(7) for digit in (5, 10))  # 5, 10, 50, 100, ...
_ROUNDNESS = 0.1  # being a multiple of one more step is worth this share of the weight in distance
_LEAST_SCALE = 25  # distances from smaller weights are shares of this, or 7 would beat 10 beside a weight of 5
_PASSES = 2  # a weight that moves may make room for one that was tried before it


def round_weights(
    network: Network, forwarding: Forwarding, weights: np.ndarray, kept: np.ndarray, near: np.ndarray, task: Task
) -> np.ndarray | None:
    """Whole weights[arc] that produce the forwarding, as `weights` does. The `kept` arcs stay as they are.

    The others first come as close to `near` as they can together. Then each in turn takes the roundest close value
    that the others leave room for. None if time runs out before either step ends.
    """
    fit = WeightFit(network, forwarding, weights[::2] > 0, task, near, fixed=weights * kept)
    closest = None
    try:
        if (real := fit.real_weights()) is not None:
            closest = fit.rounded(real, (1,))
            closest = fit.whole_weights(network.max_weight, least=True) if closest is None else closest
    except Undecided:
        pass

    start, aim = np.ones(fit.columns), np.ones(fit.columns)
    start[fit.column[fit.present]] = (weights if closest is None else closest)[fit.present]
    aim[fit.column] = near
    free = np.unique(fit.column[fit.present & ~kept]).tolist()
    while not task.should_stop():
        # Only some of the comparisons between paths are known. Those that a result breaks are known from then on.
        values = _rounded(start, aim, free, fit.rows, network.max_weight)
        task.spend(2e-6 * len(fit.rows) + 1e-4 * len(free))
        if not fit.violated(values):
            return values.astype(int)[fit.column] * fit.present
    return closest


def _rounded(start: np.ndarray, aim: np.ndarray, free: list[int], rows: list[Row], highest: int) -> np.ndarray:
    """[column]: values that meet the rows, as `start` does."""
    matrix = np.zeros((len(rows), len(start)))
    for factors, row in zip(matrix, rows, strict=True):
        factors[row.columns] = row.coefficients
    lower, upper = np.array([row.lower for row in rows]), np.array([row.upper for row in rows])

    values = start.copy()
    for column in free * _PASSES:
        own = np.flatnonzero(matrix[:, column])  # the rows that hold it
        activity = matrix[own] @ values
        moves = np.sort([lower[own] - activity, upper[own] - activity] / matrix[own, column], axis=0)
        low = max(1.0, values[column] + moves[0].max(initial=-math.inf))
        high = min(float(highest), values[column] + moves[1].min(initial=math.inf))
        values[column] = roundest(math.ceil(low), math.floor(high), int(aim[column]))
    return values


def roundest(low: int, high: int, aim: int) -> int:
    """The whole number from `low` to `high` that an operator would type, who would rather have `aim`."""
    closest = min(max(aim, low), high)
    if closest == aim:
        return aim
    return next(value for value in round_values(closest, aim) if low <= value <= high)


def round_values(value: int, aim: int) -> list[int]:
    """The value and the round numbers on either side of it, those that look best beside `aim` first."""
    scale = max(aim, value, _LEAST_SCALE)
    steps = [step for step in _STEPS if step <= scale / 2]
    multiples = {rounding(value / step) * step for step in steps for rounding in (math.floor, math.ceil)}

    def oddness(candidate: int) -> float:
        return abs(candidate - aim) / scale + _ROUNDNESS * sum(candidate % step > 0 for step in steps)

    return sorted(sorted({value, *multiples} - {0}), key=oddness)
