"""From a scenario to the arrays, and from a design back to names."""

from itertools import count

import numpy as np

from netdesign.access.connections import Candidates, candidates, joined
from netdesign.access.problem import AccessProblem, Design, loads
from netdesign.errors import InputError
from netdesign.plan.access import LevelCost, LevelPlan
from netdesign.scenario import Scenario
from netdesign.scenario.access import Access


def access_of(scenario: Scenario) -> Access:
    if scenario.access is None:
        raise InputError("the scenario has no `access` section")
    return scenario.access


def needs_of(scenario: Scenario) -> dict[str, dict[str, float]]:
    """What each demand node needs: as stated, or the most that it sends or receives in any matrix."""
    if (stated := access_of(scenario).needs) is not None:
        return stated
    peak: dict[str, float] = {}
    for demands in scenario.traffic.values():
        sent: dict[str, float] = {}
        received: dict[str, float] = {}
        for demand in demands:
            volume = demand.volume if demand.source != demand.target else 0.0
            sent[demand.source] = sent.get(demand.source, 0.0) + volume
            received[demand.target] = received.get(demand.target, 0.0) + volume
        for name, volume in (*sent.items(), *received.items()):
            peak[name] = max(peak.get(name, 0.0), volume)
    return {node.id: {"traffic": peak[node.id]} for node in scenario.nodes if node.id in peak and not node.backbone}


