"""The state of the annealing search, as record arrays: few enough to pass between kernels cheaply.

A *link* is a connection's number among those that the search may use. Under dual homing a member has a *twin*,
numbered `problem.members` higher, which holds the link to its backup. It hangs and moves as a demand node does, and
passes up whatever the member does. The two never hang on the same site.
"""

from typing import NamedTuple

import numpy as np

from netdesign.sdk.access import AccessProblem, Choices, Design, totals_of
from netdesign_plugins.access.records import records

FREE = -1
"""The mode of a site that is open while it has children, with the stage that suits its load."""
HELD = -2
"""The mode of a site that is open even without children. A stage's number as the mode also fixes the stage."""
CAPACITY, CHILDREN, OPEN = range(3)
"""The rules that the search may violate, at a penalty."""

_FIT = 1 + 5e-10  # half the core's tolerance, so that what fits here fits there
# A step detaches, attaches and moves each member at most a few times, and sets the modes of a few sites.
_CHANGES_PER_MEMBER, _CHANGES_PER_STEP = 8, 64
_SITES_PER_STEP = 8


class Forest(NamedTuple):
    members: np.ndarray
    """By member and twin: its link, mode, stage and cost, and its ranges of links, incoming links and stages."""
    amounts: np.ndarray
    """By member and resource, in units of the mean need."""
    connections: np.ndarray
    """By link."""
    unit_cost: np.ndarray
    """By link and resource."""
    incoming: np.ndarray
    """The links by parent, the cheapest first."""
    stage_cost: np.ndarray
    provides: np.ndarray
    """By stage and resource."""
    levels: np.ndarray
    rules: np.ndarray
    """For CAPACITY, CHILDREN and OPEN: the penalty of a violation, the violations now, and the steps spent in one."""
    totals: np.ndarray
    """One record: the cost with penalties, the best valid cost, the random state, counters and a switch."""
    flow: np.ndarray
    """By resource: room for the change of flow that is on its way up."""
    undo_log: np.ndarray
    """The changes of the current step, to take them back."""


class Search:
    """A forest over tidied `choices`, with every demand node detached.

    The choices of a demand node that can be dual-homed must all lead to one level.
    """

    def __init__(self, problem: AccessProblem, choices: Choices, seed: int) -> None:
        self.problem = problem
        self.stages = np.flatnonzero(choices.stages)
        is_dual = problem.homing[problem.level[problem.parent]] > 1  # [connection]
        self._by_rank = np.flatnonzero(choices.connections), np.flatnonzero(choices.connections & is_dual)
        self.connections = np.concatenate(self._by_rank)
        self.size = problem.most_parents * problem.members
        """Members and twins."""

        unit = problem.need.sum(axis=0) / np.maximum(1, (problem.need > 0).sum(axis=0))  # [resource]
        unit[unit == 0] = 1
        amounts = records(problem.need.shape, "", "load passed local compression")
        amounts["passed"] = problem.need / unit
        amounts["local"] = problem.local / unit
        amounts["compression"] = problem.compression
        amounts = np.tile(amounts, (problem.most_parents, 1))

        connections = records(len(self.connections), "child parent", "cost")
        for field in ("child", "parent", "cost"):
            connections[field] = getattr(problem, field)[self.connections]
        connections["child"][len(self._by_rank[0]) :] += problem.members
        by_parent = np.lexsort((connections["cost"], connections["parent"]))
        incoming = records(len(by_parent), "child connection")
        incoming["child"], incoming["connection"] = connections["child"][by_parent], by_parent

        levels = records(problem.levels, "first end open open_min open_max children_min children_max")
        levels["first"], levels["end"] = _ranges(problem.level, problem.levels)
        for field in ("open_max", "children_min", "children_max"):
            levels[field] = getattr(problem, field)
        levels["open_min"] = totals_of(problem, choices).sites

        self.forest = Forest(
            members=self._members(connections, by_parent),
            amounts=amounts,
            connections=connections,
            unit_cost=problem.unit_cost[self.connections] * unit,
            incoming=incoming,
            stage_cost=problem.stage_cost[self.stages],
            provides=problem.provides[self.stages] / unit * _FIT,
            levels=levels,
            rules=records(3, "violations steps", "penalty"),
            totals=records(1, "random entries work steps keeps_sites", "cost best"),
            flow=np.zeros(len(unit)),
            undo_log=records(_CHANGES_PER_MEMBER * self.size + _CHANGES_PER_STEP, "member link mode"),
        )
        self.forest.totals["random"], self.forest.totals["best"] = seed, np.inf
        self.scratch = np.zeros((2, self.size + _SITES_PER_STEP), np.int64)  # detached members; sites
        self.best = np.full((2, self.size), -1)  # links; stages

    def _members(self, connections: np.ndarray, by_parent: np.ndarray) -> np.ndarray:
        problem = self.problem
        members = records(
            self.size,
            "link active mode level children stage overloaded miscounted tabu twin joined next_waiting "
            "first_up end_up first_in end_in first_stage end_stage",
            "cost closing_cost opening_cost",
        )
        own = members[: problem.members]
        members["mode"], members["stage"], members["level"], members["twin"] = FREE, -1, -1, -1
        own["level"], own["active"] = problem.level, problem.level < 0
        own["cost"] = own["closing_cost"] = problem.closing_cost
        for name, owners in (
            ("up", connections["child"]),
            ("in", connections["parent"][by_parent]),
            ("stage", problem.stage_site[self.stages]),
        ):
            members[f"first_{name}"], members[f"end_{name}"] = _ranges(owners, self.size)
        # A closed site keeps a link too: the one that it will use when it opens.
        rises = (problem.level >= 0) & (own["end_up"] > own["first_up"])
        members["link"] = -1
        own["link"] = np.where(rises, own["first_up"], -1)

        protected = np.unique(problem.child[self._by_rank[1]])
        twins, are_sites = protected + problem.members, problem.level[protected] >= 0
        members["twin"][protected], members["twin"][twins] = twins, protected
        members["active"][twins] = ~are_sites
        members["link"][twins] = np.where(are_sites, members["first_up"][twins] + 1, -1)

        cheapest = np.full(problem.members, np.inf)
        np.minimum.at(cheapest, problem.stage_site[self.stages], problem.stage_cost[self.stages])
        own["opening_cost"] = cheapest - problem.closing_cost
        return members

    def links_of(self, design: Design) -> np.ndarray:
        """By member and twin."""
        firsts = 0, len(self._by_rank[0])
        ranks = zip(firsts, self._by_rank, design.uplinks, strict=False)
        links = np.concatenate([first + np.searchsorted(usable, used) for first, usable, used in ranks])
        return np.where(design.connection >= 0, links, -1)

    def best_design(self) -> Design:
        return self._design(*self.best)

    def current_design(self) -> Design:
        """The forest as it stands, which may violate rules."""
        members = self.forest.members
        return self._design(np.where(members["active"], members["link"], -1), members["stage"])

    def _design(self, links: np.ndarray, stages: np.ndarray) -> Design:
        stages = stages[: self.problem.members]
        return Design(np.where(links >= 0, self.connections[links], -1), np.where(stages >= 0, self.stages[stages], -1))


def _ranges(owners: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """For sorted `owners`: where each one's run starts and ends."""
    starts = np.searchsorted(owners, np.arange(count + 1))
    return starts[:-1], starts[1:]
