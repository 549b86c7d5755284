"""The solvers against enumeration, against each other, and against published optima."""

import math
from functools import cache

import pytest

import netdesign
from netdesign.scenario import build_scenario
from tests.access.instances import enumerated_optimum, holmberg, random_scenario, solve
from tests.data import DATA, ROOT, needs_data

TINY = range(48)


@cache
def tiny(seed):
    scenario = random_scenario(seed)
    return scenario, enumerated_optimum(scenario)


def assert_proved(plan, optimum):
    assert not plan.notices  # a plugin that is caught with a wrong bound leaves one
    if optimum == math.inf:
        assert plan.status == "infeasible"
        assert plan.reason
    else:
        assert plan.status == "optimal"
        assert plan.objective == pytest.approx(optimum, rel=1e-6)
        assert all((point.bound or 0) <= optimum * (1 + 1e-9) for point in plan.history)


def test_the_tiny_instances_are_varied():
    feasible = [scenario for scenario, optimum in map(tiny, TINY) if optimum < math.inf]
    assert len(TINY) / 2 <= len(feasible) < len(TINY)
    assert {len(scenario.access.levels) for scenario in feasible} == {1, 2, 3}


@pytest.mark.parametrize("settings", [{}, {"no_plugins": True}], ids=["auto", "no-plugins"])
@pytest.mark.parametrize("seed", TINY)
def test_tiny_instances_give_the_enumerated_optimum(seed, settings):
    scenario, optimum = tiny(seed)
    assert_proved(solve(scenario, work_limit=20, threads=1, **settings), optimum)


@pytest.mark.parametrize("seed", range(10))
def test_several_threads_give_the_enumerated_optimum(seed):
    scenario, optimum = tiny(seed)
    assert_proved(solve(scenario, work_limit=60, threads=3), optimum)


@pytest.mark.parametrize("seed", range(12))
def test_plugins_never_change_an_optimum(seed):
    scenario = random_scenario(seed, nodes=12, sites=5)
    plain = solve(scenario, work_limit=60, method="branch-and-cut", threads=1)
    assert_proved(solve(scenario, work_limit=60, threads=1), plain.objective if plain.found else math.inf)


def rescaled(data, prices, amounts, factor=1):
    """Scenario data in other units."""
    if isinstance(data, list):
        return [rescaled(item, prices, amounts, factor) for item in data]
    if not isinstance(data, dict):
        return data * factor if isinstance(data, int | float) and factor != 1 else data
    factors = dict.fromkeys(("cost", "cost_per_length", "change_cost"), prices) | {"unit_cost": prices / amounts}
    factors |= dict.fromkeys(("needs", "provides", "local"), amounts)
    return {key: rescaled(value, prices, amounts, factors.get(key, factor)) for key, value in data.items()}


@pytest.mark.parametrize(("prices", "amounts"), [(1e-7, 1e9), (1e9, 1e-6)])
@pytest.mark.parametrize("method", ["auto", "branch-and-cut"])
@pytest.mark.parametrize("seed", range(6))
def test_units_do_not_matter(seed, method, prices, amounts):
    scenario, optimum = tiny(seed)
    scenario = build_scenario(rescaled(scenario.to_data(), prices, amounts))
    assert_proved(solve(scenario, work_limit=20, threads=1, method=method), optimum * prices)


@pytest.mark.parametrize("method", ["auto", "branch-and-cut"])
@pytest.mark.parametrize(("needs", "cost"), [((0.1, 0.2), 1), ((0.1, 0.2000001), 2)])
def test_an_exact_fit_is_allowed_and_a_slight_overload_is_not(method, needs, cost):
    access = {
        "needs": {"a": {"traffic": needs[0]}, "b": {"traffic": needs[1]}},
        "stages": {"hub": {"cost": 1, "provides": {"traffic": 0.3}}},
        "levels": [{"name": "hubs", "sites": {"a": ["hub"], "b": ["hub"]}, "connect": {}}],
    }
    assert_proved(solve(build_scenario({"nodes": ["a", "b"], "access": access}), method=method, work_limit=20), cost)


def test_replanning_gives_the_optimum_that_its_file_derives():
    plan = solve(netdesign.load(ROOT / "scenarios" / "access-replanning.yaml"), work_limit=20)
    assert_proved(plan, 68)
    assert plan.levels[0].parents == {"Aalen": "Ulm", "Biberach": "Ulm", "Memmingen": "Augsburg"}
    assert plan.levels[0].cost.changes == 3
    assert plan.levels[1].loads == {"Munich": {"traffic": 40}}


@needs_data
@pytest.mark.parametrize("method", ["auto", "branch-and-cut"])
@pytest.mark.parametrize("number", [1, 13, 41])
def test_holmberg_instances_give_their_published_optima(number, method):
    scenario, optimum = holmberg(number)
    assert_proved(solve(scenario, work_limit=60, threads=1, method=method), optimum)


@needs_data
def test_the_national_instance_beats_its_reference_with_a_small_gap():
    scenario = netdesign.load(DATA / "access" / "national-759.yaml")
    plan = solve(scenario, work_limit=2.5, threads=1, method="search", disable=["access-polish"])
    assert plan.objective <= 80_397
    assert plan.gap <= 0.05


def test_a_work_limit_makes_a_run_repeatable():
    scenario = random_scenario(6, nodes=40, sites=12)
    one, other = (solve(scenario, work_limit=0.3, threads=1, seed=5, method="search") for _ in range(2))
    assert one.found
    assert (one.levels, one.bound) == (other.levels, other.bound)
