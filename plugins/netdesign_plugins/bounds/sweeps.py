"""How tight many cuts are in all operating states at once. These figures only say where to look: they prove nothing."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netdesign.sdk.backbone import BackboneTask
from netdesign.sdk.kernels import grow_tree, new_tree

_UNLIMITED = 1e4  # times all limited capacity: stands for infinity, which could not be subtracted again
_NOISE = 1e-9  # of a cut's traffic or capacity: what is left when all of it has been subtracted


class Cuts(NamedTuple):
    sides: np.ndarray
    """[cut, node]"""
    traffic: np.ndarray
    """[state, cut]: what must leave the side."""
    capacity: np.ndarray
    """[state, cut]: of the working arcs that leave it."""

    @property
    def utilization(self) -> np.ndarray:
        """[state, cut]: 0 where there is no capacity."""
        return np.divide(self.traffic, self.capacity, out=np.zeros(self.traffic.shape), where=self.capacity > 0)


class Sweeps:
    """Each method takes the number of a traffic matrix, and capacity[arc] or capacity[state class, arc]."""

    def __init__(self, task: BackboneTask) -> None:
        self._task, self._graph = task, task.network.graph
        self._tree = new_tree(self._graph)
        states, self._volume, self._moved = task.network.states, task.network.traffic.volume, task.network.moved
        self._case_of_entry = np.repeat(np.arange(len(self._moved.first)), np.ptp(self._moved.first, axis=1))
        self._down = sparse.csr_array(states.down).astype(float)  # [state, arc]
        # [state, node]: outside the largest part that the failure leaves, so that its traffic drops out.
        self._cut_off = sparse.csr_array(np.array([part != _commonest(part) for part in states.part])).astype(float)

    def single_nodes(self, matrix: int, capacity: np.ndarray, inwards: bool) -> Cuts:
        """What each node sends, or receives."""
        volume, moved = self._volume[:, :, matrix], self._moved
        alone = np.eye(len(volume), dtype=bool)
        own = volume.T if inwards else volume  # [other end, cut]
        added = self._by_case(moved.volume[:, matrix], moved.target if inwards else moved.source)
        return self._in_all_states(~alone if inwards else alone, own + np.diag(own.sum(axis=0)), added, capacity)

    def across(self, sides: np.ndarray, matrix: int, capacity: np.ndarray) -> Cuts:
        """Any cuts, given by sides[cut, node]."""
        volume, moved, inside = self._volume[:, :, matrix], self._moved, sides.T.astype(float)
        entries = self._case_of_entry, np.arange(len(moved.source))
        by_case = sparse.csr_array((moved.volume[:, matrix], entries), shape=(len(moved.first), len(moved.source)))
        added = by_case @ (sides.T[moved.source] & ~sides.T[moved.target])
        return self._in_all_states(sides, np.where(sides.T, volume.T @ (1 - inside), volume @ inside), added, capacity)

    def nearest_first(self, root: int, lengths: np.ndarray) -> np.ndarray:
        """All nodes, by their distance to the root."""
        grow_tree(self._graph, lengths, root, self._tree)
        return np.argsort(self._tree.distance, kind="stable")

    def along(self, order: np.ndarray, matrix: int, capacity: np.ndarray) -> Cuts:
        """Cut `k` has the first `k + 1` nodes of the order on its side."""
        volume, moved, rank = self._volume[:, :, matrix], self._moved, np.argsort(order)
        sides = rank[None, :] <= np.arange(len(order))[:, None]
        sent = np.cumsum(volume[order], axis=0).T  # [node, cut]: to the side
        received = np.cumsum(volume[:, order], axis=1)  # [node, cut]: from the side

        # A demand crosses the cuts from its source's rank up to its target's.
        first, end = rank[moved.source], rank[moved.target]
        forward = moved.volume[:, matrix] * (first < end)
        added = _less(np.cumsum(self._by_case(forward, first), axis=1), np.cumsum(self._by_case(forward, end), axis=1))
        return self._in_all_states(sides, np.where(sides.T, sent[:, -1:] - sent, received), added, capacity)

    def _by_case(self, amount: np.ndarray, cut: np.ndarray) -> np.ndarray:
        """[case, cut]: the sums of amount[entry], for the demands that failover adds and their cut[entry]."""
        cases, nodes = len(self._moved.first), len(self._volume)
        return np.bincount(self._case_of_entry * nodes + cut, amount, cases * nodes).reshape(cases, nodes)

    def _in_all_states(self, sides: np.ndarray, crossing: np.ndarray, added: np.ndarray, capacity: np.ndarray) -> Cuts:
        """crossing[node, cut] is the stated traffic that starts or ends at the node; failover has added[case, cut]."""
        limited = np.isfinite(capacity)
        capacity = np.where(limited, capacity, _UNLIMITED * capacity[limited].sum())
        normal, after_failure = np.broadcast_to(capacity, (2, capacity.shape[-1]))
        inside = np.ascontiguousarray(sides.T)
        leaving = sparse.csr_array(inside[self._graph.tail] & ~inside[self._graph.head])  # [arc, cut]
        across = sparse.diags_array(after_failure) @ leaving
        left = _less(across.sum(axis=0), (self._down @ across).toarray())
        left[0] = normal @ leaving
        traffic = _less(crossing.sum(axis=0) / 2, self._cut_off @ crossing)
        if len(added) > 1:
            traffic += added[self._moved.case]
        self._task.spend(
            6e-4 + 8e-9 * (traffic.size + 3 * sides.size + len(sides) * len(normal) + len(self._case_of_entry))
        )
        return Cuts(sides, traffic, left)


def _commonest(labels: np.ndarray) -> int:
    least = labels.min()
    return least + np.bincount(labels - least).argmax()


def _less(whole: np.ndarray, lost: np.ndarray) -> np.ndarray:
    """[state, cut], from whole[cut] and lost[state, cut]."""
    left = whole - lost
    left[left <= _NOISE * whole] = 0
    return left
