"""The access problem as index arrays, and a design in the same terms."""

from typing import NamedTuple

import numpy as np

TOLERANCE = 1e-9
"""A load may pass a capacity by this fraction, so that 0.1 + 0.2 fits into 0.3."""
_MOST_DECIMALS = 3  # a finer cost step would hardly lift a bound
_LARGEST_WHOLE = 2**50  # sums of larger prices are not exact in floating point
_PRICE_ERROR = 1e-13  # relative: what writing a decimal price in binary, and adding a few, can change
_NO_LEVELS = np.empty(0, np.int64)


class AccessProblem(NamedTuple):
    """Read-only arrays that a kernel can take whole.

    A *member* is a demand node or a site of one level. Demand nodes come first, then the sites, bottom level first.
    The stages of member m are `first_stage[m]` to `first_stage[m + 1] - 1`, and likewise for the other `first_`.
    Prices include what today's network saves and what changing it costs.
    """

    demand_nodes: int
    """How many of the members are demand nodes."""
    level: np.ndarray
    """By member: its level, counted from 0 at the bottom; -1 for a demand node."""
    need: np.ndarray
    """By member and resource: what a demand node needs; 0 for a site."""
    local: np.ndarray
    """By member and resource: how much of its load a site serves itself."""
    compression: np.ndarray
    """By member and resource: a member passes up compression x max(0, load - local)."""
    closing_cost: np.ndarray
    """By member: the price of being closed."""
    first_stage: np.ndarray
    """By member, and one more: where its stages begin. Each stage belongs to one site."""
    stage_site: np.ndarray
    """By stage: the member that can take it."""
    stage_cost: np.ndarray
    """By stage: its price."""
    provides: np.ndarray
    """By stage and resource: the load that it can carry."""
    first_connection: np.ndarray
    """By member, and one more: where its connections upwards begin. The cheapest comes first."""
    child: np.ndarray
    """By connection: the member at its lower end."""
    parent: np.ndarray
    """By connection: the site at its upper end."""
    cost: np.ndarray
    """By connection: the price of using it."""
    unit_cost: np.ndarray
    """By connection and resource: the price of a unit of flow; 0 from a demand node, where it is part of `cost`."""
    first_incoming: np.ndarray
    """By member, and one more: where its part of `incoming` begins."""
    incoming: np.ndarray
    """Connection numbers, grouped by parent."""
    open_min: np.ndarray
    """By level: the fewest sites that it may open."""
    open_max: np.ndarray
    """By level: the most sites that it may open; all of them if there is no limit."""
    children_min: np.ndarray
    """By level: the fewest members that may hang on an open site."""
    children_max: np.ndarray
    """By level: the most members that may hang on a site; the number of members if there is no limit."""
    dual_levels: np.ndarray = _NO_LEVELS
    """The numbers of the levels with dual homing."""

    @property
    def members(self) -> int:
        """How many demand nodes and sites there are."""
        return len(self.level)

    @property
    def levels(self) -> int:
        """How many levels of sites there are."""
        return len(self.open_min)

    @property
    def homing(self) -> np.ndarray:
        """By level: on how many different sites of it a member hangs, 1 or 2. It counts in full at each."""
        return 1 + np.bincount(self.dual_levels, minlength=self.levels)

    @property
    def most_parents(self) -> int:
        """2 if any level has dual homing, else 1."""
        return 2 if len(self.dual_levels) else 1

    @property
    def copies(self) -> np.ndarray:
        """By level: how often one demand node can count at one of its sites, by way of dual homing further down."""
        return np.cumprod(self.homing) // self.homing

    def stages_of(self, member: int) -> np.ndarray:
        """The numbers of the stages that a member can take; none for a demand node."""
        return np.arange(self.first_stage[member], self.first_stage[member + 1])

    def connections_from(self, member: int) -> np.ndarray:
        """The numbers of a member's connections upwards, the cheapest first."""
        return np.arange(self.first_connection[member], self.first_connection[member + 1])

    def connections_to(self, member: int) -> np.ndarray:
        """The numbers of the connections that end at a site, the cheapest first."""
        return self.incoming[self.first_incoming[member] : self.first_incoming[member + 1]]

    def largest(self, stages: np.ndarray) -> np.ndarray:
        """By member and resource, the most that any of the marked stages provides."""
        most = np.zeros(self.need.shape)
        np.maximum.at(most, self.stage_site[stages], self.provides[stages])
        return most


class Design(NamedTuple):
    """Which sites are open, with which stage, and who hangs on whom. `cost_of` checks and prices one."""

    connection: np.ndarray
    """By member: the number of its connection upwards; -1 for a closed site and on the top level.

    If any level has dual homing it is twice as long: entry `members + m` is the connection to m's backup, or -1.
    """
    stage: np.ndarray
    """By member: the number of its stage; -1 for a closed site and for a demand node."""

    @property
    def uplinks(self) -> np.ndarray:
        """`connection` by rank and member: a row of parents and, with dual homing, a row of backups."""
        return self.connection.reshape(-1, len(self.stage))


