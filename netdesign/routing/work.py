"""What routing costs, in rough seconds of one core. The figures are counted, not timed, for the work limit."""

from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from netdesign.network import Network

_SECONDS_PER_CALL = 1e-4
_SECONDS_PER_ARC = 1.5e-8
"""For one target in one state, from scratch."""
_SECONDS_PER_DETOUR = 2.5e-7
"""For one node that a failure gives a new path to one target."""
_SAMPLED_NODES = 16

_known: WeakKeyDictionary[Network, float] = WeakKeyDictionary()


def routing_work(network: Network) -> float:
    """Of one call of `route`."""
    if network not in _known:
        targets = len(network.targets)
        # A path is moved by the failure of each of its links and nodes.
        detours = targets * len(network.nodes) * _mean_hops(network) * _failures_per_hop(network)
        normal = 2 * _SECONDS_PER_ARC * targets * network.arcs
        _known[network] = _SECONDS_PER_CALL + normal + _SECONDS_PER_DETOUR * detours
    return _known[network]


def forwarding_work(network: Network) -> float:
    """Of a pass that routes every target in every state from scratch, as fitting weights to a forwarding does."""
    return _SECONDS_PER_CALL + _SECONDS_PER_ARC * len(network.nodes) * network.arcs * (1 + len(network.state_names))


def _failures_per_hop(network: Network) -> float:
    """How many of the failures take out a typical hop, by its link or by its node."""
    nodes_down = network.states.node_down.sum(axis=1)  # [state]
    arcs_down = np.diff(network.states.first_down)  # [state]
    return float(nodes_down.sum() / len(network.nodes) + arcs_down[nodes_down == 0].sum() / max(network.arcs, 1))


def _mean_hops(network: Network) -> float:
    graph, nodes, alive = network.graph, len(network.nodes), network.state(0).alive
    ends = graph.tail[alive].astype(np.int32), graph.head[alive].astype(np.int32)
    neighbours = csr_array((np.ones(alive.sum()), ends), shape=(nodes, nodes))
    sample = np.arange(0, nodes, 1 + nodes // _SAMPLED_NODES)
    hops = shortest_path(neighbours, method="D", unweighted=True, indices=sample)
    return float(hops[np.isfinite(hops)].mean())
