"""How busy the network is while some links have their new weights, and the others today's."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from netdesign.backbone.solution import utilization
from netdesign.network import NORMAL, Network
from netdesign.routing.live import LiveRouting, Snapshot
from netdesign.solving.task import Task

_SAMPLED_FAILURES = 8


class Level(NamedTuple):
    """The busiest link of one operating state, or of several."""

    utilization: float
    tie: bool
    """Whether there are equal-cost paths where one path is required."""


def todays_weights(network: Network) -> np.ndarray:
    """[arc]: 0 where the link is not in service."""
    return network.today * np.repeat(network.built(network.catalogue.installed), 2)


class Stages:
    """A stage is a bit mask over `links`: those that have their new weights. The design's hardware is in place."""

    def __init__(self, network: Network, weights: np.ndarray, counts: np.ndarray, task: Task) -> None:
        self._network, self._task = network, task
        self.before, self.after = todays_weights(network), weights  # [arc]
        self.links = np.flatnonzero((self.before != self.after).reshape(-1, 2).any(axis=1)).tolist()
        self.last = (1 << len(self.links)) - 1
        self._failures = range(1, len(network.state_names))
        self._counts = counts
        self._capacity: dict[int, np.ndarray] = {}  # [arc], by state
        self._in_group = np.repeat(network.membership(counts)[:, NORMAL], 2, axis=1)  # [group, arc]
        self._intact: dict[int, Level] = {}
        self._by_group: dict[int, np.ndarray] = {}
        self._worst: dict[int, Level] = {}

    @cached_property
    def _live(self) -> LiveRouting:
        return LiveRouting(self._network, self.before)

    def intact(self, stage: int) -> Level:
        """In the normal state."""
        if stage not in self._intact:
            self._go_to(stage)
        return self._intact[stage]

    def worst(self, stage: int) -> Level:
        """Over all operating states."""
        if not self._failures:
            return self.intact(stage)
        if stage not in self._worst:
            self._go_to(stage)
            levels = [self._intact[stage], *map(self._failing, self._failures)]
            self._worst[stage] = Level(max(level.utilization for level in levels), any(level.tie for level in levels))
        return self._worst[stage]

    def excess(self, stage: int) -> float:
        """The intact network's load as a multiple of what it may carry on the way: at most 1 is fine."""
        self.intact(stage)
        used, ceiling = self._by_group[stage], self._group_ceilings
        return float(utilization(used, ceiling)[np.isfinite(ceiling)].max(initial=0))

    @cached_property
    def _group_ceilings(self) -> np.ndarray:
        """[group]: its limit, which is 1 if it has none, unless the first or the last stage is above that."""
        self.intact(0)
        self.intact(self.last)
        limit = self._network.groups.limit
        return np.max([np.where(np.isfinite(limit), limit, 1), self._by_group[0], self._by_group[self.last]], axis=0)

    def failure_seconds(self) -> float:
        """Roughly how long one stage takes in all failures. On a busy machine the clock knows better than the count."""
        sample = self._failures[:: 1 + len(self._failures) // _SAMPLED_FAILURES]
        work, began = self._live.work, self._task.elapsed
        for state in sample:
            self._failing(state)
        seconds = max(self._live.work - work, self._task.elapsed - began)
        return seconds * len(self._failures) / max(len(sample), 1)

    def _go_to(self, stage: int) -> None:
        packed = np.frombuffer(stage.to_bytes(len(self.links) // 8 + 1, "little"), np.uint8)
        done = np.zeros(len(self._network.links), bool)
        done[self.links] = np.unpackbits(packed, count=len(self.links), bitorder="little")

        work = self._live.work
        snapshot = self._live.change(np.where(np.repeat(done, 2), self.after, self.before))
        self._task.spend(self._live.work - work)
        if stage not in self._intact:  # loads drift by rounding, and a figure must stay what it was
            used = self._used(snapshot)
            self._intact[stage] = self._level(used, snapshot)
            self._by_group[stage] = np.where(self._in_group, used, 0).max(axis=1)

    def _failing(self, state: int) -> Level:
        work = self._live.work
        snapshot = self._live.failing(state)
        self._task.spend(self._live.work - work)
        return self._level(self._used(snapshot, state), snapshot)

    def _used(self, snapshot: Snapshot, state: int = 0) -> np.ndarray:
        """[arc]"""
        if state not in self._capacity:
            self._capacity[state] = self._network.state(state).capacity(self._counts)
        return utilization(snapshot.load.max(axis=1), self._capacity[state])

    def _level(self, used: np.ndarray, snapshot: Snapshot) -> Level:
        return Level(float(used.max()), snapshot.ties > 0 and not self._network.ecmp)
