"""Loads as linear functions of the traffic: the share of each pair's volume that each arc carries."""

from functools import cached_property
from itertools import product

import numpy as np
from scipy import sparse

from netdesign.network import Network, OperatingState
from netdesign.network.failover import heirs_of
from netdesign.routing.loads import split_towards

ROUNDING = 1e-12  # a share that a failure leaves as it is may come out this much different


class Shares:
    """For one set of weights. The pairs are those of routers that have a path in the intact network."""

    def __init__(self, network: Network, weights: np.ndarray) -> None:
        self.network, self._weights = network, weights
        self.built = weights > 0
        """[arc]"""
        routers = np.array([not node.lan for node in network.scenario.nodes])
        source, target = np.nonzero(np.outer(routers, routers) & ~np.eye(len(routers), dtype=bool))
        shares = self._routed(network.state(0), source, target)
        joined = np.diff(shares.indptr) > 0

        self.source, self.target = source[joined], target[joined]
        """[pair]"""
        self.normal = sparse.csr_array(shares[joined].T)
        """[arc, pair]: in the intact network."""
        self._by_pair = shares[joined]

    def crossing(self, arcs: np.ndarray) -> np.ndarray:
        """The pairs that use one of these arcs in the intact network."""
        return np.unique(self.normal[np.flatnonzero(arcs)].indices)

    def change_in(self, state: OperatingState) -> sparse.csr_array:
        """[arc, pair]: what a failure adds to `normal`. Only pairs that cross an arc that is down can change."""
        pairs = self.crossing(state.down)
        if not len(pairs):
            return sparse.csr_array(self.normal.shape)
        change = sparse.coo_array(self._failed_over(state, pairs) - self._by_pair[pairs])
        real = np.abs(change.data) > ROUNDING
        return sparse.csr_array((change.data[real], (change.col[real], pairs[change.row[real]])), self.normal.shape)

    def _failed_over(self, state: OperatingState, pairs: np.ndarray) -> sparse.csr_array:
        """[pair, arc]: for these pairs, with a failed router's traffic at the routers that take it over."""
        source, target, up = self.source[pairs], self.target[pairs], state.routers_up
        if up.all():
            return self._routed(state, source, target)

        heirs = {node: [heir for heir in self._heirs[node] if up[heir]] for node in np.flatnonzero(~up).tolist()}
        stays = np.flatnonzero(up[source] & up[target])
        moved = []  # pair, source, target and share
        for pair in np.flatnonzero(~up[source] | ~up[target]).tolist():
            sources, targets = (heirs.get(end, [end]) for end in (int(source[pair]), int(target[pair])))
            moved += [(pair, *ends, 1 / (len(sources) * len(targets))) for ends in product(sources, targets)]
        staying = np.column_stack([stays, source[stays], target[stays], np.ones(len(stays))])
        parts = np.vstack([staying, np.array(moved).reshape(-1, 4)])  # [part, 4]
        pair_of, source, target = parts[:, :3].astype(int).T
        split = sparse.csr_array((parts[:, 3], (pair_of, np.arange(len(parts)))), (len(pairs), len(parts)))
        return split @ self._routed(state, source, target)

    @cached_property
    def _heirs(self) -> list[list[int]]:
        """[node]: the routers that take its traffic over."""
        index = {name: number for number, name in enumerate(self.network.nodes)}
        return [[index[name] for name in names] for names in heirs_of(self.network.scenario).values()]

    def _routed(self, state: OperatingState, source: np.ndarray, target: np.ndarray) -> sparse.csr_array:
        """[demand, arc]: follow one unit of each demand, hop by hop, all at once.

        A place is a node in the shortest paths to one of the targets.
        """
        graph, nodes = self.network.graph, len(self.network.nodes)
        targets, tree_of = np.unique(target, return_inverse=True)
        fractions = split_towards(self.network, state, self._weights, targets)
        tree, arc = np.nonzero(fractions)
        fraction, places = fractions[tree, arc], len(targets) * nodes
        leaving = tree * nodes + graph.tail[arc]
        hop = sparse.csr_array((fraction, (leaving, tree * nodes + graph.head[arc])), (places, places))
        onto_arc = sparse.csr_array((fraction, (leaving, arc)), (places, self.network.arcs))

        start = (np.arange(len(source)), tree_of * nodes + source)
        here = sparse.csr_array((np.ones(len(source)), start), (len(source), places))  # [demand, place]
        visits: list[sparse.coo_array] = []
        while here.nnz or not visits:
            visits.append(here.tocoo())
            here = here @ hop
        amount, demand, place = (
            np.concatenate([getattr(each, part) for each in visits]) for part in ("data", "row", "col")
        )
        return sparse.csr_array((amount, (demand, place)), here.shape) @ onto_arc
