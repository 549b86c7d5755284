"""The bound that a set of multipliers proves, and its form in a plan. docs/certificates.md has the argument."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from pydantic import PrivateAttr

from netdesign.access.instance import Instance
from netdesign.access.problem import TOLERANCE, AccessProblem, Choices
from netdesign.access.totals import totals_of
from netdesign.plan.access import AccessCertificate, LevelPrices, SitePrices
from netdesign.plan.phase import Certificate

_DIGITS = 9  # of a stored multiplier: more would lengthen the plan and not lift the bound
_MOST_CANCELLATION = 1e6  # with terms this many times the bound, rounding could show in its tenth digit


class Multipliers(NamedTuple):
    """Prices on the rules that tie sites together. Any prices prove a bound; `task.certify` works out which."""

    homing: np.ndarray
    """By demand node: what it pays for being homed."""
    capacity: np.ndarray
    """By member and resource, at least 0: what a site charges for each unit of load."""
    children: np.ndarray
    """By member: what a site charges each child; negative if it pays, for the sake of `children.min`."""
    open: np.ndarray
    """By level: what it charges each open site; negative if it pays, since it must open so many."""
    link: np.ndarray
    """By connection from a site, at least 0: what its parent charges for it. Those from demand nodes are ignored."""
    passage_site: np.ndarray
    """By priced passage: a site above the first level."""
    passage_node: np.ndarray
    """By priced passage: a demand node."""
    passage: np.ndarray
    """By priced passage, at least 0: what the site charges for the node's passing through it."""


class Evidence(Certificate):
    """A certificate that has no names yet."""

    _prices: Multipliers = PrivateAttr()


def evidence_of(problem: AccessProblem, given: Multipliers) -> Evidence | None:
    """What the multipliers prove once they are rounded for the plan; None if that is nothing."""
    prices = _checked(problem, given)
    relaxation = _Relaxation(problem, prices)
    bound = relaxation.bound()
    if not 0 < bound < np.inf or relaxation.magnitude() > _MOST_CANCELLATION * bound:
        return None
    evidence = Evidence(bound=bound)
    evidence._prices = prices
    return evidence


def _checked(problem: AccessProblem, given: Multipliers) -> Multipliers:
    site, node = (np.asarray(field).astype(np.int64, casting="safe") for field in given[-3:-1])
    shapes = [(problem.demand_nodes,), problem.need.shape, (problem.members,), (problem.levels,), problem.child.shape]
    if [np.shape(field) for field in given] != [*shapes, *[(site.size,)] * 3]:
        raise ValueError("the multipliers do not have the shapes that `Multipliers` states")
    homing, capacity, children, opening, link, passage = map(_rounded, (*given[:-3], given.passage))
    if any((field < 0).any() for field in (capacity, link, passage)):
        raise ValueError("the prices of capacity, links and passages must be at least 0")
    if not np.isin(site, np.flatnonzero(problem.level > 0)).all() or ((node < 0) | (node >= len(homing))).any():
        raise ValueError("a priced passage needs a site above the first level and a demand node")
    capacity[: len(homing)] = children[: len(homing)] = link[problem.child < len(homing)] = 0
    by_site = np.argsort(site, kind="stable")
    return Multipliers(homing, capacity, children, opening, link, site[by_site], node[by_site], passage[by_site])


def _rounded(values: np.ndarray) -> np.ndarray:
    result = np.array(values, float)
    if not np.isfinite(result).all():
        raise ValueError("a multiplier must be a finite number")
    priced = result != 0
    result[priced] = [float(f"{value:.{_DIGITS}g}") for value in result[priced].tolist()]
    return result


class _Uplink(NamedTuple):
    """What a connection upwards costs at the prices."""

    fixed: float
    onward: np.ndarray
    """By item of the site's knapsack."""


