"""Linear and mixed-integer models as plain arrays, free of any solver."""

import math
from collections.abc import Callable, Iterable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from netdesign.solving.rows import Outcome, Row
from netdesign.solving.task import Task

__all__ = ["LinearModel", "Outcome", "Row"]


class LinearModel:
    """A minimisation problem. Scale it so that its numbers are near 1: solvers allow errors of about 1e-6."""

    def __init__(self) -> None:
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.cost: list[float] = []
        self.integer: list[bool] = []
        self.rows: list[Row] = []

    def add_columns(
        self,
        shape: int | tuple[int, ...],
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        cost: ArrayLike = 0.0,
        integer: bool = False,
    ) -> np.ndarray:
        """Add variables, and return their column numbers in the given shape."""
        columns = len(self.cost) + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        for known, new in ((self.lower, lower), (self.upper, upper), (self.cost, cost)):
            known.extend(np.broadcast_to(np.asarray(new, float), columns.shape).ravel().tolist())
        self.integer.extend([integer] * columns.size)
        return columns

    def add_row(
        self, columns: ArrayLike, coefficients: ArrayLike = 1.0, *, lower: float = -math.inf, upper: float = math.inf
    ) -> int:
        """Add a row and return its number. A negative column stands for a variable that is zero."""
        self.rows.append(Row(columns, coefficients, lower, upper)._cleaned())
        return len(self.rows) - 1

    def solve(
        self,
        task: Task,
        *,
        cutoff: float = math.inf,
        start: np.ndarray | None = None,
        on_bound: Callable[[float], None] | None = None,
        on_solution: Callable[[np.ndarray], None] | None = None,
        lazy: Callable[[np.ndarray, bool], Iterable[Row]] | None = None,
        effort: Literal["default", "light", "bound"] = "default",
    ) -> Outcome:
        """Solve with SCIP until the task says stop.

        `lazy(values, integral)` returns rows that `values` violate; an integral point without any is a solution.
        `effort="light"` suits small models that are solved often; `"bound"` skips the search for solutions.
        """
        from netdesign.solving.scip import solve_mip

        return solve_mip(self, task, cutoff, start, on_bound, on_solution, lazy, effort)

    def solve_relaxation(self, task: Task, *, interior: bool = False) -> Outcome:
        """Solve without integrality, by HiGHS's simplex or interior-point method, and give duals."""
        from netdesign.solving.highs import solve_lp

        return solve_lp(self, task, interior)
