"""Cover inequalities on the resource rows (10) to (12) of Bley and Koch, and on the budget.

Call an item's distance from its worst count (the most for a user, the least for a provider) its `relief`. If a set C
at its worst overdraws a resource by `excess`, with all other items at their best:

    sum of relief over C >= excess / (the largest amount per unit in C), rounded up
"""

import math
from collections.abc import Iterator

import numpy as np

from netdesign.sdk import Row
from netdesign.sdk.backbone import BackboneTask, Network, Point, Separator
from netdesign_plugins.features import RELAXATIONS

_ROUNDING = 1e-8  # of a row's terms
_LEAST_VIOLATION = 0.01


class ResourceCovers(Separator):
    """Components that together need more ports, slots or money than there can be."""

    name = "resource-covers"
    understands = RELAXATIONS
    priority = 60

    def declines(self, network: Network) -> str | None:
        limited = network.catalogue.balances or math.isfinite(network.catalogue.budget)
        return None if limited and not network.fixed_hardware else "no resource limits the hardware"

    def separate(self, point: Point, task: BackboneTask) -> Iterator[Row]:
        catalogue = point.network.catalogue
        rows = [(balance.items, balance.net, balance.free) for balance in catalogue.balances]
        if math.isfinite(catalogue.budget):
            priced = np.flatnonzero(catalogue.price > 0)
            rows.append((priced, -catalogue.price[priced], catalogue.budget + catalogue.price @ catalogue.installed))
        fractional = np.abs(point.counts - np.rint(point.counts)) > 1e-3
        for items, net, free in rows:
            if fractional[items].any():
                yield from _cover(point, items, net, free)


def _cover(point: Point, items: np.ndarray, net: np.ndarray, free: float) -> Iterator[Row]:
    """For the row  free + net @ counts[items] >= 0."""
    catalogue, counts = point.network.catalogue, point.counts[items]
    least, most = catalogue.least[items], catalogue.most[items]
    provides, amount = net > 0, np.abs(net)
    spare = free + net @ np.where(provides, most, least)  # with every item at its best
    if not math.isfinite(spare):
        return

    # The candidates are the prefixes of this order: first the items that draw much and are nearly at their worst.
    worst = np.where(provides, least, most)
    relief, draws = np.abs(counts - worst), amount * (most - least)
    order = np.flatnonzero(np.isfinite(most) & (most > least))
    order = order[np.argsort((relief[order] + 1e-6) / draws[order], kind="stable")]

    rounding = _ROUNDING * (abs(free) + amount @ np.where(np.isfinite(most), most, least))
    excess = np.cumsum(draws[order]) - spare - rounding  # [prefix]
    needed = np.ceil(excess / np.maximum.accumulate(amount[order]))
    violation = needed - np.cumsum(relief[order])
    if violation.max(initial=0) > _LEAST_VIOLATION:
        last = int(violation.argmax())
        cover = order[: last + 1]
        signs = np.sign(net[cover])
        yield Row(point.columns.counts[items[cover]], signs, lower=needed[last] + signs @ worst[cover])
