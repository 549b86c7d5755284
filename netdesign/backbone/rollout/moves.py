"""Changes of one link's weight that move traffic off a chosen arc, or end a tie."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netdesign.network import Network
from netdesign.routing.loads import spread_towards
from netdesign.routing.paths_kernel import grow_tree, new_tree
from netdesign.solving.task import Task

_TARGETS_SEARCHED = 30  # for one whose routing breaks a rule
_TURN_OFF_HERE = 0.45  # the chance that the detour starts at a router, and not further upstream
_OVERSHOOT = 0.2  # the chance of a larger change than the detour needs, which takes other traffic along
_SECONDS_PER_MOVE, _SECONDS_PER_ARC = 4e-5, 3e-8


class Move(NamedTuple):
    arc: int
    weight: int


class _Paths(NamedTuple):
    """The routing towards one target in one state, as lists."""

    target: int
    distance: list[float]
    next_arc: list[int]
    used: list[bool]


class Detours:
    """The moves for one set of weights in one operating state."""

    def __init__(self, network: Network, weights: np.ndarray, state: int, task: Task) -> None:
        self._network, self._weights, self._state, self._task = network, weights, state, task
        self._lengths = network.state(state).lengths(weights)
        self._tree_work = _SECONDS_PER_MOVE + _SECONDS_PER_ARC * network.arcs

    def off(self, arc: int, count: int) -> Iterator[Move]:
        """Up to so many moves, each of which makes some router avoid the arc on its way to one target."""
        graph = self._network.graph
        here, there = self._distances_from(graph.tail[arc]), self._distances_from(graph.head[arc])
        served = np.isfinite(here) & (here == there + self._lengths[arc])
        traffic = self._network.state(self._state).traffic.volume[served].sum(axis=(1, 2))
        if traffic.any():
            target = self._task.rng.choice(np.flatnonzero(served), p=traffic / traffic.sum())
            yield from self._around(self._paths(int(target))[0], arc, count)

    def mending(self, count: int) -> Iterator[Move]:
        """Up to so many moves against a tie, or a path that is too long."""
        network, rng = self._network, self._task.rng
        state = network.state(self._state)
        for target in rng.permutation(network.targets)[:_TARGETS_SEARCHED].tolist():
            paths, (hops, delay, forks) = self._paths(target)
            too_long = (hops > state.max_hops[target]) | (delay > state.max_delay[target])
            at_fault = np.flatnonzero(too_long | (forks & (not network.ecmp)))
            if len(at_fault):
                node = int(rng.choice(at_fault))
                onward = [arc for arc in self._out_arcs(node) if paths.used[arc]]
                for _ in range(count * bool(onward)):
                    path = self._path_over(paths, self._any(onward))
                    yield from self._around(paths, self._any(path) if too_long[node] else path[0], 1)
                return

    def _around(self, paths: _Paths, arc: int, count: int) -> Iterator[Move]:
        graph, rng = self._network.graph, self._task.rng
        for _ in range(count):
            self._task.spend(_SECONDS_PER_MOVE)
            path = self._path_over(paths, arc)
            while rng.random() > _TURN_OFF_HERE:
                feeding = [out ^ 1 for out in self._out_arcs(graph.tail[path[0]]) if paths.used[out ^ 1]]
                path = [self._any(feeding), *path] if feeding else path

            router = graph.tail[path[0]]
            options = []
            for first in self._out_arcs(router):
                if graph.head[first] != paths.target and not graph.transit[graph.head[first]]:
                    continue
                extra = self._lengths[first] + paths.distance[graph.head[first]] - paths.distance[router]
                if first != path[0] and np.isfinite(extra) and arc not in (detour := self._path_over(paths, first)):
                    options.append((int(extra), detour))
            if options:
                options.sort()
                extra, detour = options[min(rng.geometric(0.6), len(options)) - 1]  # mostly the shortest
                yield self._tipping(path, detour, extra)

    def _tipping(self, path: list[int], detour: list[int], extra: int) -> Move:
        """A move after which the detour, now longer by `extra`, is the shorter of the two or, under ECMP, as short."""
        rng = self._task.rng
        shift = extra if extra and self._network.ecmp and rng.random() < 0.5 else extra + 1
        if rng.random() < _OVERSHOOT:
            shift += int(rng.integers(1 + 2 * shift))
        fixed = self._network._fixed.arcs
        lowerable = [arc for arc in detour if arc not in path and self._weights[arc] > shift and not fixed[arc]]
        if lowerable and rng.random() < 0.5:
            arc = self._any(lowerable)
            return Move(arc, int(self._weights[arc]) - shift)
        arc = self._any([arc for arc in path if arc not in detour and not fixed[arc]] or path)
        return Move(arc, int(self._weights[arc]) + shift)

    def _paths(self, target: int) -> tuple[_Paths, tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """And for each node its hops, its delay and whether its traffic forks."""
        self._task.spend(2 * self._tree_work)
        tree, spread = spread_towards(self._network, self._weights, target, self._state)
        paths = _Paths(target, tree.distance.tolist(), tree.next_arc.tolist(), spread.used.tolist())
        return paths, (spread.hops, spread.delay, (spread.branches > 1) & (spread.active > 0))

    def _distances_from(self, node: int) -> np.ndarray:
        self._task.spend(self._tree_work)
        tree = new_tree(self._network.graph)
        grow_tree(self._network.graph, self._lengths.reshape(-1, 2)[:, ::-1].ravel(), int(node), tree)
        return tree.distance

    def _path_over(self, paths: _Paths, arc: int) -> list[int]:
        """The arc, and a shortest path onwards."""
        path, head = [arc], self._network.graph.head
        while (node := head[path[-1]]) != paths.target and paths.next_arc[node] >= 0:
            path.append(paths.next_arc[node])
        return path

    def _out_arcs(self, node: int) -> list[int]:
        graph = self._network.graph
        return graph.out_arcs[graph.first_out[node] : graph.first_out[node + 1]].tolist()

    def _any(self, arcs: list[int]) -> int:
        return arcs[self._task.rng.integers(len(arcs))]
