"""The demands whose paths move."""

from collections.abc import Sequence

import numpy as np

from netdesign.comparing.matching import Match
from netdesign.comparing.side import Side
from netdesign.routing.loads import split_towards

_ROUNDING = 1e-12
_TARGETS_AT_ONCE = 128


def moved_pairs(old: Side, new: Side, matches: Sequence[Match], routers: Sequence[str]) -> np.ndarray:
    """[target, source], among `routers`, which both sides have: whether the share on any link differs.

    That is so exactly if the pair's traffic reaches a node that splits it differently.
    """
    routings = old.evaluation._routing, new.evaluation._routing
    nodes = {
        name: number for number, name in enumerate(dict.fromkeys((*routers, *old.network.nodes, *new.network.nodes)))
    }
    tail = np.array([nodes[end] for match in matches for end in match.named.link.ends])  # [arc of either side]
    head = tail.reshape(-1, 2)[:, ::-1].ravel()
    # Each side's own number of each of those arcs, or -1.
    old_arcs = [2 * m.old.number + (way ^ m.is_turned) if m.old else -1 for m in matches for way in (0, 1)]
    new_arcs = [2 * m.new.number + way if m.new else -1 for m in matches for way in (0, 1)]

    moved = np.zeros((len(routers), len(nodes)), bool)
    for first in range(0, len(routers), _TARGETS_AT_ONCE):
        some = routers[first : first + _TARGETS_AT_ONCE]
        splits = []
        for routing, arcs in zip(routings, (np.array(old_arcs), np.array(new_arcs)), strict=True):
            network = routing.network
            targets = np.array([network.nodes.index(name) for name in some])
            splits.append(split_towards(network, network.state(0), routing.weights, targets)[:, arcs] * (arcs >= 0))

        differs = moved[first : first + _TARGETS_AT_ONCE]
        target, arc = np.nonzero(np.abs(splits[0] - splits[1]) > _ROUNDING)
        differs[target, tail[arc]] = True
        target, arc = np.nonzero(splits[0])
        while (reaches := differs[target, head[arc]] & ~differs[target, tail[arc]]).any():
            differs[target[reaches], tail[arc[reaches]]] = True
    return moved[:, : len(routers)]
