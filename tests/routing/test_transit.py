"""Routers without transit, LANs and directions that are never used: reach, repairs, weights and `evaluate`."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netdesign
from netdesign.network import compile_network
from netdesign.routing.fitting import small_weights
from netdesign.routing.forwarding import forwarding_of
from netdesign.routing.live import LiveRouting
from netdesign.routing.loads import route
from netdesign.scenario import build_scenario
from netdesign.scenario.base import NEVER_USED
from netdesign.solving.task import allowance
from netdesign.verify.simulation import Simulation
from tests.routing.awkward import awkward_design, legal
from tests.routing.test_kernels import adjacencies

odd_seeds = st.integers(0, 10**6).map(lambda seed: 2 * seed + 1)


@settings(max_examples=20)
@given(odd_seeds)
def test_a_demand_is_excused_exactly_if_no_design_could_carry_it(seed):
    scenario, _ = awkward_design(seed)
    network, expected = compile_network(scenario), set()
    closed = {number for number, node in enumerate(scenario.nodes) if not node.transit}
    for state in network.operating_states[1:]:
        graph = adjacencies(network, np.ones(network.arcs), state.number)
        for target, source in np.argwhere(state.offered).tolist():
            joined = nx.has_path(nx.restricted_view(graph, closed - {source, target}, []), source, target)
            assert state.required[target, source] == joined
            expected |= set() if joined else {(state.name, network.nodes[source], network.nodes[target])}
    assert Simulation(scenario).unprotectable == expected


@settings(max_examples=30)
@given(odd_seeds)
def test_repaired_trees_equal_new_ones(seed):
    scenario, weights = awkward_design(seed)
    even = [{"from": row.source, "to": row.target, "volume": 1} for row in next(iter(scenario.traffic.values()))]
    network = compile_network(scenario.replace(matrices=[], demands=even))
    rng = np.random.default_rng(seed)
    weights = legal(scenario, weights + 1)
    live = LiveRouting(network, weights)
    for _ in range(6):
        weights[rng.integers(network.arcs, size=3)] = rng.integers(1, 4, 3)
        weights = legal(scenario, weights)
        state, fresh = int(rng.integers(1, len(network.state_names))), route(network, weights)
        for number, seen in ((0, live.change(weights)), (state, live.failing(state))):
            assert np.allclose(seen.load, fresh.load[number], atol=1e-7)
            counted = bool if network.moved.case[number] else int  # under failover, a fault may count twice
            assert counted(seen.ties) == counted(fresh.ties[number])
            assert counted(seen.too_long) == counted(fresh.too_long[number])


@settings(max_examples=15)
@given(odd_seeds)
def test_fitted_weights_give_the_same_loads(seed):
    scenario, weights = awkward_design(seed)
    network = compile_network(scenario)
    routing = route(network, weights)
    fitted = small_weights(network, forwarding_of(routing), weights[::2] > 0, allowance(5, counts_work=True))
    assert np.allclose(route(network, fitted).load, routing.load, rtol=1e-9, atol=0)


def campus(**changes):
    """From `a`, three next hops lead to `z` at a cost of 2: `b` and `c` on the LAN, and `d` on a link of its own."""
    ends = ("a", "lan"), ("b", "lan"), ("lan", "c"), ("a", "d"), ("b", "z"), ("c", "z"), ("d", "z")
    data = {
        "nodes": ["a", "b", "c", "d", "z", {"id": "lan", "lan": True}],
        "links": [{"ends": pair, "capacity": 10, "weight": 1} for pair in ends],
        "demands": [{"from": "a", "to": "z", "volume": 9, "max_hops": 2}],
        "routing": {"mode": "ecmp"},
    }
    return data | changes


def loads_of(evaluation):
    return {way.source + ">" + way.target: way.load for way in evaluation.directions if way.load}


def test_a_router_splits_over_each_neighbour_on_a_lan():
    evaluation = netdesign.evaluate(build_scenario(campus()))
    each = dict.fromkeys(["lan>b", "lan>c", "a>d", "b>z", "c>z", "d>z"], 3)
    assert loads_of(evaluation) == pytest.approx(each | {"a>lan": 6})
    assert {way.weight for way in evaluation.directions if way.source == "lan"} == {0}
    assert {hop.target: hop.share for hop in evaluation.path("a", "z")[:2]} == pytest.approx({"lan": 2 / 3, "d": 1 / 3})
    assert not evaluation.findings


def test_traffic_avoids_a_router_without_transit_and_an_unused_direction():
    data = campus()
    data["nodes"][1] = {"id": "b", "transit": False}
    data["links"][3]["weight"] = [NEVER_USED, 1]
    evaluation = netdesign.evaluate(build_scenario(data))
    assert loads_of(evaluation) == {"a>lan": 9, "lan>c": 9, "c>z": 9}
    lost = {finding.state for finding in evaluation.findings if finding.kind == "unprotectable"}
    assert lost == {"link:a-lan", "link:lan-c", "link:c-z", "node:c", "node:lan"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"demands": [{"from": "a", "to": "lan", "volume": 1}]}, "is a LAN, which has no traffic"),
        ({"links": [{"ends": ["a", "lan"], "weight": [3, 4]}]}, "out of the LAN 'lan' must be 0, not 4"),
        ({"links": [{"ends": ["a", "lan"], "weight": [0, 0]}]}, "must be at least 1, not 0"),
        ({"nodes": [*"abcdz", {"id": "lan", "lan": True, "transit": False}]}, "nothing but transit"),
        ({"nodes": [*"acdz", *({"id": name, "lan": True} for name in ("b", "lan"))]}, "both ends are LANs"),
    ],
)
def test_a_lan_is_no_router(changes, words):
    with pytest.raises(netdesign.InputError, match=words):
        build_scenario(campus(**changes))
