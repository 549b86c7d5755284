"""The access problem as index arrays, and a design in the same terms."""

from typing import NamedTuple

import numpy as np

TOLERANCE = 1e-9
"""A load may pass a capacity by this fraction, so that 0.1 + 0.2 fits into 0.3."""


class AccessProblem(NamedTuple):
    """Read-only arrays that a kernel can take whole.

    A *member* is a demand node or a site of one level. Demand nodes come first, then the sites, bottom level first.
    The stages of member m are `first_stage[m]` to `first_stage[m + 1] - 1`, and likewise for the other `first_`.
    Prices include what today's network saves and what changing it costs.
    """

    demand_nodes: int
    level: np.ndarray
    """By member; -1 for a demand node."""
    need: np.ndarray
    """By member and resource; 0 for a site."""
    local: np.ndarray
    compression: np.ndarray
    """By member and resource: a member passes up compression x max(0, load - local)."""
    closing_cost: np.ndarray
    """By member: the price of being closed."""
    first_stage: np.ndarray
    stage_site: np.ndarray
    stage_cost: np.ndarray
    provides: np.ndarray
    """By stage and resource."""
    first_connection: np.ndarray
    """A member's connections upwards, the cheapest first."""
    child: np.ndarray
    parent: np.ndarray
    cost: np.ndarray
    unit_cost: np.ndarray
    """By connection and resource; 0 from a demand node, whose flow is known and so is part of `cost`."""
    first_incoming: np.ndarray
    incoming: np.ndarray
    """Connection numbers, grouped by parent."""
    open_min: np.ndarray
    """By level, as are the next three. A missing limit is a number that cannot be passed."""
    open_max: np.ndarray
    children_min: np.ndarray
    children_max: np.ndarray

    @property
    def members(self) -> int:
        return len(self.level)

    @property
    def levels(self) -> int:
        return len(self.open_min)

    def stages_of(self, member: int) -> np.ndarray:
        return np.arange(self.first_stage[member], self.first_stage[member + 1])

    def connections_from(self, member: int) -> np.ndarray:
        return np.arange(self.first_connection[member], self.first_connection[member + 1])

    def connections_to(self, member: int) -> np.ndarray:
        return self.incoming[self.first_incoming[member] : self.first_incoming[member + 1]]

    def largest(self, stages: np.ndarray) -> np.ndarray:
        """By member and resource, the most that any of the marked stages provides."""
        most = np.zeros(self.need.shape)
        np.maximum.at(most, self.stage_site[stages], self.provides[stages])
        return most


class Design(NamedTuple):
    """By member: the number of its connection upwards and of its stage, or -1 for none."""

    connection: np.ndarray
    stage: np.ndarray


class Choices(NamedTuple):
    """What a design may use: a flag for each connection, for each stage and, by member, for staying closed."""

    connections: np.ndarray
    stages: np.ndarray
    closed: np.ndarray

    @staticmethod
    def every(problem: AccessProblem) -> "Choices":
        return Choices(np.ones(len(problem.child), bool), np.ones(len(problem.stage_site), bool), problem.level >= 0)

    @staticmethod
    def of(problem: AccessProblem, design: Design) -> "Choices":
        """Only what `design` uses."""
        connections, stages = np.zeros(len(problem.child), bool), np.zeros(len(problem.stage_site), bool)
        connections[design.connection[design.connection >= 0]] = True
        stages[design.stage[design.stage >= 0]] = True
        return Choices(connections, stages, (design.stage < 0) & (problem.level >= 0))

    def __and__(self, other: "Choices") -> "Choices":
        return Choices(*(mine & theirs for mine, theirs in zip(self, other, strict=True)))

    def __or__(self, other: "Choices") -> "Choices":
        return Choices(*(mine | theirs for mine, theirs in zip(self, other, strict=True)))

    def tidied(self, problem: AccessProblem) -> "Choices":
        """Without the sites that have no stage or no way up, and the connections that touch them."""
        connections, stages = self.connections.copy(), self.stages.copy()
        usable = problem.level < 0
        for level in reversed(range(problem.levels)):
            if level < problem.levels - 1:
                rises = np.zeros(problem.members, bool)
                rises[problem.child[connections & usable[problem.parent]]] = True
                stages &= (problem.level[problem.stage_site] != level) | rises[problem.stage_site]
            usable[problem.stage_site[stages & (problem.level[problem.stage_site] == level)]] = True
        connections &= usable[problem.child] & usable[problem.parent]
        connections &= fits(problem.need[problem.child], problem.largest(stages)[problem.parent])
        return Choices(connections, stages, self.closed.copy())

    def leave_a_gap(self, problem: AccessProblem) -> bool:
        """Whether some member has no choice left."""
        served = self.closed.copy()
        served[problem.stage_site[self.stages]] = True
        served[problem.child[self.connections & (problem.child < problem.demand_nodes)]] = True
        return not served.all()


def fits(load: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """Whether all resources, along the last axis, fit."""
    return np.asarray((load <= capacity * (1 + TOLERANCE)).all(axis=-1))


def loads(problem: AccessProblem, design: Design) -> tuple[np.ndarray, np.ndarray]:
    """By member and resource: what it carries, and what it passes up."""
    load, passed = problem.need.copy(), np.zeros(problem.need.shape)
    for level in range(-1, problem.levels - 1):
        members = np.flatnonzero((problem.level == level) & (design.connection >= 0))
        passed[members] = problem.compression[members] * np.maximum(0, load[members] - problem.local[members])
        np.add.at(load, problem.parent[design.connection[members]], passed[members])
    return load, passed


def cost_of(problem: AccessProblem, design: Design) -> float:
    """The cost of a design, or infinity if it breaks a rule."""
    connection, stage = design
    is_open, hangs = stage >= 0, connection >= 0
    used, level = connection[hangs], problem.level[is_open]
    if (
        (problem.stage_site[stage[is_open]] != np.flatnonzero(is_open)).any()
        or (problem.child[used] != np.flatnonzero(hangs)).any()
        or (hangs != ((is_open | (problem.level < 0)) & (problem.level < problem.levels - 1))).any()
        or not is_open[problem.parent[used]].all()
    ):
        return np.inf
    load, passed = loads(problem, design)
    children = np.bincount(problem.parent[used], minlength=problem.members)[is_open]
    opened = np.bincount(level, minlength=problem.levels)
    if (
        not fits(load[is_open], problem.provides[stage[is_open]]).all()
        or ((children < problem.children_min[level]) | (children > problem.children_max[level])).any()
        or ((opened < problem.open_min) | (opened > problem.open_max)).any()
    ):
        return np.inf
    sites = problem.stage_cost[stage[is_open]].sum() + problem.closing_cost[~is_open].sum()
    return float(sites + problem.cost[used].sum() + (problem.unit_cost[used] * passed[hangs]).sum())


def cost_step(problem: AccessProblem) -> float:
    """A number that every design's cost is a multiple of, or 0."""
    prices = np.unique(np.concatenate([problem.cost, problem.stage_cost, problem.closing_cost]))
    if not problem.unit_cost.any():
        for scale in (1, 10, 100, 1000):
            whole = np.rint(prices * scale)
            if whole[-1] < 2**50 and np.allclose(prices * scale, whole, rtol=1e-13, atol=0):
                return float(np.gcd.reduce(whole.astype(np.int64))) / scale
    return 0.0
