"""The decisions in one branch-and-cut tree."""

import copy
import math
from dataclasses import dataclass

import numpy as np

from netdesign.backbone.kinds import NodeSelector, TreeState
from netdesign.backbone.model.formulation import Formulation
from netdesign.backbone.solution import assess, state_utilization
from netdesign.backbone.task import BackboneTask
from netdesign.backbone.tree.admissibility import choices, conflict_row, rule_rows
from netdesign.backbone.tree.perturbation import Perturbation
from netdesign.backbone.tree.plugins import TreePlugins
from netdesign.backbone.tree.point import Point
from netdesign.backbone.tree.realizing import weights_or_objections
from netdesign.routing.loads import Routing
from netdesign.solving.linear import Row
from netdesign.solving.tree import TreeNode

_STATES_PER_ROUND = 2
_VISIBLE = 2e-5  # the least relative step in the objective that a row can enforce
_STALLED_ROUNDS = 3


@dataclass(frozen=True)
class Rounds:
    """At each node: at most `most` rounds of `cuts` cuts, while each lifts the LP's value by the fraction `gain`."""

    most: int
    cuts: int
    gain: float


class Driver:
    """It accepts an integral point only by finding weights for it and checking them in all states.

    Objectives are in the model's units here. The tree sees them perturbed.
    """

    def __init__(
        self,
        formulation: Formulation,
        plugins: TreePlugins,
        rounds: Rounds,
        task: BackboneTask,
        perturbation: float,
        any_weights: bool,
    ) -> None:
        self.formulation, self.plugins, self.rounds, self.task = formulation, plugins, rounds, task
        self.network = formulation.network
        self.selects_nodes = bool(plugins.of(NodeSelector))
        self.missing_states: list[int] = []
        """States that the next tree needs."""
        self.weights_bind = False
        """Whether this tree assumed weights of any size, and then met a routing that the limit rules out."""
        self._unit = formulation.hardware.objective_unit
        self._cost, self._integer = np.array(formulation.model.cost), np.array(formulation.model.integer)
        self._any_weights, self._assumes_any_weights = any_weights, False
        self._caught = plugins.caught
        self._unsolved = math.inf  # the lowest bound of a node that was closed without being solved
        self._bound = 0.0
        self._tightened_for = self._selected_for = self._cutoff_for = math.nan
        self._cutoff = self._target = math.inf
        self._node, self._round, self._stalled, self._previous = -1, 0, 0, 0.0
        self.perturbation = Perturbation(formulation, task.objective / self._unit, perturbation, task.rng)
        self.model = copy.copy(formulation.model)
        self.model.cost, self.model.rows = self.perturbation.cost.tolist(), self.model.rows + self.lasting_rows()
        self._any_weights = self._assumes_any_weights  # later, the tree may hold rows that rest on the limit

    @property
    def misled(self) -> bool:
        """Whether a separator has been caught with an invalid row, so that nothing in this tree can be believed."""
        return self.plugins.caught > self._caught

    @property
    def doubtful(self) -> bool:
        """Whether it found no design at all, in a tree with rows that there was no plan to check against."""
        return self._bound == math.inf and self.plugins.relied_on

    @property
    def halted(self) -> bool:
        return bool(self.missing_states) or self.weights_bind or self.misled

    def _refresh(self) -> None:
        if (objective := self.task.objective) != self._cutoff_for:
            lattice = self.task._job.lattice
            self._cutoff_for, self._target = objective, lattice.below(objective)
            visible = objective * (1 - _VISIBLE) if self.perturbation.most else objective
            self._cutoff = min(lattice.cutoff(objective), visible) / self._unit

    def cutoff(self) -> float:
        self._refresh()
        return self.perturbation.upper(self._cutoff)

    def report(self, bound: float) -> None:
        # Cuts may have removed designs above the newest cutoff, which SCIP may not know yet.
        self._refresh()
        self.plugins.audit_early_rows()
        self._bound = max(self._bound, min(self.perturbation.lower(bound), self._unsolved, self._cutoff))
        if not self.misled and not self.doubtful:
            self.task.prove(self._bound * self._unit)

    def give_up_node(self, bound: float) -> None:
        self._unsolved = min(self._unsolved, self.perturbation.lower(bound))

    def _point(self, node: TreeNode) -> Point:
        self._refresh()
        return Point(self.formulation, node.values, self._target, node.depth, node.row_duals, self._any_weights)

    def _below_cutoff(self) -> list[Row]:
        """The perturbed objective cannot tell a better design from one that is as good, so a row must."""
        self._refresh()
        if not self.perturbation.most or self._cutoff <= 0:
            return []
        priced = np.flatnonzero(self._cost)
        return [Row(priced, self._cost[priced] * 1e3 / self._cutoff, upper=1e3)]

    def lasting_rows(self) -> list[Row]:
        self._refresh()
        if self._target == self._tightened_for:
            return []
        self._tightened_for = self._target
        point = Point(self.formulation, np.zeros(len(self._cost)), self._target, any_weights=self._any_weights)
        rows = self.plugins.tighten(point)
        if point.any_weights and rows:
            routed = np.concatenate([point.columns.flow.ravel(), point.columns.forward.ravel()])
            self._assumes_any_weights |= bool(np.isin(np.concatenate([row.columns for row in rows]), routed).any())
        return rows + self._below_cutoff()

    def separate(self, node: TreeNode) -> list[Row]:
        if node.number != self._node:
            self._node, self._round, self._stalled = node.number, 0, 0
        elif node.depth:
            if self._round >= self.rounds.most or node.objective < self._previous * (1 + self.rounds.gain):
                return []
        else:
            self._stalled = self._stalled + 1 if node.objective < self._previous * (1 + 1e-4) else 0
            if self._stalled >= _STALLED_ROUNDS:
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
        rows, rejected = self._objections(point)
        rows = [row for row in [*rows, *self._below_cutoff()] if point.violation(row) > 1e-3]
        if rows or node.objective >= self.cutoff():
            self._unsolved = before
        elif rejected:
            # A constraint that only judges finished designs might accept other weights for the same paths. So
            # nothing more can be proved, but the search can go on among other designs.
            self._unsolved = self._bound
            rows = [_another_design(point)]
        self.task._shared.count("branch-and-cut", cuts=len(rows))
        return rows

    def _objections(self, point: Point) -> tuple[list[Row], bool]:
        """Rows against an integral point; with none, its design has been offered. And: did a constraint reject it?"""
        task = self.task
        if self.network.ecmp and (rows := rule_rows(point, [rule for rule in task.side_rows if rule.uses])):
            return rows, False
        weights, rows = weights_or_objections(point, task, any_size=self._assumes_any_weights)
        if weights is None:
            self.weights_bind |= self._assumes_any_weights and not rows and not task.should_stop()
            return rows, False
        counts = np.rint(point.counts).astype(int)
        routing = task.route(weights)
        solution = task._consider(routing, counts)
        self.missing_states = self.missing_states or self._broken_states(point, routing)
        if solution is None or self.missing_states:
            task._consider(routing, None)
        return [], solution is None and assess(routing, counts) is not None

    def _broken_states(self, point: Point, routing: Routing) -> list[int]:
        """The states outside the model in which the routing does worst against what the point allows."""
        network, counts = self.network, np.rint(point.counts)
        highest = network.groups.limit.copy()
        counted = point.columns.utilization >= 0
        highest[counted] = point.value(point.columns.utilization[counted]) * point.columns.utilization_unit
        allowed = np.repeat(np.where(network.membership(counts)[:, 1], highest[:, None], np.inf).min(axis=0), 2)
        used = state_utilization(routing, counts)
        over = (used > allowed * (1 + 1e-10)) | np.isinf(used)
        excess = np.where(over, np.minimum(used, 1e9) / np.clip(allowed, 1e-9, 1e9), 0).max(axis=1, initial=0)
        excess += routing.faulty
        excess[list(point.states)] = 0
        return [state for state in np.argsort(-excess, kind="stable")[:_STATES_PER_ROUND].tolist() if excess[state] > 0]


def _another_design(point: Point) -> Row:
    """Some next hop changes, or some link is built or dropped."""
    row = conflict_row(point, choices(point, point.forwarding(0.6)))
    built = point.built > 0.5
    signs = np.where(built, 1.0, -1.0)
    return Row([*row.columns, *point.columns.built], [*row.coefficients, *signs], upper=row.upper + built.sum())
