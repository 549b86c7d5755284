"""What a model and the solvers' adapters have in common: rows going in, and an outcome coming back."""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np


class Row(NamedTuple):
    """lower <= sum of coefficient x column <= upper. One number may stand for all coefficients."""

    columns: Any
    coefficients: Any = 1.0
    lower: float = -math.inf
    upper: float = math.inf

    def terms(self) -> tuple[np.ndarray, np.ndarray]:
        """The columns and their coefficients as two flat arrays."""
        columns = np.asarray(self.columns, np.int64).ravel()
        coefficients = np.asarray(self.coefficients, float).ravel()
        return columns, np.full(len(columns), coefficients[0]) if len(coefficients) == 1 else coefficients

    def _cleaned(self) -> "Row":
        """The same row without zero terms, and without negative columns, which stand for variables that are zero."""
        columns, coefficients = self.terms()
        kept = (columns >= 0) & (coefficients != 0)
        return Row(columns[kept], coefficients[kept], float(self.lower), float(self.upper))

    def violation(self, values: np.ndarray) -> float:
        """By how much `values` miss this row; not positive if they meet it."""
        columns, coefficients, *_ = self._cleaned()
        activity = float(values[columns] @ coefficients)
        return max(self.lower - activity, activity - self.upper)


@dataclass(frozen=True)
class Outcome:
    """What solving a `LinearModel` gave."""

    status: Literal["optimal", "infeasible", "unbounded", "stopped"]
    """With a cutoff, `infeasible` means that nothing lies below it. `stopped` is no verdict: a limit, or an error."""
    values: np.ndarray | None = None
    """[column]: the best point found, if any."""
    objective: float = math.inf
    bound: float = -math.inf
    """A lower bound on the model's optimum; never above the cutoff."""
    duals: np.ndarray | None = None
    """For an LP: the change of the optimum per unit that each row's active side rises."""


class ModelArrays(Protocol):
    """A minimisation problem as an adapter reads it. All but `rows` are indexed by column."""

    lower: list[float]
    upper: list[float]
    cost: list[float]
    integer: list[bool]
    rows: list[Row]
