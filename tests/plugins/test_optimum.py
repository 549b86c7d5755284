"""Plugins may save time, and never change an optimum."""

import itertools
import random

import pytest

import netdesign
from netdesign.backbone.testing.enumeration import Designs
from netdesign.scenario import build_scenario
from netdesign.sdk.backbone import direct_links
from tests.plugins.support import HEURISTICS, SCENARIOS, TREE_PLUGINS, designs, errors, network_of, optimum, tree
from tests.tiny import assert_agrees, enumerated_optimum, tiny_scenario

ALL = [plugin.name for plugin in TREE_PLUGINS]


def assert_proves(result, value):
    assert (result.status, errors(result)) == ("optimal", {})
    assert result.objective == pytest.approx(value)


@pytest.mark.parametrize("name", SCENARIOS)
@pytest.mark.parametrize(
    "switches",
    [{"enable": ALL}, {"no_plugins": True}, {"enable": ALL, "disable": HEURISTICS}],
    ids=["all on", "all off", "no heuristic"],
)
def test_the_optimum_is_that_of_enumeration(name, switches):
    assert_proves(tree(name, **switches), optimum(name))


@pytest.mark.parametrize("plugin", TREE_PLUGINS, ids=ALL)
def test_turning_one_plugin_off_keeps_the_optimum(plugin):
    order = ["failures", "sparse demands", "cost with failures", "cost"]
    suited = [name for name in order if not plugin().declines(designs(name).network)][:2]
    assert suited
    for name in suited:
        # The search would find these optima before the tree starts, and so hide its faults.
        result = tree(name, enable=ALL, disable=[plugin.name, "short-search"])
        assert_proves(result, optimum(name))
        assert plugin.name not in result.plugins


@pytest.mark.parametrize("seed", range(8))
def test_random_scenarios_agree_with_plain_enumeration(seed):
    scenario = tiny_scenario(seed, "ecmp" if seed % 4 == 3 else "single-path")
    settings = {"method": "branch-and-cut", "threads": 1, "work_limit": 60, "enable": ALL, "disable": ["short-search"]}
    plan = netdesign.solve(scenario, **settings)
    assert_agrees(plan, enumerated_optimum(scenario))
    assert not errors(plan.backbone)


def _mesh(seed, **changes):
    rng = random.Random(seed)
    ends = ["AB", "BC", "CD", "DE", "EA", rng.choice(["AC", "BE", "AB"])]
    links = [{"id": f"l{k}", "ends": list(pair), "capacity": rng.choice([20, 20, 9])} for k, pair in enumerate(ends)]
    pairs = rng.sample(list(itertools.permutations("ABCDE", 2)), 12)
    demands = [{"from": source, "to": target, "volume": rng.uniform(1, 9)} for source, target in pairs]
    return build_scenario({"nodes": list("ABCDE"), "links": links, "demands": demands, "failures": {}} | changes)


@pytest.mark.parametrize("seed", range(4))
def test_direct_links_and_a_poor_start_keep_the_optimum_of_arbitrary_volumes(seed):
    scenario = _mesh(seed)
    poor = {"random-weights": {"tries": 1}}
    result = tree(scenario, enable=ALL, disable=set(HEURISTICS) - {"random-weights"}, options=poor)
    assert_proves(result, Designs(network_of(scenario)).objective.min())
    assert result.plugins["direct-links"].cuts


def test_direct_links_are_not_fixed_where_the_argument_fails():
    assert not len(direct_links(network_of(_mesh(0, failures={"links": "all"}))))
    assert not len(direct_links(network_of(_mesh(0, routing={"max_delay": 5}))))
    small = _mesh(0, routing={"max_weight": 2})
    result = tree(small, disable=HEURISTICS)
    assert result.plugins["direct-links"].cuts == 0
    assert_proves(result, Designs(network_of(small)).objective.min())
