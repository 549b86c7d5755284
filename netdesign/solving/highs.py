"""Large LPs with duals, through SciPy's HiGHS."""

import math

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from netdesign.solving.linear import LinearModel, Outcome
from netdesign.solving.task import Task

_WORK_PER_ITERATION_AND_ROW = 3e-8


def solve_lp(model: LinearModel, task: Task, interior: bool) -> Outcome:
    if task.should_stop():
        return Outcome("stopped")
    starts = np.cumsum([0, *(len(row.columns) for row in model.rows)])
    columns = np.concatenate([np.empty(0, int), *(row.columns for row in model.rows)])
    coefficients = np.concatenate([np.empty(0), *(row.coefficients for row in model.rows)])
    matrix = sparse.csr_array((coefficients, columns, starts), shape=(len(model.rows), len(model.cost)))
    matrix.sum_duplicates()
    lower, upper = np.array([row.lower for row in model.rows]), np.array([row.upper for row in model.rows])
    equal = lower == upper
    capped, floored = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    step = _WORK_PER_ITERATION_AND_ROW * (100 + len(model.rows)) * (200 if interior else 1)
    limit = (
        {"maxiter": int(min(task.remaining / step, 2e9)) + 1} if task.counts_work else {"time_limit": task.remaining}
    )
    result = linprog(
        model.cost,
        A_ub=sparse.vstack([matrix[capped], -matrix[floored]]),
        b_ub=np.concatenate([upper[capped], -lower[floored]]),
        A_eq=matrix[equal],
        b_eq=lower[equal],
        bounds=np.column_stack([model.lower, model.upper]),
        method="highs-ipm" if interior else "highs-ds",
        options=limit,
    )
    task.spend(2e-3 + 2e-6 * matrix.nnz + step * result.nit)
    if result.status == 2:
        return Outcome("infeasible", bound=math.inf)
    if result.status != 0:
        return Outcome("unbounded" if result.status == 3 else "stopped")
    duals = np.zeros(len(model.rows))
    duals[equal] = result.eqlin.marginals
    duals[capped] += result.ineqlin.marginals[: capped.sum()]
    duals[floored] -= result.ineqlin.marginals[capped.sum() :]
    return Outcome("optimal", result.x, result.fun, result.fun, duals)
