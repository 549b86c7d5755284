"""What can be installed where, the resources it needs, and the load groups it belongs to."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netdesign.network.graph import FAILURE, NORMAL
from netdesign.network.objective import objective_of
from netdesign.scenario import Link, Node, Scenario
from netdesign.scenario.hardware import Component

TOLERANCE = 1e-10
"""Relative slack on capacities, resources and the budget: room for rounding in sums, no more."""


class Item(NamedTuple):
    """One component at one place."""

    component: str
    at: str
    """`link`, `node` or `global`."""
    place: int
    """The number of the link or node; 0 for `global`."""


class Balance(NamedTuple):
    """One resource at one place: `free + net @ counts[items] >= 0`, equations (10) to (12)."""

    resource: str
    where: str
    items: np.ndarray
    net: np.ndarray
    free: float

    def holds(self, counts: np.ndarray) -> bool:
        amounts = self.net * counts[self.items]
        return bool(self.free + amounts.sum() >= -TOLERANCE * np.abs(amounts).sum())


@dataclass(frozen=True)
class Catalogue:
    """A design's hardware is an array `counts` with one whole number for each item."""

    items: tuple[Item, ...]
    link: np.ndarray
    """The link of each item, or -1."""
    capacity: np.ndarray
    price: np.ndarray
    least: np.ndarray
    most: np.ndarray
    """Infinity for no limit."""
    installed: np.ndarray
    net: np.ndarray
    """[item, resource]: what one unit provides, less what it uses."""
    balances: tuple[Balance, ...]
    budget: float

    def cost(self, counts: np.ndarray) -> float:
        return float(self.price @ (counts - self.installed))

    def carriers(self, link: int) -> np.ndarray:
        """The items that add capacity to a link."""
        return np.flatnonzero((self.link == link) & (self.capacity > 0))


@dataclass(frozen=True)
class LoadGroups:
    """The scenario's groups, then one for all that they do not match."""

    names: tuple[str, ...]
    weight: np.ndarray
    limit: np.ndarray
    """Infinity for no limit."""
    of_link: np.ndarray
    """[state class, link]: the group of a link's fixed capacity."""
    of_item: np.ndarray
    """[state class, item]"""


def build_catalogue(scenario: Scenario, ends: np.ndarray) -> Catalogue:
    places: list[tuple[int, Link | Node | None]] = [*enumerate(scenario.links), *enumerate(scenario.nodes), (0, None)]
    items: list[Item] = []
    parts: list[Component] = []
    price = []
    for number, place in places:
        length = (scenario.length(place) or 0.0) if isinstance(place, Link) else 0.0
        for name, part in scenario.offered(place).items():
            if part.max != 0:
                items.append(Item(name, part.at, number))
                parts.append(part)
                price.append(part.cost + part.cost_per_length * length)
    resources = scenario.hardware.resources
    net = np.array([[p.provides.get(r, 0) - p.uses.get(r, 0) for r in resources] for p in parts], float)
    net = net.reshape(len(parts), len(resources))
    return Catalogue(
        items=tuple(items),
        link=np.array([item.place if item.at == "link" else -1 for item in items], int),
        capacity=np.array([part.capacity for part in parts], float),
        price=np.array(price, float),
        least=np.array([max(part.min, part.installed) for part in parts], int),
        most=np.array([np.inf if part.max is None else part.max for part in parts], float),
        installed=np.array([part.installed for part in parts], int),
        net=net,
        balances=tuple(_balances(scenario, items, net, ends)),
        budget=np.inf if scenario.hardware.budget is None else scenario.hardware.budget,
    )


def _balances(scenario: Scenario, items: list[Item], net: np.ndarray, ends: np.ndarray) -> list[Balance]:
    link = np.array([item.place if item.at == "link" else -1 for item in items], int)
    node = np.array([item.place if item.at == "node" else -1 for item in items], int)
    balances = []
    for column, (resource, scope) in zip(net.T, scenario.hardware.resources.items(), strict=True):
        spans = [("the network", np.ones(len(items), bool), 0.0)]
        if scope == "node":
            spans = [
                (
                    f"node {site.id}",
                    (node == number) | np.isin(link, np.flatnonzero((ends == number).any(axis=1))),
                    site.provides.get(resource, 0.0),
                )
                for number, site in enumerate(scenario.nodes)
            ]
        elif scope == "link":
            spans = [
                (f"link {line.name}", (link == number) | np.isin(node, ends[number]), 0.0)
                for number, line in enumerate(scenario.links)
            ]
        for where, inside, free in spans:
            members = np.flatnonzero(inside & (column != 0))
            if (column[members] < 0).any():
                balances.append(Balance(resource, where, members, column[members], free))
    return balances


def build_load_groups(scenario: Scenario, catalogue: Catalogue) -> LoadGroups:
    groups = scenario.load_groups
    filters = [None if group.links is None else set(group.links) for group in groups]

    def first_match(state_class: int, link: int, component: str | None) -> int:
        for number, (group, links) in enumerate(zip(groups, filters, strict=True)):
            if (
                group.states in ("all", "normal" if state_class == NORMAL else "failures")
                and (links is None or scenario.links[link].name in links)
                and (group.components is None or component in group.components)
            ):
                return number
        return len(groups)

    default = objective_of(scenario).default_limit
    rest = "other" if groups else "all"
    while rest in (group.name for group in groups):
        rest += "'"
    classes = (NORMAL, FAILURE)
    return LoadGroups(
        names=(*(group.name for group in groups), rest),
        weight=np.array([*(group.weight for group in groups), 0.0 if groups else 1.0]),
        limit=np.array([*(default if group.max is None else group.max for group in groups), default]),
        of_link=np.array([[first_match(c, link, None) for link in range(len(scenario.links))] for c in classes], int),
        of_item=np.array(
            [[first_match(c, i.place, i.component) if i.at == "link" else 0 for i in catalogue.items] for c in classes],
            int,
        ),
    )
