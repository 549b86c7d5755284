"""The default method and the CP prover against enumeration, each other, and published optima."""

import math

import pytest

from netdesign import InputError, solve
from netdesign.scenario import build_scenario
from tests.data import DATA, ROOT, needs_data
from tests.networks import modules, random_network
from tests.tiny import assert_agrees, enumerated_optimum, tiny_scenario

COUNTED = {"work_limit": 60, "threads": 1}


@pytest.mark.parametrize(("mode", "seed"), [("single-path", s) for s in range(60)] + [("ecmp", s) for s in range(30)])
def test_auto_agrees_with_enumeration(mode, seed):
    scenario = tiny_scenario(seed, mode)
    assert_agrees(solve(scenario, **COUNTED), enumerated_optimum(scenario))


def test_cp_alone_agrees_with_enumeration():
    solved = 0
    for seed in range(150):
        scenario = tiny_scenario(seed)
        if not scenario.hardware.components:
            try:
                plan = solve(scenario, method="cp", no_plugins=True, **COUNTED)
            except InputError:
                continue
            assert_agrees(plan, enumerated_optimum(scenario))
            solved += 1
    assert solved > 40


@pytest.mark.parametrize("seed", range(6))
def test_cp_and_branch_and_cut_agree_where_conflicts_arise(seed):
    rules = {"routing": {"symmetric": seed % 2 == 0}, "failures": {"links": ["n0-n1"] if seed > 3 else "none"}}
    scenario = random_network(seed, 6, 9, density=0.6, **rules)
    cp = solve(scenario, method="cp", no_plugins=True, **COUNTED).backbone
    tree = solve(scenario, method="branch-and-cut", **COUNTED).backbone
    assert cp.status == tree.status == "optimal"
    assert cp.objective == pytest.approx(tree.objective)


@pytest.mark.parametrize("failures", ["none", "all"])
def test_blocks_are_solved_apart_without_changing_the_optimum(failures):
    """Two rings with a chord each, joined at n0, and a stub. A hop limit that never binds keeps them in one part."""
    one, two = (random_network(seed, 4, 5).to_data() for seed in (1, 2))
    rename = {"n0": "n0", "n1": "m1", "n2": "m2", "n3": "m3"}
    links = one["links"] + [{"ends": [rename[end] for end in x["ends"]], "capacity": 80} for x in two["links"]]
    demands = one["demands"] + [d | {"to": rename[d["to"]]} for d in two["demands"]]
    data = {
        "nodes": [*rename, "m1", "m2", "m3", "stub"],
        "links": [*links, {"ends": ["m2", "stub"], "capacity": 500}],
        "demands": [*demands, {"from": "stub", "to": "n2", "volume": 9}],
        "failures": failures,
    }
    apart, whole = (
        solve(build_scenario(data | {"routing": rules}), method="cp", no_plugins=True, **COUNTED).backbone
        for rules in ({}, {"max_hops": 20})
    )
    assert apart.status == whole.status == "optimal"
    assert apart.objective == pytest.approx(whole.objective)


def test_five_nodes_cost_what_the_file_derives():
    plan = solve(ROOT / "scenarios" / "five-node.yaml", **COUNTED).backbone
    assert (plan.status, plan.objective, len(plan.links)) == ("optimal", 65, 6)


@needs_data
@pytest.mark.parametrize(("name", "capacity", "load"), [("polska", 1200, 1125), ("atlanta", 20000, 17228)])
def test_published_optima(name, capacity, load):
    plan = solve(DATA / "sndlib" / f"{name}.txt", capacity=capacity, failures="none", **COUNTED).backbone
    assert plan.status == "optimal"
    assert math.isclose(plan.objective, load / capacity)


@needs_data
def test_polska_survives_every_failure_at_a_fair_price():
    plan = solve(DATA / "sndlib" / "polska.txt", work_limit=8, threads=1).backbone
    assert 22_000 <= plan.bound <= plan.objective <= 29_000


@pytest.mark.parametrize("sections", [{}, modules(), {"routing": {"mode": "ecmp"}}])
def test_a_seed_and_a_work_limit_repeat_the_plan(sections):
    scenario = random_network(3, 10, 16, **sections)
    first, again = (solve(scenario, work_limit=1, threads=1, seed=5).backbone for _ in range(2))
    assert (first.links, first.objective, first.bound) == (again.links, again.objective, again.bound)


def test_a_large_network_skips_the_exact_methods_and_says_so():
    plan = solve(random_network(0, 70, 120, failures="none"), work_limit=0.3, threads=1).backbone
    assert plan.found
    assert any("too large" in notice for notice in plan.notices)


@pytest.mark.parametrize("pinned", [False, True])
def test_new_weights_stay_close_to_todays(pinned):
    """A to C overloads its link. Changing one weight is enough, so no other changes."""
    links = [{"ends": list(ends), "capacity": 10, "weight": 100} for ends in ("AB", "BC", "CD", "DA")]
    links[0]["weight"], links[2]["capacity"] = 90, 8
    links[3]["pinned"] = pinned
    links.append({"ends": ["A", "C"], "capacity": 1, "weight": 100})
    data = {"nodes": list("ABCD"), "links": links, "demands": [{"from": "A", "to": "C", "volume": 5}]}
    plan = solve(build_scenario(data | {"failures": {"links": ["C-D"]}}), **COUNTED).backbone
    assert (plan.before.utilization, plan.objective) == (5, 0.5)
    (moved,) = filter(None, (abs(plan.links["-".join(x["ends"])].weight[0] - x["weight"]) for x in links))
    assert 91 <= moved <= 100  # the least that works, or to a round number near that
