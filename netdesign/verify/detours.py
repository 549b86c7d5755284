"""What all failures do to the traffic to some targets, at the cost of what they change.

A failure gives new paths only to the vertices that had a shortest path over it. Each such pair of failure and vertex is
a *place*, and the places of all failures form one graph, which is searched at once. Traffic that leaves the places
follows the paths of the intact network.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netdesign.verify.paths import Paths, longest, passed_on, sorted_matrix

_OUTSIDE = -1


class _Hops(NamedTuple):
    """Directions out of places, in the order of the places."""

    here: np.ndarray
    """The place that it leaves."""
    direction: np.ndarray
    vertex: np.ndarray
    """The vertex that it leads to."""
    there: np.ndarray
    """That vertex's place in the same failure, or _OUTSIDE."""

    def take(self, chosen: np.ndarray) -> "_Hops":
        index = np.flatnonzero(chosen)
        return _Hops(*(column[index] for column in self))


class Detours:
    def __init__(self, intact: Paths, down: np.ndarray, sparse_down: csr_array, scratch: np.ndarray) -> None:
        """`down` is [state, direction]. `scratch` has room for [state, vertex], and is and stays all _OUTSIDE."""
        self._intact, self._states = intact, len(down)
        moved = sparse_down @ intact.crossings.T.tocsr()  # [state, vertex]
        self.state = np.repeat(np.arange(self._states), np.diff(moved.indptr))
        """[place]"""
        self.vertex = moved.indices.astype(int)
        """[place]"""
        self._places = len(self.vertex)

        hops = self._all_hops(scratch)
        working = ~down.ravel()[(self.state * intact.wiring.directions)[hops.here] + hops.direction]
        weight, old_ahead = intact.wiring.weight[hops.direction], intact.distance[hops.vertex]
        self._old = hops.take(old_ahead + weight == intact.distance[self.vertex][hops.here])

        inside = hops.there != _OUTSIDE
        start = np.full(self._places, np.inf)
        exits = np.flatnonzero(working & ~inside)
        np.minimum.at(start, hops.here[exits], old_ahead[exits] + weight[exits])
        inner = hops.take(working & inside)
        self.distance = intact.wiring.distances_within(start, inner.here, inner.there, inner.direction)
        """[place]"""

        through = np.where(inside, self.distance[hops.there], old_ahead) + weight
        self._new = new = hops.take((through == self.distance[hops.here]) & working & (through < np.inf))
        self._next_hops = np.bincount(new.here, minlength=self._places)
        self._inner = new.take(new.there != _OUTSIDE)
        self._exits = new.take(new.there == _OUTSIDE)

        share = 1 / self._next_hops[self._inner.here]
        step = sorted_matrix(share, self._inner.here, self._inner.there, (self._places, self._places))
        self._passing = passed_on(step, intact.own[self.vertex])  # no traffic enters a place from outside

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

    def changes(self, matrix: int) -> list[tuple[np.ndarray, np.ndarray]]:
        """What the failures add to the intact loads: pairs of indices into a flat [state, direction], and amounts."""
        intact, directions = self._intact, self._intact.wiring.directions
        old_share = -intact.passing[self.vertex, matrix] / intact.next_hops[self.vertex]
        new_share = self._passing[:, matrix] / np.maximum(self._next_hops, 1)

        found, leaving = [], []
        for hops, share in ((self._old, old_share), (self._new, new_share)):
            found.append((self.state[hops.here] * directions + hops.direction, share[hops.here]))
            exits = hops.take(hops.there == _OUTSIDE)
            leaving.append(self._by_state(share[exits.here], exits.here, exits.vertex))

        onwards = (leaving[0] + leaving[1]) @ intact.crossings  # [state, direction]
        offset = np.repeat(np.arange(self._states) * directions, np.diff(onwards.indptr))
        return [*found, (offset + onwards.indices, onwards.data)]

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

    def forks(self) -> np.ndarray | None:
        """[state, vertex]: whether traffic has several next hops there; None if it has nowhere."""
        intact, active = self._intact, self._passing.any(axis=1)
        flags = self.table(intact.next_hops > 1, (self._next_hops > 1) & active)
        wanted = intact.own.any(axis=1)
        transit = np.flatnonzero((intact.next_hops > 1) & ~wanted)
        if flags is not None and len(transit):
            # A failure may bring traffic to a fork that has none of its own, or take all away. Counts tell exactly.
            comes_by = (intact.visits[:, transit] > 0).astype(float)  # [vertex, fork]
            gone = self._by_state(1.0 * wanted[self.vertex], np.arange(self._places), self.vertex)
            come = self._by_state(1.0 * active[self._exits.here], self._exits.here, self._exits.vertex)
            flags[:, transit] = wanted @ comes_by + ((come - gone) @ comes_by).toarray() > 0
            flags[self.state, self.vertex] = (self._next_hops > 1) & active
        return flags


def new_scratch(states: int, vertices: int) -> np.ndarray:
    return np.full(states * vertices, _OUTSIDE, np.int32)
