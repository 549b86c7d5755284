"""The flow LP on a network whose emptier links are contracted.

A contracted link carries any load for nothing, so this relaxes the LP. It loses nothing once the links that are left
include all that bind, and those are few however large the network is.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from netdesign.sdk import LinearModel
from netdesign.sdk.backbone import BackboneTask, Network

_INTERIOR_FROM = 5000  # flow variables, from which the interior-point method beats the simplex method


def clusters(network: Network, alive: np.ndarray, used: np.ndarray, count: int) -> np.ndarray:
    """[node]: labels of about `count` clusters, joined by the links with the least utilization used[arc]."""
    graph, nodes = network.graph, len(network.nodes)
    links = np.flatnonzero(alive.reshape(-1, 2).any(axis=1))
    links = links[np.argsort(used.reshape(-1, 2).max(axis=1)[links], kind="stable")]
    links = _without_bridging(network, links)

    # Each pair of nodes once, weighted by the rank of its emptiest link: a sparse matrix would add parallel ones up.
    ends = np.sort(graph.tail.reshape(-1, 2)[links], axis=1).astype(np.int32)
    pairs, rank = np.unique(ends, axis=0, return_index=True)
    forest = minimum_spanning_tree(sparse.csr_array((rank + 1.0, tuple(pairs.T)), shape=(nodes, nodes)))
    forest.data[np.argsort(forest.data)[max(nodes - count, 0) :]] = 0
    forest.eliminate_zeros()
    return connected_components(forest, directed=False)[1]


def _without_bridging(network: Network, links: np.ndarray) -> np.ndarray:
    """A router without transit keeps only the first of its links to one with transit, so it joins no two clusters."""
    ends = network.graph.tail.reshape(-1, 2)[links]
    refuses = ~network.graph.transit[ends]  # [link, end]
    kept = ~refuses.any(axis=1)
    spurs = np.flatnonzero(refuses.sum(axis=1) == 1)
    kept[spurs[np.unique(ends[spurs][refuses[spurs]], return_index=True)[1]]] = True
    return links[kept]


def between_clusters(volume: np.ndarray, cluster: np.ndarray) -> np.ndarray:
    """[target's cluster, source's cluster], from volume[target, source]."""
    nodes = np.arange(len(cluster))
    members = sparse.csr_array((np.ones(len(nodes)), (cluster, nodes)))
    summed = (members @ (members @ volume).T).T
    np.fill_diagonal(summed, 0)
    return summed


def binding_lengths(
    network: Network, volume: np.ndarray, capacity: np.ndarray, cluster: np.ndarray, task: BackboneTask
) -> np.ndarray | None:
    """[arc]: the duals of the least utilization between the clusters; None if there are none in time.

    capacity[arc] is 0 for an arc that is down, and infinity for one that has no limit.
    """
    graph, count = network.graph, int(cluster.max()) + 1
    by_node, volume = volume, between_clusters(volume, cluster)
    arcs = np.flatnonzero((capacity > 0) & (cluster[graph.tail] != cluster[graph.head]))
    # The arcs from one cluster to another act as one bundle, but those of routers without transit stay apart.
    side = 2 * cluster + ~graph.transit
    pairs, bundle = np.unique(side[graph.tail[arcs]] * 2 * count + side[graph.head[arcs]], return_inverse=True)
    tail, head = np.array(np.divmod(pairs, 2 * count)) // 2  # [bundle]
    width = np.bincount(bundle, capacity[arcs], len(pairs))
    limited = np.flatnonzero(np.isfinite(width))
    targets = np.flatnonzero(volume.any(axis=1))
    if not len(limited) or not len(targets):
        return None

    model = LinearModel()
    most = _own_traffic(network, by_node, cluster, arcs, bundle)[targets] / volume.max()
    flow = model.add_columns(most.shape, upper=most)
    level = model.add_columns(1, cost=1)[0]
    supply = volume / volume.max()
    for node in range(count):
        sign = (tail == node) * 1.0 - (head == node)
        around = np.flatnonzero(sign)
        for own, target in zip(flow, targets, strict=True):
            if node != target:
                model.add_row(own[around], sign[around], lower=supply[target, node], upper=supply[target, node])
    relative = width / np.median(width[limited])
    rows = [
        model.add_row(np.append(flow[:, own], level), np.append(np.ones(len(flow)), -relative[own]), upper=0)
        for own in limited
    ]
    task.spend(1e-5 * len(model.rows))

    duals = model.solve_relaxation(task, interior=flow.size > _INTERIOR_FROM).duals
    if duals is None:
        return None
    by_bundle, lengths = np.zeros(len(pairs)), np.zeros(network.arcs)
    by_bundle[limited] = np.abs(duals[rows])
    lengths[arcs] = by_bundle[bundle]
    return lengths


def _own_traffic(
    network: Network, volume: np.ndarray, cluster: np.ndarray, arcs: np.ndarray, bundle: np.ndarray
) -> np.ndarray:
    """[target's cluster, bundle]: the most flow. The arcs of a router without transit carry only its own traffic."""
    graph, nodes = network.graph, np.arange(len(cluster))
    most = np.full((cluster.max() + 1, bundle.max() + 1), np.inf)
    if graph.transit.all():
        return most
    members = sparse.csr_array((np.ones(len(nodes)), (cluster, nodes)))
    sent, received = members @ volume, members.toarray() * volume.sum(axis=1)  # [target's cluster, node]
    for end, own in ((graph.tail[arcs], sent), (graph.head[arcs], received)):
        refuses = ~graph.transit[end]
        routers = np.zeros((len(nodes), most.shape[1]))  # [node, bundle]
        routers[end[refuses], bundle[refuses]] = 1
        most = np.where(routers.any(axis=0), np.minimum(most, own @ routers), most)
    return most
