"""Prices on the arcs of all states at once, improved by ascent. Any prices give valid cuts.

The links' room, valued at the prices, must pay for the cheapest routing. That routing is dearer than shortest paths
in each state would be, because traffic on a path that survives a failure stays on it.
"""

from typing import NamedTuple

import numpy as np

from netdesign.sdk.backbone import BackboneTask, Network
from netdesign.sdk.kernels import new_tree
from netdesign_plugins.bounds.prices_kernel import cheapest_routing, new_scratch
from netdesign_plugins.resource_prices import capacity_prices

_MOST_PATH_STEPS = 8e6  # paths x states, for one routing
_FIRST_STEP, _LAST_STEP = 3.0, 0.06  # in the logarithm of a share, for a need as large as the link's load
_MEMORY = 10  # rounds over which loads are averaged
_NEVER = -1e9  # the logarithm of a share of 0
_NOT_FOR_SALE = 4  # times the dearest link's price


class Priced(NamedTuple):
    prices: np.ndarray
    """[state, arc]: 0 on arcs that are down."""
    paid: np.ndarray
    """[state]: the cost of its traffic on shortest paths."""
    extra: float
    """What keeping the surviving paths adds to that."""


class Pricing:
    """For the traffic matrix with the most traffic."""

    def __init__(self, network: Network, keep_paths: bool) -> None:
        self.network = network
        states, nodes = network.states.part.shape
        volume = network.traffic.volume
        self._volume = volume[:, :, volume.sum(axis=(0, 1)).argmax()].copy()
        self._targets = np.flatnonzero(self._volume.any(axis=1)).tolist()
        self._alive = np.array([state.alive for state in network.operating_states])
        self._tree, self._scratch = new_tree(network.graph), new_scratch(nodes, states)
        self._most_paths = int(_MOST_PATH_STEPS / states / nodes) if keep_paths and states > 1 else 0

    @property
    def keeps_paths(self) -> bool:
        return self._most_paths > 0

    def route(self, prices: np.ndarray, task: BackboneTask | None = None) -> tuple[Priced, np.ndarray]:
        """Also returns load[state, arc]. If time runs out, some targets are left out, which only weakens the cuts."""
        network = self.network
        lengths, load, paid = np.where(self._alive, prices, np.inf), np.zeros(prices.shape), np.zeros(len(prices) + 1)
        for target in self._targets:
            required = np.tile(self._volume[target] > 0, (len(prices), 1))  # the kernel skips those without a path
            arguments = self._volume[target], required, target, self._most_paths, self._tree, self._scratch
            if not cheapest_routing(network.graph, lengths, *arguments, load, paid):
                self._most_paths = 0
            if task and task.should_stop():
                break
        if task:
            task.spend(1e-4 + len(self._targets) * (1e-5 + prices.size * (1.5e-7 if self._most_paths else 3e-8)))
        return Priced(prices * self._alive, paid[:-1], paid[-1]), load

    def ascend(self, free: np.ndarray, rounds: int, task: BackboneTask) -> Priced:
        """The prices that best show how much must be spent beyond the capacity free[arc].

        Each link spreads its price for a unit of capacity over its states and directions, and shifts it to those
        that need the most.
        """
        network = self.network
        limit = np.maximum(np.repeat(network.loosest_limit, 2, axis=1)[network.class_of_state], 1e-9)
        slope = np.repeat(link_prices(network), 2)
        # The logarithms of the shares. A link with capacity in place may also leave a share of its price unused.
        score = np.where(self._alive, 0.0, _NEVER)  # [state, arc]
        unused = np.where(_per_link(free).any(axis=1), 0.0, _NEVER)  # [link]
        need = np.zeros(score.shape)  # [state, arc]: the capacity that recent routings lacked
        best, best_value = None, -np.inf
        began, allowed = task.elapsed, task.remaining + 1e-9
        for number in range(rounds):
            priced, load = self.route(slope * _shares(score, unused) / limit, task)
            worth_of_free = (priced.prices * limit).sum(axis=0) @ free
            value = priced.paid.sum() + priced.extra - worth_of_free
            if best is None or value > best_value:
                best, best_value = priced, value
            if task.should_stop():
                break

            need += (load / limit - free - need) / min(_MEMORY, number + 1)
            typical = _per_link(np.abs(need + free).max(axis=0)).max(axis=1)  # [link]: its peak load
            progress = max(number / rounds, (task.elapsed - began) / allowed)
            step = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** progress
            score += step * need / np.repeat(typical + typical.mean() + 1e-300, 2)
        assert best is not None
        return best


def _shares(score: np.ndarray, unused: np.ndarray) -> np.ndarray:
    """[state, arc]: a softmax over each link's states and directions, and its unused[link]."""
    top = np.maximum(_per_link(score.max(axis=0)).max(axis=1), unused)
    shares = np.exp(score - np.repeat(top, 2))
    total = _per_link(shares.sum(axis=0)).sum(axis=1) + np.exp(unused - top)
    return shares / np.repeat(total, 2)


def link_prices(network: Network) -> np.ndarray:
    """[link]: the cost of a unit of capacity; a high one stands in where there is none to buy."""
    prices = capacity_prices(network)
    known = prices[np.isfinite(prices)]
    return np.minimum(prices, _NOT_FOR_SALE * known.max(initial=0) or 1.0)


def _per_link(values: np.ndarray) -> np.ndarray:
    return values.reshape(-1, 2)
