"""Drained links, and the states in which a plan must keep traffic off them.

Keeping their weight is not enough: other weights could rise until the drained link is the shorter way again.
"""

from typing import TYPE_CHECKING

import numpy as np

from netdesign.network.reach import reach
from netdesign.scenario.base import NEVER_USED
from netdesign.scenario.topology import DRAINED_WEIGHTS

if TYPE_CHECKING:
    from netdesign.network.network import Network

_DETOUR_LINKS = 8  # a detour of this many of the largest weights is still shorter than a drained link
_LEAST_SCALE = 1000  # smaller weights tie too often


def costed_out(network: "Network") -> np.ndarray:
    """[state, link]: the drained links that have a way round over links in place, and so must carry nothing."""
    links, ends = network.scenario.links, network.graph.tail.reshape(-1, 2)
    weights = np.array([link.weight or (0, 0) for link in links], int).reshape(-1, 2)
    lowest, highest = weights.min(axis=1), weights.max(axis=1)
    out = network.drained & (lowest >= min(DRAINED_WEIGHTS)) & (lowest < NEVER_USED)
    if not out.any():
        return np.broadcast_to(False, (len(network.state_names), len(links)))

    ordinary = network.always_built & ~network.drained & (highest < lowest[out].min())
    ways_round = reach(network.graph, np.repeat(ordinary, 2) & ~network.states.down)
    states = np.arange(len(network.state_names))
    bypassed = np.zeros((len(states), len(links)), bool)
    bypassed[:, out] = ways_round.joined(states[:, None], ends[out, 0], ends[out, 1])
    return bypassed


def weight_scale(network: "Network") -> int:
    """The largest weight that a search should set, if it is not to draw traffic onto a drained link."""
    drained = network.drained & ~network._fixed.links
    if not drained.any():
        return network.max_weight
    least = int(network.today.reshape(-1, 2)[drained].max(axis=1).min())
    return min(network.max_weight, max(least // _DETOUR_LINKS, _LEAST_SCALE))