class Instance:
    """An access problem together with the names behind its numbers."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.access = access_of(scenario)
        self.levels = self.access.levels
        needs = needs_of(scenario)
        if not needs:
            raise InputError("the access phase has no demand nodes: give `access.needs`, or demands")
        needed = dict.fromkeys(name for need in needs.values() for name, amount in need.items() if amount)
        self.resources = list(needed) or ["traffic"]
        numbers = count()
        self._demand_nodes = {name: next(numbers) for name in needs}
        self._sites = [{name: next(numbers) for name in level.sites} for level in self.levels]
        self.names = [name for group in (self._demand_nodes, *self._sites) for name in group]
        self.stage_names = [stage for level in self.levels for stages in level.sites.values() for stage in stages]
        self.problem = self._problem(needs)

    def _problem(self, needs: dict[str, dict[str, float]]) -> AccessProblem:
        members = len(self.names)
        level = np.repeat(np.arange(-1, len(self.levels)), [len(needs), *map(len, self._sites)])
        need = np.zeros((members, len(self.resources)))
        need[: len(needs)] = [self._vector(amounts) for amounts in needs.values()]
        stage_site, stage_cost, provides, closing_cost = self._stages()
        found, change = self._connections()
        self._fixed_cost, self._homing_cost = found.cost, change
        cost = found.cost + change + (found.unit_cost * need[found.child]).sum(axis=1)
        self._order = order = np.lexsort((cost, found.child))
        self._unit_cost = found.unit_cost[order]
        child, parent = found.child[order], found.parent[order]
        incoming = np.lexsort((cost[order], parent))
        problem = AccessProblem(
            len(needs),
            level,
            need,
            *self._passing(),
            closing_cost,
            first_stage=np.searchsorted(stage_site, np.arange(members + 1)),
            stage_site=stage_site,
            stage_cost=stage_cost,
            provides=provides,
            first_connection=np.searchsorted(child, np.arange(members + 1)),
            child=child,
            parent=parent,
            cost=cost[order],
            unit_cost=self._unit_cost * (child >= len(needs))[:, None],
            first_incoming=np.searchsorted(parent[incoming], np.arange(members + 1)),
            incoming=incoming,
            open_min=np.array([one.open.min for one in self.levels]),
            open_max=np.array([_at_most(one.open.max, len(one.sites)) for one in self.levels]),
            children_min=np.array([one.children.min for one in self.levels]),
            children_max=np.array([_at_most(one.children.max, members) for one in self.levels]),
            dual_levels=np.flatnonzero([one.homing > 1 for one in self.levels]),
        )
        for array in problem[1:]:
            np.asarray(array).setflags(write=False)
        return problem

    def _vector(self, amounts: dict[str, float], default: float = 0.0) -> list[float]:
        return [float(amounts.get(name, default)) for name in self.resources]

    def _passing(self) -> tuple[np.ndarray, np.ndarray]:
        shape = (len(self.names), len(self.resources))
        local, compression = np.zeros(shape), np.ones(shape)
        for level, sites in zip(self.levels, self._sites, strict=True):
            for name, site in sites.items():
                own = level.per_site.get(name, level)
                local[site] = self._vector(level.local | own.local)
                compression[site] = self._vector(level.compression | own.compression, 1.0)
        return local, compression

    def _stages(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        owners, prices, changes, provides = [], [], [], []
        closing_cost = np.zeros(len(self.names))
        for level, sites in zip(self.levels, self._sites, strict=True):
            fee = level.change_cost
            for name, site in sites.items():
                today = level.today.stages.get(name)
                if today is not None:
                    closing_cost[site] = fee.stage if fee.close is None else fee.close
                for stage, own in level.sites[name].items():
                    usual = self.access.stages[stage]
                    price = usual.cost if own.cost is None else own.cost
                    owners.append(site)
                    prices.append(0.0 if stage == today and level.today.paid else price)
                    changes.append(0.0 if today in (None, stage) else fee.stage)
                    provides.append(self._vector(usual.provides if own.provides is None else own.provides))
        self._stage_price, self._stage_change = np.array(prices, float), np.array(changes, float)
        return np.array(owners), self._stage_price + self._stage_change, np.array(provides), closing_cost

    def _connections(self) -> tuple[Candidates, np.ndarray]:
        """Every connection at its price to pay, and what choosing it costs in changes."""
        parts = []
        self.todays_sites = homes = np.full((2, len(self.names)), -1)
        """By rank (parent, backup) and member: the site that it hangs on today, or -1."""
        fee, paid = np.zeros(len(self.names)), np.zeros(len(self.names), bool)
        for level, sites, below in zip(self.levels, self._sites, (self._demand_nodes, *self._sites), strict=False):
            for children, listed, rule, direct in (
                (below, level.connections, level.connect, False),
                (self._demand_nodes, level.direct, level.connect_direct, True),
            ):
                joined_today = []
                today = level.today.direct if direct else level.today.parents
                for rank, homed in enumerate((today, level.today.backups_of(direct))):
                    for name in homed.keys() & children.keys():
                        member = children[name]
                        homes[rank, member], fee[member] = sites[homed[name]], level.change_cost.homing
                        paid[member] = level.today.paid
                        joined_today.append((name, homed[name]))
                parts.append(candidates(self.scenario, children, sites, self.resources, listed, rule, joined_today))
        found = joined(parts)
        kept = (homes[:, found.child] == found.parent).any(axis=0)
        return found._replace(cost=found.cost * ~(kept & paid[found.child])), fee[found.child] * ~kept

    def ranked(self, design: Design, earlier: Design | None = None) -> Design:
        """The design with each member's parent chosen from its two sites, which the cost leaves open.

        It is the one that `earlier` has, else today's, else the one with the cheaper connection.
        """
        if len(design.uplinks) == 1:
            return design
        problem, uplinks = self.problem, design.uplinks
        is_todays = problem.parent[uplinks] == self.todays_sites[0]  # [rank, member]
        is_earlier = uplinks == (earlier.uplinks[0] if earlier else -1)
        order = np.lexsort((uplinks, ~is_todays, ~is_earlier, uplinks < 0), axis=0)
        return design._replace(connection=np.take_along_axis(uplinks, order, axis=0).ravel())

    def level_plans(self, design: Design) -> tuple[LevelPlan, ...]:
        problem, names = self.problem, self.names
        load, passed = loads(problem, design)
        used = design.connection[design.connection >= 0]
        is_backup = np.isin(np.arange(len(problem.child)), design.uplinks[1:])  # [connection]
        plans = []
        for index, level in enumerate(self.levels):
            here = problem.level == index
            sites = np.flatnonzero(here & (design.stage >= 0))
            arriving = used[here[problem.parent[used]]]
            homes: dict[bool, dict[str, str]] = {True: {}, False: {}}
            backups: dict[bool, dict[str, str]] = {True: {}, False: {}}
            for connection in arriving:
                child = problem.child[connection]
                homed = backups if is_backup[connection] else homes
                homed[bool(problem.level[child] == index - 1)][names[child]] = names[problem.parent[connection]]
            cost = LevelCost(
                stages=self._stage_price[design.stage[sites]].sum(),
                connections=self._fixed_cost[self._order[arriving]].sum(),
                flow=(self._unit_cost[arriving] * passed[problem.child[arriving]]).sum(),
                changes=self._stage_change[design.stage[sites]].sum()
                + problem.closing_cost[here & (design.stage < 0)].sum()
                + self._homing_cost[self._order[arriving]].sum(),
            )
            plans.append(
                LevelPlan(
                    name=level.name,
                    stages={names[site]: self.stage_names[design.stage[site]] for site in sites},
                    parents=homes[True],
                    direct=homes[False],
                    backups=backups[False] | backups[True],
                    direct_backups={node: site for node, site in backups[False].items() if node in backups[True]},
                    loads={names[site]: dict(zip(self.resources, load[site].tolist(), strict=True)) for site in sites},
                    cost=cost,
                )
            )
        return tuple(plans)


def _at_most(limit: int | None, possible: int) -> int:
    return possible if limit is None else min(limit, possible)
