"""The state of the annealing search, as record arrays: few enough to pass between kernels cheaply."""

from typing import NamedTuple

import numpy as np

from netdesign.sdk.access import AccessProblem, Choices, Design, totals_of
from netdesign_plugins.access.records import records

FREE = -1
"""A site that is open while it has children, with the stage that suits its load."""
HELD = -2
"""A site that is open even without children. A stage's number in its place also fixes the stage."""
CAPACITY, CHILDREN, OPEN = range(3)


class Forest(NamedTuple):
    members: np.ndarray
    amounts: np.ndarray
    """By member and resource, in units of the mean need."""
    connections: np.ndarray
    unit_cost: np.ndarray
    incoming: np.ndarray
    stage_cost: np.ndarray
    provides: np.ndarray
    levels: np.ndarray
    rules: np.ndarray
    """For CAPACITY, CHILDREN and OPEN: the price of a breach, the breaches now, and the steps spent in breach."""
    totals: np.ndarray
    flow: np.ndarray
    journal: np.ndarray
    """The changes of the current step, to take them back."""


class Search:
    """A forest over tidied `choices`, with every member loose."""

    def __init__(self, problem: AccessProblem, choices: Choices, seed: int) -> None:
        self.problem = problem
        self.connections, self.stages = np.flatnonzero(choices.connections), np.flatnonzero(choices.stages)
        unit = problem.need.sum(axis=0) / np.maximum(1, (problem.need > 0).sum(axis=0))
        unit[unit == 0] = 1
        amounts = records(problem.need.shape, "", "load passed local compression")
        amounts["passed"], amounts["local"] = problem.need / unit, problem.local / unit
        amounts["compression"] = problem.compression
        connections = records(len(self.connections), "child parent", "cost")
        for field in ("child", "parent", "cost"):
            connections[field] = getattr(problem, field)[self.connections]
        order = np.lexsort((connections["cost"], connections["parent"]))
        incoming = records(len(order), "child connection")
        incoming["child"], incoming["connection"] = connections["child"][order], order
        levels = records(problem.levels, "first end open open_min open_max children_min children_max")
        levels["first"], levels["end"] = _ranges(problem.level, problem.levels)
        for field in ("open_max", "children_min", "children_max"):
            levels[field] = getattr(problem, field)
        levels["open_min"] = totals_of(problem, choices).sites
        self.forest = Forest(
            self._members(connections, order),
            amounts,
            connections,
            problem.unit_cost[self.connections] * unit,
            incoming,
            problem.stage_cost[self.stages],
            problem.provides[self.stages] / unit * (1 + 5e-10),
            levels,
            rules=records(3, "breaches steps", "price"),
            totals=records(1, "random entries work steps", "cost best"),
            flow=np.zeros(len(unit)),
            journal=records(8 * problem.members + 64, "member link mode"),
        )
        self.forest.totals["random"], self.forest.totals["best"] = seed, np.inf
        self.scratch = np.zeros((2, problem.members + 8), np.int64)
        self.best = np.full((2, problem.members), -1)

    def _members(self, connections: np.ndarray, order: np.ndarray) -> np.ndarray:
        problem = self.problem
        members = records(
            problem.members,
            "link active mode level children stage breaches banned "
            "first_up end_up first_in end_in first_stage end_stage",
            "cost closing_cost opening_cost",
        )
        members["level"], members["active"] = problem.level, problem.level < 0
        members["mode"], members["stage"] = FREE, -1
        members["cost"] = members["closing_cost"] = problem.closing_cost
        for name, owners in (
            ("up", connections["child"]),
            ("in", connections["parent"][order]),
            ("stage", problem.stage_site[self.stages]),
        ):
            members[f"first_{name}"], members[f"end_{name}"] = _ranges(owners, problem.members)
        # A closed site keeps a link too: the one that it will use when it opens.
        members["link"] = np.where(
            (problem.level >= 0) & (members["end_up"] > members["first_up"]), members["first_up"], -1
        )
        cheapest = np.full(problem.members, np.inf)
        np.minimum.at(cheapest, problem.stage_site[self.stages], problem.stage_cost[self.stages])
        members["opening_cost"] = cheapest - problem.closing_cost
        return members

    def links_of(self, design: Design) -> np.ndarray:
        return np.where(design.connection >= 0, np.searchsorted(self.connections, design.connection), -1)

    def best_design(self) -> Design:
        links, stages = self.best
        return Design(np.where(links >= 0, self.connections[links], -1), np.where(stages >= 0, self.stages[stages], -1))


def _ranges(owners: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    starts = np.searchsorted(owners, np.arange(count + 1))
    return starts[:-1], starts[1:]
