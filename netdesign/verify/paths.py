"""Shortest paths from scratch, with SciPy and none of the solvers' code.

Link `l` has the directions `2l` and `2l + 1`. Several targets are routed at once, each in a *row* with its own copy of
the routers: the *vertex* `row x routers + router`.
"""

import copy
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.csgraph import dijkstra

from netdesign.scenario import Node


class Wiring:
    """Links between numbered routers, from ends[link, 2], with weight[direction]; infinity takes one out of service.

    A LAN counts as a router here, and the weights out of it are 0.
    """

    def __init__(self, nodes: Sequence[Node], ends: np.ndarray, weight: np.ndarray, delay: np.ndarray) -> None:
        routers = len(nodes)
        self.routers, self.ends, self.weight, self.delay = routers, ends, weight, delay
        self.start = ends.ravel()
        self.end = ends[:, ::-1].ravel()
        self.directions = len(weight)

        lan = np.array([node.lan for node in nodes])
        self.hops = 1.0 - lan[self.start]
        """[direction]: what it adds to a path's hops."""
        self._into_lan = lan[self.end]
        self._refuses = np.array([not node.transit for node in nodes])  # [router]
        self._has_lans, self._some_refuse = lan.any(), self._refuses.any()

        # By router, then by neighbour, so that parallel links lie side by side.
        self._by_start = np.lexsort((self.end, self.start))
        self._degree = np.bincount(self.start, minlength=routers)
        self.first = np.cumsum(self._degree) - self._degree
        """[router]: how many directions leave the routers before it."""
        self._parallel = len(np.unique(self.start * routers + self.end)) < self.directions

    def weighted(self, weight: np.ndarray) -> "Wiring":
        """The same links with other weights."""
        other = copy.copy(self)
        other.weight = weight
        return other

    def leaving(self, routers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Every direction out of each of the routers: the index in `routers` that it belongs to, and its number."""
        owner, position = ranges(self.first[routers], self._degree[routers])
        return owner, self._by_start[position]

    def distances(self, targets: np.ndarray) -> np.ndarray:
        """[row, router]"""
        here, direction = self.leaving(np.arange(self.routers))
        if not self._some_refuse:
            graph = self._backwards(here, self.end[direction], self.weight[direction ^ 1])
            return dijkstra(graph, indices=targets)[:, :-1]

        # The search ends at a router without transit. As a target, that router has a copy from which it goes on.
        source = np.arange(self.routers) + self.routers * self._refuses
        order = np.argsort(source[here], kind="stable")
        here, direction = source[here[order]], direction[order]
        graph = self._backwards(here, self.end[direction], self.weight[direction ^ 1], 2 * self.routers)
        distance = dijkstra(graph, indices=source[targets])[:, : self.routers].copy()
        distance[np.arange(len(targets)), targets] = 0
        return distance

    def through(self, direction: np.ndarray, ahead: np.ndarray) -> np.ndarray:
        """The distance by each direction, whose end is at the distance `ahead`: 0 for a router that is the target."""
        distance = ahead + self.weight[direction]
        if self._some_refuse:
            distance[self._refuses[self.end[direction]] & (ahead > 0)] = np.inf
        return distance

    def shares(self, here: np.ndarray, direction: np.ndarray, onward: Callable[[], np.ndarray]) -> np.ndarray:
        """The share of the traffic at `here` that takes each of these directions, which are all its shortest.

        onward() gives the number of shortest directions out of each one's end. A LAN stands for so many next hops.
        """
        if not self._has_lans:
            return 1 / np.bincount(here)[here]
        next_hops = np.where(self._into_lan[direction], np.maximum(onward(), 1), 1)  # a target has none
        return next_hops / np.bincount(here, next_hops)[here]

    def distances_within(
        self, start: np.ndarray, here: np.ndarray, there: np.ndarray, direction: np.ndarray
    ) -> np.ndarray:
        """[place]: the distances in some region, given each place's best start[place] over a neighbour outside it.

        The other arguments list the working directions between two places, in the order of `leaving`.
        """
        gate = len(start)  # one more place, which stands for all that is outside
        entries = np.flatnonzero(start < np.inf)
        back = self.weight[direction ^ 1]
        if self._some_refuse:  # no place is a target
            back[self._refuses[self.start[direction]]] = np.inf
        graph = self._backwards(
            np.concatenate([here, np.full(len(entries), gate)]),
            np.concatenate([there, entries]),
            np.concatenate([back, start[entries]]),
            gate,
        )
        return dijkstra(graph, indices=gate, min_only=True)[:-1]

    def _backwards(self, here: np.ndarray, there: np.ndarray, back: np.ndarray, places: int | None = None) -> csr_array:
        """The graph for a search from the target, which goes from `here` to `there` at the weight of the way `back`."""
        size = (self.routers if places is None else places) + 1
        if self._parallel and len(here):  # SciPy takes one edge for each pair
            first = np.flatnonzero(np.diff(here * size + there, prepend=-1))
            here, there, back = here[first], there[first], np.minimum.reduceat(back, first)
        return sorted_matrix(back, here, there, (size, size))


def ranges(first: np.ndarray, length: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """All of range(first[i], first[i] + length[i]), one after another: the `i` of each number, and the numbers."""
    owner = np.repeat(np.arange(len(first)), length)
    shift = first - (np.cumsum(length) - length)
    return owner, np.arange(len(owner)) + shift[owner]


def sorted_matrix(values: np.ndarray, row: np.ndarray, column: np.ndarray, shape: tuple[int, int]) -> csr_array:
    """A sparse matrix from entries that are in the order of their rows."""
    first = np.zeros(shape[0] + 1, np.int32)
    np.cumsum(np.bincount(row, minlength=shape[0]), out=first[1:])
    return csr_array((values, column.astype(np.int32), first), shape=shape)


def passed_on(step: csr_array, own: np.ndarray) -> np.ndarray:
    """[place, matrix]: own traffic plus what arrives, where step[here, there] is the share that goes on."""
    backwards = step.T
    passing, moving = own.copy(), backwards @ own
    while moving.max(initial=0) > 0:
        passing += moving
        moving = backwards @ moving
    return passing


def longest(start: np.ndarray, here: np.ndarray, there: np.ndarray, amount: np.ndarray) -> np.ndarray:
    """[place]: the largest sum of amounts along the hops from `here` to `there`, which ends in some start[place]."""
    length = start.copy()
    while ((onwards := length[there] + amount) > length[here]).any():
        np.maximum.at(length, here, onwards)
    return length


class Paths:
    """The traffic to some targets on its shortest paths, split evenly at each router."""

    def __init__(self, wiring: Wiring, targets: np.ndarray, volume: np.ndarray) -> None:
        """`volume` is [target, source, matrix], for all targets."""
        self.wiring, self.targets = wiring, targets
        distance = wiring.distances(targets)
        self.distance = distance.ravel()
        """[vertex]"""
        self.vertices = len(self.distance)
        self.own = volume[targets].reshape(self.vertices, -1)
        """[vertex, matrix]: the traffic that starts there."""
        self.wanted = np.any(self.own, axis=1)
        """[vertex]"""

        # The hops on shortest paths, in the order of their vertices.
        router, by_router = wiring.leaving(np.arange(wiring.routers))
        through = wiring.through(by_router, distance[:, wiring.end[by_router]])
        row, position = np.nonzero((through == distance[:, router]) & (through < np.inf))
        self.direction = by_router[position]
        self.here = row * wiring.routers + router[position]
        self.there = row * wiring.routers + wiring.end[self.direction]

        self.next_hops = np.bincount(self.here, minlength=self.vertices)
        """[vertex]"""
        self.share = wiring.shares(self.here, self.direction, lambda: self.next_hops[self.there])
        self.step = sorted_matrix(self.share, self.here, self.there, (self.vertices, self.vertices))
        """[vertex, vertex]: the share of the traffic that goes from the first to the second in one hop."""
        self.passing = passed_on(self.step, self.own)
        """[vertex, matrix]"""
        self.load = np.zeros((wiring.directions, self.own.shape[1]))
        """[direction, matrix]"""
        np.add.at(self.load, self.direction, self.passing[self.here] * self.share[:, None])

    @property
    def forks(self) -> np.ndarray:
        """[vertex]: whether traffic has several next hops there."""
        return (self.next_hops > 1) & self.passing.any(axis=1)

    def measured(self, amount: np.ndarray) -> np.ndarray:
        """[vertex]: the largest sum of amount[direction] over its shortest paths."""
        return longest(np.zeros(self.vertices), self.here, self.there, amount[self.direction])


class Routes:
    """Whole paths as sparse matrices, with which traffic is sent to its target in one product."""

    def __init__(self, paths: Paths) -> None:
        self.paths = paths
        visits, power = eye_array(paths.vertices, format="csr"), paths.step
        while power.nnz:  # 1 + S + S^2 + ... = (1 + S)(1 + S^2)(1 + S^4)...
            visits = visits + power @ visits
            power = power @ power
        self._visits = visits  # [vertex, vertex]: the share of the first one's traffic that comes by the second

        first_hops = sorted_matrix(paths.share, paths.here, paths.direction, (paths.vertices, paths.wiring.directions))
        self.crossings = visits @ first_hops
        """[vertex, direction]: the share of the vertex's traffic that takes the direction."""
        self.users = self.crossings.T.tocsr()
        """[direction, vertex]: the same."""
        self.idle_forks = np.flatnonzero((paths.next_hops > 1) & ~paths.wanted)
        """The vertices with several next hops, and no traffic of their own."""

    @cached_property
    def by_idle_forks(self) -> csr_array:
        """[vertex, idle fork]: 1 if the vertex has a shortest path by the fork."""
        return (self._visits[:, self.idle_forks] > 0).astype(float)
