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

    @cached_property
    def _groups(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """What enters a node must leave it. Nodes with unmeasured traffic between them can be checked only as a group.

        Returns the group that each reading leaves, that which it enters, and [group]: whether it is the outside's.
        """
        shares, graph = self.shares, self.shares.network.graph
        outside = len(shares.network.nodes)  # the last node, which OUTSIDE indexes too
        tail, head = (np.array([getattr(each, end) for each in self.readings], int) for end in ("tail", "head"))
        no_total = np.union1d(
            np.setdiff1d(shares.source, head[tail == OUTSIDE]), np.setdiff1d(shares.target, tail[head == OUTSIDE])
        )
        one = np.concatenate([graph.tail[self.unmeasured], no_total])
        other = np.concatenate([graph.head[self.unmeasured], np.full(len(no_total), outside)])
        unknown = sparse.coo_array((np.ones(len(one)), (one, other)), (outside + 1, outside + 1))
        count, group = connected_components(unknown, directed=False)
        return group[tail], group[head], np.arange(count) == group[OUTSIDE]

    def _in_and_out(self, amount: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[group] each: the sum of amount[reading] over the readings that enter it, and over those that leave it."""
        leaves, enters, is_outside = self._groups
        crossing = amount * (leaves != enters)
        return np.bincount(enters, crossing, len(is_outside)), np.bincount(leaves, crossing, len(is_outside))

    def imbalances(self) -> np.ndarray:
        """For each group that can be checked: how far its readings must be off, in the root mean square, as a share."""
        surplus = np.subtract(*self._in_and_out(self.value))
        squares = np.add(*self._in_and_out(self.value**2))
        checked = (squares > 0) & ~self._groups[2]  # the outside's balance follows from the others
        return np.abs(surplus[checked]) / np.sqrt(squares[checked] + self.small**2)

    def surroundings(self) -> np.ndarray:
        """[reading]: the size of the traffic at its busier end, by which the noise in the balance there goes."""
        leaves, enters, is_outside = self._groups
        around = np.sqrt(np.add(*self._in_and_out(self.value**2))) * ~is_outside
        return np.maximum(around[leaves], around[enters])

    def suspicions(self) -> np.ndarray:
        """[reading]: a change of it that would bring the groups at both its ends nearer to balance."""
        leaves, enters, _ = self._groups
        surplus = np.subtract(*self._in_and_out(self.value))
        too_high = np.minimum.reduce([surplus[enters], -surplus[leaves], self.value])
        too_low = np.minimum(-surplus[enters], surplus[leaves])
        return np.maximum(too_low, 0) - np.maximum(too_high, 0)


def equations_of(shares: Shares, readings: list[Reading]) -> Equations:
    arcs, nodes, pairs = shares.network.arcs, len(shares.network.nodes), len(shares.source)
    sent, received = (
        sparse.csr_array((np.ones(pairs), (end, np.arange(pairs))), (nodes, pairs))
        for end in (shares.source, shares.target)
    )
    measurable = sparse.vstack([shares.normal, sent, received], format="csr")

    entries = np.array([(number, row) for number, each in enumerate(readings) for row in each.rows(arcs, nodes)]).T
    chosen = sparse.csr_array((np.ones(entries.shape[1]), tuple(entries)), (len(readings), measurable.shape[0]))
    return Equations(shares, readings, chosen @ measurable)
