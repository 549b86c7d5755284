"""The matrix that is nearest to gravity, in relative entropy, among those that fit the readings."""

import numpy as np
from scipy import linalg, sparse

from netdesign.deducing.equations import Equations

_GRAVITY_ROUNDS = 30  # more of them fit the masses to what is not gravity in the traffic
_LARGEST_RISE = 4.0  # of the logarithm of a volume in one step: Newton's model of exp() holds no further
_HALVINGS = 30
_ENOUGH_DESCENT = 1e-4  # Armijo's constant
_RIDGE = 1e-13  # keeps the factorisation positive where the readings depend on each other
_TINY = 1e-300


def gravity(equations: Equations) -> np.ndarray:
    """[pair]: the product of a mass of the source and one of the target, with masses that best explain the readings.

    The updates are those of Richardson and Lucy. Where a node's totals are given, its masses come out close to them.
    """
    shares, matrix, value = equations.shares, equations.matrix, equations.value
    nodes = len(shares.network.nodes)
    seen = matrix.sum(axis=0)
    volume = np.full(len(seen), value.sum() / max(seen.sum(), _TINY))
    for _ in range(_GRAVITY_ROUNDS):
        for end in (shares.source, shares.target):
            fitted = matrix @ volume
            wanted = matrix.T @ np.divide(value, fitted, out=np.zeros(len(value)), where=fitted > 0)
            gain, weight = np.bincount(end, volume * wanted, nodes), np.bincount(end, volume * seen, nodes)
            volume = volume * np.divide(gain, weight, out=np.ones(nodes), where=weight > 0)[end]
    return volume


class EntropyFit:
    """Minimises KL(volume, prior) + sum of residual^2 / (2 x softness), by Newton's method on the dual.

    The solution is volume = prior x exp(matrix' x price), with a price for each reading.
    """

    def __init__(self, matrix: sparse.csr_array, value: np.ndarray, prior: np.ndarray) -> None:
        self._matrix, self._value = matrix, value
        self._by_pair = sparse.csr_array(matrix.T)
        self._logarithm = np.log(np.maximum(prior, _TINY))
        self._price = np.zeros(len(value))
        self.volume = prior
        """[pair]"""

    @property
    def fitted(self) -> np.ndarray:
        """[reading]: what `volume` makes of it."""
        return self._matrix @ self.volume

    def converge(self, softness: np.ndarray, precision: np.ndarray, most_steps: int) -> None:
        """Go on from the last solution, until no reading is further than precision[reading] from its optimum."""
        for _ in range(most_steps):
            slope = self.fitted - self._value + softness * self._price
            if (np.abs(slope) <= precision).all() or not self._advance(self._newton(softness, slope), softness, slope):
                return

    def _newton(self, softness: np.ndarray, slope: np.ndarray) -> np.ndarray:
        weighted = self._matrix.copy()
        weighted.data *= self.volume[weighted.indices]
        hessian = (weighted @ self._by_pair).toarray()
        scale = 1 / np.sqrt(hessian.diagonal() + softness)
        hessian *= scale
        hessian *= scale[:, None]
        np.fill_diagonal(hessian, 1 + _RIDGE * len(scale))
        factor = linalg.cho_factor(hessian.T, overwrite_a=True, check_finite=False)
        return -scale * linalg.cho_solve(factor, scale * slope, check_finite=False)

    def _advance(self, step: np.ndarray, softness: np.ndarray, slope: np.ndarray) -> bool:
        """Take as much of the step as lowers the dual. False if nothing does."""
        rise = self._by_pair @ step
        room = np.maximum(_LARGEST_RISE, np.log(self._value.max() + _TINY) - self._logarithm)
        length = min(1.0, float((room[rise > room] / rise[rise > room]).min(initial=1)))
        for _ in range(_HALVINGS):
            volume = np.exp(self._logarithm + length * rise)
            # The dual's change less its linear part, which keeps the digits that a difference of sums would lose.
            near = np.abs(length * rise) < 1
            grown = np.where(near, self.volume * np.expm1(np.where(near, length * rise, 0)), volume - self.volume)
            curvature = (grown - length * rise * self.volume).sum() + length**2 * (softness @ step**2) / 2
            if curvature <= -(1 - _ENOUGH_DESCENT) * length * (slope @ step):
                self._price += length * step
                self._logarithm += length * rise
                self.volume = volume
                return True
            length /= 2
        return False
