"""The repaired failure states of `route`, against routing each state from scratch, and against NetworkX."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netdesign.network import compile_network
from netdesign.routing import loads
from netdesign.routing.loads import route, spread_towards
from netdesign.scenario import build_scenario
from tests.networks import random_network
from tests.routing.awkward import awkward_design
from tests.routing.test_kernels import peer_loads


def from_scratch(network, weights, state):
    """The load, the ties, the demands cut off and those too long."""
    load, faults = 0, np.zeros(3, int)
    for target in range(len(network.nodes)):
        tree, spread = spread_towards(network, weights, target, state.number)
        reached = state.traffic.wanted[target] & np.isfinite(tree.distance)
        too_long = (spread.hops > state.max_hops[target]) | (spread.delay > state.max_delay[target])
        load = load + spread.load
        faults += [
            (spread.active & (spread.branches > 1)).sum(),
            (state.required[target] & ~reached).sum(),
            (reached & too_long).sum(),
        ]
    return load, *faults


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_every_state_is_as_from_scratch(seed):
    scenario, weights = awkward_design(seed)
    network = compile_network(scenario)
    routing = route(network, weights)
    for state in network.operating_states:
        load, *faults = from_scratch(network, weights, state)
        assert np.allclose(routing.load[state.number], load, rtol=1e-12, atol=0)
        assert [found[state.number] for found in (routing.ties, routing.cut_off, routing.too_long)] == faults
    state = seed % len(network.state_names)
    assert np.allclose(routing.load[state, :, 0], peer_loads(network, weights, state), rtol=1e-12, atol=0)


def test_a_tiny_demand_remains_when_a_huge_one_moves_away():
    links = [("a", "b", 1), ("b", "c", 1), ("c", "d", 1), ("a", "d", 9)]
    scenario = build_scenario(
        {
            "nodes": list("abcd"),
            "links": [{"ends": ends, "capacity": 1, "weight": weight} for *ends, weight in links],
            "demands": [{"from": "a", "to": "d", "volume": 1e30}, {"from": "b", "to": "d", "volume": 1e-30}],
            "failures": {"links": ["a-b"]},
        }
    )
    network = compile_network(scenario)
    assert route(network, network.today).load[1, ::2, 0].tolist() == [0, 1e-30, 1e-30, 1e30]


@pytest.fixture(scope="module")
def two_blocks():
    network = compile_network(random_network(1, 70, 120, density=0.3))
    return network, np.random.default_rng(1).integers(1, 5, network.arcs)


def test_targets_of_several_blocks_add_up(two_blocks):
    network, weights = two_blocks
    routing = route(network, weights)
    for state in network.operating_states[::19]:
        load, ties, *_ = from_scratch(network, weights, state)
        assert np.allclose(routing.load[state.number], load, rtol=1e-12, atol=0)
        assert routing.ties[state.number] == ties


def test_threads_change_no_bit(two_blocks, monkeypatch):
    monkeypatch.setattr(loads, "_WORTH_THREADS", 0)
    alone, shared = (route(*two_blocks, threads=threads) for threads in (1, 3))
    assert np.array_equal(alone.load, shared.load)
    assert np.array_equal(alone.ties, shared.ties)
    assert np.array_equal(alone.rerouted, shared.rerouted)
