"""One set of weights for each routing of a tiny network: the one with the fewest changes."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from netdesign.sdk.backbone import Network

_CLOSED = 1e12  # the length of a link that is not built: more than that of any path

Choices = list[list[tuple[int, ...]]]
"""For each link, the weights of its two arcs that are tried; 0 where it is not built."""


def weight_choices(network: Network, built: np.ndarray, highest: int) -> Choices:
    """Today's weights, and all up to `highest`. built[choice, link] has the sets of links that can be built."""
    values = range(1, highest + 1)
    choices: Choices = []
    for link, (forward, backward) in enumerate(network.today.reshape(-1, 2).tolist()):
        pairs = list(itertools.product(values, repeat=2))
        if network.one_weight[link]:
            pairs = [(weight, weight) for weight in values]
        may_stay = 0 < max(forward, backward) <= network.max_weight and (forward == backward or not network.symmetric)
        if network.pinned[link]:
            pairs = [(forward, backward)]
        elif may_stay:
            pairs = list(dict.fromkeys([(forward, backward), *pairs]))
        choices.append(pairs * bool(built[:, link].any()) + [(0, 0)] * (not built[:, link].all()))
    return choices


def trial_count(choices: Choices) -> int:
    return math.prod(map(len, choices))


def distinct_weights(network: Network, choices: Choices, built: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """weights[routing, arc] and changes[routing], the fewest first. Routings with a tie or a gap are left out."""
    picks = np.indices([len(pairs) for pairs in choices]).reshape(len(choices), -1)
    weights = np.hstack([np.array(pairs)[pick] for pairs, pick in zip(choices, picks, strict=True)])
    differs = (weights != network.today) & (network.today > 0) & (weights > 0)
    changes = (differs[:, ::2] | differs[:, 1::2]).sum(axis=1)
    bits = 1 << np.arange(len(choices))
    link_set = (weights[:, ::2] > 0) @ bits
    most_changes = len(choices) if network.max_changes is None else network.max_changes

    trials = np.flatnonzero(np.isin(link_set, built @ bits) & (changes <= most_changes))
    trials = trials[np.argsort(changes[trials], kind="stable")]
    valid, fingerprint = _fingerprints(network, weights[trials])
    trials, fingerprint = trials[valid], fingerprint[valid] + link_set[trials[valid]]
    trials = trials[np.sort(np.unique(fingerprint, return_index=True)[1])]
    return weights[trials], changes[trials]


def _fingerprints(network: Network, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """[trial] each: whether every demand has the paths that it needs, and a hash of the shortest ones."""
    graph, rng = network.graph, np.random.default_rng(0)
    arc_lengths = np.where(weights > 0, weights * ~graph.lan[graph.tail], _CLOSED).T  # [arc, trial]
    valid, fingerprint = np.ones(len(weights), bool), np.zeros(len(weights), np.int64)
    required = np.array([state.required for state in network.operating_states])  # [state, target, source]
    down = np.array([state.down for state in network.operating_states], float)  # [state, arc]
    for target, source in np.argwhere(required.any(axis=0)).tolist():
        paths = np.array(list(_paths(network, [source], [], target)), float).reshape(-1, network.arcs)
        lengths = paths @ arc_lengths  # [path, trial]
        for working in np.unique(down[required[:, target, source]] @ paths.T == 0, axis=0):
            own = lengths[working]
            least = own.min(axis=0, initial=_CLOSED)
            shortest = own == least
            valid &= (least < _CLOSED) & (network.ecmp or shortest.sum(axis=0) == 1)
            fingerprint += rng.integers(2**62, size=len(own)) @ shortest
    return valid, fingerprint


def _paths(network: Network, nodes: list[int], arcs: list[int], target: int) -> Iterator[np.ndarray]:
    """[arc], for each way on from a path's last node to the target: whether the whole path takes it."""
    graph, last = network.graph, nodes[-1]
    if last == target:
        yield np.bincount(arcs, minlength=network.arcs)
    elif not arcs or graph.transit[last]:
        for arc in graph.out_arcs[graph.first_out[last] : graph.first_out[last + 1]].tolist():
            if graph.usable[arc] and network.candidate[arc // 2] and graph.head[arc] not in nodes:
                yield from _paths(network, [*nodes, graph.head[arc]], [*arcs, arc], target)
