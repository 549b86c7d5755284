"""Rows `factors @ x >= 1` over whole numbers x: their rounding, and the choice of those that cut deepest."""

import numpy as np
from scipy import sparse

_MOST_DIVISORS = 4
_LEAST_DIVISOR = 1e-4  # rounding gains nothing where a row needs more units than its inverse
_LEAST_FRACTION = 0.01  # nearer to a whole number, a rounding error could decide which way a side is rounded
_VIOLATED = 2e-5
_ALIKE = 0.97  # the cosine between two rows, above which the second adds little


def divisors(rows: sparse.csr_array) -> list[np.ndarray]:
    """[row] for each of: its largest factor below 1, its next largest, and so on; 0 once there is none."""
    owner = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
    found, previous = [], np.ones(rows.shape[0])
    for _ in range(_MOST_DIVISORS):
        below = np.where(rows.data < previous[owner] * (1 - 1e-3), rows.data, 0)
        previous = np.zeros(rows.shape[0])
        np.maximum.at(previous, owner, below)
        found.append(previous)
    return found


def rounded(rows: sparse.csr_array, divisor: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
    """The rows that gain by mixed-integer rounding after division by divisor[row]: their numbers, and the results.

    With f the fraction of the right side b:  sum of (floor(a) + min(1, fraction of a / f)) x >= ceil(b)
    """
    side = 1 / np.maximum(divisor, _LEAST_DIVISOR)
    fraction = side % 1
    kept = np.flatnonzero((divisor > _LEAST_DIVISOR) & (np.minimum(fraction, 1 - fraction) > _LEAST_FRACTION))
    result = rows[kept]
    side = np.repeat(side[kept], np.diff(result.indptr))  # for each factor
    scaled = result.data * side
    result.data = (np.floor(scaled) + np.minimum(1, scaled % 1 / (side % 1))) / np.ceil(side)
    return kept, result


class RowStore:
    """Rows with factors of at least 0, numbered as they come."""

    def __init__(self, columns: int) -> None:
        self._rows = sparse.csr_array((0, columns))
        self._norms = np.zeros(0)
        self._new: list[sparse.csr_array] = []

    def add(self, rows: sparse.csr_array) -> None:
        self._new.append(rows)

    @property
    def rows(self) -> sparse.csr_array:
        if self._new:
            self._rows, self._new = sparse.vstack([self._rows, *self._new], format="csr"), []
            self._norms = np.sqrt(self._rows.power(2).sum(axis=1)) + 1e-12
        return self._rows

    def violated(self, point: np.ndarray, most: int) -> np.ndarray:
        """The numbers of the rows that cut deepest, no two of them alike."""
        short = 1 - self.rows @ point
        found = np.flatnonzero(short > _VIOLATED)
        if not len(found):
            return found
        found = found[np.argsort(-short[found] / self._norms[found], kind="stable")[: min(8 * most, most + 1000)]]
        directions = self._rows[found].toarray() / self._norms[found, None]
        repeats = np.triu(directions @ directions.T > _ALIKE, 1).any(axis=0)
        return found[~repeats][:most]
