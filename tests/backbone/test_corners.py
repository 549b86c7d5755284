"""Legal scenarios at the edges of the model, each with an optimum that can be worked out on paper."""

import pytest

from netdesign import solve
from netdesign.backbone.model.lattice import Lattice
from netdesign.network import compile_network
from netdesign.scenario import build_scenario
from netdesign.sdk import Task
from tests.tiny import tiny_scenario

RING = ("AB", "BC", "CD", "DA")
EXACT = pytest.mark.parametrize("method", ["auto", "branch-and-cut", "compact"])


def link(ends, **fields):
    return {"ends": list(ends), **fields}


def demands(**volumes):
    return [{"from": ends[0], "to": ends[1], "volume": volume} for ends, volume in volumes.items()]


def module(**fields):
    return {"components": {"m": {"at": "link", "capacity": 10, "cost": 1} | fields}}


def scenario(links, **sections):
    traffic = demands(AC=6, BC=5, DC=3, BD=2)
    return build_scenario({"nodes": list("ABCD"), "links": links, "demands": traffic, "failures": "none"} | sections)


def assert_optimum(scenario, method, objective):
    plan = solve(scenario, method=method, no_plugins=method != "auto", threads=1, work_limit=3).backbone
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(objective, rel=1e-9))


def fixed_links():
    """A to C has 6 to send, so the best is 6 / 8 on the chord: either way round the ring meets other traffic."""
    return [link(ends, capacity=10, components=[]) for ends in RING[1:]] + [link("AC", capacity=8, components=[])]


@EXACT
@pytest.mark.parametrize("capacity", [1e12, 1e30])
def test_an_unlimited_link_hides_no_other(method, capacity):
    assert_optimum(scenario([link("AB", capacity=capacity), *fixed_links()]), method, 0.75)


@EXACT
def test_a_huge_max_hides_no_other_link(method):
    links = [link("AB"), *fixed_links()]
    assert_optimum(scenario(links, hardware=module(max=10**9), objective="utilization"), method, 0.75)


@EXACT
@pytest.mark.parametrize("price", [1e16, 1e30])
def test_a_prohibitive_price_hides_no_other(method, price):
    """Four nodes need three links, and A-D-C-B fits on one module each."""
    links = [*map(link, RING), link("AC", components={"m": {"cost": price}})]
    assert_optimum(scenario(links, hardware=module()), method, 3)


@pytest.mark.parametrize("method", ["auto", "compact"])
@pytest.mark.parametrize("capacity", [1e-3, 1e-4, 1e-10])
def test_a_thin_line_beside_large_modules_keeps_the_bound_true(method, capacity):
    """Enumeration gives 23 / 28."""
    data = tiny_scenario(49).to_data()
    data["links"][2]["capacity"] = capacity
    data["load_groups"] = [{"name": "dear", "links": ["l4"], "states": "normal", "weight": 1000}, {"name": "rest"}]
    plan = solve(build_scenario(data), method=method, no_plugins=method != "auto", threads=1, work_limit=0.25)
    assert 0.5 < plan.backbone.bound <= 23 / 28 * (1 + 1e-6)


@pytest.mark.parametrize("method", ["auto", "cp"])
def test_a_link_beyond_the_budget_is_no_shortcut(method):
    links = [link("AB", capacity=10, components=[]), link("BC", capacity=10, components=[]), link("AC")]
    rules = {"hardware": module() | {"budget": 0}, "objective": "utilization", "routing": {"max_weight": 1}}
    assert_optimum(scenario(links, demands=demands(AC=5), **rules), method, 0.5)


def test_a_rounding_error_on_zero_is_not_lifted_to_a_whole_price():
    lattice = Lattice(compile_network(scenario([*map(link, RING)], hardware=module(installed=1))))
    assert lattice.round_up(4e-16) < 1e-9
    assert lattice.round_up(0.1) == 1


@EXACT
def test_a_load_group_with_a_max_of_zero_closes_its_links(method):
    """What is left is the line B-A-D-C, with loads of 7, 13 and 14."""
    groups = [{"name": "closed", "links": ["B-C"], "max": 0}]
    links = [*map(link, RING)]
    assert_optimum(scenario(links, hardware=module(), load_groups=groups), method, 5)


@EXACT
def test_a_one_way_ring(method):
    links = [link(ends, capacity=[10, 0]) for ends in RING]
    assert_optimum(scenario(links, demands=demands(AC=1, BA=2), routing={"symmetric": False}), method, 0.3)


def test_the_search_survives_time_running_out_as_a_run_begins(monkeypatch):
    monkeypatch.setattr(Task, "remaining", 0.0)
    monkeypatch.setattr(Task, "within", lambda task, allowance: task)
    ring = scenario([link(ends, capacity=20) for ends in RING])
    result = solve(ring, method="search", disable=["flow-bound"], threads=1, work_limit=0.01).backbone
    assert result.found
    assert result.plugins["search"].error is None
