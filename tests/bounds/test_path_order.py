"""The `path-order` bound against enumeration, and its paths against the router's."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netdesign
from netdesign.backbone.model.lattice import Lattice
from netdesign.network import compile_network
from netdesign.routing.loads import route
from netdesign_plugins.bounds.ordering.model import OrderModel
from netdesign_plugins.bounds.ordering.paths import paths_by_pair, shares, shortest_sets
from netdesign_plugins.bounds.ordering.plugin import PathOrder
from tests.bounds.five_routers import five_routers
from tests.bounds.running import after, enumerated, new_task
from tests.networks import random_network


def test_it_reaches_the_enumerated_optimum_and_never_passes_it():
    proved = 0
    for number, (scenario, optimum) in enumerate(enumerated("ecmp")):
        bound = Lattice(compile_network(scenario)).round_up(after(PathOrder(), scenario).bound)
        assert bound <= optimum * (1 + 1e-9), number
        proved += bound > 0.999 * optimum
    assert proved >= 4


@pytest.mark.parametrize("seed", [1, 4])
def test_five_routers_are_proved(seed):
    plan = netdesign.solve(five_routers(seed), threads=1, work_limit=6, prefer="none").backbone
    assert plan.status == "optimal"


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_the_shortest_paths_of_any_weights_are_a_listed_set_with_the_routers_loads(seed):
    network = compile_network(random_network(seed, 5, 8, routing={"mode": "ecmp", "symmetric": False}, failures="none"))
    weights = np.random.default_rng(seed).integers(1, 4, network.arcs)
    load = np.zeros(network.arcs)
    for (source, target), paths in paths_by_pair(network).items():
        lengths = [weights[list(path)].sum() for path in paths]
        shortest = tuple(path for path, length in zip(paths, lengths, strict=True) if length == min(lengths))
        assert shortest in shortest_sets(paths)
        load += network.traffic.volume[target, source, 0] * shares(shortest, network.arcs)
    assert load == pytest.approx(route(network, weights).load[0, :, 0])


@pytest.mark.parametrize("seed", [0, 3])
def test_the_formula_admits_the_order_and_cost_of_any_weights(seed):
    task = new_task(five_routers(seed))
    network, rng = task.network, np.random.default_rng(seed)
    for _ in range(2):
        task = new_task(network.scenario)
        weights = rng.integers(1, 5, len(network.links) if network.symmetric else network.arcs)
        cost = task.offer(np.repeat(weights, 2) if network.symmetric else weights).objective
        model = OrderModel(network, paths_by_pair(network), cost)
        model.limit_cost(cost)
        for difference, literal in model._comparisons._literals.items():
            model.formula.any_of(literal if weights @ difference <= 0 else ~literal)
        assert model.formula.solve(task, lambda: False) is not None
        model.limit_cost(cost - 0.01)
        assert model.formula.solve(task, lambda: False) is None
