"""From the readings of one time to a matrix: find their noise, set aside those that contradict the rest, and fit."""

from dataclasses import dataclass

import numpy as np

from netdesign.deducing.entropy import EntropyFit, gravity
from netdesign.deducing.equations import Equations

EXACT = 1e-6
"""The tolerance of readings that agree with each other: what is left is rounding."""

_DEVIATIONS = 3.0  # a tolerance is this many standard deviations of the noise
_MOST_NOISE = 0.05  # more than this is no noise, but a wrong topology
_LEAST_CONTRADICTION = 0.05  # of a reading; counters that are polled seconds apart differ by less
_NORMAL_QUARTILES = np.array([0.319, 0.674])  # the first and second of |z|, for z of standard deviation 1
_SPOILED = 20  # if the median imbalance implies this many times the noise of the first quartile, it is due to faults
_UNUSUAL = 5  # standard deviations

# Screening begins as a least-squares fit under the full pull of gravity, and ends with next to none.
_SCREENING_NOISE = 0.3, 0.003  # the first, and the least
_SCREENING_PULL = 1.0, 1e-3
_SCREENING_ROUNDS = 8
_SCREENING_STEPS = 10
_SECOND_HEARING_ROUNDS = 3
_SCREENING_PRECISION = 0.02  # a smaller misfit may be that of the screening itself

_PULL = 0.3  # of gravity on the final fit; at 1, a demand of the usual size is taken to be 100% off gravity
_FIRST_NOISE = 0.01  # the final fit starts here, and tightens by _TIGHTENING at a time
_TIGHTENING = 30
_MOST_STEPS = 25
_NEGLIGIBLE = 1e-9  # of the mean volume


@dataclass(frozen=True, eq=False)
class Estimate:
    """One time's matrix, and what it means to fit that time's readings."""

    volume: np.ndarray
    """[pair]"""
    equations: Equations
    """The readings that are trusted."""
    tolerance: float
    low: np.ndarray
    """[trusted reading]: the least that a matrix which fits makes of it. `volume` is such a matrix."""
    high: np.ndarray
    contradicting: np.ndarray
    """The numbers of the other readings, among all."""


def estimate(given: Equations, tolerance: float | None) -> Estimate:
    """With no `tolerance`, the readings' disagreement sets it."""
    if tolerance is None:
        noise = _usual_imbalance(given)
        limit = max(_LEAST_CONTRADICTION, (_DEVIATIONS + 1) * noise)
    else:
        noise, limit = tolerance / _DEVIATIONS, max(tolerance, _SCREENING_PRECISION)
    trusted = _trusted(given, noise, limit)
    equations = given.only(trusted)

    if len(imbalances := equations.imbalances()):
        noise = min(_MOST_NOISE, _deviation(imbalances))
    volume = _fitted(equations, max(noise, EXACT / 100))
    fitted = equations.matrix @ volume
    if tolerance is None:
        misfit = float((np.abs(fitted - equations.value) / equations.size).max(initial=0))
        tolerance = max(EXACT, _DEVIATIONS * noise, misfit)

    margin = tolerance * equations.size
    low, high = np.minimum(equations.value - margin, fitted), np.maximum(equations.value + margin, fitted)
    return Estimate(volume, equations, tolerance, np.maximum(low, 0), high, np.flatnonzero(~trusted))


def _usual_imbalance(equations: Equations) -> float:
    """The standard deviation of a reading, as a share of it, judged so that a few wrong ones do not count."""
    imbalances = equations.imbalances()
    if not len(imbalances):
        return 0.0
    by_quartile, by_median = np.quantile(imbalances, [0.25, 0.5], method="lower") / _NORMAL_QUARTILES
    rough = by_quartile if by_median > _SPOILED * by_quartile else by_median
    usual = imbalances[imbalances <= _UNUSUAL * rough]
    return min(_MOST_NOISE, _deviation(usual) * (1 + 1 / len(usual) ** 0.5))  # few balances may understate it


def _deviation(imbalances: np.ndarray) -> float:
    return float(np.sqrt(np.mean(imbalances**2)))


def _usual_volume(prior: np.ndarray) -> float:
    """The size of the demand that a random bit belongs to."""
    return float(prior @ prior / prior.sum())


def _trusted(equations: Equations, noise: float, limit: float) -> np.ndarray:
    """[reading]: whether it is within `limit` of what the others allow, as a share of the larger of the two.

    A fit under Cauchy's loss, by reweighting: a reading that is far off loses its weight. A counter that is too high
    looks like one that is too low in the other direction, so gravity has a say at first. It has none in the end,
    since traffic that is unlike gravity contradicts nothing.
    """
    value, prior = equations.value, gravity(equations)
    if not prior.any():
        return value <= limit * equations.size
    prior = prior + 1e-3 * prior.mean()  # a reading of 0 may be the wrong one
    fit = EntropyFit(equations.matrix, value, prior)

    def refit(deviation: np.ndarray, excused: np.ndarray, pull: float, steps: int) -> np.ndarray:
        """The residuals, where a reading weighs the less, the more of an error it is `excused`."""
        fit.converge(pull * (deviation**2 + excused**2) / _usual_volume(prior), deviation / 10, steps)
        return fit.fitted - value

    def size() -> np.ndarray:
        return np.maximum(value, fit.fitted) + equations.small

    first, least = _SCREENING_NOISE
    noises = np.geomspace(first, max(least, noise), _SCREENING_ROUNDS)
    residual = equations.suspicions()
    for assumed, pull in zip(noises, np.geomspace(*_SCREENING_PULL, _SCREENING_ROUNDS), strict=True):
        residual = refit(assumed * size(), residual, pull, _SCREENING_STEPS)
    residual = refit(assumed * size(), residual, pull, _MOST_STEPS)
    trusted = np.abs(residual) <= limit * size()

    # A small reading may have taken the blame for the noise of large ones beside it, so it gets a second hearing.
    doubtful = ~trusted & (np.abs(residual) <= _DEVIATIONS * assumed * equations.surroundings())
    if not doubtful.any():
        return trusted
    residual = np.where(trusted | doubtful, 0, residual)
    for _ in range(_SECOND_HEARING_ROUNDS):
        residual = refit(assumed * equations.size, residual, pull, _MOST_STEPS)
    return np.abs(residual) <= limit * size()


def _fitted(equations: Equations, noise: float) -> np.ndarray:
    """[pair]: the entropy fit, for readings of this standard deviation."""
    prior = gravity(equations)
    prior[equations.matrix[np.flatnonzero(equations.value == 0)].indices] = 0
    pairs, volume = np.flatnonzero(prior), np.zeros(len(prior))
    if not len(pairs):
        return volume
    fit = EntropyFit(equations.matrix[:, pairs], equations.value, prior[pairs])

    assumed = max(noise, _FIRST_NOISE)
    while True:
        deviation = assumed * equations.size
        fit.converge(_PULL * deviation**2 / _usual_volume(prior), deviation / 3, _MOST_STEPS)
        if assumed <= noise:
            break
        assumed = max(noise, assumed / _TIGHTENING)
    volume[pairs] = np.where(fit.volume > _NEGLIGIBLE * fit.volume.mean(), fit.volume, 0)
    return volume
