"""What one more unit of load would cost, on each arc in each state: the slope of a smoothed objective.

Each maximum is replaced by a softmax, whose temperature is a share of that maximum.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from netdesign.sdk.backbone import Network
from netdesign_plugins.methods.annealing.hardware_kernel import THINNED
from netdesign_plugins.methods.gradient.sizing import Sizer

_TINY = 1e-12  # keeps divisors above 0; loads are shares of all traffic
_LEAST_ALLOWED, _MOST_ALLOWED = 1e-6, 1e6  # stand in for limits of 0 and infinity

# Each pair is (at the start, at the end).
_LINK_TEMPERATURE = (0.025, 0.01)  # low, or the many states that leave a link's load as it is would outweigh its worst
_GROUP_TEMPERATURE = (0.07, 0.007)
_STEP_BLUR = (0.3, 0.08)  # of a link's smallest module: how far a step of its cost is felt
_LEAST_STEP_BLUR = 0.5  # of the softmax's width: on a link of many modules, loads cannot be placed more exactly
_STEP_OFFSET = 1  # blurs past a step, where its price is highest: there a little less load saves a module
_STEP_REACH = 8  # blurs, beyond which a step is not felt
_HEADROOM = 3  # widths below its free capacity, from where a link's load has a price

# Limits are kept by multipliers, which rise while the limit is broken and fall while it holds.
_RISE, _FALL = 1.15, 0.97
_LEAST_MULTIPLIER, _MOST_MULTIPLIER = 1.0, 1e3  # times a typical price


def between(first: float, last: float, progress: float) -> float:
    """The value of a setting that falls geometrically."""
    return first * (last / first) ** progress


class Softmax(NamedTuple):
    """Prices of the form exp((load - centre) x sharpness) x factor; each array is [state class, arc]."""

    centre: np.ndarray
    sharpness: np.ndarray
    factor: Callable[[np.ndarray], np.ndarray]
    """From the sums of the exponentials."""


def in_two_classes(softmax: Softmax, peak: np.ndarray) -> Softmax:
    """A member's failure has the normal loads. So each arc's normal load takes the price that is higher of the two."""
    if len(peak) <= THINNED:
        return softmax
    exponent = (peak - softmax.centre) * softmax.sharpness
    is_priced = softmax.factor(np.ones(peak.shape)) > 0
    thinned = is_priced[THINNED] & ((exponent[THINNED] > exponent[0]) | ~is_priced[0])  # [arc]

    def folded(by_class: np.ndarray) -> np.ndarray:
        return np.stack([np.where(thinned, by_class[THINNED], by_class[0]), by_class[1]])

    def factor(sums: np.ndarray) -> np.ndarray:
        return folded(softmax.factor(np.stack([sums[0] * ~thinned, sums[1], sums[0] * thinned])))

    return Softmax(folded(softmax.centre), folded(softmax.sharpness), factor)


class CostPrices:
    """A link costs what its worst state and direction need, so each link has a softmax of its own."""

    def __init__(self, network: Network, sizer: Sizer) -> None:
        self._sizer = sizer
        options = self._options = sizer.tables.options
        self._most = options.capacity[options.first[1:] - 1]  # [link]: the capacity that can be added
        slopes = options.slope[options.slope > 0]
        self._typical = float(np.median(slopes)) if len(slopes) else 1.0
        self._multiplier = np.ones(len(network.links))

        # A link's cost is a staircase: passing the capacity of one option costs the step to the next.
        link = np.repeat(np.arange(len(network.links)), np.diff(options.first))  # [option]
        rises = np.flatnonzero((np.diff(link) == 0) & (np.diff(options.full_cost) > 0))
        self._step_link = link[rises]
        self._step_capacity = options.capacity[rises]
        self._step_cost = np.diff(options.full_cost)[rises]
        second = np.minimum(options.first[:-1] + 1, options.first[1:] - 1)
        self._module = options.capacity[second] - options.capacity[options.first[:-1]]  # [link]: the smallest

    def softmax(self, peak: np.ndarray, progress: float) -> Softmax:
        temperature = between(*_LINK_TEMPERATURE, progress)
        allowed = np.repeat(np.clip(self._sizer.allowed, _LEAST_ALLOWED, _MOST_ALLOWED), 2, axis=1)
        fixed = self._options.fixed - self._sizer.lost()  # [state class, arc]

        need = _by_link(peak / allowed - fixed).max(axis=(0, 2))  # [link]: the capacity to add; negative if to spare
        size = _by_link(peak / allowed).max(axis=(0, 2))
        width = temperature * size + _TINY
        slope = self._slope(need, width, progress) + self._overload_price(need, width)

        def factor(sums: np.ndarray) -> np.ndarray:
            return np.repeat(slope / _by_link(sums).sum(axis=(0, 2)), 2) / allowed

        return Softmax((np.repeat(need, 2) + fixed) * allowed, 1 / (np.repeat(width, 2) * allowed), factor)

    def _slope(self, need: np.ndarray, width: np.ndarray, progress: float) -> np.ndarray:
        """[link]: at first the least price of capacity, and in the end the slope of the blurred staircase."""
        options = self._options
        installed = options.capacity[options.first[:-1]]
        linear = options.slope * expit((need - installed) / width + _HEADROOM)

        blur = np.maximum(_LEAST_STEP_BLUR * width, between(*_STEP_BLUR, progress) * self._module)[self._step_link]
        beyond = (need[self._step_link] - self._step_capacity) / blur
        near = np.flatnonzero(np.abs(beyond) < _STEP_REACH)
        passed = expit(beyond[near] - _STEP_OFFSET)
        density = self._step_cost[near] * passed * (1 - passed) / blur[near]
        staircase = np.bincount(self._step_link[near], density, len(need))
        return (1 - progress) * linear + progress * staircase

    def _overload_price(self, need: np.ndarray, width: np.ndarray) -> np.ndarray:
        """[link]: for coming near the most capacity that the link can get."""
        self._multiplier *= np.where(need > self._most, _RISE, _FALL)
        np.clip(self._multiplier, _LEAST_MULTIPLIER, _MOST_MULTIPLIER, out=self._multiplier)
        return self._typical * self._multiplier * expit((need - self._most) / width)


class UtilizationPrices:
    """Each load group has one softmax, over all its arcs and states."""

    def __init__(self, network: Network, sizer: Sizer) -> None:
        self._sizer, self._groups = sizer, network.groups
        options = sizer.tables.options
        largest = options.first[1:] - 1
        capacity = options.fixed + np.repeat(options.capacity[largest], 2)
        self._capacity = capacity - sizer.lost(largest) + _TINY  # [state class, arc]
        self._multiplier = np.ones(len(network.groups.names))

    def softmax(self, peak: np.ndarray, progress: float) -> Softmax:
        temperature = between(*_GROUP_TEMPERATURE, progress)
        groups = self._groups
        member = np.repeat(self._sizer.tables.goal.member[self._sizer.kinds], 2, axis=1)  # [state class, arc, group]
        worst = (member * (peak / self._capacity)[:, :, None]).max(axis=(0, 1)) + _TINY  # [group]

        self._multiplier *= np.where(worst > groups.limit, _RISE, _FALL)
        np.clip(self._multiplier, _LEAST_MULTIPLIER, _MOST_MULTIPLIER, out=self._multiplier)
        near_limit = expit((1 - groups.limit / worst) / temperature)
        weight = groups.weight + (groups.weight.max() or 1) * self._multiplier * near_limit  # [group]

        # An arc in several groups counts in the one whose worst it is nearest to.
        counts = member & (weight > _TINY)
        group = np.where(counts, worst, np.inf).argmin(axis=2)  # [state class, arc]
        counted = counts.any(axis=2)

        def factor(sums: np.ndarray) -> np.ndarray:
            totals = np.bincount(group[counted], sums[counted], len(weight)) + _TINY
            return counted * (weight / totals)[group] / self._capacity

        centre = worst[group] * self._capacity
        return Softmax(centre, 1 / (temperature * centre), factor)


def _by_link(by_arc: np.ndarray) -> np.ndarray:
    """[state class, link, direction], from [state class, arc]."""
    return by_arc.reshape(len(by_arc), -1, 2)