class Choices(NamedTuple):
    """What a design may use, as flags. `a & b` allows what both allow, and `a | b` what either does."""

    connections: np.ndarray
    """By connection: whether it may be used."""
    stages: np.ndarray
    """By stage: whether it may be built."""
    closed: np.ndarray
    """By member: whether it may stay closed; False for a demand node."""

    @staticmethod
    def every(problem: AccessProblem) -> "Choices":
        """All that the problem has."""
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
        usable = problem.level < 0  # [member]
        for level in reversed(range(problem.levels)):
            on_level = problem.level[problem.stage_site] == level  # [stage]
            if level < problem.levels - 1:
                ways_up = np.bincount(problem.child[connections & usable[problem.parent]], minlength=problem.members)
                stages &= ~on_level | (ways_up >= problem.homing[level + 1])[problem.stage_site]
            usable[problem.stage_site[stages & on_level]] = True
        connections &= usable[problem.child] & usable[problem.parent]
        connections &= fits(problem.need[problem.child], problem.largest(stages)[problem.parent])
        for level in problem.dual_levels.tolist():  # one connection to such a level is of no use
            arriving = connections & (problem.level[problem.parent] == level)
            connections &= ~arriving | (np.bincount(problem.child, arriving, problem.members) > 1)[problem.child]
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
    """Two arrays by member and resource: what it carries in `design`, and what it passes up."""
    load, passed = problem.need.copy(), np.zeros(problem.need.shape)
    for level in range(-1, problem.levels - 1):
        for uplink in design.uplinks:
            members = np.flatnonzero((problem.level == level) & (uplink >= 0))
            passed[members] = problem.compression[members] * np.maximum(0, load[members] - problem.local[members])
            np.add.at(load, problem.parent[uplink[members]], passed[members])
    return load, passed


def cost_of(problem: AccessProblem, design: Design) -> float:
    """The cost of a design, or infinity if it breaks a rule."""
    if not _is_forest(problem, design) or not _has_its_backups(problem, design):
        return np.inf
    is_open = design.stage >= 0  # [member]
    used, built = design.connection[design.connection >= 0], design.stage[is_open]
    load, passed = loads(problem, design)
    if not fits(load[is_open], problem.provides[built]).all() or not _within_limits(problem, is_open, used):
        return np.inf
    sites = problem.stage_cost[built].sum() + problem.closing_cost[~is_open].sum()
    flow = (problem.unit_cost[used] * passed[problem.child[used]]).sum()
    return float(sites + problem.cost[used].sum() + flow)


def _is_forest(problem: AccessProblem, design: Design) -> bool:
    """Whether exactly the demand nodes and the open sites below the top hang on open sites, each by its own means."""
    is_open, hangs = design.stage >= 0, design.uplinks[0] >= 0  # [member]
    used = design.uplinks[0, hangs]
    must_hang = (is_open | (problem.level < 0)) & (problem.level < problem.levels - 1)
    own_stages = problem.stage_site[design.stage[is_open]] == np.flatnonzero(is_open)
    own_connections = problem.child[used] == np.flatnonzero(hangs)
    parents_open = is_open[problem.parent[used]]
    return bool(own_stages.all() and own_connections.all() and (hangs == must_hang).all() and parents_open.all())


def _has_its_backups(problem: AccessProblem, design: Design) -> bool:
    """Whether exactly those members of a forest that hang on a level with dual homing have another open site there."""
    if len(design.uplinks) == 1:
        return problem.most_parents == 1
    first, second = design.uplinks
    level = problem.level[problem.parent[first]]  # [member]
    protected = (first >= 0) & (problem.homing[level] > 1)
    if (protected != (second >= 0)).any():
        return False
    backup = problem.parent[second]
    own = (problem.child[second] == np.arange(problem.members)) & (second != first)
    return bool((own & (problem.level[backup] == level) & (design.stage[backup] >= 0))[protected].all())


def _within_limits(problem: AccessProblem, is_open: np.ndarray, used: np.ndarray) -> bool:
    """Whether the numbers of children and of open sites are allowed."""
    level = problem.level[is_open]  # [open site]
    children = np.bincount(problem.parent[used], minlength=problem.members)[is_open]
    opened = np.bincount(level, minlength=problem.levels)
    children_allowed = (problem.children_min[level] <= children) & (children <= problem.children_max[level])
    opened_allowed = (problem.open_min <= opened) & (opened <= problem.open_max)
    return bool(children_allowed.all() and opened_allowed.all())


def cost_step(problem: AccessProblem) -> float:
    """A number that every design's cost is a multiple of, or 0."""
    if problem.unit_cost.any():
        return 0.0
    prices = np.unique(np.concatenate([problem.cost, problem.stage_cost, problem.closing_cost]))
    for decimals in range(_MOST_DECIMALS + 1):
        scale = 10**decimals
        whole = np.rint(prices * scale)
        if whole[-1] < _LARGEST_WHOLE and np.allclose(prices * scale, whole, rtol=_PRICE_ERROR, atol=0):
            return float(np.gcd.reduce(whole.astype(np.int64))) / scale
    return 0.0
