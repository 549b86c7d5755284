"""Clauses in bulk for CP-SAT. A literal is a variable's number, and `~literal` is its negation."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netdesign.sdk import Task, Undecided

TRUE, FALSE = 0, ~0
_WORK_PER_LITERAL = 1e-6
# Plain clause learning. The LP, presolve and probing each cost more on these models than they save.
_PARAMETERS = """
    num_workers:1 catch_sigint_signal:false linearization_level:0 cp_model_presolve:false symmetry_level:0
    cp_model_probing_level:0 use_sat_inprocessing:false
"""


class Formula:
    def __init__(self) -> None:
        from ortools.sat.python import cp_model_helper

        self._library = cp_model_helper
        self._proto = cp_model_helper.CpModelProto()
        self._proto.merge_text_format("variables{domain:[1,1]}")
        self._variables, self._literals = 1, 0

    def copy(self) -> "Formula":
        other = Formula()
        other._proto.copy_from(self._proto)
        other._variables, other._literals = self._variables, self._literals
        return other

    def new(self, count: int, most: int = 1) -> np.ndarray:
        self._proto.merge_text_format(f"variables{{domain:[0,{most}]}}" * count)
        self._variables += count
        return np.arange(self._variables - count, self._variables)

    def any_of(self, *literals: ArrayLike) -> None:
        """One clause for each position of the arrays, which are broadcast together."""
        table = np.stack([column.ravel() for column in np.broadcast_arrays(*literals)], axis=1)
        self._add("bool_or", table[(table != TRUE).all(axis=1)])

    def one_of(self, table: np.ndarray) -> None:
        """Exactly one literal of each row holds."""
        self._add("exactly_one", table)

    def _add(self, kind: str, table: np.ndarray) -> None:
        """Parsing text is the quickest way to get many constraints in from Python."""
        width = (table != FALSE).sum(axis=1)
        for size in np.unique(width).tolist():
            rows = table[width == size]
            pattern = f"constraints{{{kind}{{literals:[{','.join(['%d'] * size)}]}}}}"
            self._proto.merge_text_format(pattern * len(rows) % tuple(rows[rows != FALSE].tolist()))
        self._literals += int(width.sum())

    def linear(self, literals: np.ndarray, factors: ArrayLike, lower: int, upper: int) -> None:
        """The literals must be plain variables, or FALSE."""
        factors = np.broadcast_to(factors, literals.shape)
        kept = (literals != FALSE) & (factors != 0)
        row = self._proto.constraints.add().linear
        row.vars.extend(literals[kept].tolist())
        row.coeffs.extend(factors[kept].tolist())
        row.domain.extend([lower, upper])

    def solve(self, task: Task, outdated: Callable[[], bool]) -> np.ndarray | None:
        """Each variable's value, then False for index -1; None if there is no solution. May raise Undecided."""
        if task.should_stop():
            raise Undecided
        library, solver, done = self._library, self._library.SolveWrapper(), threading.Event()
        solver.set_parameters(self._parameters(task))

        def watch() -> None:
            while not done.wait(0.02):
                if task.should_stop() or outdated():
                    solver.stop_search()

        if not task.counts_work:
            threading.Thread(target=watch, daemon=True).start()
        try:
            response = solver.solve(self._proto)
        finally:
            done.set()
        task.spend(5e-3 + _WORK_PER_LITERAL * self._literals + response.deterministic_time)
        if response.status == library.INFEASIBLE:
            return None
        if response.status not in (library.OPTIMAL, library.FEASIBLE):
            raise Undecided
        return np.array([*response.solution, 0], bool)

    def _parameters(self, task: Task) -> Any:
        parameters = self._library.SatParameters()
        parameters.parse_text_format(_PARAMETERS)
        parameters.random_seed = int(task.rng.integers(2**30))
        setattr(parameters, "max_deterministic_time" if task.counts_work else "max_time_in_seconds", task.remaining)
        return parameters
