"""An earlier plan as the start of the access phase."""

from functools import cache

import pytest

import netdesign
from netdesign.scenario import build_scenario
from netdesign.sdk.access import AccessMethod
from tests.access.instances import enumerated_optimum, random_scenario, solve
from tests.data import ROOT


class Idle(AccessMethod):
    name = "idle"

    def run(self, problem, task):
        pass


def from_start(scenario, start):
    """What the start alone gives."""
    return solve(scenario, extra=[Idle], method="idle", start=start, work_limit=10, threads=1)


@cache
def planned(seed):
    return netdesign.solve(random_scenario(seed), work_limit=5, threads=1)


def hubs(needs=(4, 4, 4), sites="xyz", **level):
    """Each town is cheapest on x, then on y. A hub holds two."""
    towns = {name: {"traffic": need} for name, need in zip("abcd", needs, strict=False)}
    connections = [{"from": town, "to": site, "cost": "xyz".index(site)} for town in towns for site in sites]
    level = {"name": "hubs", "sites": {site: ["hub"] for site in sites}, "connections": connections} | level
    access = {"needs": towns, "stages": {"hub": {"cost": 10, "provides": {"traffic": 9}}}, "levels": [level]}
    return build_scenario({"nodes": [*"abcdxyz"], "access": access})


@cache
def two_hubs():
    return netdesign.solve(hubs(), work_limit=5, threads=1)


@pytest.mark.parametrize("seed", range(10))
def test_a_valid_start_is_taken_as_it_is_and_its_bound_is_not(seed):
    start = planned(seed)
    plan = from_start(start.scenario, start)
    assert plan.levels == start.access.levels
    if start.access.found:
        assert "access design is valid" in plan.notices[0]
        assert plan.bound == solve(start.scenario, extra=[Idle], method="idle").bound


def test_a_run_with_no_time_is_no_worse_than_its_start():
    scenario = netdesign.load(ROOT / "scenarios" / "national.yaml")
    start = netdesign.solve(scenario, "access", work_limit=1, threads=1)
    plan = netdesign.solve(scenario, "access", start=start, work_limit=1e-9, threads=1)
    assert plan.access.objective == start.access.objective


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"needs": (5, 5, 5)}, "it overloads 'x'"),
        ({"needs": (4, 4, 4, 4)}, "it does not home 'd'"),
        ({"sites": "xz"}, "the scenario has no stage 'hub' at 'y'"),
        ({"children": {"max": 1}}, "it breaks a rule on open sites or children"),
        ({"open": {"min": 3}}, "it breaks a rule on open sites or children"),
    ],
)
def test_a_start_that_does_not_fit_is_repaired(changed, cause):
    scenario = hubs(**changed)
    plan = from_start(scenario, two_hubs())
    assert plan.objective == enumerated_optimum(scenario)
    assert cause in plan.notices[0]
    assert "was repaired to a cost of" in plan.notices[0]


def test_a_start_for_another_network_is_dropped():
    scenario = random_scenario(0)
    plan = solve(scenario, start=two_hubs(), work_limit=5, threads=1)
    assert "was dropped" in plan.notices[0]
    assert plan.objective == pytest.approx(enumerated_optimum(scenario))


@pytest.mark.parametrize("seed", range(10))
def test_any_start_leaves_the_optimum_as_it_is(seed):
    scenario = random_scenario(seed)
    plan = solve(scenario, start=planned((seed + 1) % 10), work_limit=5, threads=1)
    assert (plan.objective if plan.found else float("inf")) == pytest.approx(enumerated_optimum(scenario))
