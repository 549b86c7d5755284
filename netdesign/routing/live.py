"""A routing that follows changes of its weights, for code that tries many similar ones."""

from typing import NamedTuple

import numpy as np

from netdesign.network import FAILURE, Network
from netdesign.routing.moved_kernel import add_moved
from netdesign.routing.paths_kernel import TIES, TOO_LONG
from netdesign.routing.repair_flows_kernel import NOISE
from netdesign.routing.repair_kernel import STEPS, empty_trees, reroute
from netdesign.routing.repair_paths_kernel import Change, new_repair

_SECONDS_PER_CALL = 6e-5
_SECONDS_PER_NODE = 1e-7
_MATRICES_PER_VISIT = 8
"""This many traffic matrices double the time of a visit to a node."""
_COPIES_PER_VISIT = 40
"""A repair first copies its tree; this many nodes are copied in the time of one visit."""


class Snapshot(NamedTuple):
    load: np.ndarray
    """[arc, matrix]"""
    ties: int
    too_long: int


class LiveRouting:
    """The routing in one operating state. Only what a change touches is routed again, so loads drift by rounding."""

    def __init__(self, network: Network, weights: np.ndarray, state: int = 0) -> None:
        self._network = network
        self._state = network.state(state)
        self._unit = network.total_traffic or 1.0

        # The kernel tells flow from rounding noise by its size, and takes the first limits for the state at hand.
        traffic = self._state.traffic
        volume = self._scaled(traffic.volume)
        self._moved = network.moved._replace(volume=self._scaled(network.moved.volume))
        classes = [self._state.state_class, FAILURE]
        self._traffic = traffic._replace(
            volume=volume, max_hops=traffic.max_hops[classes], max_delay=traffic.max_delay[classes]
        )

        self._trees = empty_trees(self._traffic)
        self._repair = new_repair(network.graph, self._traffic)
        self._targets = np.arange(len(network.nodes))
        self._repaired = np.zeros(len(network.nodes), int)
        self._lengths = np.full(network.arcs, np.inf)
        self._load = np.zeros((network.arcs, volume.shape[2]))
        self._faults = np.zeros(STEPS + 1, int)
        self.work = 0.0
        """Roughly the seconds spent so far, counted and not timed."""
        self.change(weights)

    def _scaled(self, volume: np.ndarray) -> np.ndarray:
        return np.where(volume > 0, np.maximum(volume / self._unit, 10 * NOISE), 0)

    @property
    def distance(self) -> np.ndarray:
        """[target, source]. The next change overwrites it."""
        return self._trees.distance

    def change(self, weights: np.ndarray) -> Snapshot:
        """Move to other weights[arc]; 0 closes an arc."""
        lengths = np.where(self._state.down | (weights <= 0), np.inf, weights)
        snapshot = self._reroute(0, lengths, self._load, self._faults)
        self._lengths = lengths
        return snapshot

    def failing(self, state: int) -> Snapshot:
        """What a failure would do to the present routing, which stays as it is.

        Under failover, this must be the normal state's routing, and a fault may be counted twice.
        """
        faults = self._faults.copy()
        faults[TOO_LONG] = self._trees.too_long[:, FAILURE].sum()
        lengths = np.where(self._network.state(state).down, np.inf, self._lengths)
        return self._reroute(state, lengths, self._load.copy(), faults)

    def _reroute(self, state: int, lengths: np.ndarray, load: np.ndarray, faults: np.ndarray) -> Snapshot:
        network = self._network
        faults[STEPS] = 0
        change = Change(np.flatnonzero(lengths != self._lengths), self._lengths, lengths)
        problem = network.graph, self._traffic, network.states
        targets = reroute(
            *problem, state, change, self._targets, self._trees, self._repair, load, faults, self._repaired
        )
        if self._moved.case[state]:
            moving = network.graph, self._traffic, self._moved, network.states
            add_moved(*moving, state, change, self._trees, self._repair, load, faults)

        visited = faults[STEPS] * (1 + load.shape[1] / _MATRICES_PER_VISIT)
        visited += targets * len(self._targets) / _COPIES_PER_VISIT
        self.work += _SECONDS_PER_CALL + _SECONDS_PER_NODE * visited
        return Snapshot(np.where(load > NOISE, load * self._unit, 0), int(faults[TIES]), int(faults[TOO_LONG]))
