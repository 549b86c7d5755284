"""The exact methods agree with each other and with enumeration."""

import math

import pytest

from netdesign.errors import InputError
from tests.methods.networks import few_demands, solved
from tests.tiny import assert_agrees, enumerated_optimum, tiny_scenario

BARE = {"no_plugins": True}
COMPACT = [("compact", BARE), ("compact", {})]
PROGRAM_ALONE = BARE | {"options": {"tree-dp": {"hybrid": False}}}


def assert_all_agree(scenario, runs, *, enumerate_too=True):
    plans = [solved(scenario, method, **settings) for method, settings in [("branch-and-cut", BARE), *runs]]
    first = plans[0].backbone
    assert first.status in ("optimal", "infeasible")
    optimum = enumerated_optimum(scenario) if enumerate_too else first.objective or math.inf
    for plan in plans:
        assert_agrees(plan, optimum)
        assert plan.backbone.objective == (first.objective and pytest.approx(first.objective, rel=2e-6))


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 6, 7, 24])
def test_single_paths_with_hardware_and_failures(seed):
    by_demand = ("compact", {"options": {"compact": {"flows": "by-demand"}}})
    assert_all_agree(tiny_scenario(seed), [*COMPACT, by_demand])


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 7, 8])
def test_ecmp(seed):
    assert_all_agree(tiny_scenario(seed, "ecmp"), COMPACT)


@pytest.mark.parametrize("seed", range(6))
def test_few_demands(seed):
    symmetric = seed % 3 > 0
    max_weight = 65534 if seed % 2 else 3 if symmetric else 2
    scenario = few_demands(seed, nodes=4 + symmetric, demands=5, symmetric=symmetric, max_weight=max_weight)
    assert_all_agree(scenario, [*COMPACT, ("tree-dp", PROGRAM_ALONE), ("tree-dp", {}), ("cp", BARE), ("auto", {})])


@pytest.mark.parametrize("seed", range(8))
def test_the_dynamic_program_on_wider_networks(seed):
    scenario = few_demands(seed, nodes=9, chords=4, demands=5)
    assert_all_agree(scenario, [("tree-dp", PROGRAM_ALONE)], enumerate_too=False)


@pytest.mark.parametrize("max_weight", [65, 2**24 - 1])
@pytest.mark.parametrize("mode", ["single-path", "ecmp"])
def test_the_big_m_loses_no_optimum_at_any_weight_limit(mode, max_weight):
    for seed in range(2):
        scenario = few_demands(seed, chords=2, demands=5, mode=mode, max_weight=max_weight)
        assert_all_agree(scenario, [("compact", BARE)], enumerate_too=False)


@pytest.mark.parametrize("seed", range(4))
def test_pins_and_a_limit_on_changes(seed):
    scenario = few_demands(seed, symmetric=True, max_weight=65534 if seed < 2 else 3)
    links = [
        link.model_copy(update={"weight": (1 + k % 3,) * 2, "pinned": k == 0}) for k, link in enumerate(scenario.links)
    ]
    routing = scenario.routing.model_copy(update={"max_changes": 1 + seed % 2})
    scenario = scenario.model_copy(update={"links": tuple(links), "routing": routing})
    assert_all_agree(scenario, [("compact", BARE), ("tree-dp", PROGRAM_ALONE)])


@pytest.mark.parametrize("seed", range(3))
def test_hill_hopping_finds_tiny_optima_and_claims_no_bound(seed):
    scenario = few_demands(seed, chords=2, demands=6)
    result = solved(scenario, "hill-hopping", options={"hill-hopping": {"patience": 200, "runs": 8}}).backbone
    assert result.objective == pytest.approx(solved(scenario, "branch-and-cut", **BARE).backbone.objective)
    assert (result.status, result.bound) == ("feasible", 0)


def test_a_threshold_below_one_is_refused():
    with pytest.raises(InputError, match="threshold"):
        solved(few_demands(0), "hill-hopping", options={"hill-hopping": {"threshold": 0.5}})
