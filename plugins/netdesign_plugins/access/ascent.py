"""Climbing the Lagrangian over one set of choices."""

import numpy as np

from netdesign.sdk.access import AccessProblem, AccessTask, Choices
from netdesign_plugins.access.lagrangian_kernel import climb
from netdesign_plugins.access.records import records
from netdesign_plugins.access.relaxation import relax

_SECONDS_PER_WORK, _SECONDS_PER_CALL = 6e-9, 1e-4  # measured, for the work limit
_WORK_AT_ONCE = 5_000_000  # some 30 ms between looks at the clock
_TINY_COST = 1e-30  # gives a scenario without prices something to aim at
# Without a plan the climb aims past the dearest design, since a bound well above that proves that there is none.
_AIM_PAST, _WELL_PAST = 2, 1.5
_ROUNDING = 1e-11  # of the summed multipliers
_KNAPSACK_NODES = 3000  # with a few hundred, the LP bounds that stand in for unsolved knapsacks stall the climb
# The step factor starts at `factor`, shrinks after `patience` failures, and ends the climb at `least_factor`.
_AT_ROOT = {"most_iterations": 5000, "patience": 20, "factor": 0.1, "least_factor": 3e-4, "averaging": 0.05}
_IN_BRANCH = {"most_iterations": 400, "patience": 10, "factor": 0.2, "least_factor": 2e-3, "averaging": 0.07}


class Ascent:
    """The relaxation of `choices`, climbed for them or for any part of them."""

    def __init__(self, problem: AccessProblem, choices: Choices) -> None:
        self.problem = problem
        self.relaxation = relax(problem, choices)
        self._states = records(
            1,
            "iterations most_iterations failures patience most_nodes detailed",
            "bound target factor least_factor averaging shares",
        )
        self._guess = problem.cost[problem.first_connection[: problem.demand_nodes]].sum() + problem.stage_cost.mean()
        self._guess += problem.cost.mean() + problem.closing_cost.mean() + _TINY_COST
        flow = problem.unit_cost.max(axis=0) @ problem.need.sum(axis=0) * problem.levels
        fixed = problem.cost.max() + problem.stage_cost.max() + problem.closing_cost.max()
        self._dearest = problem.members * fixed + flow + _TINY_COST

    def start(self, choices: Choices, prices: np.ndarray, root: bool) -> None:
        """The root gets a long climb from afar, a branch a short one from its parent's prices."""
        relaxation, state = self.relaxation, self._states[0]
        self._choices = choices
        relaxation.connections["allowed"], relaxation.stages["allowed"] = choices.connections, choices.stages
        relaxation.sites["may_close"], relaxation.rows["best"] = choices.closed, prices
        state["iterations"] = state["failures"] = state["shares"] = 0
        relaxation.stages["share"] = state["bound"] = 0
        state["most_nodes"], state["target"] = _KNAPSACK_NODES, self._guess if root else 0
        for name, value in (_AT_ROOT if root else _IN_BRANCH).items():
            state[name] = value

    def climb(self, task: AccessTask) -> bool:
        """Climb for a moment. True if the climb is over."""
        goal = min(task.cutoff, _AIM_PAST * self._dearest)
        work = climb(self.relaxation, self._states, goal, _WORK_AT_ONCE)
        task.spend(_SECONDS_PER_CALL + _SECONDS_PER_WORK * work)
        return bool(work < _WORK_AT_ONCE or self._states[0]["bound"] >= goal)

    @property
    def bound(self) -> float:
        """Infinite once it has passed what any design can cost."""
        bound = float(self._states[0]["bound"]) - self._error()
        return np.inf if bound > _WELL_PAST * self._dearest else bound

    @property
    def shares(self) -> np.ndarray:
        """How far the recent solutions built each stage."""
        return self.relaxation.stages["share"] / max(1, self._states[0]["shares"])

    def prices(self) -> np.ndarray:
        return self.relaxation.rows["best"].astype(np.float32)

    def _error(self) -> float:
        return _ROUNDING * float(np.abs(self.relaxation.rows["best"]).sum())

    def choices_below(self, cutoff: float) -> Choices:
        """The choices whose forced use does not lift the bound to `cutoff`."""
        problem, relaxation = self.problem, self.relaxation
        relaxation.connections["forced"] = relaxation.stages["forced"] = np.inf
        states = np.zeros_like(self._states)
        for name, setting in (("detailed", 1), ("most_iterations", 1), ("factor", 1), ("most_nodes", _KNAPSACK_NODES)):
            states[name] = setting
        climb(relaxation, states, np.inf, 1)
        value = relaxation.sites["value"]
        room = cutoff - states[0]["bound"] + self._error()
        # A connection from a demand node belongs to its first-level site's problem, or else to none.
        from_node = problem.level[problem.child] < 0
        owner = np.where(from_node & (problem.level[problem.parent] == 0), problem.parent, problem.child)
        return self._choices & Choices(
            relaxation.connections["forced"] - value[owner] < room,
            relaxation.stages["forced"] - value[problem.stage_site] < room,
            problem.closing_cost - value < room,
        )
