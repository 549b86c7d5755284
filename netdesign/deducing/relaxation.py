"""LPs over all matrices that fit the readings, with bounds that hold whatever the LP solver does."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from netdesign.deducing.estimate import Estimate

_ROUNDING = 1e-9  # of the terms of a bound
_BALANCE_ROUNDS = 5  # each carries a bound one node further along links without counters
_MOST_ITERATIONS = 20_000
# In the units of `Effort`, of which a core does two or three in a second.
_WORK_PER_LP = 4e-3
_WORK_PER_ENTRY = 1.5e-6
_WORK_PER_ENTRY_AND_ITERATION = 1.5e-9
_WORK_PER_ENTRY_READ = 1e-8


class Effort:
    """A limit on work that is counted and not timed, so that the same input gives the same range."""

    def __init__(self, allowed: float) -> None:
        self.left = allowed

    def spend(self, work: float) -> None:
        self.left -= work


class Optimum(NamedTuple):
    bound: float
    """No matrix that fits is below it."""
    volume: np.ndarray | None
    """[pair]: a matrix that reaches it, and fits the readings that the LP had."""


class Polytope:
    """The matrices that fit one time's readings: volume >= 0 and low <= matrix @ volume <= high."""

    def __init__(self, estimate: Estimate) -> None:
        self.estimate = estimate
        self.matrix = estimate.equations.matrix

    @cached_property
    def most(self) -> np.ndarray:
        """[pair]: no volume is larger; infinity for a pair that no reading sees."""
        entries, most = self.matrix.tocoo(), np.full(self.matrix.shape[1], np.inf)
        np.minimum.at(most, entries.col, self.estimate.high[entries.row] / entries.data)
        return most

    def highest_loads(self) -> np.ndarray:
        """[arc]: in the intact network. An arc without a counter carries at most what the balance at its ends leaves.

        Each node's totals count as two more arcs, from and to the outside.
        """
        equations = self.estimate.equations
        shares, graph = equations.shares, equations.shares.network.graph
        nodes, arcs = len(shares.network.nodes), len(graph.tail)
        inside, outside = np.arange(nodes), np.full(nodes, nodes)
        tail, head = np.concatenate([graph.tail, outside, inside]), np.concatenate([graph.head, inside, outside])
        totals = (np.bincount(end, self.most, nodes) for end in (shares.source, shares.target))
        high = np.concatenate([shares.normal @ self.most, *totals])
        low = np.zeros(len(high))
        for reading, least, most in zip(equations.readings, self.estimate.low, self.estimate.high, strict=True):
            rows = list(reading.rows(arcs, nodes))
            high[rows] = np.minimum(high[rows], most)
            low[rows] = least if len(rows) == 1 else 0

        for _ in range(_BALANCE_ROUNDS):
            for end, other in ((tail, head), (head, tail)):
                spare = np.bincount(other, high, nodes + 1) * (1 + _ROUNDING) - np.bincount(end, low, nodes + 1)
                high = np.minimum(high, low + spare[end])
        return high[:arcs]

    def telling(self, shares: sparse.csr_array, count: int) -> np.ndarray:
        """The readings that say most about shares[any, pair]: those whose traffic is most alike."""
        volume = self.estimate.volume + self.estimate.volume.mean() / 100
        common = self.matrix @ (volume * abs(shares).sum(axis=0))
        whole = self.matrix @ volume
        likeness = np.divide(common**2, whole, out=np.zeros(len(whole)), where=whole > 0)
        return np.argsort(-likeness, kind="stable")[:count]

    def least_maximum(self, functions: sparse.csr_array, readings: np.ndarray, effort: Effort) -> Optimum:
        """Minimise the largest of functions[function, pair] @ volume. Fewer `readings` give a weaker bound, sooner."""
        rows, count = self.matrix[readings], functions.shape[0]
        low, high = self.estimate.low[readings], self.estimate.high[readings]
        unit = float(high.mean()) if high.any() else 1.0  # of volume, in the LP
        scale = 1 / max(float(np.abs(functions.data).max(initial=0)), 1e-300)

        # Pairs that look alike to these functions and readings are one column.
        stacked = sparse.vstack([functions * scale, rows], format="csr")
        signature = np.random.default_rng(0).uniform(1, 2, stacked.shape[0]) @ stacked
        _, first, column = np.unique(signature, return_index=True, return_inverse=True)
        most = np.bincount(column, self.most) / unit
        merged = stacked[:, first]

        # The columns: those volumes, what they make of each reading, and the maximum.
        result = linprog(
            np.concatenate([np.zeros(len(first) + len(low)), [1]]),
            A_ub=sparse.hstack([merged[:count], sparse.csr_array((count, len(low))), -np.ones((count, 1))]),
            b_ub=np.zeros(count),
            A_eq=sparse.hstack([merged[count:], -sparse.eye_array(len(low)), sparse.csr_array((len(low), 1))]),
            b_eq=np.zeros(len(low)),
            bounds=np.column_stack([[*np.zeros(len(first)), *low / unit, -np.inf], [*most, *high / unit, np.inf]]),
            method="highs-ds",
            options={"maxiter": _MOST_ITERATIONS, "presolve": False},
        )
        per_entry = _WORK_PER_ENTRY + _WORK_PER_ENTRY_AND_ITERATION * result.nit
        effort.spend(_WORK_PER_LP + per_entry * merged.nnz + _WORK_PER_ENTRY_READ * self.matrix.nnz)
        mix = np.maximum(-result.ineqlin.marginals, 0) if result.success else np.zeros(count)
        if not mix.any():
            return Optimum(-np.inf, None)

        price = result.eqlin.marginals / (scale * mix.sum())
        bound = self._proved((mix / mix.sum()) @ functions - price @ rows, price, low, high)
        spread = result.x[column] * unit / np.bincount(column)[column]
        return Optimum(bound, spread)

    def _proved(self, reduced: np.ndarray, price: np.ndarray, low: np.ndarray, high: np.ndarray) -> float:
        """Weak duality, on all pairs: the least that price @ readings + reduced @ volume can be."""
        falling = reduced < 0
        terms = np.concatenate([price * np.where(price > 0, low, high), reduced[falling] * self.most[falling]])
        return float(terms.sum() - _ROUNDING * np.abs(terms).sum())
