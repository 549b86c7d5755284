"""Certificates of the access phase: any multipliers give a true bound, and the checker gets the same one."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import netdesign
from netdesign.access.certificate import Evidence, _checked, _Relaxation, named
from netdesign.access.instance import Instance
from netdesign.sdk.access import AccessBound, Multipliers
from netdesign.verify.access import demand_needs
from netdesign.verify.access_certificate import _Replay
from tests.access.instances import dual_homed, enumerated_optimum, random_scenario, solve
from tests.data import ROOT


def some_multipliers(problem, rng):
    def sparse(shape, low, high):
        return rng.uniform(low, high, shape) * (rng.random(shape) < 0.4)

    upper = np.flatnonzero(problem.level > 0)
    site, node = np.repeat(upper, problem.demand_nodes), np.tile(np.arange(problem.demand_nodes), len(upper))
    return Multipliers(
        homing=rng.uniform(0, 40, problem.demand_nodes),
        capacity=sparse(problem.need.shape, 0, 1),
        children=sparse(problem.members, -3, 3),
        open=sparse(problem.levels, -10, 3),
        link=sparse(len(problem.child), 0, 5),
        passage_site=site,
        passage_node=node,
        passage=sparse(len(site), 0, 8),
    )


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(0, 10**6))
def test_any_multipliers_give_a_true_bound_and_the_checker_agrees(seed):
    scenario = dual_homed(random_scenario(seed), seed) if seed % 2 else random_scenario(seed)
    optimum = enumerated_optimum(scenario)
    assume(optimum < math.inf)
    instance = Instance(scenario)
    evidence = Evidence(bound=0)
    evidence._prices = _checked(instance.problem, some_multipliers(instance.problem, np.random.default_rng(seed)))
    bound = _Relaxation(instance.problem, evidence._prices).bound()
    replay = _Replay(scenario, scenario.access, demand_needs(scenario), named(instance, evidence))
    assert replay.bound() == pytest.approx(bound, abs=1e-8)
    assert bound <= optimum + 1e-8


def test_most_of_the_demos_bound_is_certified_and_a_false_price_is_refused():
    plan = netdesign.solve(ROOT / "scenarios" / "national.yaml", "access", work_limit=5, threads=1)
    certificate = plan.access.certificate
    assert certificate.bound >= 0.95 * plan.access.bound
    for change, words in (
        ({"bound": certificate.bound * 1.001}, "its evidence gives"),
        ({"homing": certificate.homing | {"Kiel": 0.0}}, "its evidence gives"),
        ({"homing": certificate.homing | {"Atlantis": 1.0}}, "'Atlantis', which is no demand node"),
        ({"levels": certificate.levels[:1]}, "has 1 levels"),
    ):
        access = plan.access.model_copy(update={"certificate": certificate.model_copy(update=change)})
        assert words in netdesign.verify_plan(plan.model_copy(update={"access": access}))[0]


def test_a_stored_design_serves_a_changed_scenario_without_its_certificate():
    scenario = netdesign.load(ROOT / "scenarios" / "national.yaml")
    stored = netdesign.solve(scenario, "access", work_limit=5, threads=1)
    lighter = scenario.replace(demands=scenario.demands[1:])
    bare = stored.access.model_copy(
        update={"levels": tuple(level.model_copy(update={"loads": None}) for level in stored.access.levels)}
    )
    given = stored.model_copy(update={"access": bare})
    plan = netdesign.solve(lighter, "backbone", access=given, work_limit=0.2, threads=1, method="search", prefer="none")
    assert (plan.access.certificate, plan.access.bound) == (None, 0)


def test_a_price_with_the_wrong_sign_turns_its_plugin_off():
    class Wrong(AccessBound):
        name, priority = "wrong", 1

        def run(self, problem, task):
            prices = some_multipliers(problem, task.rng)
            task.certify(prices._replace(capacity=prices.capacity - 1))

    assert "at least 0" in solve(random_scenario(0), extra=[Wrong], work_limit=2, threads=1).plugins["wrong"].error
