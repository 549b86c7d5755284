"""Conditions on the room of the links, as rows over a model's columns, strengthened by rounding."""

import numpy as np
from scipy import sparse

from netdesign.sdk import Row
from netdesign.sdk.backbone import Dimensioning, Network
from netdesign_plugins.bounds.rounding import RowStore, divisors, rounded

_ROUNDING = 1e-9  # of a sum of loads
_MOST_SCALE, _LEAST_FACTOR = 1e4, 1e-6
_VANISHED = 1e-150  # prices shrink exponentially where room is spare, until their digits are lost


class Pool:
    """Holds rows `factors @ x >= 1` with factors of at least 0.

    With `rounds`, x counts the capacity modules that are bought, so rows can be rounded. Otherwise x is the room.
    """

    def __init__(self, network: Network, hardware: Dimensioning, rounds: bool) -> None:
        catalogue, arcs = network.catalogue, network.arcs
        self._rounds = rounds
        # room.ravel() = free + gain @ (values[columns] - least)
        if self._rounds:
            items = np.flatnonzero((catalogue.capacity > 0) & (catalogue.most > catalogue.least))
            limit = np.repeat(network.loosest_limit, 2, axis=1).ravel()
            adds = (catalogue.capacity[items], (catalogue.link[items], np.arange(len(items))))
            per_link = sparse.csr_array(adds, shape=(len(network.links), len(items)))
            self._free = limit * np.tile(network.capacity(catalogue.least), 2)
            self._gain = sparse.csr_array(sparse.diags_array(limit) @ per_link[np.tile(np.arange(arcs) // 2, 2)])
            self._columns, self._least = hardware.counts[items], catalogue.least[items].astype(float)
        else:
            self._columns = hardware.room[hardware.room >= 0]
            self._free, self._least = np.zeros(2 * arcs), np.zeros(len(self._columns))
            self._gain = sparse.eye_array(2 * arcs, len(self._columns), format="csr") * hardware.traffic_unit
        self._store = RowStore(len(self._columns))

    def room(self, values: np.ndarray) -> np.ndarray:
        """[state class, arc]: the most that a solution of the model lets each arc carry."""
        return np.maximum(self._free + self._gain @ (values[self._columns] - self._least), 0).reshape(2, -1)

    def add(self, prices: np.ndarray | sparse.csr_array, needs: np.ndarray) -> None:
        """Take the conditions prices[row] @ room.ravel() >= needs[row]."""
        prices = sparse.csr_array(prices)
        rest = needs * (1 - _ROUNDING) - prices @ self._free
        kept = np.flatnonzero((rest > _ROUNDING * needs) & (needs > _VANISHED))
        rows = sparse.csr_array(sparse.diags_array(1 / rest[kept]) @ prices[kept] @ self._gain)
        if self._rounds and rows.nnz:
            rows.data = np.minimum(rows.data, 1)  # one whole unit meets the row, however large it is
            for divisor in divisors(rows):
                self._store.add(rounded(rows, divisor)[1])
        self._store.add(rows)

    def violated(self, values: np.ndarray, most: int) -> list[Row]:
        """The rows that cut deepest, no two of them alike."""
        numbers = self._store.violated(values[self._columns] - self._least, most)
        return [self._row(factors) for factors in self._store.rows[numbers].toarray()] if len(numbers) else []

    def _row(self, factors: np.ndarray) -> Row:
        scale = 1 / np.clip(factors.max(initial=0), 1 / _MOST_SCALE, 1)
        terms = np.flatnonzero(factors)
        # Solvers drop tiny factors, which would make the row stricter. Raising them only weakens it.
        scaled = np.maximum(factors[terms] * scale, _LEAST_FACTOR)
        return Row(self._columns[terms], scaled, lower=scale + scaled @ self._least[terms])

    @property
    def size(self) -> int:
        return int(self._store.rows.nnz)
