"""A branch-and-cut tree in SCIP whose decisions are made by a driver.

SCIP never holds a solution. The driver takes each integral point, keeps what is worth keeping, and lowers the cutoff;
SCIP only shows that nothing lies below it. So no shortcut of SCIP's can pass off a bad point as optimal.
"""

import math
from contextlib import suppress
from typing import Any, Protocol

import numpy as np
import pyscipopt as scip
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT

from netdesign.solving.rows import ModelArrays, Row
from netdesign.solving.scip import Handler, Session, guarded
from netdesign.solving.task import Task


class TreeNode:
    """The node being solved."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.values = session.lp_values()
        self.objective = float(session.cost @ self.values)  # SCIP's own figure is on a scale of its own
        self.depth: int = session.model.getDepth()
        self.number: int = session.model.getCurrentNode().getNumber()

    def row_duals(self, rows: np.ndarray) -> np.ndarray:
        model, constraints = self._session.model, self._session.constraints
        duals = np.zeros(len(rows))
        for at, row in enumerate(rows.tolist()):
            with suppress(Warning):  # raised for a row that SCIP has dropped as redundant
                duals[at] = model.getDualsolLinear(model.getTransformedCons(constraints[row]))
        return duals


class Driver(Protocol):
    selects_nodes: bool

    @property
    def halted(self) -> bool: ...

    def cutoff(self) -> float: ...

    def report(self, bound: float) -> None:
        """No open node lies below `bound`."""

    def lasting_rows(self) -> list[Row]:
        """Rows to add for good."""

    def separate(self, node: TreeNode) -> list[Row]: ...

    def enforce(self, node: TreeNode) -> list[Row]:
        """Rows that an integral point violates. With none, the node is closed."""

    def branch(self, node: TreeNode) -> int | None: ...

    def select(self, has_children: bool, has_siblings: bool) -> str: ...

    def give_up_node(self, bound: float) -> None:
        """A node with this bound is closed without having been solved."""


def explore(
    linear: ModelArrays, task: Task, driver: Driver, *, general_cuts: bool, most_nodes: int | None = None
) -> tuple[bool, int]:
    """Returns whether the tree was exhausted, and its number of nodes."""
    limit = math.inf

    def tick() -> None:
        nonlocal limit
        if (cutoff := driver.cutoff()) < limit:
            limit = cutoff
            model.setObjlimit(limit)
        if not model.inProbing() and math.isfinite(bound := min(session.dual_bound(), limit)):
            driver.report(bound)
        if driver.halted:
            model.interruptSolve()

    session = Session(linear, task, tick)
    model = session.model
    try:
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setPresolve(SCIP_PARAMSETTING.OFF)
        if not general_cuts:
            model.setSeparating(SCIP_PARAMSETTING.OFF)
        session.include_handler(_Enforcer(session, driver))
        model.setParams(
            {"separating/maxstallroundsroot": 5, "separating/maxstallrounds": -1, "separating/maxrounds": 8}
        )
        model.setParams({"separating/maxroundsroot": 150, "separating/rapidlearning/freq": -1})
        model.setParam("limits/totalnodes", most_nodes or -1)
        branching = _Branching(session, driver)
        model.includeBranchrule(branching, "driver", "asks the driver", 1_000_000, -1, 1.0)
        if driver.selects_nodes:
            model.includeNodesel(_Selection(session, driver, branching), "driver", "asks the driver", 1_000_000, 0)
        if math.isfinite(limit := driver.cutoff()):
            model.setObjlimit(limit)
        exhausted = session.optimize() == "infeasible"
        if not task.should_stop() or exhausted:
            driver.report(limit if exhausted else min(session.dual_bound(), limit))
        return exhausted, model.getNTotalNodes()
    finally:
        session.close()


class _Enforcer(Handler):
    def __init__(self, session: Session, driver: Driver) -> None:
        super().__init__(session)
        self.driver = driver

    def conscheck(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.INFEASIBLE}

    @guarded({"result": SCIP_RESULT.CUTOFF})
    def consenfolp(self, *_: Any) -> dict[str, Any]:
        return self.add_cuts(self.driver.enforce(TreeNode(self.session)), SCIP_RESULT.CUTOFF)

    @guarded({"result": SCIP_RESULT.CUTOFF})
    def consenfops(self, *_: Any) -> dict[str, Any]:
        """Reached only when the LP solver has failed."""
        if self.model.getPseudoBranchCands()[1]:
            return {"result": SCIP_RESULT.INFEASIBLE}
        self.driver.give_up_node(self.session.dual_bound())
        return {"result": SCIP_RESULT.CUTOFF}

    @guarded({"result": SCIP_RESULT.DIDNOTRUN})
    def conssepalp(self, *_: Any) -> dict[str, Any]:
        if rows := self.driver.lasting_rows():
            for row in rows:
                self.session.add_constraint(row)
            return {"result": SCIP_RESULT.CONSADDED}
        return self.add_cuts(self.driver.separate(TreeNode(self.session)), SCIP_RESULT.DIDNOTFIND)


class _Branching(scip.Branchrule):
    def __init__(self, session: Session, driver: Driver) -> None:
        self.session, self.driver = session, driver
        self.up_child = -1

    @guarded({"result": SCIP_RESULT.DIDNOTRUN})
    def branchexeclp(self, _: bool) -> dict[str, Any]:
        node = TreeNode(self.session)
        column = self.driver.branch(node)
        if column is None:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        self.up_child = self.model.branchVarVal(self.session.transformed[column], node.values[column])[2].getNumber()
        return {"result": SCIP_RESULT.BRANCHED}

    def branchexecps(self, _: bool) -> dict[str, Any]:
        return {"result": SCIP_RESULT.DIDNOTRUN}

    branchexecext = branchexecps


class _Selection(scip.Nodesel):
    def __init__(self, session: Session, driver: Driver, branching: _Branching) -> None:
        self.session, self.driver, self.branching = session, driver, branching

    @guarded({"selnode": None})
    def nodeselect(self) -> dict[str, Any]:
        children, siblings = self.model.getChildren(), self.model.getSiblings()
        choice = self.driver.select(bool(children), bool(siblings))
        if choice == "child" and children:
            return {"selnode": max(children, key=lambda child: child.getNumber() == self.branching.up_child)}
        if choice == "sibling" and siblings:
            return {"selnode": siblings[0]}
        return {"selnode": self.model.getBestboundNode()}

    def nodecomp(self, one: Any, other: Any) -> int:
        difference = one.getLowerbound() - other.getLowerbound()
        return other.getDepth() - one.getDepth() if abs(difference) < 1e-9 else (1 if difference > 0 else -1)
