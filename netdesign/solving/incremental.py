"""Small LPs that are changed and solved again many times."""

import math
from collections.abc import Iterable

import numpy as np
import pyscipopt as scip

from netdesign.solving.rows import Row

_NOISE = 1e-9


class Undecided(Exception):
    """The LP solver reached no verdict."""


class IncrementalLP:
    """Minimises with warm starts, and explains infeasibility. The objective must be bounded below."""

    def __init__(self, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._lp = scip.LP()
        sides = ([self._finite(side) for side in bounds.tolist()] for bounds in (lower, upper))
        self._lp.addCols([[] for _ in cost], cost.astype(float).tolist(), *sides)
        self.work = 0.0

    def _finite(self, side: float) -> float:
        return side if math.isfinite(side) else math.copysign(self._lp.infinity(), side)

    def add_rows(self, rows: Iterable[Row]) -> None:
        """Rows are numbered in the order in which they are added."""
        entries, lower, upper = [], [], []
        for row in rows:
            columns, coefficients = row.terms()
            entries.append(list(zip(columns.tolist(), coefficients.tolist(), strict=True)))
            lower.append(self._finite(row.lower))
            upper.append(self._finite(row.upper))
        if entries:
            self._lp.addRows(entries, lower, upper)

    def set_sides(self, row: int, lower: float, upper: float) -> None:
        """Change a row's limits; infinity for none."""
        self._lp.chgSide(row, self._finite(lower), self._finite(upper))

    def solve(self) -> np.ndarray | None:
        """An optimal point, or None if there is none."""
        try:
            self._lp.solve()
        except Exception as error:  # PySCIPOpt raises nothing more specific
            raise Undecided from error
        self.work += 1e-4 + 3e-8 * (10 + self._lp.getNIterations()) * (100 + self._lp.nrows())
        if self._lp.isOptimal():
            return np.array(self._lp.getPrimal())
        if self._lp.getDualRay() is None:
            raise Undecided
        return None

    def culprits(self) -> np.ndarray:
        """After an infeasible solve: the rows of its Farkas proof."""
        ray = np.abs(self._lp.getDualRay())
        # A ray has no scale of its own, and a row that is left out makes the proof false.
        return np.flatnonzero(ray > _NOISE * min(1.0, ray.max(initial=0)))

    def duals(self) -> np.ndarray:
        """[row], after a solve that gave a point."""
        return np.array(self._lp.getDual())
