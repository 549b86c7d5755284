"""Arcs that a demand can never use."""

import networkx as nx
import numpy as np

from netdesign.network import Network
from netdesign.network.graph import arc_hops
from netdesign.routing.loads import distances


def blocks(network: Network, state: int = 0) -> list[tuple[np.ndarray, np.ndarray]]:
    """The biconnected blocks of the candidate links that work in a state; a bridge is a block of its own.

    Each is (links, gate), where gate[node] is the block's node at which a path from `node` enters it, or -1.
    """
    tail, head = network.graph.tail[::2], network.graph.head[::2]
    working = np.flatnonzero(network.alive(state).reshape(-1, 2).any(axis=1))
    graph = nx.Graph(zip(tail[working].tolist(), head[working].tolist(), strict=True))
    found = []
    for members in nx.biconnected_components(graph):
        inside = np.isin(tail[working], list(members)) & np.isin(head[working], list(members))
        gate = np.full(len(network.nodes), -1)
        for node, path in nx.multi_source_dijkstra_path(graph, members).items():
            gate[node] = path[0]
        found.append((working[inside], gate))
    return found


def usable_arcs(network: Network, state: int) -> np.ndarray:
    """[commodity, arc]: whether the arc may lie on a simple path within the commodity's limits."""
    graph, operating = network.graph, network.state(state)
    commodities = operating.commodities
    source, target = commodities.source, commodities.target
    usable = np.zeros((len(source), network.arcs), bool)
    for links, gate in blocks(network, state):
        arcs = np.concatenate([2 * links, 2 * links + 1])
        entry, departure = gate[source][:, None], gate[target][:, None]
        usable[:, arcs] = (entry != departure) & (graph.head[arcs] != entry) & (graph.tail[arcs] != departure)
    usable &= operating.towards(target) & operating.routed[:, None]
    if network.traffic.limited:
        for step, limits in ((arc_hops(graph), commodities.max_hops), (graph.delay, commodities.max_delay)):
            apart = distances(graph, np.where(operating.alive, step, np.inf))
            through = apart[graph.tail][:, source].T + step + apart[target][:, graph.head]
            usable &= through <= limits[operating.state_class][:, None]
    return usable


def direct_links(network: Network, *, alone: int | None = None) -> np.ndarray:
    """Links of which some optimal routing uses each between its own two ends, if weights may be of any size.

    This is the fixing (9) of Bley 2011. An unused link can be given a weight just below the distance between its
    ends. It then takes over traffic that shared a path, so it carries no more than any link of that path did, and
    no path gains a hop. That is an argument only for the widest links, one load group, no failures and
    a plain graph. With `alone`, it is made for the relaxation that has just that state.
    """
    state = network.state(alone or 0)
    if (
        network.ecmp
        or not network.graph.plain
        or not network.fixed_hardware
        or not network.free_weights
        or (len(network.state_names) > 1 and alone is None)
        or network.scenario.constraints
        or (state.number == 0 and network.bundles.same_loads[0])  # its loads count in two classes of state
        or np.isfinite(network.traffic.max_delay).any()
        or np.isfinite(network.moved.max_delay).any()
        or network.membership(network.catalogue.least)[:, state.state_class].any(axis=1).sum() != 1
    ):
        return np.zeros(0, int)
    capacity = state.capacity(network.catalogue.least)
    if network.bundles.same_loads[state.number]:
        capacity = np.minimum(capacity, network.bundles.capacity(network.catalogue.least))
    widest = np.flatnonzero((capacity.reshape(-1, 2).min(axis=1) == capacity.max()) & (capacity.max() > 0))
    ends = np.sort(network.graph.tail.reshape(-1, 2)[widest], axis=1)
    return widest[np.unique(ends, axis=0, return_index=True)[1]]  # one of each bundle of parallel links
