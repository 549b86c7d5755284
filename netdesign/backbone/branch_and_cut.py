"""The general exact method: branch-and-cut on a growing set of operating states."""

import math

import numpy as np

from netdesign.backbone.formulation import Formulation, model_size
from netdesign.backbone.kinds import Method, NodeSelector, TreeState
from netdesign.backbone.point import Point
from netdesign.backbone.realizing import weights_or_objections
from netdesign.backbone.solution import utilization
from netdesign.backbone.task import BackboneTask
from netdesign.backbone.tree_plugins import Rounds, TreePlugins
from netdesign.network import Network
from netdesign.registry import Options
from netdesign.routing.loads import Routing
from netdesign.scenario.base import Amount, Positive
from netdesign.solving.linear import Row
from netdesign.solving.tree import TreeNode, explore

_MOST_COLUMNS = 200_000  # about 1 GB in SCIP
_FEW_COLUMNS = 600
_STATES_PER_ROUND = 2


class BranchAndCut(Method):
    """Bley and Koch's algorithm in SCIP: exact for every scenario, and extended by the other kinds of plugin."""

    name = "branch-and-cut"

    class Options(Options):
        rounds: Positive = 5
        """Most separation rounds at a node below the root."""
        cuts_per_round: Positive = 50
        gain: Amount = 0.01
        """Below the root, stop separating when a round lifts the LP's value by less than this fraction."""

    def declines(self, network: Network) -> str | None:
        if (size := model_size(network, 1)) > _MOST_COLUMNS:
            return f"its model would have about {size:,} variables, and the limit is {_MOST_COLUMNS:,}"
        return None

    def run(self, task: BackboneTask) -> None:
        network, plugins = task.network, TreePlugins(self.helpers, task)
        rounds = Rounds(self.options.rounds, self.options.cuts_per_round, self.options.gain)
        plugins.start()
        states = _first_states(task)
        while not task.should_stop():
            if model_size(network, len(states)) > _MOST_COLUMNS:
                task.notice(f"branch-and-cut stopped: {len(states)} operating states are too many for its model")
                return
            driver = _Driver(Formulation(network, states, task.side_rows, task.objective), plugins, rounds, task)
            driver.formulation.model.rows += driver.lasting_rows()
            _, nodes = explore(driver.formulation.model, task, driver, general_cuts=not network.fixed_hardware)
            task._board.count(self.name, nodes=nodes)
            if not driver.missing_states:
                return
            states += driver.missing_states


def _first_states(task: BackboneTask) -> list[int]:
    network, best = task.network, task.best
    if model_size(network, len(network.state_names)) <= _FEW_COLUMNS:
        return list(range(len(network.state_names)))
    if best is None or len(network.state_names) == 1:
        return [0]
    worst = utilization(best.routing.load[1:].max(axis=2), network.capacity(best.counts)).max(axis=1)
    return [0, 1 + int(worst.argmax())]


