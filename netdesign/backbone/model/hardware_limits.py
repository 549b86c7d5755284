"""Upper limits on hardware that lose no optimal design."""

from dataclasses import replace

import numpy as np

from netdesign.errors import InputError
from netdesign.network import Network
from netdesign.scenario.base import MOST_UNITS
from netdesign.solving.linear import LinearModel
from netdesign.solving.task import allowance

_ROUNDING = 1e-14  # of a sum: a large amount must not swallow what is spare for a small one


def with_hardware_limits(network: Network) -> Network:
    """The network with `catalogue.most` lowered: by resources and budget, by the traffic, and for dominated modules."""
    catalogue = network.catalogue
    most = catalogue.most.copy()
    if not network.scenario.constraints:  # a side condition may ask for hardware that is otherwise useless
        plain = ~np.any(catalogue.net > 0, axis=1)
        most[plain & (catalogue.capacity == 0)] = catalogue.least[plain & (catalogue.capacity == 0)]
        if not network.objective.counts_utilization:
            _limit_by_traffic(network, most, plain)
            _drop_dominated(network, most)
    _propagate(network, most)
    if network.objective.counts_utilization:
        for item in np.flatnonzero((catalogue.capacity > 0) & (most > MOST_UNITS)):
            if most[item] > MOST_UNITS:
                most[item] = _largest_count(network, most, int(item))
                _propagate(network, most)
    return replace(network, catalogue=replace(catalogue, most=np.maximum(most, catalogue.least)))


def _limit_by_traffic(network: Network, most: np.ndarray, plain: np.ndarray) -> None:
    catalogue = network.catalogue
    carriers = plain & (catalogue.capacity > 0)
    spare = network.bundles.links[catalogue.link[carriers]]  # one more, if a member can fail
    most[carriers] = np.minimum(most[carriers], np.ceil(network.ample_capacity / catalogue.capacity[carriers]) + spare)


def _drop_dominated(network: Network, most: np.ndarray) -> None:
    """Forbid a module that one or two other kinds can replace at no extra cost. If members fail, size matters too."""
    catalogue = network.catalogue
    free = np.isinf(catalogue.most) & ~catalogue.net.any(axis=1)
    for link in np.flatnonzero(~network.bundles.links).tolist():
        carriers = catalogue.carriers(link)
        kept = [item for item in carriers.tolist() if free[item]]
        if len(kept) < 2 or np.ptp(network.groups.of_item[:, carriers], axis=1).any():
            continue
        for item in sorted(kept, key=lambda item: -catalogue.capacity[item]):
            others = [other for other in kept if other != item]
            capacity, price = catalogue.capacity[others], catalogue.price[others]
            if others and _cheapest_cover(catalogue.capacity[item], capacity, price) <= catalogue.price[item]:
                kept.remove(item)
                most[item] = catalogue.least[item]


def _cheapest_cover(need: float, capacity: np.ndarray, price: np.ndarray) -> float:
    best = np.lexsort((capacity, price / capacity))[0]
    units = np.maximum(np.ceil(need / capacity[best]) - np.arange(4), 0)[:, None]
    rest = np.maximum(need - units * capacity[best], 0)
    return float((units * price[best] + np.ceil(rest / capacity) * price).min())


def _rules(network: Network) -> list[tuple[np.ndarray, np.ndarray, float]]:
    """The resources and the budget, each as `free + net @ counts[items] >= 0`."""
    catalogue = network.catalogue
    rows = [(balance.items, balance.net, balance.free) for balance in catalogue.balances]
    if np.isfinite(catalogue.budget) and catalogue.price.any():
        priced = np.flatnonzero(catalogue.price > 0)
        rows.append((priced, -catalogue.price[priced], catalogue.budget + catalogue.price @ catalogue.installed))
    return rows


def _propagate(network: Network, most: np.ndarray) -> None:
    """No item can use more than the others can provide at best."""
    catalogue, rows = network.catalogue, _rules(network)
    for _ in range(6):
        before = most.copy()
        for items, net, free in rows:
            amounts = net * np.where(net > 0, most[items], catalogue.least[items])
            spare = free + amounts.sum() + _ROUNDING * np.abs(amounts).sum()
            users = items[net < 0]
            allowed = catalogue.least[users] + np.floor(max(spare, 0) / -net[net < 0] * (1 + 1e-9) + 1e-9)
            most[users] = np.minimum(most[users], allowed)
        if (most == before).all():
            return


def _largest_count(network: Network, most: np.ndarray, item: int) -> float:
    """By an LP, for resources that go round in a circle or down a long chain."""
    catalogue, model = network.catalogue, LinearModel()
    model.add_columns(len(most), lower=catalogue.least, upper=most, cost=-1.0 * (np.arange(len(most)) == item))
    for items, net, free in _rules(network):
        # The solver's tolerances are absolute, so each row's factors are centred on 1.
        unit = np.sqrt(np.abs(net).min()) * np.sqrt(np.abs(net).max())
        model.add_row(items, net / unit, lower=-free / unit)
    outcome = model.solve_relaxation(allowance(10))
    if outcome.status == "infeasible":
        return float(catalogue.least[item])
    largest = np.floor(-outcome.objective * (1 + 1e-9) + 1e-6) if outcome.status == "optimal" else most[item]
    if largest <= MOST_UNITS:
        return float(largest)
    name, link = catalogue.items[item].component, network.links[catalogue.link[item]]
    cause = f"utilization has no minimum, because link {link} can take any number of {name!r}"
    if outcome.status != "unbounded":
        cause = f"no limit of {MOST_UNITS:,} or less was found on the number of {name!r} that link {link} can take"
    raise InputError(f"{cause}: give the component a `max`, set `hardware.budget`, or fix all links with --capacity")
