"""What holds for the hardware of every valid design, as far as the scenario alone shows it."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from netdesign.scenario import Link, Node, Scenario
from netdesign.scenario.hardware import Component
from netdesign.verify.hardware import SLACK, groups_of, without_largest_member

_MOST_ROUNDS = 50  # of tightening; each passes a limit on by one resource


class Balance(NamedTuple):
    """free + net @ counts[options] >= 0"""

    options: np.ndarray
    net: np.ndarray
    free: float


class Options:
    """An option is one component at one place. Arrays are by option."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._parts: list[tuple[str, Component]] = []
        self._prices: list[float] = []
        self._on_link = [self._add(link, scenario.length(link) or 0) for link in scenario.links]
        self._at_node = {node.id: self._add(node) for node in scenario.nodes}
        self._add(None)

        parts = [part for _, part in self._parts]
        self.price = np.array(self._prices, float)
        self.capacity = np.array([part.capacity for part in parts], float)
        self.installed = np.array([part.installed for part in parts], float)
        self.least = np.array([max(part.min, part.installed) for part in parts], float)
        self.allowed = np.array([math.inf if part.max is None else part.max for part in parts], float)
        """The scenario's own `max`."""
        self.link = np.full(len(parts), -1)
        """-1 for an option that is not on a link."""
        for number, options in enumerate(self._on_link):
            self.link[options] = number
        self.balances = self._balances()
        """By resource and place."""
        self.most = self._most()
        """What `max`, the resources and the budget leave possible."""

    def _add(self, place: Link | Node | None, length: float = 0) -> list[int]:
        first = len(self._parts)
        for name, part in self._scenario.offered(place).items():
            self._parts.append((name, part))
            self._prices.append(part.cost + part.cost_per_length * length)
        return list(range(first, len(self._parts)))

    def _balances(self) -> dict[tuple[str, str | None], Balance]:
        scenario = self._scenario
        around: defaultdict[str, list[int]] = defaultdict(list)
        for link, options in zip(scenario.links, self._on_link, strict=True):
            for end in link.ends:
                around[end] += options
        balances = {}
        for resource, scope in scenario.hardware.resources.items():
            net = np.array([part.provides.get(resource, 0) - part.uses.get(resource, 0) for _, part in self._parts])
            pools: list[tuple[str | None, list[int], float]] = [(None, list(range(len(net))), 0)]
            if scope == "node":
                pools = [
                    (n.id, self._at_node[n.id] + around[n.id], n.provides.get(resource, 0)) for n in scenario.nodes
                ]
            elif scope == "link":
                pools = [
                    (link.name, options + self._at_node[link.ends[0]] + self._at_node[link.ends[1]], 0)
                    for link, options in zip(scenario.links, self._on_link, strict=True)
                ]
            for place, options, free in pools:
                involved = np.array([option for option in options if net[option]], int)
                balances[resource, place] = Balance(involved, net[involved], free)
        return balances

    def _most(self) -> np.ndarray:
        """An option can use no more than is left when all providers are at their most and all users at their least."""
        limits = list(self.balances.values())
        if (budget := self._scenario.hardware.budget) is not None:
            priced = np.flatnonzero(self.price)
            limits.append(Balance(priced, -self.price[priced], budget + self.price @ self.installed))
        most = self.allowed.copy()
        for _ in range(_MOST_ROUNDS):
            before = most.copy()
            for options, net, free in limits:
                users, uses = options[net < 0], -net[net < 0]
                provided = free + net[net > 0] @ most[options[net > 0]]
                spare = max(provided * (1 + SLACK) - uses @ self.least[users], 0)
                most[users] = np.minimum(most[users], self.least[users] + np.floor(spare / uses))
            if (most == before).all():
                break
        return most

    def capacities(self, counts: np.ndarray) -> np.ndarray:
        """[link, direction]"""
        links, carriers = self._scenario.links, np.flatnonzero((self.capacity > 0) & (self.link >= 0))
        added = np.bincount(self.link[carriers], self.capacity[carriers] * counts[carriers], len(links))
        return np.array([link.capacity for link in links], float).reshape(-1, 2) + added[:, None]

    def least_less_a_member(self, number: int) -> tuple[float, float]:
        """What a member's failure leaves of a link with the least hardware."""
        held = [(self.capacity[own], self.least[own]) for own in self._on_link[number]]
        return without_largest_member(self._scenario.links[number], held)

    def most_less_a_member(self, number: int) -> np.ndarray:
        """[direction]: no design leaves a link more when a member fails. A link of one member loses nothing."""
        link = self._scenario.links[number]
        carriers = [own for own in self._on_link[number] if self.capacity[own] and self.most[own]]
        most = np.array(without_largest_member(link, [(self.capacity[own], self.most[own]) for own in carriers]))
        if link.members * any(link.capacity) + self.least[carriers].sum() >= 2:
            return most
        return np.maximum(most, np.maximum(link.capacity, self.capacity[carriers].max(initial=0)))

    def groups(self, number: int, states: str) -> tuple[set[int], set[int]]:
        """The load groups that a link is in whenever it is built, and those that it may be in."""
        link = self._scenario.links[number]

        def with_counts(counts: np.ndarray) -> set[int]:
            held = [self._parts[own][0] for own in self._on_link[number] if self.capacity[own] and counts[own]]
            return groups_of(self._scenario, link, held, states)

        possible = with_counts(self.most)
        return possible if len(possible) == 1 else with_counts(self.least), possible
