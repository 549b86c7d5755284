"""Units in which a solver sees moderate numbers, even beside an "unlimited" link or a prohibitive price."""

import numpy as np

from netdesign.network import TOLERANCE, Network
from netdesign.network.reach import parts

_ORDINARY_SPREAD = 100
_WIDEST_ROW = 1e6  # the inverse of a solver's tolerance
LEAST_FACTOR, MOST_FACTOR = 1e-6, 1e9
_LEAST_PRICE, _MOST_PRICE = 1e-3, 1e12


def scaled_prices(network: Network) -> tuple[float, np.ndarray]:
    """A unit of cost, and price[item] in it. Prices too far above the least are lowered, which keeps bounds true."""
    catalogue = network.catalogue
    known = catalogue.price[catalogue.price > 0]
    unit = float(np.clip(1e-6 * known.max(), known.min(), known.min() / _LEAST_PRICE)) if len(known) else 1.0
    return unit, np.minimum(catalogue.price / unit, _MOST_PRICE) * (catalogue.most > catalogue.installed)


def scaled_weights(network: Network) -> tuple[float, np.ndarray]:
    """The same for the weight[group] of the load groups."""
    weight = network.groups.weight
    unit = float(min(weight.max(), weight[weight > 0].min() / _LEAST_PRICE)) if weight.any() else 1.0
    return unit, np.minimum(weight / unit, _MOST_PRICE)


def utilization_unit(network: Network, traffic_unit: float) -> float:
    """That of the largest demand on the widest link or, if capacities differ vastly, of a demand at its bottleneck."""
    capacity = network.capacity(network.catalogue.most)
    widest = capacity.max(initial=0)
    unit = float(traffic_unit / (widest or 1.0))
    if widest <= _ORDINARY_SPREAD * capacity[capacity > 0].min(initial=np.inf):
        return unit
    counted = network.sure_membership[network.groups.weight > 0].any(axis=0)
    width = np.where(counted, capacity.reshape(-1, 2).max(axis=1), np.inf)
    width[:, ~network.built(network.catalogue.most)] = 0
    target, source = np.nonzero(network.traffic.wanted)
    volume, states = network.traffic.volume[target, source].max(axis=1), network.operating_states
    required = np.array([state.joined(source, target) for state in states])  # [state, demand]
    by_state = np.array([np.where(state.alive, np.repeat(width[state.state_class], 2), 0) for state in states])
    for step in np.unique(10 ** np.ceil(np.log10(width[(width > 0) & np.isfinite(width)]))):
        part = parts(network.graph, by_state > step)
        squeezed = (required & (part[:, target] != part[:, source])).any(axis=0)
        unit = max(unit, volume[squeezed].max(initial=0) / step)
    return unit


def is_wide(amounts: np.ndarray) -> bool:
    """Whether a solver cannot be trusted with these factors in one row."""
    sizes = np.abs(amounts[amounts != 0])
    return bool(len(sizes) and sizes.max() > _WIDEST_ROW * sizes.min())


def narrowed(net: np.ndarray, free: float, least: np.ndarray, most: np.ndarray) -> tuple[np.ndarray, float]:
    """`free + net @ counts >= 0` with moderate factors. Whole counts from `least` to `most` that meet it still do."""
    # What the rule leaves for the units above `least`, with room for the rounding that the exact check allows.
    spare = free + net @ least + TOLERANCE * (abs(free) + np.abs(net) @ least)
    net = np.where(most > least, net, 0.0)
    if spare + net[net < 0] @ (most - least)[net < 0] >= 0:
        return np.zeros(len(net)), 0.0
    shortfall = -net[net < 0] @ (most - least)[net < 0] - spare
    net = np.minimum(net, shortfall)  # one unit that covers all need is as good as a larger one
    if not net.any():
        return net, -1.0
    unit = max(np.abs(net[net != 0]).min(), np.abs(net).max() / _WIDEST_ROW)
    # Too small a use is left out, and too small a supply is raised.
    factors = np.where(net > 0, np.maximum(net / unit, 1), np.where(net <= -unit, net / unit, 0))
    return factors, spare / unit - factors @ least


def visible(capacities: np.ndarray) -> np.ndarray:
    """Solvers drop tiny factors, and would see no capacity at all. Raising them only relaxes the row."""
    return np.where(capacities > 0, np.maximum(capacities, LEAST_FACTOR), 0)