class _Driver:
    """One tree. It accepts an integral point only by finding weights for it and checking them in all states."""

    def __init__(self, formulation: Formulation, plugins: TreePlugins, rounds: Rounds, task: BackboneTask) -> None:
        self.formulation, self.plugins, self.rounds, self.task = formulation, plugins, rounds, task
        self.network = formulation.network
        self.selects_nodes = bool(plugins.of(NodeSelector))
        self.missing_states: list[int] = []
        self._unit = formulation.hardware.objective_unit
        self._integer = np.array(formulation.model.integer)
        self._unsolved = math.inf  # the lowest bound of a node that was closed without being solved
        self._tightened_for = self._selected_for = self._cutoff_for = math.nan
        self._cutoff = self._target = math.inf
        self._assumes_any_weights = False
        self._node, self._round, self._previous = -1, 0, 0.0

    @property
    def halted(self) -> bool:
        return bool(self.missing_states)

    def cutoff(self) -> float:
        if (objective := self.task.objective) != self._cutoff_for:
            lattice = self.task._job.lattice
            self._cutoff_for, self._cutoff, self._target = (
                objective,
                lattice.cutoff(objective),
                lattice.below(objective),
            )
        return self._cutoff / self._unit

    def report(self, bound: float) -> None:
        # Cuts may have removed designs above the newest cutoff, which SCIP may not know yet.
        self.task.prove(min(bound, self._unsolved, self.cutoff()) * self._unit)

    def give_up_node(self, bound: float) -> None:
        self._unsolved = min(self._unsolved, bound)

    def _point(self, node: TreeNode) -> Point:
        self.cutoff()
        return Point(self.formulation, node.values, self._target, node.depth, node.row_duals)

    def lasting_rows(self) -> list[Row]:
        self.cutoff()
        if self._target == self._tightened_for:
            return []
        self._tightened_for = self._target
        point = Point(self.formulation, np.zeros(len(self._integer)), self._target)
        rows = self.plugins.tighten(point)
        self._assumes_any_weights |= any(np.isin(row.columns, point.columns.flow).any() for row in rows)
        return rows

    def separate(self, node: TreeNode) -> list[Row]:
        if node.number != self._node:
            self._node, self._round = node.number, 0
        elif node.depth and (
            self._round >= self.rounds.most or node.objective < self._previous * (1 + self.rounds.gain)
        ):
            return []
        self._round, self._previous = self._round + 1, node.objective
        return self.plugins.separate(self._point(node), self.rounds.cuts * (1 if node.depth else 4))

    def branch(self, node: TreeNode) -> int | None:
        point = self._point(node)
        self.plugins.propose(point)
        return self.plugins.branch(point, self._integer)

    def select(self, has_children: bool, has_siblings: bool) -> str:
        improved, self._selected_for = self.task.objective < self._selected_for, self.task.objective
        return self.plugins.select(TreeState(has_children, has_siblings, improved))

    def enforce(self, node: TreeNode) -> list[Row]:
        before = self._unsolved
        self.give_up_node(node.objective)  # stands unless the node is settled below
        point = self._point(node)
        rows = [row for row in self._objections(point) if point.violation(row) > 1e-3]
        if rows or node.objective >= self.cutoff():
            self._unsolved = before
        self.task._board.count(BranchAndCut.name, cuts=len(rows))
        return rows

    def _objections(self, point: Point) -> list[Row]:
        """Rows against an integral point. If there are none, its design has been offered."""
        task = self.task
        weights, rows = weights_or_objections(point, task, any_size=self._assumes_any_weights)
        if weights is None:
            return rows
        counts = np.rint(point.counts).astype(int)
        routing = task.route(weights)
        solution = task._consider(routing, counts)
        self.missing_states = self.missing_states or self._broken_states(point, routing)
        if solution is None or self.missing_states:
            task._consider(routing, None)
        return []

    def _broken_states(self, point: Point, routing: Routing) -> list[int]:
        """The states outside the model in which the routing does worst against what the point allows."""
        network, counts = self.network, np.rint(point.counts)
        highest = network.groups.limit.copy()
        counted = point.columns.utilization >= 0
        highest[counted] = point.value(point.columns.utilization[counted]) * point.columns.utilization_unit
        allowed = np.repeat(np.where(network.membership(counts)[:, 1], highest[:, None], np.inf).min(axis=0), 2)
        used = utilization(routing.load.max(axis=2), network.capacity(counts))
        over = (used > allowed * (1 + 1e-10)) | np.isinf(used)
        excess = np.where(over, np.minimum(used, 1e9) / np.clip(allowed, 1e-9, 1e9), 0).max(axis=1, initial=0)
        excess += routing.faulty
        excess[list(point.states)] = 0
        return [state for state in np.argsort(-excess, kind="stable")[:_STATES_PER_ROUND].tolist() if excess[state] > 0]
