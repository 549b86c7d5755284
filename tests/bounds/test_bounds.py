"""The bound plugins against a flow model that SciPy solves, and against enumeration."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from netdesign.network import compile_network
from netdesign.sdk import LinearModel
from netdesign.sdk.backbone import Dimensioning, cut_arcs, cut_traffic
from netdesign.verify.certificate import replayed_bound
from netdesign.verify.traffic import Router
from netdesign_plugins.bounds import worst_state
from netdesign_plugins.bounds.capacity import CapacityBound
from netdesign_plugins.bounds.congestion import Congestion
from netdesign_plugins.bounds.flow import FlowBound
from netdesign_plugins.bounds.pool import Pool
from netdesign_plugins.bounds.prices import Pricing
from netdesign_plugins.bounds.rounding import divisors, rounded
from netdesign_plugins.bounds.sweeps import Sweeps
from tests.bounds.running import after, enumerated, new_task
from tests.networks import modules, random_network


def bound_of(plugin, scenario):
    return after(plugin, scenario).bound


def splittable_optimum(scenario):
    """One flow for each state and target. The last columns are the modules, or else the utilization."""
    network = compile_network(scenario)
    graph, catalogue, nodes = network.graph, network.catalogue, np.arange(len(network.nodes))
    states, by_cost = len(network.state_names), network.goal == "cost"
    incidence = (graph.tail == nodes[:, None]) * 1 - (graph.head == nodes[:, None])
    volume = np.array([network.traffic.volume[:, :, 0] * network.required(state) for state in range(states)])
    supply = (volume - volume.sum(axis=2)[:, :, None] * np.eye(len(nodes))).ravel()
    on_arc = (np.arange(network.arcs)[:, None] // 2 == catalogue.link) * catalogue.capacity
    room, cost = (on_arc, catalogue.price) if by_cost else (network.fixed_capacity[:, None], [1])
    sums = sparse.kron(sparse.eye(states), np.tile(np.eye(network.arcs), len(nodes)))
    rows = sparse.block_array(
        [[sparse.kron(sparse.eye(states * len(nodes)), incidence), None], [sums, -np.tile(room, (states, 1))]]
    )
    down = np.repeat(network.states.down, len(nodes), axis=0).ravel()
    return milp(
        np.append(np.zeros(len(down)), cost),
        constraints=LinearConstraint(
            rows, np.append(supply, np.full(sums.shape[0], -np.inf)), np.append(supply, np.zeros(sums.shape[0]))
        ),
        bounds=Bounds(0, np.append(np.where(down, 0, np.inf), np.full(len(cost), np.inf))),
        integrality=np.append(np.zeros(len(down)), np.full(len(cost), by_cost)),
        options={"mip_rel_gap": 0},
    ).fun


@pytest.mark.parametrize("seed", range(4))
def test_the_flow_bound_is_the_flow_lp(seed):
    scenario = random_network(seed, 9, 15, routing={"mode": "ecmp"}, failures="all" if seed % 2 else "none")
    assert bound_of(FlowBound(), scenario) == pytest.approx(splittable_optimum(scenario), rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_the_capacity_bound_is_the_optimum_with_splittable_flows(seed):
    scenario = random_network(seed, 6, 8, **modules(failures={"links": "all" if seed % 2 else "none"}))
    plain = CapacityBound(CapacityBound.Options(keep_paths=False))
    assert bound_of(plain, scenario) == pytest.approx(splittable_optimum(scenario), rel=1e-5)


@pytest.mark.parametrize("mode", ["single-path", "ecmp"])
def test_no_bound_is_above_the_enumerated_optimum(mode):
    tight = certified = 0
    for number, (scenario, optimum) in enumerate(enumerated(mode)):
        flow, capacity = after(FlowBound(), scenario), after(CapacityBound(), scenario)
        bound = max(flow.bound, capacity.bound)
        assert bound <= optimum * (1 + 1e-9), number
        tight += bound > 0.999 * optimum
        certificate = (flow._certificates | capacity._certificates).get("core")
        assert not flow.bound or certificate.bound == flow.bound, number
        if certificate and optimum < np.inf:
            assert replayed_bound(Router(scenario), certificate) == pytest.approx(certificate.bound, rel=1e-8), number
            certified += 1
    assert certified > 10
    assert tight > 5


@given(st.integers(0, 10**6))
def test_keeping_paths_costs_what_trying_every_path_gives(seed):
    network = compile_network(random_network(seed, 5, 7, density=0.4))
    prices = np.random.default_rng(seed).random(network.states.down.shape)
    graph = nx.DiGraph((*ends, {"arc": arc}) for arc, ends in enumerate(zip(*network.graph[:2], strict=True)))
    expected = 0
    for target, source in np.argwhere(network.traffic.wanted):
        paths = [[graph.edges[e]["arc"] for e in path] for path in nx.all_simple_edge_paths(graph, source, target)]
        cost = np.array([np.where(network.states.down, np.inf, prices)[:, path].sum(axis=1) for path in paths])
        cost = cost[:, np.isfinite(cost).any(axis=0)]
        kept = np.where(np.isfinite(cost), cost, cost.min(axis=0)).sum(axis=1).min()
        expected += network.traffic.volume[target, source, 0] * kept
    priced, load = Pricing(network, keep_paths=True).route(prices)
    assert priced.paid.sum() + priced.extra == pytest.approx(expected)
    assert (load * prices).sum() == pytest.approx(expected)


@given(st.lists(st.floats(0.08, 1), min_size=3, max_size=3))
def test_rounding_keeps_every_whole_solution(factors):
    row, points = sparse.csr_array([factors]), np.indices((14,) * 3).reshape(3, -1)
    for divisor in divisors(row):
        assert (rounded(row, divisor)[1] @ points[:, np.array(factors) @ points >= 1] >= 1 - 1e-9).all()


def test_rounding_lifts_a_fractional_count():
    row = sparse.csr_array([[0.4]])  # 2.5 modules are needed, so 3
    assert rounded(row, divisors(row)[0])[1].toarray() == pytest.approx(1 / 3)


@pytest.mark.parametrize("failures", ["none", "all"])
def test_small_lps_reach_the_flow_lp_of_the_whole_network(failures, monkeypatch):
    scenario = random_network(5, 30, 55, routing={"mode": "ecmp"}, failures=failures)
    whole = bound_of(FlowBound(), scenario)
    monkeypatch.setattr(worst_state, "_LATER_STAGES", ())
    monkeypatch.setattr(worst_state, "_MOST_LP_COLUMNS", 0)
    assert bound_of(FlowBound(), scenario) == pytest.approx(whole, rel=1e-6)


def test_balancing_does_not_cycle_on_capacities_far_apart():
    scenario = random_network(2, 25, 45, routing={"mode": "ecmp"}, failures="none")
    task = new_task(scenario)
    capacity = np.repeat(np.random.default_rng(0).choice([10.0, 100.0, 10_000.0], len(scenario.links)), 2)
    case = Congestion(task, 0, 0, capacity)
    case.balance(40, 0.0)
    case.contract(len(scenario.nodes))
    assert case.lower <= case.upper <= 1.02 * case.lower


@given(st.integers(0, 10**6))
@settings(max_examples=10)
def test_a_sweep_judges_each_cut_in_each_state(seed):
    scenario = random_network(seed, 6, 10, density=0.5, failures="all")
    task = new_task(scenario.replace(nodes=[{"id": "n0", "failover": ["n1", "n3"]}, *scenario.nodes[1:]]))
    network, rng = task.network, np.random.default_rng(seed)
    capacity, sweeps = rng.uniform(1, 9, network.arcs), Sweeps(task)
    swept = sweeps.along(rng.permutation(6), 0, capacity)
    for cuts in (swept, sweeps.across(swept.sides, 0, capacity), sweeps.single_nodes(0, capacity, True)):
        for state in network.operating_states:
            assert cuts.capacity[state.number] == pytest.approx(cut_arcs(network, cuts.sides, state.number) @ capacity)
            assert cuts.traffic[state.number] == pytest.approx(cut_traffic(network, cuts.sides, state.number))


@pytest.mark.parametrize(
    ("plugin", "sections"),
    [(FlowBound, {}), (CapacityBound, modules()), (CapacityBound, modules(link={"capacity": 2000}))],
)
def test_a_large_network_gets_a_certified_bound_from_little_work(plugin, sections):
    shared = after(plugin(), random_network(0, 70, 130, failures="all", **sections), work=0.5)
    assert shared._certificates["core"].bound > 0
    assert shared.now < 0.7


@pytest.mark.filterwarnings("error")
def test_prices_that_have_vanished_give_no_row():
    network = new_task(random_network(0, 5, 7, **modules())).network
    pool = Pool(network, Dimensioning(LinearModel(), network), rounds=True)
    pool.add(np.full((1, 2 * network.arcs), 1e-315), np.array([1e-312]))
    assert pool.size == 0
