"""Which member a link loses when one fails, as columns of a model."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.network import Network
from netdesign.solving.linear import LinearModel

CERTAIN = -1
"""In the place of a column that is 1 in every design."""


class Loss(NamedTuple):
    """One kind of member that the link may lose. It must bear the loss of each kind, and so that of the largest."""

    column: int
    """1 if the link has such a member and at least one more; or `CERTAIN`."""
    item: int | None
    """None for a member of the fixed capacity."""


class Members(NamedTuple):
    counts: np.ndarray
    """[carrier]: the columns of the units that count as members."""
    losses: list[Loss]


def add_members(model: LinearModel, network: Network, link: int, carriers: np.ndarray, counts: np.ndarray) -> Members:
    """members <= 1 + M x several;  count <= M x loss + 1 - several

    `carriers` are the items that can give the link capacity, and `counts` their columns.
    """
    catalogue, fixed = network.catalogue, int(network.bundles.fixed_members[link])
    least = catalogue.least[carriers]
    counts, most = _bounded(model, network, carriers, counts)
    if fixed + most.sum() <= 1:
        return Members(counts, [])

    several = CERTAIN
    if fixed + least.sum() <= 1:
        several = int(model.add_columns(1, upper=1, integer=True)[0])
        model.add_row([*counts, several], [1] * len(counts) + [1 - fixed - most.sum()], upper=1 - fixed)

    losses = [Loss(several, None)] if fixed else []
    for item, count, at_least, at_most in zip(carriers.tolist(), counts, least, most, strict=True):
        if at_least:
            losses.append(Loss(several, item))
            continue
        lost = int(model.add_columns(1, upper=1, integer=True)[0])
        model.add_row([count, lost, several], [1, -at_most, 1], upper=int(several != CERTAIN))
        losses.append(Loss(lost, item))
    return Members(counts, losses)


def _bounded(
    model: LinearModel, network: Network, carriers: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The columns and their upper bounds. Of an item without one, only so many units count as all traffic can need."""
    catalogue = network.catalogue
    counts, most = counts.copy(), catalogue.most[carriers].copy()
    for position in np.flatnonzero(np.isinf(most)):
        item = carriers[position]
        most[position] = max(catalogue.least[item], math.ceil(network.ample_capacity / catalogue.capacity[item]) + 1)
        useful = model.add_columns(1, lower=catalogue.least[item], upper=most[position], integer=True)[0]
        model.add_row([useful, counts[position]], [1, -1], upper=0)
        counts[position] = useful
    return counts, most
