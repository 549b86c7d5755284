"""Every way to equip the links of a tiny network, each with the cheapest cards and licences that it needs."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netdesign.sdk.backbone import Network

_MOST_CHOICES = 20_000  # for all links together
_MOST_SUPPLIES = 2_000
_MOST_PAIRS = 2e6  # of a choice for the links and a choice of supplies
_ROUNDING = 1e-10  # of a sum of prices or of resources


class Hardware(NamedTuple):
    """The choices, by rising cost."""

    counts: np.ndarray
    """[choice, item]"""
    cost: np.ndarray
    """[choice]"""
    capacity: np.ndarray
    """[choice, arc]"""
    thinned: np.ndarray
    """[choice, arc]: the capacity when a member has failed."""
    member: np.ndarray
    """[choice, group, state class, arc]: whether the link has capacity in the load group."""

    @property
    def built(self) -> np.ndarray:
        """[choice, link]"""
        return (self.capacity[:, ::2] + self.capacity[:, 1::2]) > 0

    def only(self, choices: np.ndarray) -> "Hardware":
        return Hardware(*(table[choices] for table in self))


def all_hardware(network: Network, most_cost: float) -> Hardware | None:
    """All that costs at most `most_cost`; None if there is too much to list."""
    catalogue, carries = network.catalogue, network.catalogue.capacity > 0
    money = min(most_cost, catalogue.budget) * (1 + _ROUNDING) - catalogue.cost(catalogue.least)
    affordable = np.divide(money, catalogue.price, out=np.full(len(carries), np.inf), where=catalogue.price > 0)
    extra = np.minimum(catalogue.most - catalogue.least, np.floor(affordable))  # [item]: units beyond the least
    if _count(extra[carries]) > _MOST_CHOICES:
        return None
    extra = _with_enough_supplies(network, extra)
    if _count(extra[~carries]) > _MOST_SUPPLIES:
        return None
    on_links, supplies = (_combinations(extra * part, catalogue.price, money) for part in (carries, ~carries))
    if len(on_links) * len(supplies) > _MOST_PAIRS:
        return None

    added = _supplied(network, on_links, supplies)
    added = added[added @ catalogue.price <= money]
    counts = catalogue.least + added[np.argsort(added @ catalogue.price, kind="stable")]
    if not len(counts):
        return None
    return Hardware(
        counts=counts,
        cost=(counts - catalogue.installed) @ catalogue.price,
        capacity=_link_by_link(network, counts, network.capacity),
        thinned=_link_by_link(network, counts, network.bundles.capacity),
        member=_link_by_link(network, counts, lambda own: np.repeat(network.membership(own), 2, axis=2)),
    )


def _count(extra: np.ndarray) -> float:
    return math.prod((extra + 1).tolist())


def _with_enough_supplies(network: Network, extra: np.ndarray) -> np.ndarray:
    """[item]: of a component without capacity, no more than would cover the most that can be used."""
    catalogue = network.catalogue
    enough = np.where(catalogue.capacity > 0, extra, 0)
    for _ in network.scenario.hardware.resources:  # each round passes the need on by one resource
        for balance in catalogue.balances:
            items, net = balance.items, balance.net
            short = -(balance.free + net @ catalogue.least[items] + np.minimum(net, 0) @ enough[items])
            providers = items[net > 0]
            covering = np.minimum(np.ceil(short / net[net > 0]), extra[providers])
            enough[providers] = np.maximum(enough[providers], covering)
    return enough


def _combinations(extra: np.ndarray, price: np.ndarray, money: float) -> np.ndarray:
    """[combination, item]: from no units up to extra[item], as far as the money goes; the cheapest first."""
    open_items = np.flatnonzero(extra)
    sizes = extra[open_items].astype(int) + 1
    units = np.zeros((sizes.prod(), len(extra)), int)
    units[:, open_items] = np.indices(sizes).reshape(len(sizes), len(units)).T
    units = units[units @ price <= money]
    return units[np.argsort(units @ price, kind="stable")]


def _supplied(network: Network, on_links: np.ndarray, supplies: np.ndarray) -> np.ndarray:
    """[choice, item]: each choice for the links that can be supplied, with the first supplies that do."""
    catalogue = network.catalogue
    net = np.zeros((len(catalogue.items), len(catalogue.balances)))
    for number, balance in enumerate(catalogue.balances):
        net[balance.items, number] = balance.net
    free = np.array([balance.free for balance in catalogue.balances])
    net += _ROUNDING * np.abs(net)
    surplus = free + (catalogue.least + on_links) @ net  # [choice, balance]

    supplied = [on_links[:0]]
    for supply in supplies:
        covered = (surplus + supply @ net >= 0).all(axis=1)
        if covered.any():
            supplied.append(on_links[covered] + supply)
            on_links, surplus = on_links[~covered], surplus[~covered]
    return np.concatenate(supplied)


def _link_by_link(network: Network, counts: np.ndarray, figure: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """[choice, ..., arc]: a figure[..., arc] that only the link's own components decide, with few calls."""
    columns = []
    for link in range(len(network.links)):
        own = counts[:, network.catalogue.carriers(link)]
        key = own @ (own.max(initial=0) + 1.0) ** np.arange(own.shape[1])
        _, examples, example_of = np.unique(key, return_index=True, return_inverse=True)
        columns.append(np.array([figure(counts[row])[..., 2 * link : 2 * link + 2] for row in examples])[example_of])
    return np.concatenate(columns, axis=-1)
