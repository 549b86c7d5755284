"""How low the utilization of one state could go if traffic might be split at will.

Any flow gives an upper limit, and shows which links bind. Lengths on those give the bound:
(sum of volume x distance) / (sum of length x capacity).
"""

import math

import numpy as np

from netdesign.sdk.backbone import BackboneTask, sample_network
from netdesign.sdk.kernels import new_tree
from netdesign_plugins.bounds.balancing_kernel import LEAST_PRICE, Flow, Scratch, rebalance
from netdesign_plugins.bounds.contraction import binding_lengths, clusters
from netdesign_plugins.bounds.lengths import compile_lengths, least_carried, normalized, state_volume

_MOST_BLOCKS = 256  # of targets, each with a load on every arc
_STEPS_PER_CALL = 1_000_000  # targets x arcs between two looks at the clock: about 30 ms
# The soft maximum sharpens with each pass. Slower growth was worse at every pass on networks of 150 to 200 routers.
_FIRST_SHARPNESS, _GROWTH, _MOST_SHARPNESS = 10.0, 1.17, 400.0
ROUNDING = 1e-12
"""The share by which a sum of many terms may be too high."""


class Congestion:
    """One state and one traffic matrix. capacity[arc] is 0 for an arc that cannot exist, and infinity for no limit."""

    def __init__(self, task: BackboneTask, state: int, matrix: int, capacity: np.ndarray) -> None:
        self._task, self._network = task, task.network
        self.state, self.matrix = state, matrix
        self.volume = state_volume(task.network, state, matrix)
        self.alive = task.network.state(state).alive & (capacity > 0)
        self._capacity = np.where(self.alive, capacity, 0.0)
        self._per_unit = np.divide(1, capacity, out=np.zeros(len(capacity)), where=self.alive)
        blocks = min(len(self.volume), _MOST_BLOCKS)
        self._flow = Flow(np.zeros((blocks, len(capacity))), np.ones(blocks, bool), np.zeros(len(capacity)))
        self.passes = 0
        self.lower, self.upper = 0.0, math.inf
        """The least utilization lies between these."""
        self.lengths = np.zeros(len(capacity))
        """[arc]: those that prove `lower`."""
        task.spend(5e-5 + 5e-9 * task.network.traffic.volume.size)

    def start_from(self, intact: "Congestion") -> None:
        """Keep the flow to those targets that the failure does not touch."""
        flow = self._flow
        flow.load[:] = intact._flow.load
        flow.used[:] = flow.load.sum(axis=0) * self._per_unit
        flow.stale[:] = intact._flow.stale | flow.load[:, ~self.alive].any(axis=1)
        other_traffic = np.flatnonzero((self.volume != intact.volume).any(axis=1))
        flow.stale[other_traffic % len(flow.stale)] = True

    def balance(self, passes: int, enough: float) -> None:
        """Improve the flow until it has had so many passes in all, or its utilization is at most `enough`."""
        flow, graph, nodes = self._flow, self._network.graph, len(self.volume)
        tree, scratch = new_tree(graph), Scratch(np.zeros(len(flow.used)), np.zeros(len(flow.used)), np.zeros(nodes))
        while self.passes < passes and self.upper > enough:
            blocks = np.flatnonzero(flow.stale) if flow.stale.any() else np.arange(len(flow.stale))
            steps = len(blocks) * nodes / len(flow.stale) * len(flow.used)
            scale = max(flow.used.max(), enough)
            sharpness = min(_FIRST_SHARPNESS * _GROWTH**self.passes, _MOST_SHARPNESS) / scale if scale else 0.0
            for some in np.array_split(blocks, 1 + int(steps / _STEPS_PER_CALL)):
                if self._task.should_stop():
                    return
                rebalance(graph, self.volume, self.alive, self._per_unit, sharpness, some, flow, tree, scratch)
            self._task.spend(1e-4 + 3.5e-8 * steps)
            self.passes += 1
            self.upper = min(self.upper, float(flow.used.max()))

    def soft_lengths(self, sharpness: float) -> np.ndarray:
        """[arc]: the slope of the soft maximum at the present flow, which is high on the fuller arcs."""
        used = self._flow.used
        return (np.exp(sharpness * (used / (used.max() or 1.0) - 1)) + LEAST_PRICE) * self._per_unit

    def contract(self, count: int) -> None:
        """Take lengths from the LP on `count` clusters. With one for each node, that is the least utilization."""
        cluster = clusters(self._network, self.alive, self._flow.used, count)
        lengths = binding_lengths(self._network, self.volume, self._capacity, cluster, self._task)
        if lengths is not None:
            self.try_lengths(lengths)

    def try_lengths(self, lengths: np.ndarray) -> None:
        limited = self._per_unit > 0
        lengths = normalized(lengths * limited)
        if room := lengths[limited] @ self._capacity[limited]:
            bound = least_carried(self._task, lengths, self.alive, self.volume) / room * (1 - ROUNDING)
            if bound > self.lower:
                self.lower, self.lengths = bound, lengths


def compile_congestion() -> None:
    compile_lengths()
    sample = sample_network()
    graph, nodes, ones = sample.graph, len(sample.nodes), np.ones(sample.arcs)
    flow = Flow(np.zeros((1, sample.arcs)), np.ones(1, bool), np.zeros(sample.arcs))
    scratch = Scratch(np.zeros(sample.arcs), np.zeros(sample.arcs), np.zeros(nodes))
    rebalance(graph, np.ones((nodes, nodes)), ones > 0, ones, 1.0, np.arange(1), flow, new_tree(graph), scratch)
