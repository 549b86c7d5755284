"""A model loaded into SCIP, and the plain MIP solve."""

import copy
import functools
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pyscipopt as scip
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_RESULT

from netdesign.solving.rows import ModelArrays, Outcome, Row
from netdesign.solving.task import Task

_WORK_PER_ITERATION_AND_ROW = 8e-8
_WORK_PER_EVENT = 3e-4
VIOLATED = 1e-6


def guarded(fallback: dict[str, Any] | None) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """An exception in a callback would be lost in SCIP: keep it, stop the solve, and raise it afterwards."""

    def decorate(callback: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(callback)
        def safe(self: Any, *arguments: Any) -> Any:
            try:
                return callback(self, *arguments)
            except BaseException as error:
                self.session.error = self.session.error or error
                self.session.model.interruptSolve()
                return fallback

        return safe

    return decorate


class Session:
    """One SCIP instance. `on_tick` is called after every LP and node."""

    def __init__(self, linear: ModelArrays, task: Task, on_tick: Callable[[], None] = lambda: None) -> None:
        self.task = task
        self.cost = np.array(linear.cost)
        self.on_tick = on_tick
        self.error: BaseException | None = None
        self.model = model = scip.Model()
        model.hideOutput()
        model.setParams({"misc/catchctrlc": False, "timing/clocktype": 2, "limits/memory": 1500})
        model.setParam("randomization/randomseedshift", int(task.rng.integers(2**20)))
        self.variables = [
            model.addVar(vtype="I" if integer else "C", lb=_side(lower), ub=_side(upper), obj=cost)
            for lower, upper, cost, integer in zip(linear.lower, linear.upper, linear.cost, linear.integer, strict=True)
        ]
        self.constraints = [self.add_constraint(row) for row in linear.rows]
        self._transformed: list[Any] = []
        self._iterations = 0
        task.spend(5e-3 + 2e-5 * (len(linear.rows) + len(linear.cost)))
        model.includeEventhdlr(_Ticker(self), "ticker", "keeps the deadline and shares bounds")

    def add_constraint(self, row: Row) -> Any:
        """Add a row that SCIP must never forget."""
        constraint = self.model.addCons(scip.ExprCons(scip.Expr(), lhs=max(row.lower, -1e20), rhs=min(row.upper, 1e20)))
        columns, coefficients, *_ = row._cleaned()
        for column, coefficient in zip(columns.tolist(), coefficients.tolist(), strict=True):
            self.model.addCoefLinear(constraint, self.variables[column], coefficient)
        return constraint

    def add_cut(self, row: Row) -> bool:
        """Add a row that SCIP may drop again. True if it makes the current node infeasible."""
        model, variables = self.model, self.transformed
        cut = model.createEmptyRowUnspec(lhs=_side(row.lower), rhs=_side(row.upper), local=False, removable=True)
        model.cacheRowExtensions(cut)
        columns, coefficients, *_ = row._cleaned()
        for column, coefficient in zip(columns.tolist(), coefficients.tolist(), strict=True):
            model.addVarToRow(cut, variables[column], coefficient)
        model.flushRowExtensions(cut)
        infeasible = model.addCut(cut, forcecut=True)
        model.addPoolCut(cut)
        model.releaseRow(cut)
        return bool(infeasible)

    @property
    def transformed(self) -> list[Any]:
        if not self._transformed:
            self._transformed = [self.model.getTransformedVar(variable) for variable in self.variables]
        return self._transformed

    def values(self, solution: Any = None) -> np.ndarray:
        """A solution's values, or else those of the current node."""
        return np.array([self.model.getSolVal(solution, variable) for variable in self.variables])

    def lp_values(self) -> np.ndarray:
        return np.array([variable.getLPSol() for variable in self.transformed])

    def include_handler(self, handler: Any) -> None:
        """Let `handler` judge solutions. SCIP must then not reason as if the rows it knows were all."""
        # Negative priorities put it after the integrality test and the linear rows.
        self.model.includeConshdlr(
            handler, "lazy", "rows on demand", enfopriority=-9_000_000, chckpriority=-9_000_000, sepafreq=1
        )
        self.model.addPyCons(self.model.createCons(handler, "lazy"))
        self.model.setParams(
            {
                "misc/allowstrongdualreds": False,
                "misc/allowweakdualreds": False,
                "misc/usesymmetry": 0,
                "presolving/maxrestarts": 0,
                "estimation/restarts/restartpolicy": "n",
                "constraints/components/maxprerounds": 0,
                "constraints/components/propfreq": -1,
            }
        )

    def dual_bound(self) -> float:
        bound = self.model.getDualbound()
        return bound if abs(bound) < 1e19 else math.copysign(math.inf, bound)

    def tick(self) -> None:
        iterations = self.model.getNLPIterations() + self.model.getNStrongbranchLPIterations()
        steps = (iterations - self._iterations) * (100 + self.model.getNLPRows())
        self.task.spend(_WORK_PER_EVENT + _WORK_PER_ITERATION_AND_ROW * steps)
        self._iterations = iterations
        self.on_tick()
        if self.task.should_stop():
            self.model.interruptSolve()

    def optimize(self) -> str:
        if not self.task.counts_work:
            self.model.setParam("limits/time", min(self.task.remaining, 1e9))
        try:
            self.model.optimizeNogil()
        except Exception:
            if self.error is None:
                raise
        if self.error:
            raise self.error
        return self.model.getStatus()

    def close(self) -> None:
        self.model.free()


class _Ticker(scip.Eventhdlr):
    def __init__(self, session: Session) -> None:
        self.session = session

    def eventinit(self) -> None:
        for kind in (SCIP_EVENTTYPE.LPEVENT, SCIP_EVENTTYPE.NODEFOCUSED, SCIP_EVENTTYPE.BESTSOLFOUND):
            self.model.catchEvent(kind, self)

    @guarded(None)
    def eventexec(self, _: Any) -> None:
        if self.model.getStage() == scip.SCIP_STAGE.SOLVING:
            self.session.tick()


class Handler(scip.Conshdlr):
    """A constraint handler that locks every variable both ways."""

    def __init__(self, session: Session) -> None:
        self.session = session

    def conslock(self, constraint: Any, locktype: Any, positive: int, negative: int) -> None:
        if constraint is not None:
            for variable in self.session.variables if constraint.isOriginal() else self.session.transformed:
                self.model.addVarLocksType(variable, locktype, positive + negative, positive + negative)

    def add_cuts(self, rows: list[Row], otherwise: Any) -> dict[str, Any]:
        if any(self.session.add_cut(row) for row in rows):
            return {"result": SCIP_RESULT.CUTOFF}
        return {"result": SCIP_RESULT.SEPARATED if rows else otherwise}


class _LazyRows(Handler):
    def __init__(self, session: Session, lazy: Callable[[np.ndarray, bool], Iterable[Row]]) -> None:
        super().__init__(session)
        self.lazy = lazy

    def _violated(self, values: np.ndarray, integral: bool) -> list[Row]:
        return [row for row in self.lazy(values, integral) if row.violation(values) > 10 * VIOLATED]

    @guarded({"result": SCIP_RESULT.INFEASIBLE})
    def conscheck(self, _: Any, solution: Any, *flags: Any) -> dict[str, Any]:
        violated = self._violated(self.session.values(solution), True)
        return {"result": SCIP_RESULT.INFEASIBLE if violated else SCIP_RESULT.FEASIBLE}

    @guarded({"result": SCIP_RESULT.CUTOFF})
    def consenfolp(self, *_: Any) -> dict[str, Any]:
        return self.add_cuts(self._violated(self.session.lp_values(), True), SCIP_RESULT.FEASIBLE)

    @guarded({"result": SCIP_RESULT.CUTOFF})
    def consenfops(self, *_: Any) -> dict[str, Any]:
        """Reached when the LP solver has failed. Branching gets past that; asking for the LP again would abort."""
        return {"result": SCIP_RESULT.INFEASIBLE if self.model.getPseudoBranchCands()[1] else SCIP_RESULT.SOLVELP}

    @guarded({"result": SCIP_RESULT.DIDNOTRUN})
    def conssepalp(self, *_: Any) -> dict[str, Any]:
        self.session.on_tick()  # no event comes between rounds of cuts, which can take all the time at the root
        return self.add_cuts(self._violated(self.session.lp_values(), False), SCIP_RESULT.DIDNOTFIND)


def solve_mip(
    linear: ModelArrays,
    task: Task,
    cutoff: float,
    start: np.ndarray | None,
    on_bound: Callable[[float], None] | None,
    on_solution: Callable[[np.ndarray], None] | None,
    lazy: Callable[[np.ndarray, bool], Iterable[Row]] | None,
    effort: str,
) -> Outcome:
    if task.should_stop():
        return Outcome("stopped")
    reported = math.inf

    def report() -> None:
        nonlocal reported
        if on_solution and model.getNSols() and (objective := model.getSolObjVal(model.getBestSol())) < reported:
            reported = objective
            on_solution(session.values(model.getBestSol()))
        if on_bound and math.isfinite(bound := min(session.dual_bound(), cutoff)):
            on_bound(bound)

    session = Session(linear, task, report)
    model = session.model
    try:
        if effort == "light":
            model.setPresolve(SCIP_PARAMSETTING.FAST)
            model.setHeuristics(SCIP_PARAMSETTING.FAST)
            model.setSeparating(SCIP_PARAMSETTING.FAST)
        elif effort == "bound":
            model.setHeuristics(SCIP_PARAMSETTING.OFF)
            model.setParams({"nodeselection/bfs/stdpriority": 1_000_000, "nodeselection/bfs/maxplungedepth": 0})
        if lazy:
            session.include_handler(_LazyRows(session, lazy))
            # Probing can take minutes on linking rows, and no event comes from it to count that work.
            model.setParam("propagating/probing/maxprerounds", 0)
        if math.isfinite(cutoff):
            model.setObjlimit(cutoff)
        if start is not None:
            solution = model.createSol()
            for variable, value in zip(session.variables, start.tolist(), strict=True):
                model.setSolVal(solution, variable, value)
            model.addSol(solution)
        status = session.optimize()
        if status == "infeasible":
            return Outcome("infeasible", bound=cutoff)
        if status == "unbounded":
            return Outcome("unbounded")
        if status == "inforunbd":
            return _infeasible_or_unbounded(linear, task, cutoff, lazy)
        report()
        bound = min(session.dual_bound(), cutoff)
        if not model.getNSols():
            return Outcome("stopped", bound=bound)
        best = model.getBestSol()
        verdict: Any = "optimal" if status == "optimal" else "stopped"
        return Outcome(verdict, session.values(best), model.getSolObjVal(best), bound)
    finally:
        session.close()


def _infeasible_or_unbounded(
    linear: ModelArrays, task: Task, cutoff: float, lazy: Callable[[np.ndarray, bool], Iterable[Row]] | None
) -> Outcome:
    """Presolving has shown one of the two. Without an objective, only infeasibility is left to find."""
    if not any(linear.cost):
        return Outcome("infeasible", bound=cutoff)
    aimless = copy.copy(linear)
    aimless.cost = [0.0] * len(linear.cost)
    status = solve_mip(aimless, task, math.inf, None, None, None, lazy, "default").status
    if status == "infeasible":
        return Outcome("infeasible", bound=cutoff)
    return Outcome("unbounded" if status == "optimal" else "stopped")


def _side(value: float) -> float | None:
    return value if math.isfinite(value) else None
