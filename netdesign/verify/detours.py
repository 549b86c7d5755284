"""What some failures do to the traffic to some targets, at the cost of what they change.

A failure gives new paths only to the vertices that had a shortest path over it. Each such pair of failure and vertex is
a *place*, and the places of all failures form one graph, which is searched at once. Traffic that leaves the places
follows the paths of the intact network.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netdesign.verify.failover import Moved
from netdesign.verify.paths import Routes, longest, passed_on, sorted_matrix

_OUTSIDE = -1


class Failures:
    """Some failure states in a row, from the number `first` on. They are counted from 0 in what follows."""

    def __init__(self, first: int, down: np.ndarray, moved: Moved) -> None:
        self.states = slice(first, first + len(down))
        self.moved = moved.in_states(self.states)
        self.down = down
        """[state, direction]"""
        self.sparse_down = csr_array(down).astype(float)


class _Hops(NamedTuple):
    """Directions out of places, in the order of the places."""

    here: np.ndarray
    """The place that it leaves."""
    direction: np.ndarray
    vertex: np.ndarray
    """The vertex that it leads to."""
    there: np.ndarray
    """That vertex's place in the same failure, or _OUTSIDE."""

    def take(self, index: np.ndarray) -> "_Hops":
        return _Hops(*(column[index] for column in self))


class Arrivals(NamedTuple):
    """The demands that failover adds, as far as they go to the targets at hand."""

    demands: Moved
    vertex: np.ndarray
    """[demand]: where it starts."""
    place: np.ndarray
    """[demand]: that vertex's place, or _OUTSIDE."""

    def pick(self, intact: np.ndarray, moved: np.ndarray) -> np.ndarray:
        """[demand]: the figure at its start, from intact[vertex] and moved[place]."""
        figures, inside = intact[self.vertex], self.place != _OUTSIDE
        figures[inside] = moved[self.place[inside]]
        return figures


