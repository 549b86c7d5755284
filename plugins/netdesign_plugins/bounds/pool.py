"""Conditions on the room of the links, as rows over a model's columns, strengthened by rounding."""

import numpy as np
from scipy import sparse

from netdesign.sdk import Row
from netdesign.sdk.backbone import Dimensioning, Network

_VIOLATED = 2e-5
_MOST_DIVISORS = 4


class Pool:
    """Holds rows `factors @ x >= 1` with factors of at least 0.

    Under `cost`, x counts the capacity modules that are bought, so rows can be rounded. Otherwise x is the room.
    """

    def __init__(self, network: Network, hardware: Dimensioning) -> None:
        catalogue, arcs = network.catalogue, network.arcs
        self._rounds = network.objective.counts_cost
        if self._rounds:
            items = np.flatnonzero((catalogue.capacity > 0) & (catalogue.most > catalogue.least))
            limit = np.repeat(network.loosest_limit, 2, axis=1).ravel()
            on_arc = np.tile(np.arange(arcs) // 2, 2)[:, None] == catalogue.link[items]
            self._free = limit * np.tile(network.capacity(catalogue.least), 2)
            self._gain = sparse.csr_array(limit[:, None] * on_arc * catalogue.capacity[items])
            self._columns, self._least = hardware.counts[items], catalogue.least[items].astype(float)
        else:
            self._columns = hardware.room[hardware.room >= 0]
            self._free, self._least = np.zeros(2 * arcs), np.zeros(len(self._columns))
            self._gain = sparse.eye_array(2 * arcs, len(self._columns), format="csr") * hardware.traffic_unit
        self._rows = sparse.csr_array((0, len(self._columns)))
        self._new: list[sparse.csr_array] = []

    def room(self, values: np.ndarray) -> np.ndarray:
        """[state class, arc]: the most that a solution of the model lets each arc carry."""
        return np.maximum(self._free + self._gain @ (values[self._columns] - self._least), 0).reshape(2, -1)

    def add(self, prices: np.ndarray | sparse.csr_array, needs: np.ndarray) -> None:
        """Take the conditions prices[row] @ room.ravel() >= needs[row]."""
        prices = sparse.csr_array(prices)
        rest = needs * (1 - 1e-9) - prices @ self._free  # sums of loads are rounded
        kept = np.flatnonzero(rest > 1e-9 * needs)
        rows = sparse.csr_array(sparse.diags_array(1 / rest[kept]) @ prices[kept] @ self._gain)
        if self._rounds and rows.nnz:
            rows.data = np.minimum(rows.data, 1)
            self._new += [_rounded(rows, divisor) for divisor in _divisors(rows)]
        self._new.append(rows)

    def violated(self, values: np.ndarray, most: int) -> list[Row]:
        """The rows that cut deepest, no two of them alike."""
        if self._new:
            self._rows, self._new = sparse.vstack([self._rows, *self._new], format="csr"), []
            self._norms = np.sqrt(self._rows.power(2).sum(axis=1)) + 1e-12
        if not self._rows.shape[0]:
            return []
        short = 1 - self._rows @ (values[self._columns] - self._least)
        found = np.flatnonzero(short > _VIOLATED)
        if not len(found):
            return []
        found = found[np.argsort(-short[found] / self._norms[found], kind="stable")[: 8 * most]]
        dense = self._rows[found].toarray()
        directions = dense / self._norms[found, None]
        alike = np.triu(directions @ directions.T > 0.97, 1).any(axis=0)
        return [self._row(factors) for factors in dense[~alike][:most]]

    def _row(self, factors: np.ndarray) -> Row:
        # Solvers drop tiny factors, which would make the row stricter. Raising them only weakens it.
        scale = 1 / max(min(factors.max(initial=0), 1), 1e-4)
        factors = np.where(factors > 0, np.maximum(factors * scale, 1e-6), 0)
        return Row(self._columns[factors > 0], factors[factors > 0], lower=scale + factors @ self._least)

    @property
    def size(self) -> int:
        return int(self._rows.nnz)


def _divisors(rows: sparse.csr_array) -> list[np.ndarray]:
    """For each row its largest factor, its next largest, and so on; 0 once there is none."""
    owner = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
    divisors, previous = [], np.ones(rows.shape[0])
    for _ in range(_MOST_DIVISORS):
        below = np.where(rows.data < previous[owner] * (1 - 1e-3), rows.data, 0)
        previous = np.zeros(rows.shape[0])
        np.maximum.at(previous, owner, below)
        divisors.append(previous)
    return divisors


def _rounded(rows: sparse.csr_array, divisor: np.ndarray) -> sparse.csr_array:
    """Mixed-integer rounding of each row divided by its divisor. With f the fraction of the right side b:

    sum of (floor(a) + min(1, fraction of a / f)) x >= ceil(b)
    """
    side = 1 / np.maximum(divisor, 1e-4)
    kept = np.flatnonzero((divisor > 1e-4) & (side % 1 > 0.01) & (side % 1 < 0.99))
    result = rows[kept]
    side = np.repeat(side[kept], np.diff(result.indptr))
    scaled = result.data * side
    result.data = (np.floor(scaled) + np.minimum(1, scaled % 1 / (side % 1))) / np.ceil(side)
    return result
