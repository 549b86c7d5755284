"""The loads after each step of a roll-out. In the intact network a step costs what it changes."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from netdesign.scenario import Link
from netdesign.verify.paths import ranges
from netdesign.verify.reach import usable_directions
from netdesign.verify.simulation import Simulation
from netdesign.verify.traffic import share_of

_DRIFT = 1e-12
"""The error that sums and differences leave in a load, as a share of the most that the direction has carried."""
_TOLERATED = 1e-8
"""The share of the largest utilization that this error may reach before the loads are found from scratch."""


class Replay:
    """Links with capacity[state, direction], under one set of weights after another."""

    def __init__(self, simulation: Simulation, links: Sequence[Link], capacity: np.ndarray, failures: bool) -> None:
        self._simulation, self._links, self._capacity = simulation, links, capacity
        self._usable = usable_directions(links)
        self._failures = failures and len(simulation.states) > 1
        self._intact: _Intact | None = None

    def take(self, weights: np.ndarray) -> tuple[np.ndarray, bool]:
        """The utilization[state] under weights[direction], and whether traffic meets a tie that it must not.

        The weight 0 in both directions takes a link out of service.
        """
        weight = np.where(weights.reshape(-1, 2).any(axis=1).repeat(2) & self._usable, weights, np.inf)
        if self._failures:
            outcome = self._simulation.run(self._links, weight)
            return share_of(outcome.load.max(axis=2), self._capacity).max(axis=1), outcome.faulty_states["tie"] > 0

        intact = self._intact
        if intact is None or not intact.follow(weight) or self._has_drifted(intact):
            intact = self._intact = _Intact(self._simulation, self._links, weight)
        return self._used(intact.load.max(axis=1)).max(keepdims=True), self._simulation.single_path and intact.has_tie()

    def _used(self, load: np.ndarray) -> np.ndarray:
        return share_of(load, self._capacity[0])

    def _has_drifted(self, intact: "_Intact") -> bool:
        load, error = intact.load.max(axis=1), _DRIFT * intact.most
        return bool(self._used(load + error).max() > self._used(load - error).max() * (1 + _TOLERATED))


class _Intact:
    """Distances and loads without a failure. Vertices are `target x routers + router`."""

    def __init__(self, simulation: Simulation, links: Sequence[Link], weight: np.ndarray) -> None:
        self._simulation = simulation
        self._wiring = wiring = simulation.wiring(links, weight)
        self._own = simulation.demands.volume.reshape(wiring.routers**2, -1)  # [vertex, matrix]
        self._distance = np.empty((wiring.routers, wiring.routers))  # [target, router]

        # Each vertex has room for all directions out of its router, and lists there those on its shortest paths.
        self._room = (np.arange(wiring.routers)[:, None] * wiring.directions + wiring.first).ravel()  # [vertex]
        self._next_hops = np.zeros(wiring.routers**2, int)  # [vertex]: how many
        self._listed = np.zeros(wiring.routers * wiring.directions, np.int32)

        self.load = np.zeros((wiring.directions, self._own.shape[1]))
        """[direction, matrix]"""
        for paths in simulation.paths(wiring, np.arange(wiring.routers)):
            self._distance[paths.targets] = paths.distance.reshape(len(paths.targets), -1)
            self._list(paths.targets[0] * wiring.routers + np.arange(paths.vertices), paths.here, paths.direction)
            self.load += paths.load
        self.most = self.load.max(axis=1)
        """[direction]: the most that it has carried."""
        self._place = np.full(wiring.routers**2, -1)

    def _list(self, vertices: np.ndarray, here: np.ndarray, direction: np.ndarray) -> None:
        """Give the vertices new next hops: `direction` from `vertices[here]`, in the order of `here`."""
        self._next_hops[vertices] = counts = np.bincount(here, minlength=len(vertices))
        self._listed[ranges(self._room[vertices], counts)[1]] = direction

    def follow(self, weight: np.ndarray) -> bool:
        """Move to other weights, unless they differ on more than one link. Returns whether it did."""
        changed = np.flatnonzero(weight != self._wiring.weight)
        if len(set(changed // 2)) > 1:
            return False
        if len(moved := self._moved(changed, weight)):
            self.load -= self._load_from(moved)
        self._wiring = self._wiring.weighted(weight)
        if len(moved):
            self._find_paths(moved)
            self.load += self._load_from(moved)
            self.most = np.maximum(self.most, self.load.max(axis=1))
        return True

    def _moved(self, changed: np.ndarray, weight: np.ndarray) -> np.ndarray:
        """The vertices that have a shortest path over a changed direction, before or after. No other path changes."""
        wiring, distance, found = self._wiring, self._distance, [np.zeros(0, int)]
        for direction in changed:
            start, end = wiring.start[direction], wiring.end[direction]
            least = min(wiring.weight[direction], weight[direction])
            before, after = distance[start] + least, distance[:, end]  # [source] and [target]
            sources = np.flatnonzero((before <= distance[end]) & (before < np.inf))
            targets = np.flatnonzero((after + least <= distance[:, start]) & (after < np.inf))
            row, column = np.nonzero(after[targets, None] + before[sources] <= distance[targets][:, sources])
            found.append(targets[row] * wiring.routers + sources[column])
        return np.unique(np.concatenate(found))

    def _onward(self, vertices: np.ndarray, here: np.ndarray, direction: np.ndarray) -> np.ndarray:
        """The vertex that each direction leads to from `vertices[here]`."""
        return (vertices - vertices % self._wiring.routers)[here] + self._wiring.end[direction]

    def _find_paths(self, moved: np.ndarray) -> None:
        distance = self._distance.ravel()
        here, direction = self._wiring.leaving(moved % self._wiring.routers)
        onward = self._onward(moved, here, direction)
        self._place[moved] = np.arange(len(moved))
        there = self._place[onward]
        self._place[moved] = -1

        distance[moved] = np.inf
        start = np.full(len(moved), np.inf)
        np.minimum.at(start, here, self._wiring.through(direction, distance[onward]))
        inner = np.flatnonzero(there >= 0)
        distance[moved] = found = self._wiring.distances_within(start, here[inner], there[inner], direction[inner])

        through = self._wiring.through(direction, distance[onward])
        shortest = np.flatnonzero((through == found[here]) & (through < np.inf))
        self._list(moved, here[shortest], direction[shortest])

    def _load_from(self, vertices: np.ndarray) -> np.ndarray:
        """[direction, matrix]: of the traffic that starts at these vertices. It takes one hop in each round."""
        load = np.zeros(self.load.shape)
        moving = self._own[vertices].T  # [matrix, index]
        while len(vertices):
            here, position = ranges(self._room[vertices], self._next_hops[vertices])
            direction = self._listed[position]
            onward = self._onward(vertices, here, direction)
            fraction = self._wiring.shares(here, direction, partial(self._next_hops.take, onward))
            shares = np.take(moving, here, axis=1) * fraction

            # Traffic that meets at a vertex goes on as one. Of equal vertices, the last one's index stays in `_place`.
            self._place[onward] = np.arange(len(onward))
            joins = self._place[onward]
            self._place[onward] = -1
            last = np.flatnonzero(joins == np.arange(len(onward)))
            vertices = onward[last]
            moving = np.array([np.bincount(joins, share)[last] for share in shares])
            for matrix, share in enumerate(shares):
                load[:, matrix] += np.bincount(direction, share, len(load))
        return load

    def has_tie(self) -> bool:
        forks = self._next_hops.reshape(self._distance.shape) > 1
        if (forks & self._simulation.demands.wanted).any():
            return True
        targets = np.flatnonzero(forks.any(axis=1))  # whether others' traffic comes by must be worked out
        return any(paths.forks.any() for paths in self._simulation.paths(self._wiring, targets))