class Detours:
    def __init__(self, routes: Routes, failures: Failures, scratch: np.ndarray) -> None:
        """`scratch` has room for [state, vertex], and is and stays all _OUTSIDE."""
        self._routes, self._intact, self._states = routes, routes.paths, len(failures.down)
        intact, down = routes.paths, failures.down
        moved = failures.sparse_down @ routes.users  # [state, vertex]
        self.state = np.repeat(np.arange(self._states), np.diff(moved.indptr))
        """[place]"""
        self.vertex = moved.indices.astype(int)
        """[place]"""
        self._places = len(self.vertex)

        hops, self.arrivals = self._all_hops(scratch), self._arrivals(failures.moved, scratch)
        working = ~down.ravel()[(self.state * intact.wiring.directions)[hops.here] + hops.direction]
        old_ahead = intact.distance[hops.vertex]
        old_through = intact.wiring.through(hops.direction, old_ahead)
        was_shortest = old_through == intact.distance[self.vertex][hops.here]

        inside = hops.there != _OUTSIDE
        start = np.full(self._places, np.inf)
        exits = np.flatnonzero(working & ~inside)
        np.minimum.at(start, hops.here[exits], old_through[exits])
        inner = hops.take(np.flatnonzero(working & inside))
        self.distance = intact.wiring.distances_within(start, inner.here, inner.there, inner.direction)
        """[place]"""

        through = intact.wiring.through(hops.direction, np.where(inside, self.distance[hops.there], old_ahead))
        is_shortest = (through == self.distance[hops.here]) & working & (through < np.inf)
        either = np.flatnonzero(was_shortest | is_shortest)
        self._hops = hops = hops.take(either)
        self._was_shortest, self._is_shortest = was_shortest[either], is_shortest[either]
        self._next_hops = np.bincount(hops.here[self._is_shortest], minlength=self._places)
        inner_hops = np.flatnonzero(self._is_shortest & (hops.there != _OUTSIDE))
        self._inner = hops.take(inner_hops)
        self._exits = hops.take(np.flatnonzero(self._is_shortest & (hops.there == _OUTSIDE)))

        self._old_share, self._new_share = self._shares()
        share = self._new_share[inner_hops]
        step = sorted_matrix(share, self._inner.here, self._inner.there, (self._places, self._places))
        own, arrivals = intact.own[self.vertex], self.arrivals
        at_place = arrivals.place != _OUTSIDE
        np.add.at(own, arrivals.place[at_place], arrivals.demands.volume[at_place])
        self._passing = passed_on(step, own)  # no traffic enters a place from outside

    def _arrivals(self, moved: Moved, scratch: np.ndarray) -> Arrivals:
        intact = self._intact
        row = np.full(intact.wiring.routers, -1)
        row[intact.targets] = np.arange(len(intact.targets))
        moved = moved.take(np.flatnonzero(row[moved.target] >= 0))
        vertex = row[moved.target] * intact.wiring.routers + moved.source
        if not len(vertex):
            return Arrivals(moved, vertex, vertex)

        cells = self.state * intact.vertices + self.vertex
        scratch[cells] = np.arange(self._places)
        place = scratch[moved.state * intact.vertices + vertex].astype(int)
        scratch[cells] = _OUTSIDE
        return Arrivals(moved, vertex, place)

    def _arriving_outside(self, amount: np.ndarray) -> csr_array:
        """[state, vertex]: amount[demand] of those that failover adds at a vertex whose paths stand."""
        demands, vertex, place = self.arrivals
        outside = place == _OUTSIDE
        shape = self._states, self._intact.vertices
        return sorted_matrix(amount[outside], demands.state[outside], vertex[outside], shape)

    def _shares(self) -> tuple[np.ndarray, np.ndarray]:
        """[hop]: the share of its place's traffic that takes it, intact and in the failure."""
        intact, hops = self._intact, self._hops
        was, now = np.flatnonzero(self._was_shortest), np.flatnonzero(self._is_shortest)

        def onward_now() -> np.ndarray:
            there = hops.there[now]
            return np.where(there == _OUTSIDE, intact.next_hops[hops.vertex[now]], self._next_hops[there])

        old, new = np.zeros((2, len(hops.here)))
        old[was] = intact.wiring.shares(hops.here[was], hops.direction[was], lambda: intact.next_hops[hops.vertex[was]])
        new[now] = intact.wiring.shares(hops.here[now], hops.direction[now], onward_now)
        return old, new

    def _all_hops(self, scratch: np.ndarray) -> _Hops:
        wiring = self._intact.wiring
        router = self.vertex % wiring.routers
        here, direction = wiring.leaving(router)
        vertex = (self.vertex - router)[here] + wiring.end[direction]

        offset = self.state * self._intact.vertices
        scratch[offset + self.vertex] = np.arange(self._places)
        there = scratch[offset[here] + vertex].astype(int)
        scratch[offset + self.vertex] = _OUTSIDE
        return _Hops(here, direction, vertex, there)

    def add_changes(self, change: np.ndarray) -> None:
        """Add what the failures do to the intact loads to change[matrix, state, direction]."""
        intact, hops, directions = self._intact, self._hops, self._intact.wiring.directions
        exits = np.flatnonzero(hops.there == _OUTSIDE)
        for matrix, table in enumerate(change):
            old, new = intact.passing[self.vertex, matrix], self._passing[:, matrix]  # [place]
            more = new[hops.here] * self._new_share - old[hops.here] * self._old_share  # [hop]
            np.add.at(table.ravel(), self.state[hops.here] * directions + hops.direction, more)

            outside = self._by_state(more[exits], hops.here[exits], hops.vertex[exits])
            if len(self.arrivals.vertex):
                outside += self._arriving_outside(self.arrivals.demands.volume[:, matrix])
            onwards = outside @ self._routes.crossings
            offset = np.repeat(np.arange(self._states) * directions, np.diff(onwards.indptr))
            np.add.at(table.ravel(), offset + onwards.indices, onwards.data)

    def _by_state(self, amount: np.ndarray, place: np.ndarray, vertex: np.ndarray) -> csr_array:
        return sorted_matrix(amount, self.state[place], vertex, (self._states, self._intact.vertices))

    def measured(self, amount: np.ndarray, intact: np.ndarray) -> np.ndarray:
        """[place]: the largest sum of amount[direction] over its shortest paths, given that of the intact[vertex]."""
        start = np.zeros(self._places)
        np.maximum.at(start, self._exits.here, intact[self._exits.vertex] + amount[self._exits.direction])
        return longest(start, self._inner.here, self._inner.there, amount[self._inner.direction])

    def table(self, intact: np.ndarray, moved: np.ndarray) -> np.ndarray | None:
        """[state, vertex], from flags intact[vertex] and moved[place]; None if no flag is set."""
        if not intact.any() and not moved.any():
            return None
        flags = np.tile(intact, (self._states, 1))
        flags[self.state, self.vertex] = moved
        return flags

    def with_arrivals(self, table: np.ndarray | None, flags: np.ndarray) -> np.ndarray | None:
        """A `table`, in which also the starts of the added demands with flags[demand] are set."""
        if flags.any():
            table = np.zeros((self._states, self._intact.vertices), bool) if table is None else table
            table[self.arrivals.demands.state[flags], self.arrivals.vertex[flags]] = True
        return table

    def forks(self) -> np.ndarray | None:
        """[state, vertex]: whether traffic has several next hops there; None if it has nowhere."""
        intact, active = self._intact, self._passing.sum(axis=1) > 0
        flags = self.table(intact.next_hops > 1, (self._next_hops > 1) & active)
        wanted, idle = intact.wanted, self._routes.idle_forks
        if flags is not None and len(idle):
            # A failure may bring traffic to a fork that has none of its own, or take all away. Counts tell exactly.
            comes_by = self._routes.by_idle_forks
            gone = self._by_state(1.0 * wanted[self.vertex], np.arange(self._places), self.vertex)
            come = self._by_state(1.0 * active[self._exits.here], self._exits.here, self._exits.vertex)
            come += self._arriving_outside(np.ones(len(self.arrivals.vertex)))
            flags[:, idle] = wanted @ comes_by + ((come - gone) @ comes_by).toarray() > 0
            flags[self.state, self.vertex] = (self._next_hops > 1) & active
        return flags


def new_scratch(cells: int) -> np.ndarray:
    return np.full(cells, _OUTSIDE, np.int32)
