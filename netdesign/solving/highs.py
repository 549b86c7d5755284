"""Large LPs with duals, through SciPy's HiGHS."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.optimize import OptimizeResult, linprog

from netdesign.solving.rows import ModelArrays, Outcome
from netdesign.solving.task import Task

_WORK_PER_ITERATION_AND_ROW = 3e-8
# HiGHS takes coefficients up to the first for zero, refuses those from the second on, and takes a side or a bound
# from the third on for infinity. SciPy passes none of its warnings on.
_TINY, _HUGE, _INFINITE = 1e-9, 1e15, 1e20
_USUAL_COSTS = 1e-3, 1e12  # smaller ones drown in the tolerance of 1e-7 on reduced costs
_OPTIMAL, _INFEASIBLE_OR_ERROR, _UNBOUNDED = 0, 2, 3  # SciPy's statuses
_PROVED_INFEASIBLE = "(HiGHS Status 8:"  # only the message tells this from a model that HiGHS refused


@dataclass(frozen=True)
class _LP:
    cost: np.ndarray
    bounds: np.ndarray
    """[column, lower and upper]"""
    matrix: sparse.csr_array
    lower: np.ndarray
    """[row]"""
    upper: np.ndarray

    @property
    def kinds(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """[row] each: the equations, and the other rows with an upper and with a lower side."""
        equal = self.lower == self.upper
        return equal, np.isfinite(self.upper) & ~equal, np.isfinite(self.lower) & ~equal


def solve_lp(model: ModelArrays, task: Task, interior: bool) -> Outcome:
    if task.should_stop():
        return Outcome("stopped")
    given = _arrays(model)
    row_scale, cost_scale = _row_scale(given), _cost_scale(given.cost)
    lp = _scaled(given, row_scale, cost_scale)
    if _misread_rows(lp).any():
        return Outcome("stopped")
    result = _run(lp, task, interior)
    if result.status == _OPTIMAL:
        objective = result.fun / cost_scale
        return Outcome("optimal", result.x, objective, objective, _duals(lp, result) * row_scale / cost_scale)
    if result.status == _UNBOUNDED:
        limits = np.abs(np.concatenate([lp.bounds.ravel(), lp.lower, lp.upper]))
        overlooked = (np.isfinite(limits) & (limits >= _INFINITE)).any()
        return Outcome("stopped" if overlooked else "unbounded")
    if _proved_infeasible(result) and _may_be_unbounded(lp):  # presolving can take the one for the other
        result = _run(replace(lp, cost=np.zeros(len(lp.cost))), task, interior)
    return Outcome("infeasible", bound=math.inf) if _proved_infeasible(result) else Outcome("stopped")


def _arrays(model: ModelArrays) -> _LP:
    starts = np.cumsum([0, *(len(row.columns) for row in model.rows)])
    columns = np.concatenate([np.empty(0, int), *(row.columns for row in model.rows)])
    coefficients = np.concatenate([np.empty(0), *(row.coefficients for row in model.rows)])
    matrix = sparse.csr_array((coefficients, columns, starts), shape=(len(model.rows), len(model.cost)))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return _LP(
        cost=np.array(model.cost, float),
        bounds=np.column_stack([model.lower, model.upper]),
        matrix=matrix,
        lower=np.array([row.lower for row in model.rows], float),
        upper=np.array([row.upper for row in model.rows], float),
    )


def _misread_rows(lp: _LP) -> np.ndarray:
    """[row]: whether HiGHS would refuse it, or drop a term of it that can matter."""
    size = np.abs(lp.matrix.data)
    reach = np.abs(lp.bounds).max(axis=1)[lp.matrix.indices]
    misread = (size >= _HUGE) | ((size <= _TINY) & (size * reach > _TINY))
    rows = np.repeat(np.arange(len(lp.lower)), np.diff(lp.matrix.indptr))
    return np.bincount(rows[misread], minlength=len(lp.lower)) > 0


def _row_scale(lp: _LP) -> np.ndarray:
    """[row]: a power of two that centres the coefficients of a misread row on 1."""
    scale = np.ones(len(lp.lower))
    for row in np.flatnonzero(_misread_rows(lp)):
        exponents = np.log2(np.abs(lp.matrix.data[lp.matrix.indptr[row] : lp.matrix.indptr[row + 1]]))
        scale[row] = 2.0 ** -np.round((exponents.min() + exponents.max()) / 2)
    return scale


def _cost_scale(cost: np.ndarray) -> float:
    largest = np.abs(cost).max(initial=0)
    if largest == 0 or _USUAL_COSTS[0] <= largest <= _USUAL_COSTS[1]:
        return 1.0
    return 2.0 ** -round(math.log2(largest))


def _scaled(lp: _LP, row_scale: np.ndarray, cost_scale: float) -> _LP:
    matrix = lp.matrix.copy()
    matrix.data *= np.repeat(row_scale, np.diff(matrix.indptr))
    return _LP(lp.cost * cost_scale, lp.bounds, matrix, lp.lower * row_scale, lp.upper * row_scale)


def _run(lp: _LP, task: Task, interior: bool) -> OptimizeResult:
    equal, capped, floored = lp.kinds
    step = _WORK_PER_ITERATION_AND_ROW * (100 + len(lp.lower)) * (200 if interior else 1)
    limit = (
        {"maxiter": int(min(task.remaining / step, 2e9)) + 1} if task.counts_work else {"time_limit": task.remaining}
    )
    result = linprog(
        lp.cost,
        A_ub=sparse.vstack([lp.matrix[capped], -lp.matrix[floored]]),
        b_ub=np.concatenate([lp.upper[capped], -lp.lower[floored]]),
        A_eq=lp.matrix[equal],
        b_eq=lp.lower[equal],
        bounds=lp.bounds,
        method="highs-ipm" if interior else "highs-ds",
        options=limit,
    )
    task.spend(2e-3 + 2e-6 * lp.matrix.nnz + step * result.nit)
    return result


def _duals(lp: _LP, result: OptimizeResult) -> np.ndarray:
    equal, capped, floored = lp.kinds
    duals = np.zeros(len(lp.lower))
    duals[equal] = result.eqlin.marginals
    duals[capped] += result.ineqlin.marginals[: capped.sum()]
    duals[floored] -= result.ineqlin.marginals[capped.sum() :]
    return duals


def _proved_infeasible(result: OptimizeResult) -> bool:
    return result.status == _INFEASIBLE_OR_ERROR and _PROVED_INFEASIBLE in result.message


def _may_be_unbounded(lp: _LP) -> bool:
    cheapest_end = np.where(lp.cost > 0, lp.bounds[:, 0], lp.bounds[:, 1])
    return bool((np.abs(cheapest_end[lp.cost != 0]) >= _INFINITE).any())
