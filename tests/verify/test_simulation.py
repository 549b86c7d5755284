"""The checker's routing, which repairs failures and steps, against routing each state from scratch."""

from unittest.mock import patch

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from netdesign.network import compile_network
from netdesign.scenario import build_scenario
from netdesign.verify import simulation as module
from netdesign.verify.replay import Replay
from netdesign.verify.simulation import Simulation
from tests.routing.awkward import awkward_design
from tests.routing.test_failures import from_scratch

seeds = st.integers(0, 10**6)


def simulated(scenario, weights):
    stated = compile_network(scenario).stated(weights)
    return Simulation(scenario).run(scenario.links, np.where(weights > 0, stated, np.inf))


def counted(faults, state, words):
    """How many faults the lines with these words stand for."""
    lines = [line for line in faults if line.startswith(f"in state {state},") and words in line]
    return len(lines) + sum(int(line.split("(and ")[1].split()[0]) for line in lines if "(and " in line)


@settings(max_examples=40)
@given(seeds)
def test_every_state_is_as_from_scratch(seed):
    scenario, weights = awkward_design(seed)
    network, outcome = compile_network(scenario), simulated(scenario, weights)
    order = [[state.name for state in Simulation(scenario).states].index(name) for name in network.state_names]
    loads = []
    for state in network.operating_states:
        load, ties, cut_off, too_long = from_scratch(network, weights, state)
        loads.append(load)
        assert counted(outcome.faults, state.name, "several shortest") == ties
        assert counted(outcome.faults, state.name, "has no path") == cut_off
        hops, delay = (counted(outcome.faults, state.name, f"its max_{limit}") for limit in ("hops", "delay"))
        assert max(hops, delay) <= too_long <= hops + delay
    loads, found = np.array(loads), outcome.load[order]
    assert np.allclose(found[0], loads[0], rtol=1e-12, atol=0)
    assert (np.abs(found - loads)[1:] <= 1e-11 * loads[1:].max(axis=0)).all()


@settings(max_examples=10)
@given(seeds)
def test_batches_in_threads_find_the_same(seed):
    design = awkward_design(seed)
    whole = simulated(*design)
    with patch.multiple(module, _VERTICES_PER_BATCH=20, _CELLS_PER_BATCH=100):
        parts = simulated(*design)
    assert parts.faults == whole.faults
    assert (np.abs(parts.load - whole.load) <= 1e-11 * whole.load.max(axis=0)).all()


def test_a_tiny_demand_remains_when_a_huge_one_moves_away():
    scenario = build_scenario(
        {
            "nodes": list("abcd"),
            "links": [{"ends": list(ends), "capacity": 1} for ends in ("ab", "bc", "cd", "ad")],
            "demands": [{"from": "a", "to": "d", "volume": 1e30}, {"from": "b", "to": "d", "volume": 1e-30}],
            "failures": {"links": ["a-b"]},
        }
    )
    assert simulated(scenario, np.repeat([1, 1, 1, 9], 2)).load[1, ::2, 0].tolist() == [0, 1e-30, 1e-30, 1e30]


@settings(max_examples=40)
@given(seeds)
def test_each_step_is_as_from_scratch(seed):
    scenario, weights = awkward_design(seed)
    network, rng = compile_network(scenario), np.random.default_rng(seed)
    capacity = rng.choice([0, 1e-20, 1, 1e20], network.arcs, p=[0.02, 0.08, 0.8, 0.1])
    replay = Replay(Simulation(scenario), scenario.links, capacity[None], failures=False)
    for link in rng.integers(len(scenario.links), size=8):
        weights[2 * link : 2 * link + 2] = rng.integers(1, 6, 2) * (rng.random() < 0.9)
        load, ties, *_ = from_scratch(network, weights, network.state(0))
        busy = load.max(axis=1) > 0
        with np.errstate(divide="ignore"):
            expected = (load.max(axis=1)[busy] / capacity[busy]).max(initial=0)
        used, tie = replay.take(network.stated(weights))
        assert np.isclose(used[0], expected, rtol=1e-7, atol=0)
        assert tie == (ties > 0)
