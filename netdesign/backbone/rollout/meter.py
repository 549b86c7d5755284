"""How busy one set of hardware is under many similar weights."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netdesign.backbone.solution import utilization
from netdesign.network import NORMAL, Network
from netdesign.routing.live import LiveRouting, Snapshot
from netdesign.routing.loads import Routing, route
from netdesign.routing.work import routing_work
from netdesign.solving.task import Task

_MOST_READINGS = 200_000  # some 100 MB
_SECONDS_PER_LOOKUP = 1e-5


class Levels(NamedTuple):
    """The largest utilization in the normal state, and in any."""

    intact: float
    worst: float


@dataclass(slots=True)
class Reading:
    """What is known about one set of weights. A tie is one where a single path is required."""

    intact: float
    """The largest utilization in the normal state."""
    by_group: np.ndarray
    """[group]: the same in each load group."""
    intact_tie: bool
    worst: float
    """The largest utilization in the states that have been tried."""
    tie: bool
    worst_state: int = 0
    tried: tuple[int, ...] = ()
    complete: bool = False
    """Whether all states have been tried."""

    def add(self, state: int, used: float, tie: bool) -> None:
        if used > self.worst:
            self.worst, self.worst_state = used, state
        self.tie |= tie
        self.tried += (state,)


class Meter:
    """Remembers its readings, so that each stays what it was, though incremental loads drift by rounding."""

    def __init__(self, network: Network, counts: np.ndarray, task: Task) -> None:
        self.network, self.counts = network, counts
        self.task = task
        """Who is charged for the work."""
        self._in_group = np.repeat(network.membership(counts)[:, NORMAL], 2, axis=1)  # [group, arc]
        self._capacity = np.array([state.capacity(counts) for state in network.operating_states])  # [state, arc]
        self._readings: dict[bytes, Reading] = {}
        self._live: LiveRouting | None = None

    def read(self, weights: np.ndarray, failures: Sequence[int] = (), limit: float = math.inf) -> Reading:
        """In the normal state and in a few failures, but only until one is above the limit."""
        self.task.spend(_SECONDS_PER_LOOKUP)
        key = hashlib.blake2b(weights.tobytes(), digest_size=16).digest()
        routed = key not in self._readings
        reading = self._first_reading(key, weights) if routed else self._readings[key]

        for state in failures:
            if reading.worst > limit or reading.complete:
                break
            if state in reading.tried:
                continue
            if not routed:
                self.route(weights)
                routed = True
            used, snapshot = self.failing(state)
            reading.add(state, float(used.max()), self._has_tie(snapshot))
        return reading

    def read_all(self, weights: np.ndarray) -> Reading:
        """In every state."""
        reading = self.read(weights)
        if not reading.complete and len(self.network.state_names) > 1:
            routing = route(self.network, weights)
            self.task.spend(routing_work(self.network))
            used = self.by_state(routing)[1:].max(axis=1)
            reading.add(1 + int(used.argmax()), float(used.max()), bool(routing.ties.any()) and not self.network.ecmp)
        reading.complete = True
        return reading

    def by_state(self, routing: Routing) -> np.ndarray:
        """[state, arc]: the utilization."""
        return utilization(routing.load.max(axis=2), self._capacity)

    def levels(self, routing: Routing) -> Levels:
        used = self.by_state(routing)
        return Levels(float(used[0].max(initial=0)), float(used.max(initial=0)))

    def route(self, weights: np.ndarray) -> tuple[np.ndarray, Snapshot]:
        """Move to these weights. Returns the utilization[arc] in the normal state, and the routing's faults."""
        work = self._live.work if self._live else 0.0
        self._live = self._live or LiveRouting(self.network, weights)
        snapshot = self._live.change(weights)
        self.task.spend(self._live.work - work)
        return self._used(snapshot, 0), snapshot

    def failing(self, state: int) -> tuple[np.ndarray, Snapshot]:
        """The same in a failure, for the weights that were routed last."""
        assert self._live is not None
        work = self._live.work
        snapshot = self._live.failing(state)
        self.task.spend(self._live.work - work)
        return self._used(snapshot, state), snapshot

    def _first_reading(self, key: bytes, weights: np.ndarray) -> Reading:
        if len(self._readings) >= _MOST_READINGS:
            self._readings.clear()
        used, snapshot = self.route(weights)
        intact, tie = float(used.max(initial=0)), self._has_tie(snapshot)
        by_group = np.where(self._in_group, used, 0).max(axis=1, initial=0)
        self._readings[key] = Reading(intact, by_group, tie, intact, tie)
        return self._readings[key]

    def _used(self, snapshot: Snapshot, state: int) -> np.ndarray:
        return utilization(snapshot.load.max(axis=1), self._capacity[state])

    def _has_tie(self, snapshot: Snapshot) -> bool:
        return snapshot.ties > 0 and not self.network.ecmp
