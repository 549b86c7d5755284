"""The part of a design's hardware that an earlier year needs under the same weights. Greedy, and so always in time."""

import numpy as np

from netdesign.backbone.preferences import Preferences
from netdesign.backbone.solution import peak_utilization
from netdesign.network import TOLERANCE
from netdesign.routing.loads import Routing


def trimmed(routing: Routing, counts: np.ndarray, least: np.ndarray) -> np.ndarray:
    """counts[item] less the units that the routing's loads can do without, the dearest first, down to least[item]."""
    counts = np.maximum(counts, least)
    return _without_spare_parts(routing, _without_spare_capacity(routing, counts, least), least)


def _without_spare_capacity(routing: Routing, counts: np.ndarray, least: np.ndarray) -> np.ndarray:
    """Links do not depend on each other, so each pass tries one unit less on all of them."""
    network, catalogue = routing.network, routing.network.catalogue
    preferences = Preferences(network)
    is_plain = (catalogue.capacity > 0) & ~(catalogue.net > 0).any(axis=1)
    untried = is_plain & (counts > least)
    while untried.any():
        dearest_first = np.flatnonzero(untried)[np.argsort(-catalogue.price[untried], kind="stable")]
        links, first = np.unique(catalogue.link[dearest_first], return_index=True)
        items = dearest_first[first]
        fewer = counts.copy()
        fewer[items] -= 1
        used = peak_utilization(routing, fewer)  # [state class, arc]
        fits = np.isfinite(used) & (used <= preferences.arc_limits(fewer) * (1 + TOLERANCE))
        spare = fits.all(axis=0).reshape(-1, 2).all(axis=1)[links]
        counts = counts.copy()
        counts[items[spare]] -= 1
        untried[items] = spare & (counts[items] > least[items])
    return counts


def _without_spare_parts(routing: Routing, counts: np.ndarray, least: np.ndarray) -> np.ndarray:
    """Cards and the like. Without a card a chassis may become spare, so this goes on until nothing changes."""
    catalogue, counts = routing.network.catalogue, counts.copy()
    parts = np.flatnonzero((catalogue.capacity == 0) & (counts > least))
    parts = parts[np.argsort(-catalogue.price[parts], kind="stable")].tolist()
    balances: dict[int, list] = {item: [] for item in parts}
    for balance in catalogue.balances:
        for item in balances.keys() & set(balance.items.tolist()):
            balances[item].append(balance)
    while True:
        before = counts.sum()
        for item in parts:
            while counts[item] > least[item]:
                counts[item] -= 1
                if not all(balance.holds(counts) for balance in balances[item]):
                    counts[item] += 1
                    break
        if counts.sum() == before:
            return counts
