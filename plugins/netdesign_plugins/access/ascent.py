"""Climbing the Lagrangian over one set of choices."""

from typing import NamedTuple

import numpy as np

from netdesign.sdk.access import AccessProblem, AccessTask, Choices
from netdesign_plugins.access.lagrangian_kernel import climb
from netdesign_plugins.access.records import records
from netdesign_plugins.access.relaxation import relax

_SECONDS_PER_WORK, _SECONDS_PER_CALL = 6e-9, 1e-4  # measured, for the work limit
_WORK_AT_ONCE = 1_000_000  # some 6 ms between looks at the clock and at the sites that open
_TINY_COST = 1e-30  # gives a scenario without prices something to aim at
# Without a plan the climb aims past the dearest design, since a bound well above that proves that there is none.
_AIM_PAST, _WELL_PAST = 2, 1.5
_ROUNDING = 1e-11  # of the summed multipliers


class Effort(NamedTuple):
    """How to climb. The step factor shrinks after `patience` failures, and the climb ends at `least_factor`."""

    most_iterations: int
    patience: int
    factor: float
    least_factor: float
    averaging: float
    """The newest subgradient's share of the direction."""
    most_nodes: int = 3000
    """For each knapsack. With a few hundred, the LP bounds that stand in for unsolved ones stall the climb."""
    covers: bool = True


LINEAR = Effort(
    most_iterations=5000, patience=20, factor=0.1, least_factor=1e-3, averaging=0.05, most_nodes=0, covers=False
)
"""A long climb from afar, with fractional knapsacks and no covers: the relaxation that a certificate holds."""
ROOT = Effort(most_iterations=5000, patience=20, factor=0.1, least_factor=3e-4, averaging=0.05)
"""A long climb from there."""
BRANCH = Effort(most_iterations=400, patience=6, factor=0.2, least_factor=2e-3, averaging=0.07)
"""A short climb from the parent's multipliers."""
FIXED_SITES = Effort(most_iterations=400, patience=10, factor=0.2, least_factor=2e-3, averaging=0.02, covers=False)
"""With all sites decided, the multipliers have far to go along a gentle slope, which only a long average shows."""
LEAF = Effort(most_iterations=1500, patience=20, factor=0.5, least_factor=1e-3, averaging=0.02, covers=False)
"""The same to the end, since all that is left after it goes to SCIP."""


class Lifted(NamedTuple):
    """A lower bound for the designs that make each choice; the fields are those of `Choices`."""

    connections: np.ndarray
    stages: np.ndarray
    closed: np.ndarray

    def below(self, cutoff: float) -> Choices:
        return Choices(*(bounds < cutoff for bounds in self))


class Ascent:
    """The relaxation of `choices`, climbed for them or for any part of them."""

    def __init__(self, problem: AccessProblem, choices: Choices) -> None:
        self.problem = problem
        self.relaxation = relax(problem, choices)
        passages = self.relaxation.passages
        self._entries = passages["entry"][problem.level[passages["site"]] == 0]  # these passages come first
        self._entry_cost = problem.cost[self._entries]
        self._states = records(
            1,
            "iterations most_iterations failures patience most_nodes detailed covers",
            "bound target factor least_factor averaging shares",
        )
        self._guess = problem.cost[problem.first_connection[: problem.demand_nodes]].sum() + problem.stage_cost.mean()
        self._guess += problem.cost.mean() + problem.closing_cost.mean() + _TINY_COST
        flow = problem.unit_cost.max(axis=0) @ problem.need.sum(axis=0) * problem.levels * problem.homing.prod()
        fixed = problem.cost.max() + problem.stage_cost.max() + problem.closing_cost.max()
        self._dearest = problem.most_parents * problem.members * fixed + flow + _TINY_COST

    def start(self, choices: Choices, prices: np.ndarray, effort: Effort) -> None:
        """Begin a climb for `choices` at these multipliers."""
        relaxation, state = self.relaxation, self._states[0]
        self._choices, self.effort = choices, effort
        relaxation.connections["allowed"], relaxation.stages["allowed"] = choices.connections, choices.stages
        relaxation.sites["may_close"], relaxation.rows["best"] = choices.closed, prices
        entries = self._entries
        relaxation.passages["cost"][: len(entries)] = np.where(choices.connections[entries], self._entry_cost, np.inf)
        largest = self.problem.largest(choices.stages)  # [member, resource]
        covered = relaxation.levels["resource"][self.problem.level]  # [member]
        relaxation.sites["capacity"] = largest[np.arange(len(largest)), covered]

        state["iterations"] = state["failures"] = state["shares"] = 0
        relaxation.stages["share"] = state["bound"] = 0
        state["target"] = self._guess if effort is LINEAR else 0
        for name, value in effort._asdict().items():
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

    @property
    def settled(self) -> bool:
        """Whether the climb is past its first, wild steps."""
        return bool(self._states[0]["factor"] < self.effort.factor)

    @property
    def opened(self) -> np.ndarray:
        """By member: whether the latest solution opens it. The open sites of each level cover its load."""
        return self.relaxation.sites["opened"] > 0

    def prices(self) -> np.ndarray:
        return self.relaxation.rows["best"].astype(np.float32)

    def _error(self) -> float:
        return _ROUNDING * float(np.abs(self.relaxation.rows["best"]).sum())

    def choices_below(self, cutoff: float) -> Choices:
        """The choices whose forced use does not lift the bound to `cutoff`."""
        return self._choices & self.lifted().below(cutoff)

    def lifted(self) -> Lifted:
        """The bound at the best multipliers, with each choice forced in turn."""
        problem, relaxation = self.problem, self.relaxation
        relaxation.connections["forced"] = relaxation.stages["forced"] = np.inf
        states = np.zeros_like(self._states)
        for name in ("most_nodes", "covers"):
            states[name] = self._states[name]
        states["detailed"] = states["most_iterations"] = states["factor"] = 1
        climb(relaxation, states, np.inf, 1)
        bound = states[0]["bound"] - self._error()

        # By member: what the bound counts for it already. Forcing it either way may make its level's cover free.
        is_site = problem.level >= 0
        counted = relaxation.sites["value"] + np.where(is_site, relaxation.levels["cover_cost"][problem.level], 0)
        open_value = np.where(is_site, np.inf, 0)
        np.minimum.at(open_value, problem.stage_site, relaxation.stages["forced"])
        counted_open = np.minimum(open_value, counted)

        # A connection from a demand node belongs to its first-level site's problem, or else to none.
        from_node = problem.level[problem.child] < 0
        owner = np.where(from_node & (problem.level[problem.parent] == 0), problem.parent, problem.child)
        return Lifted(
            bound + relaxation.connections["forced"] - counted_open[owner],
            bound + relaxation.stages["forced"] - counted_open[problem.stage_site],
            bound + problem.closing_cost - counted,
        )
