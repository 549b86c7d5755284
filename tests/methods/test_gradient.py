"""The gradient search: its loads against the core's, its gradient against differences, ties, and its place in auto."""

import threading
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netdesign
from netdesign.backbone.model.hardware_limits import with_hardware_limits
from netdesign.backbone.task import BackboneTask, Job
from netdesign.conditions import Conditions
from netdesign.errors import InputError
from netdesign.network import compile_network
from netdesign.registry import Registry
from netdesign.routing.loads import route
from netdesign.scenario import build_scenario
from netdesign.solving.settings import Settings
from netdesign.solving.shared import SharedState
from netdesign_plugins.methods.annealing import schedule
from netdesign_plugins.methods.gradient import routing, working_set
from netdesign_plugins.methods.gradient.crew import Crew
from netdesign_plugins.methods.gradient.descent import Descent
from netdesign_plugins.methods.gradient.method import Gradient
from netdesign_plugins.methods.gradient.routing import Router
from netdesign_plugins.methods.gradient.ties import without_ties
from netdesign_plugins.methods.gradient.variables import Variables
from tests.failures.twins import with_failover, with_maintenance
from tests.networks import modules, random_network

ALL_FAILURES = {"links": "all", "nodes": "all", "srlgs": "all"}


def network_of(seed, nodes=20, change=lambda number, link: {}, **sections):
    """Every fifth link lies in one of two ducts."""
    data = random_network(seed, nodes, 2 * nodes, **{"failures": ALL_FAILURES} | sections).model_dump(
        mode="json", by_alias=True, exclude_defaults=True
    )
    for number, link in enumerate(data["links"]):
        link |= ({} if number % 5 else {"srlgs": [f"duct{number % 2}"]}) | change(number, link)
    return build_scenario(data)


def task_of(scenario):
    job = Job(with_hardware_limits(compile_network(scenario)), Conditions(scenario, Registry()))
    return BackboneTask(SharedState(Settings(work_limit=1e9)), job)


def parts_of(task):
    variables = Variables(task.network, task.rng)
    return variables, Router(task.network, variables.twin, 1.0, Crew(), task.spend)


def descended(scenario, steps=40):
    task = task_of(scenario)
    Descent(task, Crew(), steps).run(task)
    return task


def night(nodes):
    demands = [{"from": f"n{node}", "to": f"n{(node + 3) % nodes}", "volume": 40 + node} for node in range(nodes)]
    return [{"name": "night", "demands": demands}]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(6, 14), st.booleans(), st.sampled_from([0.2, 1.0]))
def test_loads_are_those_of_the_core(seed, nodes, symmetric, density):
    scenario = network_of(seed, nodes, density=density, routing={"symmetric": symmetric}, matrices=night(nodes))
    if seed % 2:
        scenario = build_scenario(with_maintenance(Random(seed), with_failover(Random(seed), scenario.to_data())))
    task = task_of(scenario)
    variables, router = parts_of(task)
    weights = variables.by_arc(np.random.default_rng(seed).integers(1, 2**40, variables.count).astype(float))
    peak = router.route(weights)
    exact = route(task.network, weights.astype(int))
    assert router.load.transpose(0, 2, 1) == pytest.approx(exact.load, abs=1e-3)
    assert peak == pytest.approx(exact.peak, abs=1e-3)


def test_ecmp_splits_over_parallel_links():
    ends = ["AB", "BA", "AB", "BC", "CA"]
    links = [{"id": f"l{number}", "ends": list(pair), "capacity": 10} for number, pair in enumerate(ends)]
    demands = [{"from": "A", "to": "B", "volume": 12}, {"from": "B", "to": "A", "volume": 6}]
    data = {"nodes": list("ABC"), "links": links, "demands": demands, "failures": {"links": "all"}}
    task = task_of(build_scenario(data | {"routing": {"mode": "ecmp"}}))
    variables, router = parts_of(task)
    weights = variables.by_arc(variables.whole(variables.start))
    assert router.route(weights).max(axis=1).tolist() == [4, 6]
    assert router.load.transpose(0, 2, 1) == pytest.approx(route(task.network, weights.astype(int)).load)


def test_the_gradient_agrees_with_differences_of_the_core_s_loads():
    twins = [{"id": f"n{node}", "failover": [f"n{node ^ 1}"]} for node in range(14)]
    task = task_of(network_of(1, 14, routing={"symmetric": False}).replace(nodes=twins))
    network, rng = task.network, np.random.default_rng(0)
    _, router = parts_of(task)
    weights, blur = rng.integers(10**6, 2 * 10**6, network.arcs), 2 * 10**5
    prices = rng.random(router.load.shape) * ~network.states.down[:, None]
    router.route(weights)
    router.load[:] = prices
    gradient = router.gradient(prices.sum(axis=2), 500, blur, rng)

    def difference(step):
        moved = route(network, weights + step).load - route(network, weights - step).load
        return (moved.transpose(0, 2, 1) * prices).sum()

    steps = np.linspace(0.1, 0.9, 5) * blur
    differences = [np.mean([difference(arc * int(step)) for step in steps]) for arc in np.eye(network.arcs, dtype=int)]
    assert np.corrcoef(gradient, differences)[0, 1] > 0.9
    assert 0.7 < np.linalg.norm(gradient) / np.linalg.norm(differences) < 1.3


