"""Which set of hubs to try next: the neighbours of those that were tried, by an estimate of their cost."""

import heapq
from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import connected_components

from netdesign.access.instance import Instance
from netdesign.access.problem import Choices, Design, cost_of, fits, loads
from netdesign.access.totals import totals_of

_SWAPS_PER_HUB = 4  # a hub is swapped only for the sites that suit its children best
_NEAREST_LINKS = 2  # a hub that survives a failure has at least so many


class HubSets:
    """A queue of sets of top-level sites. Those that candidate links can join come first, and of those the cheapest."""

    def __init__(self, instance: Instance, first: Design) -> None:
        self._problem = problem = instance.problem
        self._sites = np.flatnonzero(problem.level == problem.levels - 1)
        """The members that can be hubs. A set is an array of flags for these."""
        choices = Choices.every(problem).tidied(problem)
        totals = totals_of(problem, choices)
        self._fewest, self._load = totals.sites[-1], totals.load[-1]
        self._largest = problem.largest(choices.stages)[self._sites]
        cheapest = np.full(problem.members, np.inf)
        np.minimum.at(cheapest, problem.stage_site[choices.stages], problem.stage_cost[choices.stages])
        self._opening_cost = (cheapest - problem.closing_cost)[self._sites]
        self._lengths = _link_lengths(instance, self._sites)
        self._queue: list[tuple[int, float, bytes]] = []
        self._seen = {self._hubs(first).tobytes()}

    def __len__(self) -> int:
        return len(self._queue)

    def pop(self) -> np.ndarray:
        """The members of the most promising set."""
        return self._sites[np.frombuffer(heapq.heappop(self._queue)[-1], bool)]

    def add_neighbours(self, design: Design, backbone_cost: float) -> None:
        """Each set with one hub more, less or swapped. The backbone's cost is taken to follow the length of links."""
        own, prices = self._hubs(design), self._homing_prices(design)
        rest = cost_of(self._problem, design) - self._top_cost(own, prices)
        per_length = backbone_cost / (self._links(own)[1] or 1)
        for hubs in self._neighbours(own, prices):
            if (key := hubs.tobytes()) not in self._seen and self._may_do(hubs):
                self._seen.add(key)
                islands, length = self._links(hubs)
                heapq.heappush(self._queue, (islands, rest + self._top_cost(hubs, prices) + per_length * length, key))

    def _hubs(self, design: Design) -> np.ndarray:
        return design.stage[self._sites] >= 0

    def _homing_prices(self, design: Design) -> np.ndarray:
        """By child of a hub in the design, and by site: what the connection costs, or a high price if there is none."""
        problem = self._problem
        used = design.connection[design.connection >= 0]
        children = np.unique(problem.child[used[problem.parent[used] >= self._sites[0]]])
        offers = np.flatnonzero(np.isin(problem.child, children) & (problem.parent >= self._sites[0]))
        passed = loads(problem, design)[1][problem.child[offers]]
        costs = problem.cost[offers] + (problem.unit_cost[offers] * passed).sum(axis=1)
        prices = np.full((len(children), len(self._sites)), 2 * costs.max(initial=0))
        prices[np.searchsorted(children, problem.child[offers]), problem.parent[offers] - self._sites[0]] = costs
        return prices

    def _top_cost(self, hubs: np.ndarray, prices: np.ndarray) -> float:
        """With the cheapest stages and connections, whatever their loads."""
        homings = np.sort(prices[:, hubs], axis=1)[:, : self._problem.homing[-1]]
        return float(self._opening_cost[hubs].sum() + homings.sum())

    def _neighbours(self, own: np.ndarray, prices: np.ndarray) -> Iterator[np.ndarray]:
        one = np.eye(len(own), dtype=bool)
        yield from own ^ one
        closed, nearest = np.flatnonzero(~own), np.where(own, prices, np.inf).argmin(axis=1)
        for hub in np.flatnonzero(own):
            suited = np.argsort(prices[nearest == hub][:, closed].sum(axis=0), kind="stable")
            yield from own ^ one[hub] ^ one[closed[suited[:_SWAPS_PER_HUB]]]

    def _may_do(self, hubs: np.ndarray) -> bool:
        is_counted_right = self._fewest <= hubs.sum() <= self._problem.open_max[-1]
        can_open = np.isfinite(self._opening_cost[hubs]).all()
        return bool(is_counted_right and can_open and fits(self._load, self._largest[hubs].sum(axis=0)))

    def _links(self, hubs: np.ndarray) -> tuple[int, float]:
        """Into how many islands the backbone's candidate links fall, and the length of each node's shortest ones."""
        inside = np.append(hubs, np.ones(len(self._lengths) - len(hubs), bool))
        lengths = self._lengths[np.ix_(inside, inside)]
        joined = np.isfinite(lengths)
        shortest = np.sort(lengths, axis=1)[:, :_NEAREST_LINKS]
        missing = 2 * lengths[joined].max(initial=1)
        return connected_components(joined, directed=False)[0], float(np.minimum(shortest, missing).sum())


def _link_lengths(instance: Instance, sites: np.ndarray) -> np.ndarray:
    """Between the sites, followed by the other backbone nodes. Infinite where there is no candidate link."""
    scenario = instance.scenario
    names = [instance.names[site] for site in sites] + [node.id for node in scenario.nodes if node.backbone]
    number = {name: index for index, name in enumerate(dict.fromkeys(names))}
    lengths = np.full((len(number), len(number)), np.inf)
    for link in scenario.links:
        if all(end in number for end in link.ends):
            one, other = (number[end] for end in link.ends)
            lengths[one, other] = lengths[other, one] = min(lengths[one, other], scenario.length(link) or 1)
    return lengths
