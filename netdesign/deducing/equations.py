"""The readings of one time as linear equations in the volumes of the pairs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from netdesign.deducing.readings import OUTSIDE, Reading
from netdesign.deducing.shares import Shares

_SMALL = 0.01  # of the mean reading: errors are shares of a reading plus this, since small ones are mostly rounding


@dataclass(frozen=True, eq=False)
class Equations:
    """matrix @ volume = value, but for the errors of measurement."""

    shares: Shares
    readings: list[Reading]
    matrix: sparse.csr_array
    """[reading, pair]"""

    @cached_property
    def value(self) -> np.ndarray:
        """[reading]"""
        return np.array([reading.value for reading in self.readings], float)

    @cached_property
    def small(self) -> float:
        return _SMALL * float(self.value.mean()) if self.value.any() else 1.0

    @cached_property
    def size(self) -> np.ndarray:
        """[reading]: what its error is a share of."""
        return self.value + self.small

    def only(self, kept: np.ndarray) -> "Equations":
        """With the readings of a mask."""
        rows = np.flatnonzero(kept)
        return Equations(self.shares, [self.readings[row] for row in rows], self.matrix[rows])

    @cached_property
    def unmeasured(self) -> np.ndarray:
        """[arc]: those that may carry traffic and have no counter."""
        unmeasured = np.diff(self.shares.normal.indptr) > 0
        unmeasured[[arc for reading in self.readings for arc in reading.arcs]] = False
        return unmeasured

    def imbalances(self) -> np.ndarray:
        """What enters a node must leave it. For each node that can be checked: the error of a reading that explains it.

        Nodes with unmeasured traffic between them are checked as one. The outside is the last node, and is implied.
        """
        shares, graph = self.shares, self.shares.network.graph
        outside = len(shares.network.nodes)
        tail, head = (np.array([getattr(each, end) for each in self.readings], int) for end in ("tail", "head"))
        no_total = np.union1d(
            np.setdiff1d(shares.source, head[tail == OUTSIDE]), np.setdiff1d(shares.target, tail[head == OUTSIDE])
        )
        one = np.concatenate([graph.tail[self.unmeasured], no_total])
        other = np.concatenate([graph.head[self.unmeasured], np.full(len(no_total), outside)])
        unknown = sparse.coo_array((np.ones(len(one)), (one, other)), (outside + 1, outside + 1))
        count, group = connected_components(unknown, directed=False)

        between = group[tail] != group[head]
        leaves, enters, value = group[tail][between], group[head][between], self.value[between]
        surplus = np.bincount(enters, value, count) - np.bincount(leaves, value, count)
        squares = np.bincount(enters, value**2, count) + np.bincount(leaves, value**2, count)
        checked = (squares > 0) & (np.arange(count) != group[OUTSIDE])
        return np.abs(surplus[checked]) / np.sqrt(squares[checked] + self.small**2)


def equations_of(shares: Shares, readings: list[Reading]) -> Equations:
    arcs, nodes, pairs = shares.network.arcs, len(shares.network.nodes), len(shares.source)
    sent, received = (
        sparse.csr_array((np.ones(pairs), (end, np.arange(pairs))), (nodes, pairs))
        for end in (shares.source, shares.target)
    )
    measurable = sparse.vstack([shares.normal, sent, received], format="csr")

    def rows_of(reading: Reading) -> tuple[int, ...]:
        return reading.arcs or (arcs + reading.head if reading.tail == OUTSIDE else arcs + nodes + reading.tail,)

    entries = np.array([(number, row) for number, each in enumerate(readings) for row in rows_of(each)]).T
    chosen = sparse.csr_array((np.ones(entries.shape[1]), tuple(entries)), (len(readings), measurable.shape[0]))
    return Equations(shares, readings, chosen @ measurable)
