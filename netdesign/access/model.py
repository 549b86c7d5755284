"""Equations (1) to (9) of Bley and Koch for any number of levels, over a given set of choices."""

from typing import NamedTuple

import numpy as np

from netdesign.access.passages import Passages, passages_of
from netdesign.access.problem import AccessProblem, Choices, Design, fits, loads
from netdesign.access.totals import totals_of
from netdesign.solving.linear import LinearModel, Row

_TYPICAL_OBJECTIVE = 1e4  # far above the solver's absolute tolerances
_COVER_MARGIN = 1e-5  # keeps a level's exact fit clear of the solver's tolerance
_DEAREST = 1e11  # a lower price than the true one keeps every bound valid


class Pattern(NamedTuple):
    """The designs that use all these connections and stages, open all these sites, and none of those. By number."""

    connections: np.ndarray
    stages: np.ndarray
    opened: np.ndarray
    closed: np.ndarray


class AccessModel:
    """x: a connection is used; y: a site is open; z: it has a stage; f: the flow on a connection between sites.

    `choices` must be tidied. Costs are scaled so that `reference` becomes a number that suits a solver.
    """

    def __init__(self, problem: AccessProblem, choices: Choices, reference: float, most_steps: int = 0) -> None:
        self.problem, self.choices = problem, choices
        self.linear = LinearModel()
        self.scale = 2.0 ** np.round(np.log2(_TYPICAL_OBJECTIVE / reference)) if reference > 0 else 1.0
        self.unit = problem.need.sum(axis=0) / np.maximum(1, (problem.need > 0).sum(axis=0))
        self.unit[self.unit == 0] = 1
        self._settle_demand_nodes()
        self._limit_flows()
        self._add_columns()
        for node in np.flatnonzero(self.free).tolist():
            self._home(node)
        for site in self.sites:
            arriving = problem.connections_to(site)
            arriving = arriving[self.x[arriving] >= 0]
            self._one_stage_and_parent(site)
            self._children(site, arriving)
            for resource in np.flatnonzero(self.most_load[site]).tolist():
                self._capacity_and_balance(site, arriving, resource)
        self._levels()
        if most_steps and problem.levels > 1:
            self._link_levels(passages_of(problem, self.x >= 0, most_steps))

    def _settle_demand_nodes(self) -> None:
        """A demand node with one connection left, or just the two that dual homing takes, is a constant."""
        problem, usable = self.problem, self.choices.connections
        self.homing = problem.homing[problem.level[problem.parent]]  # [connection]
        options = np.bincount(problem.child[usable], 1 / self.homing[usable], problem.members)
        self.free = (problem.level < 0) & (options != 1)
        self.settled = np.flatnonzero(usable & (problem.level[problem.child] < 0) & ~self.free[problem.child])
        self.base_load = np.zeros(problem.need.shape)
        np.add.at(self.base_load, problem.parent[self.settled], problem.need[problem.child[self.settled]])
        self.base_children = np.bincount(problem.parent[self.settled], minlength=problem.members)

    def _limit_flows(self) -> None:
        """The most that each site can carry and pass up, which keeps the coefficients small."""
        problem, usable = self.problem, self.choices.connections
        all_needs = problem.copies[problem.level, None] * problem.need.sum(axis=0)  # [member, resource]
        ceiling = np.minimum(problem.largest(self.choices.stages), all_needs)
        self.most_load, self.most_flow = np.zeros(problem.need.shape), problem.need.copy()
        for level in range(problem.levels):
            sites, arriving = problem.level == level, usable & (problem.level[problem.parent] == level)
            np.add.at(self.most_load, problem.parent[arriving], self.most_flow[problem.child[arriving]])
            carried = np.minimum(self.most_load[sites], ceiling[sites])
            self.most_flow[sites] = problem.compression[sites] * np.maximum(0, carried - problem.local[sites])
        self.provides = (
            np.minimum(problem.provides, np.minimum(self.most_load, ceiling)[problem.stage_site]) / self.unit
        )

    def _add_columns(self) -> None:
        """The objective: (7) connections, (8) stages, (9) flow, and the closing of today's sites."""
        problem, choices = self.problem, self.choices
        may_open = np.bincount(problem.stage_site[choices.stages], minlength=problem.members) > 0
        self.sites: list[int] = np.flatnonzero(may_open).tolist()
        self.offset = problem.cost[self.settled].sum() + problem.closing_cost[~may_open].sum()
        undecided = choices.connections.copy()
        undecided[self.settled] = False
        self.y = self._columns(may_open, np.zeros(problem.members), 1, True)
        self.z = self._columns(choices.stages, problem.stage_cost, 1, True)
        self.x = self._columns(undecided, problem.cost, 1, True)
        self.closed = self._columns(may_open & (problem.closing_cost > 0), problem.closing_cost, 1, False)
        flows = (undecided & (problem.level[problem.child] >= 0))[:, None] & (self.most_flow[problem.child] > 0)
        self.f = self._columns(flows, problem.unit_cost * self.unit, np.inf, False)
        for site in np.flatnonzero(may_open & (~choices.closed | (self.base_children > 0))):
            self.linear.lower[self.y[site]] = 1

    def _columns(self, wanted: np.ndarray, cost: np.ndarray, upper: float, integer: bool) -> np.ndarray:
        columns = np.full(wanted.shape, -1)
        prices = np.minimum(cost[wanted] * self.scale, _DEAREST)
        columns[wanted] = self.linear.add_columns(len(prices), upper=upper, cost=prices, integer=integer)
        return columns

    def _row(self, *terms: tuple, lower: float = -np.inf, upper: float = np.inf) -> None:
        """A row from pairs of columns and their coefficients."""
        flat = [Row(*term).terms() for term in terms]
        columns, factors = (np.concatenate(part) for part in zip(*flat, strict=True))
        self.linear.add_row(columns, factors, lower=lower, upper=upper)

    def _each_at_most(self, columns: np.ndarray, negated_limit: tuple) -> None:
        for column in columns[columns >= 0]:
            self._row((column, 1), negated_limit, upper=0)

    def _home(self, node: int) -> None:
        """(1) sum of x / homing = 1, and a level with dual homing gets two connections or none."""
        leaving = self.problem.connections_from(node)
        leaving = leaving[self.x[leaving] >= 0]
        self.linear.add_row(self.x[leaving], 1 / self.homing[leaving], lower=1, upper=1)
        levels = self.problem.level[self.problem.parent[leaving]]
        for level in np.unique(levels[self.homing[leaving] > 1])[1:]:  # the row above leaves the first no other way
            enters = self.linear.add_columns(1, upper=1, integer=True)
            self._row((self.x[leaving[levels == level]], 1), (enters, -2), lower=0, upper=0)

    def _one_stage_and_parent(self, site: int) -> None:
        """(2) sum of z = y; (1) sum of x upwards = homing y, with each x <= y."""
        problem = self.problem
        self._row((self.z[problem.stages_of(site)], 1), (self.y[site], -1), lower=0, upper=0)
        if problem.level[site] < problem.levels - 1:
            upwards, homing = self.x[problem.connections_from(site)], problem.homing[problem.level[site] + 1]
            self._row((upwards, 1), (self.y[site], -homing), lower=0, upper=0)
            if homing > 1:
                self._each_at_most(upwards, (self.y[site], -1))
        if self.closed[site] >= 0:
            self.linear.add_row([self.closed[site], self.y[site]], lower=1, upper=1)

    def _children(self, site: int, arriving: np.ndarray) -> None:
        """x <= y for each connection, and min y <= sum of x <= max y."""
        level, base, y = self.problem.level[site], self.base_children[site], self.y[site]
        if not self.linear.lower[y]:
            tie = np.array([1.0, -1.0])
            self.linear.rows += [Row(np.array([x, y]), tie, upper=0.0) for x in self.x[arriving]]
        if (most := self.problem.children_max[level]) < base + len(arriving):
            self._row((self.x[arriving], 1), (y, base - most), upper=0)
        if (least := self.problem.children_min[level]) > base:
            self._row((self.x[arriving], 1), (y, base - least), lower=0)

    def _capacity_and_balance(self, site: int, arriving: np.ndarray, resource: int) -> None:
        """(3), (6) load <= sum of provides z; (5) sum of f >= compression (load - local y); (4) f <= most x."""
        problem, unit = self.problem, self.unit[resource]
        from_node = problem.level[problem.child[arriving]] < 0
        columns = np.where(from_node, self.x[arriving], self.f[arriving, resource])
        amounts = np.where(from_node, problem.need[problem.child[arriving], resource] / unit, 1)
        base, stages = self.base_load[site, resource] / unit, problem.stages_of(site)
        self._row((columns, amounts), (self.z[stages], -self.provides[stages, resource]), upper=-base)
        leaving = problem.connections_from(site)
        leaving = leaving[self.f[leaving, resource] >= 0]
        if len(leaving):
            factor, local = problem.compression[site, resource], problem.local[site, resource] / unit
            load = ((columns, factor * amounts), (self.y[site], factor * (base - local)))
            self._row(*load, (self._passed(leaving, resource), -1), upper=0)
        for connection in leaving:
            most = self.most_flow[site, resource] / unit
            self.linear.add_row([self.f[connection, resource], self.x[connection]], [1, -most], upper=0)

    def _passed(self, leaving: np.ndarray, resource: int) -> np.ndarray:
        """The columns that sum to what a site passes up. Under dual homing that is p: sum of f = 2 p, each f <= p."""
        flows = self.f[leaving, resource]
        if self.homing[leaving[0]] == 1:
            return flows
        passed = self.linear.add_columns(1)
        self._row((flows, 1), (passed, -2), lower=0, upper=0)
        self._each_at_most(flows, (passed, -1))
        return passed

    def _levels(self) -> None:
        """min <= sum of y <= max, and the stages of a level provide what it must carry: a source of cover cuts."""
        problem, totals = self.problem, totals_of(self.problem, self.choices)
        for level in range(problem.levels):
            self.linear.add_row(self.y[problem.level == level], lower=totals.sites[level])
            self.linear.add_row(self.y[problem.level == level], upper=problem.open_max[level])
            stages = problem.level[problem.stage_site] == level
            for resource in np.flatnonzero(totals.load[level]):
                least = totals.load[level, resource] / self.unit[resource]
                self.linear.add_row(self.z[stages], self.provides[stages, resource], lower=least * (1 - _COVER_MARGIN))

    def _link_levels(self, passages: Passages) -> None:
        """Follow each demand node upwards: t, it is at a site; g, it takes a connection. g <= x and t <= y.

        Both count as often as dual homing further down can bring the node there.
        """
        problem, linear = self.problem, self.linear
        if not len(passages.step_target):
            return
        g = linear.add_columns(len(passages.step_target), upper=problem.copies[-1])
        entered = np.where(passages.entry >= 0, self.x[passages.entry], -1)
        order = np.argsort(passages.step_target, kind="stable")
        t = np.split(g[order], np.searchsorted(passages.step_target[order], np.arange(1, len(passages.node))))
        for site in self.sites:
            copies = problem.copies[problem.level[site]]
            here = np.arange(passages.first[site], passages.first[site + 1])
            leaving = problem.connections_from(site)
            leaving = leaving[passages.first_step[leaving] >= 0]
            steps = g[passages.first_step[leaving, None] + np.arange(len(here))]
            for index, passage in enumerate(here):
                present = (np.append(t[passage], entered[passage]), 1)
                if problem.level[site] > 0:
                    self._row(present, (self.y[site], -copies), upper=0)
                if len(leaving):
                    homing = self.homing[leaving[0]]
                    self._row(present, (steps[:, index], -1 / homing), lower=0, upper=0)
                    if homing > 1:
                        self._each_at_most(steps[:, index], (present[0], -1))
            for connection, taken in zip(leaving, steps, strict=True):
                for step in taken:
                    linear.add_row([step, self.x[connection]], [1, -copies], upper=0)
                for resource in np.flatnonzero(self.f[connection] >= 0):
                    factor = problem.compression[site, resource] / self.unit[resource]
                    deducted = factor * (problem.local[site, resource] + passages.relief[site, resource])
                    carried = (taken, factor * passages.weight[here, resource])
                    self._row(carried, (self.x[connection], -deducted), (self.f[connection, resource], -1), upper=0)

    def design(self, values: np.ndarray) -> Design:
        """The design of a solution. Of a member's two connections, the cheaper comes first."""
        problem = self.problem
        connection, stage = np.full(problem.most_parents * problem.members, -1), np.full(problem.members, -1)
        used = np.union1d(self.settled, np.flatnonzero((self.x >= 0) & (values[self.x] > 0.5)))
        is_backup = np.diff(problem.child[used], prepend=-1) == 0
        built = np.flatnonzero((self.z >= 0) & (values[self.z] > 0.5))
        connection[problem.child[used] + problem.members * is_backup], stage[problem.stage_site[built]] = used, built
        return Design(connection, stage)

    def exclude(self, pattern: Pattern) -> None:
        """Cut off the designs of a pattern, unless the choices rule them out already."""
        is_offered = self.choices.connections[pattern.connections].all() and self.choices.stages[pattern.stages].all()
        if is_offered and (self.y[pattern.opened] >= 0).all():
            chosen = np.concatenate([self.x[pattern.connections], self.z[pattern.stages], self.y[pattern.opened]])
            self._row((chosen, 1), (self.y[pattern.closed], -1), upper=(chosen >= 0).sum() - 1)

    def forbid(self, design: Design) -> None:
        """Cut off a design that passed only within the solver's tolerance: its overloaded subtree, or all of it."""
        problem, (connection, stage) = self.problem, design
        sites = np.flatnonzero(stage >= 0)
        overloaded = sites[~fits(loads(problem, design)[0][sites], problem.provides[stage[sites]])][:1]
        used = connection[connection >= 0]
        others = self.y[stage < 0]
        if len(overloaded):
            sites, others, inside = overloaded, others[:0], np.isin(np.arange(problem.members), overloaded)
            for _ in range(problem.levels):
                inside[problem.child[used[inside[problem.parent[used]]]]] = True
            used = used[inside[problem.parent[used]]]
        chosen = np.append(self.x[used], self.z[stage[sites]])
        self._row((chosen, 1), (others, -1), upper=(chosen >= 0).sum() - 1)
