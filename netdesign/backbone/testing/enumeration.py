"""Every valid design of a tiny network, by trying weights on explicit paths. It shares no code with the router."""

import math
from collections.abc import Iterator

import numpy as np

from netdesign.backbone.solution import hardware_is_valid, utilization
from netdesign.network import TOLERANCE, Network
from netdesign.network.graph import arc_hops

_MOST_TRIALS = 50_000
_MOST_HARDWARE = 5_000


class Designs:
    """A design is a routing and a choice of hardware; `objective[routing, hardware]` is infinite if it is not valid.

    Routings are those of the whole candidate network. Leaving out a link that carries nothing changes none of them.
    """

    def __init__(self, network: Network, trials: int = _MOST_TRIALS) -> None:
        self.network = network
        states, nodes = len(network.state_names), len(network.nodes)
        both_ways = network.reversible and not network.ecmp
        self._pairs = [
            (state.number, target, source, self._paths(state.number, source, target))
            for state in network.operating_states
            for target, source in np.argwhere(state.traffic.wanted | state.traffic.wanted.T & both_ways).tolist()
            if state.joined(source, target)
        ]
        self.weights = self._distinct(_trial_weights(network, trials))
        """[routing, arc]: one set of weights that produces the routing."""
        self.share = np.zeros((len(self.weights), states, nodes, nodes, network.arcs))
        """[routing, state, target, source, arc]: the part of the demand that takes the arc."""
        for state, target, source, paths in self._pairs:
            self.share[:, state, target, source] = self._split(self._shortest(self.weights, paths) @ paths > 0, source)
        self.counts = _all_hardware(network)
        """[hardware, item]"""
        self.volume = np.array([state.traffic.volume for state in network.operating_states])
        """[state, target, source, matrix]"""
        load = np.einsum("rotsa,otsm->roam", self.share, self.volume).max(axis=3)
        self.peak = np.stack([load[:, 0], load[:, 1:].max(axis=1, initial=0)], axis=1)
        """[routing, state class, arc]"""
        self._thinned_peak = (load * np.repeat(network.bundles.thinned, 2, axis=1)).max(axis=1)
        self.utilization = np.zeros((len(self.weights), len(self.counts), len(network.groups.names)))
        """[routing, hardware, group]"""
        self.objective = np.full(self.utilization.shape[:2], np.inf)
        for number, counts in enumerate(self.counts):
            self._assess(number, counts)

    def _paths(self, state: int, source: int, target: int) -> np.ndarray:
        """[path, arc]"""
        graph, alive = self.network.graph, np.flatnonzero(self.network.state(state).towards(target)).tolist()

        def onward(visited: list[int], arcs: list[int]) -> Iterator[np.ndarray]:
            if visited[-1] == target:
                yield np.bincount(arcs, minlength=self.network.arcs)
                return
            for arc in alive:
                if graph.tail[arc] == visited[-1] and graph.head[arc] not in visited:
                    yield from onward([*visited, graph.head[arc]], [*arcs, arc])

        return np.array(list(onward([source], [])), float).reshape(-1, self.network.arcs)

    def _distinct(self, weights: np.ndarray) -> np.ndarray:
        """The first row of weights for each routing that keeps to the rules on ties, hops and delay."""
        network = self.network
        routing = np.zeros(len(weights), np.int64)
        for state, target, source, paths in self._pairs:
            shortest, limits = self._shortest(weights, paths), network.state(state)
            too_long = paths @ arc_hops(network.graph) > limits.max_hops[target, source]
            too_long |= paths @ network.graph.delay > limits.max_delay[target, source]
            count = shortest.sum(axis=1)
            good = ~shortest[:, too_long].any(axis=1) & (count > 0 if network.ecmp else count == 1)
            weights, routing = weights[good], routing[good]
            for byte in np.packbits(shortest[good], axis=1).T:
                if routing.max(initial=0) >= 2**54:
                    routing = np.unique(routing, return_inverse=True)[1]
                routing = routing * 256 + byte
        return weights[np.sort(np.unique(routing, return_index=True)[1])]

    def _shortest(self, weights: np.ndarray, paths: np.ndarray) -> np.ndarray:
        """[routing, path]"""
        graph = self.network.graph
        lengths = (paths * ~graph.lan[graph.tail]) @ weights.T
        return (lengths == lengths.min(axis=0, initial=np.inf)).T

    def _split(self, used: np.ndarray, source: int) -> np.ndarray:
        """[routing, arc]: one unit from `source`, split evenly over each router's next hops on the `used` arcs."""
        graph, nodes = self.network.graph, np.arange(len(self.network.nodes))
        onward = used @ (graph.tail[:, None] == graph.head).astype(float)
        next_hops = used * np.where(graph.lan[graph.head], onward, 1)
        fraction = next_hops / np.maximum(next_hops @ (graph.tail[:, None] == graph.tail), 1)
        share = np.zeros(used.shape)
        for _ in nodes:
            share = fraction * (share @ (graph.head[:, None] == nodes) + (nodes == source))[:, graph.tail]
        return share

    def _assess(self, number: int, counts: np.ndarray) -> None:
        network = self.network
        per_arc = utilization(self.peak, network.capacity(counts))
        per_arc[:, 1] = np.maximum(per_arc[:, 1], utilization(self._thinned_peak, network.bundles.capacity(counts)))
        member = np.repeat(network.membership(counts), 2, axis=2)
        used = np.where(member, per_arc[:, None], 0).max(axis=(2, 3))
        valid = np.isfinite(per_arc).all(axis=(1, 2)) & (used <= network.groups.limit * (1 + TOLERANCE)).all(axis=1)
        self.utilization[valid, number] = used[valid]
        self.objective[valid, number] = network.objective.value(network, counts, used[valid])


def _trial_weights(network: Network, trials: int) -> np.ndarray:
    """All small weights, and random ones of very different sizes for the routings that small ones cannot produce."""
    free = len(np.unique(network.weight_number))
    if 2**free > trials:
        raise ValueError(f"a network with {free} weights is too large to enumerate")
    top = min(network.max_weight, 6, int(trials ** (1 / free)))
    weights = np.indices((top,) * free).reshape(free, -1).T + 1.0
    if top < network.max_weight:
        spread = np.random.default_rng(0).uniform(0, math.log(min(network.max_weight, 40)), (trials // 2, free))
        spread *= np.linspace(0.5, 1, len(spread))[:, None]  # small weights tie more often
        weights = np.concatenate([weights, np.rint(np.exp(spread))])
    return weights[:, network.weight_number]


def _all_hardware(network: Network) -> np.ndarray:
    catalogue = network.catalogue
    sizes = catalogue.most - catalogue.least + 1
    if sizes.prod() > _MOST_HARDWARE:
        raise ValueError("there are too many choices of hardware to enumerate: give each component a small `max`")
    choices = [catalogue.least + np.array(extra, int) for extra in np.ndindex(*sizes.astype(int))]
    valid = [counts for counts in choices if hardware_is_valid(network, counts)]
    return np.array(valid, int).reshape(len(valid), len(sizes))
