"""Loads from scratch against NetworkX, repaired loads against those from scratch, and fitted weights."""

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from netdesign.network import compile_network
from netdesign.routing.fitting import small_weights
from netdesign.routing.forwarding import forwarding_of
from netdesign.routing.live import LiveRouting
from netdesign.routing.loads import route
from netdesign.scenario.base import NEVER_USED
from netdesign.solving.task import allowance
from tests.failures.twins import demands_without
from tests.networks import random_network

seeds = st.integers(0, 10**6)


def network_and_rng(seed):
    scenario = random_network(seed, 7, 11, density=0.5, routing={"mode": "ecmp", "symmetric": False, "max_hops": 3})
    twin = scenario.links[0].model_copy(update={"id": "twin"})
    return compile_network(scenario.replace(links=[*scenario.links, twin])), np.random.default_rng(seed)


def adjacencies(network, weights, state):
    """Between routers, as they see it: one for each interface and neighbour, keyed by the arcs that it takes."""
    nodes, tail, head = network.scenario.nodes, network.graph.tail, network.graph.head
    today = [weight for link in network.scenario.links for weight in link.weight or (1, 1)]
    working = [arc for arc in np.flatnonzero((weights > 0) & ~network.states.down[state]) if today[arc] != NEVER_USED]
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(len(nodes)))
    for arc in (arc for arc in working if not nodes[tail[arc]].lan):
        ways = [(arc, out) for out in working if tail[out] == head[arc]] if nodes[head[arc]].lan else [(arc,)]
        graph.add_edges_from((tail[arc], head[way[-1]], way, {"weight": weights[arc]}) for way in ways)
    return graph


def peer_loads(network, weights, state):
    whole, load = adjacencies(network, weights, state), np.zeros(network.arcs)
    closed = {number for number, node in enumerate(network.scenario.nodes) if not node.transit}
    scenario, volumes = network.scenario, np.zeros((len(network.nodes),) * 2)
    dead = {name for name, down in zip(network.nodes, network.states.node_down[state], strict=True) if down}
    for row in demands_without(scenario, next(iter(scenario.traffic.values())), dead):
        volumes[network.nodes.index(row.target), network.nodes.index(row.source)] += row.volume
    for target, volume in enumerate(volumes):
        graph = whole.copy()
        graph.remove_edges_from(list(whole.in_edges(closed - {target}, keys=True)))
        distance = nx.single_source_dijkstra_path_length(graph.reverse(copy=False), target)
        for node in sorted(distance, key=distance.get, reverse=True)[:-1]:
            leaving = graph.out_edges(node, keys=True)
            hops = [(v, way) for _, v, way in leaving if distance.get(v) == distance[node] - weights[way[0]]]
            for onward, way in hops:
                load[list(way)] += volume[node] / len(hops)
                volume[onward] += volume[node] / len(hops)
    return load


@given(seeds)
def test_loads_equal_a_peers_in_every_state(seed):
    network, rng = network_and_rng(seed)
    weights = rng.integers(1, 4, network.arcs) * np.repeat(rng.random(len(network.links)) < 0.9, 2)
    routing = route(network, weights)
    for state in range(0, len(network.state_names), 3):
        assert np.allclose(routing.load[state, :, 0], peer_loads(network, weights, state))


@given(seeds)
def test_repaired_trees_equal_new_ones(seed):
    network, rng = network_and_rng(seed)
    weights = rng.integers(1, 4, network.arcs)
    live = LiveRouting(network, weights)
    for _ in range(8):
        weights = weights.copy()
        weights[rng.integers(network.arcs, size=3)] = rng.integers(1, 6, 3)
        state, fresh = int(rng.integers(1, len(network.state_names))), route(network, weights)
        for number, seen in ((0, live.change(weights)), (state, live.failing(state))):
            assert np.allclose(seen.load, fresh.load[number], atol=1e-7)
            assert (seen.ties, seen.too_long) == (fresh.ties[number], fresh.too_long[number])


@given(st.integers(0, 25))
def test_small_weights_give_the_same_loads(seed):
    network, rng = network_and_rng(seed)
    routing = route(network, rng.integers(1, 60000, network.arcs))
    weights = small_weights(network, forwarding_of(routing), network.candidate, allowance(5, counts_work=True))
    assert 1 <= weights.min() <= weights.max() < 200
    assert np.allclose(route(network, weights).load, routing.load)