@pytest.mark.parametrize("symmetric", [True, False])
def test_ties_go_with_small_nudges(symmetric):
    task = task_of(network_of(2, 40, routing={"symmetric": symmetric, "max_weight": 200}))
    variables, router = parts_of(task)
    whole = np.random.default_rng(0).integers(30, 201, variables.count).astype(float)
    assert route(task.network, variables.by_arc(whole).astype(int)).ties.sum() > 20
    nudged, tied = without_ties(task, router, variables, whole)
    assert tied == 0 == route(task.network, variables.by_arc(nudged).astype(int)).ties.sum()
    assert np.abs(nudged - whole).max() <= 10 and nudged.max() <= 200


def test_ties_that_remain_are_reported():
    task = descended(network_of(2, routing={"max_weight": 3}), steps=3)
    assert task.best is None
    (notice,) = task._shared.outcome()["notices"]
    assert "up to 3 they leave" in notice and "ECMP or wide metrics" in notice


@pytest.mark.parametrize(
    ("mode", "today", "kept"), [("ecmp", 100, True), ("single-path", 2000, True), ("single-path", 3, False)]
)
def test_weights_keep_today_s_scale_where_ties_allow(mode, today, kept):
    task = descended(network_of(2, link={"capacity": 100, "weight": today}, routing={"mode": mode}), steps=10)
    assert (np.median(task.best.weights) == pytest.approx(today, rel=0.05)) == kept


def pinned(number, link):
    return {"weight": 5000 + 137 * number**2 % 2000, "pinned": True} if number % 4 == 0 else {}


def half_built(number, link):
    return {"capacity": 150} if number % 2 else {}


GROUPS = [{"name": "intact", "states": "normal", "max": 0.6}, {"name": "degraded", "states": "failures", "weight": 2}]
CASES = {
    "utilization": {},
    "cost": modules(),
    "ecmp": {"routing": {"mode": "ecmp", "symmetric": False}},
    "matrices": {"matrices": night(20), "routing": {"symmetric": False}},
    "pins": {"change": pinned},
    "groups": {"load_groups": GROUPS, "link": {"capacity": 400}},
    "cost with groups and links in place": modules(load_groups=GROUPS, change=half_built),
    "budget": {"link": {}, "hardware": modules()["hardware"] | {"budget": 3000}, "objective": "utilization"},
}


@pytest.mark.parametrize("case", CASES)
def test_it_comes_near_the_annealer(case):
    scenario = network_of(3, **CASES[case])
    annealed = task_of(scenario)
    schedule.Annealer(annealed).run(annealed.within(0.3))
    start, end = descended(scenario, steps=1), descended(scenario, steps=100)
    assert end.objective < 0.95 * start.objective
    assert end.objective < 1.12 * annealed.objective


def test_helpers_do_not_change_the_result(monkeypatch):
    monkeypatch.setattr(routing, "_STATES_PER_BATCH", 4)
    monkeypatch.setattr(routing, "_ARCS_PER_BATCH", 5000)
    scenario = network_of(4, **modules())
    alone, task, crew = descended(scenario, steps=10), task_of(scenario), Crew()
    helper = threading.Thread(target=crew.help, args=(task.should_stop,))
    helper.start()
    try:
        Descent(task, crew, 10).run(task)
    finally:
        crew.working = False
        helper.join()
    assert (task.best.weights == alone.best.weights).all()
    assert task.elapsed == alone.elapsed


def test_auto_anneals_from_it_on_large_networks_only(monkeypatch):
    scenario, prepared = network_of(5, 30), []
    flags = {"work_limit": 0.6, "threads": 1, "prefer": "none", "options": {"gradient": {"steps": 8}}}
    prepare = Gradient.prepare
    monkeypatch.setattr(Gradient, "prepare", lambda *arguments: prepared.append(prepare(*arguments)))
    assert "gradient" not in netdesign.solve(scenario, "backbone", **flags | {"gap": 1}).backbone.plugins
    assert not prepared

    monkeypatch.setattr(schedule, "_LARGE", 0)
    monkeypatch.setattr(schedule, "random_weights", None)  # a fresh start would fail
    plan, again = (netdesign.solve(scenario, "backbone", **flags, disable=["cp"]).backbone for _ in range(2))
    assert plan.plugins["gradient"].improvements and plan.plugins["search"].improvements
    assert not plan.plugins["search"].error
    assert plan.links == again.links


@pytest.mark.parametrize(
    ("routing", "reason"), [({"max_changes": 3}, "limit on changes"), ({"max_hops": 9}, "limits on hops")]
)
def test_it_declines_with_a_reason(routing, reason):
    scenario = network_of(0, 8, link={"capacity": 100, "weight": 10}, routing=routing)
    with pytest.raises(InputError, match=reason):
        netdesign.solve(scenario, "backbone", method="gradient")


def test_under_maintenance_most_steps_route_only_the_worst_states(monkeypatch):
    scenario = network_of(0, 20, failures=ALL_FAILURES | {"maintenance": "all"}, **modules())
    lazy = descended(scenario)
    monkeypatch.setattr(working_set, "_LEAST_STATES_PER_ARC", 10**9)
    plain = descended(scenario)
    assert lazy.elapsed < 0.6 * plain.elapsed  # counted work, not time
    assert lazy.objective < 1.03 * plain.objective
