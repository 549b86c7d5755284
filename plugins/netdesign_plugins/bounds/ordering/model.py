"""A formula that every valid design satisfies: each pair's shortest paths in each state, and hardware for them.

A link that is not built counts as one with a huge weight. Amounts are scaled to whole numbers, and always rounded in
the direction that admits more designs.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from netdesign.sdk.backbone import Network, OperatingState
from netdesign_plugins.bounds.ordering.comparisons import Comparisons
from netdesign_plugins.bounds.ordering.paths import Path, reversed_path, shares, shortest_sets
from netdesign_plugins.sat import Formula

_SCALE = 1e9  # the whole number that stands for a row's largest amount
_MOST_UNITS = 100_000  # of one item, so that no sum overflows
_NO_LIMIT = 2**60
_SLACK = 1e-9  # valid plans may miss a limit by rounding errors


class _Choice(NamedTuple):
    """Among the paths of one pair that survive some failure."""

    shortest: dict[Path, int]
    """The literal that a path is a shortest one."""
    sets: dict[tuple[Path, ...], int]
    """The literal that these are all the shortest ones."""


class OrderModel:
    def __init__(self, network: Network, paths: dict[tuple[int, int], list[Path]], cutoff: float) -> None:
        self._network, self.formula = network, Formula()
        self._comparisons = Comparisons(network, self.formula)
        self._choices: dict[tuple[Path, ...], _Choice] = {}
        self._per_load = _SCALE / network.total_traffic
        # By state, arc and matrix: each literal that adds load, and how much.
        self._loads: defaultdict[tuple[int, int, int], list[tuple[int, int]]] = defaultdict(list)
        for pair, own in paths.items():
            self._add_pair(*pair, own)
        self._comparisons.add_sums()

        catalogue = network.catalogue
        self._paid = catalogue.cost(catalogue.least)
        money = min(cutoff, catalogue.budget * (1 + _SLACK)) - self._paid
        affordable = np.divide(
            money, catalogue.price, out=np.full(len(catalogue.price), np.inf), where=catalogue.price > 0
        )
        self._spare = np.clip(np.floor(affordable * (1 + _SLACK)), 0, catalogue.most - catalogue.least)
        self._unlimited = self._spare > _MOST_UNITS  # such items are taken to be there for nothing
        self._spare[self._unlimited] = 0
        self._bought = np.array([self.formula.new(1, int(most))[0] for most in self._spare], int)
        self._add_capacities()
        self._add_resources()
        self.limit_cost(catalogue.budget * (1 + _SLACK))

    def _add_pair(self, source: int, target: int, paths: list[Path]) -> None:
        network = self._network
        sets = shortest_sets(paths)
        onward = {own: shares(own, network.arcs) for own in sets}
        back = {own: shares(tuple(map(reversed_path, own)), network.arcs) * network.symmetric for own in sets}
        for state in network.operating_states:
            surviving = tuple(path for path in paths if state.alive[list(path)].all())
            if not surviving or not state.traffic.wanted[[target, source], [source, target]].any():
                continue
            choice = self._choice(surviving, sets)
            self._forbid_long_paths(state, source, target, choice)
            volume = state.volume * self._per_load * (1 - _SLACK)
            for own, literal in choice.sets.items():
                load = np.outer(onward[own], volume[target, source]) + np.outer(back[own], volume[source, target])
                for arc, matrix in np.argwhere(load >= 1).tolist():
                    self._loads[state.number, arc, matrix].append((literal, int(load[arc, matrix])))

    def _choice(self, surviving: tuple[Path, ...], sets: list[tuple[Path, ...]]) -> _Choice:
        if surviving not in self._choices:
            formula = self.formula
            possible = [own for own in sets if set(own) <= set(surviving)]
            choice = self._choices[surviving] = _Choice(
                dict(zip(surviving, formula.new(len(surviving)).tolist(), strict=True)),
                dict(zip(possible, formula.new(len(possible)).tolist(), strict=True)),
            )
            formula.one_of(np.array([list(choice.sets.values())]))
            for path, shortest in choice.shortest.items():
                beats = np.array(
                    [self._comparisons.no_longer(path, other) for other in surviving if other != path], int
                )
                formula.any_of(~shortest, beats)
                formula.any_of(shortest, *~beats)
                formula.one_of(np.array([[~shortest, *(choice.sets[own] for own in possible if path in own)]]))
        return self._choices[surviving]

    def _forbid_long_paths(self, state: OperatingState, source: int, target: int, choice: _Choice) -> None:
        network = self._network
        if not network.traffic.limited:
            return
        ways = [(target, source), (source, target)] if network.symmetric else [(target, source)]
        for way in (way for way in ways if state.required[way]):
            for path, shortest in choice.shortest.items():
                if len(path) > state.max_hops[way] or network.graph.delay[list(path)].sum() > state.max_delay[way]:
                    self.formula.any_of(~shortest)

    def _add_capacities(self) -> None:
        """load <= limit x (capacity in place + bought), with one variable for what is bought for a link."""
        network, catalogue = self._network, self._network.catalogue
        in_place, added = network.capacity(catalogue.least), {}
        for (state, arc, _), terms in self._loads.items():
            link, items = arc // 2, catalogue.carriers(arc // 2)
            if self._unlimited[items].any():
                continue
            limit = network.loosest_limit[network.class_of_state[state], link]
            if (link, limit) not in added:
                sizes = self._room(limit * catalogue.capacity[items])
                added[link, limit] = self.formula.new(1, int(sizes @ self._spare[items].astype(int)))[0]
                self.formula.linear(np.append(self._bought[items], added[link, limit]), np.append(sizes, -1), 0, 0)
            literals, loads = np.array([*terms, (added[link, limit], -1)]).T
            self.formula.linear(literals, loads, -_NO_LIMIT, int(self._room(limit * in_place[arc])))

    def _room(self, capacity: np.ndarray) -> np.ndarray:
        return np.ceil(np.minimum(capacity * self._per_load, _SCALE)).astype(int)

    def _add_resources(self) -> None:
        catalogue = self._network.catalogue
        for balance in catalogue.balances:
            if not self._unlimited[balance.items[balance.net > 0]].any():
                least = catalogue.least[balance.items]
                surplus = balance.free + balance.net @ least + _SLACK * (np.abs(balance.net) @ least)
                self._at_most(balance.items, -balance.net - _SLACK * np.abs(balance.net), surplus)

    def limit_cost(self, most: float) -> None:
        if most < math.inf:
            price = self._network.catalogue.price
            self._at_most(np.arange(len(price)), price * (self._spare > 0), most - self._paid)

    def _at_most(self, items: np.ndarray, factors: np.ndarray, side: float) -> None:
        scale = _SCALE / (max(np.abs(factors).max(initial=0), abs(side)) or 1.0)
        whole = np.floor(factors * scale).astype(int)
        self.formula.linear(self._bought[items], whole, -_NO_LIMIT, math.ceil(side * scale))

    def weights_for(self, values: np.ndarray) -> np.ndarray | None:
        """Whole weights[arc] for a solution's shortest paths. If there are none, the formula learns why."""
        relevant = set()
        for choice in self._choices.values():
            best = next(path for path, shortest in choice.shortest.items() if values[shortest])
            for other in choice.shortest.keys() - {best}:
                relevant |= {self._comparisons.no_longer(best, other), self._comparisons.no_longer(other, best)}
        return self._comparisons.weights_for(values, relevant)