class _Relaxation:
    """Each site by itself, with a fractional knapsack of the demand nodes that pass through it."""

    def __init__(self, problem: AccessProblem, prices: Multipliers) -> None:
        self.problem, self.prices = problem, prices
        self.total = problem.copies[problem.level, None] * problem.need.sum(axis=0)  # [member, resource]
        usable = np.minimum(problem.provides, self.total[problem.stage_site])
        self.provides = usable * (1 + 2 * TOLERANCE)  # [stage, resource]
        self.local = np.minimum(problem.local, self.total)  # [member, resource]
        self.first_passage = np.searchsorted(prices.passage_site, np.arange(problem.members + 1))

        # A site's load is at least `factor` times the needs that pass through it, less its `relief`.
        self.factor, self.relief = np.ones(problem.need.shape), np.zeros(problem.need.shape)  # [member, resource]
        for level in range(problem.levels - 1):
            rising = problem.level[problem.child] == level
            below, above = problem.child[rising], problem.parent[rising]
            np.minimum.at(self.factor, above, self.factor[below] * problem.compression[below])
            np.add.at(self.relief, above, problem.compression[below] * (self.local[below] + self.relief[below]))

    def bound(self) -> float:
        problem, prices = self.problem, self.prices
        least_open = totals_of(problem, Choices.every(problem)).sites
        levels = -prices.open @ np.where(prices.open > 0, problem.open_max, least_open)
        sites = sum(self._site(site) for site in range(problem.demand_nodes, problem.members))
        return float(prices.homing.sum() + levels + sites)

    def magnitude(self) -> float:
        """Roughly the sum of the terms that cancel in the bound."""
        problem, prices = self.problem, self.prices
        kept_below = self.local + self.relief  # [member, resource]
        flow = (prices.capacity * (self.total + kept_below)).sum()
        flow += problem.unit_cost.max(axis=0) @ kept_below.max(axis=0)
        counts = (np.abs(prices.children).sum() + np.abs(prices.open).sum()) * problem.members
        return float(np.abs(prices.homing).sum() + prices.link.sum() + prices.passage.sum() + flow + counts)

    def _passage_prices(self, site: int) -> np.ndarray:
        """By demand node."""
        here = slice(self.first_passage[site], self.first_passage[site + 1])
        prices = np.zeros(self.problem.demand_nodes)
        prices[self.prices.passage_node[here]] = self.prices.passage[here]
        return prices

    def _site(self, site: int) -> float:
        """The least that a site costs at these prices, with what direct connections to it gain."""
        problem, prices, level = self.problem, self.prices, self.problem.level[site]
        arriving = problem.connections_to(site)
        entries = arriving[problem.child[arriving] < problem.demand_nodes]
        nodes = problem.child[entries]
        gain = prices.homing[nodes] / problem.homing[level] - problem.cost[entries] - prices.children[site]
        gain -= problem.need[nodes] @ prices.capacity[site]
        direct = 0.0
        if level > 0:
            passing = self._passage_prices(site)
            direct = np.maximum(0, gain - passing[nodes]).sum()
            nodes, gain = np.arange(problem.demand_nodes), passing
        nodes, gain = nodes[gain > 0], gain[gain > 0]
        weight = problem.need[nodes] * self.factor[site]  # [item, resource]

        stages = problem.stages_of(site)
        children = (problem.children_max if prices.children[site] > 0 else problem.children_min)[level]
        empty = problem.stage_cost[stages] - self.provides[stages] @ prices.capacity[site]  # [stage]
        empty += prices.open[level] - prices.children[site] * children - prices.link[arriving].sum()
        room = self.provides[stages] + self.relief[site]  # [stage, resource]

        copies = problem.copies[level]

        def with_uplinks(*uplinks: _Uplink) -> float:
            profit = gain - sum(uplink.onward for uplink in uplinks)
            earned = _most_profit(copies * profit, copies * weight, room)
            return float((empty + sum(uplink.fixed for uplink in uplinks) - earned).min())

        uplinks = []
        for link in problem.connections_from(site):
            parent = problem.parent[link]
            rate = (prices.capacity[parent] + problem.unit_cost[link]) * problem.compression[site]  # [resource]
            fixed = problem.cost[link] + prices.link[link] + prices.children[parent]
            fixed -= rate @ (self.local[site] + self.relief[site])
            uplinks.append(_Uplink(fixed, self._passage_prices(parent)[nodes] + weight @ rate))

        least = problem.closing_cost[site]
        if level == problem.levels - 1:
            least = min(least, with_uplinks())
        elif problem.homing[level + 1] == 1:
            least = min([least, *map(with_uplinks, uplinks)])
        else:
            # A pair costs at least the mean of its two connections, each taken twice. That dismisses most pairs.
            doubled = sorted(((with_uplinks(uplink, uplink), uplink) for uplink in uplinks), key=lambda row: row[0])
            for (cost, uplink), (other_cost, other) in combinations(doubled, 2):
                if cost + other_cost < 2 * least:
                    least = min(least, with_uplinks(uplink, other))
        return float(least - direct)


def _most_profit(profit: np.ndarray, weight: np.ndarray, room: np.ndarray) -> np.ndarray:
    """By stage: the least, over the resources, of what a fractional knapsack of that resource earns."""
    profit, weight = profit[profit > 0], weight[profit > 0]
    most = np.full(len(room), profit.sum())
    for sizes, capacities in zip(weight.T, room.T, strict=True):
        if sizes.sum() > capacities.min():
            heavy = np.flatnonzero(sizes)
            order = heavy[np.argsort(-profit[heavy] / sizes[heavy])]
            filled, earned = (np.cumsum(np.append(0, values[order])) for values in (sizes, profit))
            most = np.minimum(most, profit[sizes == 0].sum() + np.interp(capacities, filled, earned))
    return most


def named(instance: Instance, evidence: Evidence) -> AccessCertificate:
    """The certificate as a plan holds it. Prices of 0 are left out."""
    problem, prices, names = instance.problem, evidence._prices, instance.names
    first_passage = np.searchsorted(prices.passage_site, np.arange(problem.members + 1))
    sites: list[dict[str, SitePrices]] = [{} for _ in range(problem.levels)]
    for site in range(problem.demand_nodes, problem.members):
        arriving, passages = problem.connections_to(site), slice(first_passage[site], first_passage[site + 1])
        priced = SitePrices(
            capacity=_by_name(instance.resources, range(len(instance.resources)), prices.capacity[site]),
            children=float(prices.children[site]),
            links=_by_name(names, problem.child[arriving].tolist(), prices.link[arriving]),
            passages=_by_name(names, prices.passage_node[passages].tolist(), prices.passage[passages]),
        )
        if priced != SitePrices():
            sites[problem.level[site]][names[site]] = priced
    return AccessCertificate(
        bound=evidence.bound,
        homing=_by_name(names, range(problem.demand_nodes), prices.homing),
        levels=tuple(
            LevelPrices(open=price, sites=here) for price, here in zip(prices.open.tolist(), sites, strict=True)
        ),
    )


def _by_name(names: Sequence[str], numbers: Iterable[int], prices: np.ndarray) -> dict[str, float]:
    return {names[number]: price for number, price in zip(numbers, prices.tolist(), strict=True) if price}
