import math
from functools import cache

import numpy as np
import pytest

import netdesign
from netdesign.network import compile_network
from netdesign.routing.live import LiveRouting
from netdesign.routing.loads import route
from netdesign.sdk.backbone import Method
from tests.replanning.networks import Judge, live_scenario


@cache
def best_single_change(seed):
    return Judge(live_scenario(seed)).best(1)


def assert_proves(plan, optimum):
    result = plan.backbone
    assert not [record.error for record in result.plugins.values() if record.error]
    assert result.status == ("optimal" if optimum < math.inf else "infeasible")
    if result.found:
        assert result.objective == pytest.approx(optimum, rel=1e-9)
        assert len(result.before.changed_links) <= plan.scenario.routing.max_changes


def live_small(seed, mode=None):
    """Few enough weights to try every pair of changes."""
    scenario = live_scenario(seed, mode, plain=mode is not None)
    links = [link.model_copy(update={"weight": (1 + link.weight[0] % 4,) * 2}) for link in scenario.links]
    return scenario.replace(links=links, routing=dict(scenario.routing) | {"symmetric": True, "max_weight": 4})


@pytest.mark.parametrize("seed", range(40))
def test_single_change_equals_trying_every_change(seed):
    plan = netdesign.solve(live_scenario(seed), max_changes=1, method="single-change", threads=1, work_limit=10)
    assert_proves(plan, best_single_change(seed))


@pytest.mark.parametrize("seed", range(6))
def test_auto_with_one_change_equals_trying_every_change(seed):
    assert_proves(
        netdesign.solve(live_scenario(seed), max_changes=1, threads=1, work_limit=1), best_single_change(seed)
    )


@pytest.mark.parametrize("seed", range(6))
def test_branch_and_cut_alone_equals_trying_every_pair_of_changes(seed):
    scenario = live_small(seed).replace(failures={})
    plan = netdesign.solve(scenario, max_changes=2, no_plugins=True, threads=1, work_limit=100)
    assert_proves(plan, Judge(scenario).best(2))


@pytest.mark.parametrize("seed", range(6))
def test_search_finds_the_best_single_change(seed):
    plan = netdesign.solve(live_scenario(seed), max_changes=1, method="search", threads=1, work_limit=0.15)
    assert (plan.backbone.objective or math.inf) == pytest.approx(best_single_change(seed))


def test_a_weight_that_the_rules_forbid_uses_up_the_change():
    scenario = live_scenario(3, "ecmp", plain=True)

    def with_too_high(count):
        links = [link.model_copy(update={"weight": (99, 99)}) for link in scenario.links[:count]]
        return scenario.replace(links=[*links, *scenario.links[count:]])

    one, two = (netdesign.solve(with_too_high(n), max_changes=1, method="single-change").backbone for n in (1, 2))
    assert (one.status, one.before.changed_links, two.status) == ("optimal", ("l0",), "infeasible")


def test_a_change_that_does_harm_is_taken_back_and_the_figures_follow():
    scenario = live_scenario(1, "ecmp", plain=True).replace(failures={})
    judge = Judge(scenario)
    singles = {(link, w): judge.objective(judge.today | {link: (w, w)}) for link in judge.today for w in (1, 7)}
    (link, weight), best = min(singles.items(), key=lambda entry: entry[1])
    pairs = (judge.today | {other: (w, w), link: (weight, weight)} for other, w in singles)
    spoilt = next(weights for weights in pairs if best < judge.objective(weights) < judge.objective(judge.today))

    class Fixed(Method):
        name = "fixed"

        def run(self, task):
            task.offer(np.ravel(list(spoilt.values())))

    settings = {"method": "fixed", "plugins": [Fixed], "work_limit": 1}
    result = netdesign.solve(scenario, max_changes=2, **settings).backbone
    assert (result.objective, result.before.changed_links) == (pytest.approx(best), (f"l{link}",))


def test_single_change_says_why_it_declines():
    with pytest.raises(netdesign.InputError, match="needs --max-changes 1"):
        netdesign.solve(live_scenario(0), max_changes=2, method="single-change")


def test_pinned_links_keep_their_weights_and_verify_insists():
    scenario = live_scenario(2, "ecmp", plain=True)
    pinned = [link.model_copy(update={"pinned": number < 4}) for number, link in enumerate(scenario.links)]
    plan = netdesign.solve(scenario.replace(links=pinned), method="search", threads=1, work_limit=0.2)
    assert all(plan.backbone.links[link.name].weight == link.weight for link in pinned[:4])
    assert plan.backbone.before.changed_links
    every = [link.model_copy(update={"pinned": True}) for link in pinned]
    assert "is pinned" in netdesign.verify_plan(plan.model_copy(update={"scenario": scenario.replace(links=every)}))[0]
    frozen = scenario.replace(routing=dict(scenario.routing) | {"max_changes": 0})
    assert "`max_changes` is 0" in netdesign.verify_plan(plan.model_copy(update={"scenario": frozen}))[0]


@pytest.mark.parametrize("seed", range(2))
def test_fewest_changes_equals_enumeration(seed):
    scenario = live_small(seed, "ecmp").replace(failures={})
    reached = [Judge(scenario).best(changes) for changes in range(3)]
    for target in set(reached):
        plan = netdesign.solve(scenario, target_utilization=target, threads=1, work_limit=2)
        count, least = plan.backbone.fewest_changes, next(n for n, used in enumerate(reached) if used <= target + 1e-12)
        assert (count.changes, count.at_least, plan.scenario.routing.max_changes) == (least, least, least)
        assert len(plan.backbone.rollout) == least
        assert plan.backbone.utilization == pytest.approx(target)


def test_a_search_does_not_claim_that_its_count_is_least():
    scenario = next(s for seed in range(20) if Judge(s := live_small(seed, "ecmp")).best(1) < Judge(s).best(0) * 0.9)
    target = Judge(scenario).best(1)
    plan = netdesign.solve(scenario, target_utilization=target, method="search", threads=1, work_limit=1)
    count = plan.backbone.fewest_changes
    assert (count.changes, count.at_least) == (1, 0)
    for lie in ({"changes": 0}, {"at_least": 2}, {"target": target / 2}):
        backbone = plan.backbone.model_copy(update={"fewest_changes": count.model_copy(update=lie)})
        assert netdesign.verify_plan(plan.model_copy(update={"backbone": backbone}))


def test_a_target_out_of_reach_is_infeasible():
    result = netdesign.solve(live_small(0, "ecmp"), target_utilization=0.01, threads=1, work_limit=2).backbone
    assert result.status == "infeasible"
    assert "utilization of 0.01" in result.reason


@pytest.mark.parametrize("target", [0, -1, 80, math.nan])
def test_a_target_must_be_a_fraction(target):
    with pytest.raises(netdesign.InputError, match="fraction"):
        netdesign.solve(live_scenario(0), target_utilization=target)


@pytest.mark.parametrize("seed", range(15))
def test_live_routing_follows_routing_from_scratch(seed):
    network, rng = compile_network(live_scenario(seed)), np.random.default_rng(seed)
    weights = network.today.copy()
    lives = [LiveRouting(network, weights, state) for state in range(len(network.state_names))]
    for _ in range(10):
        link = rng.integers(len(network.links))
        weights[2 * link : 2 * link + 2] = rng.integers(1, 6, 2) * (rng.random() < 0.8)
        exact = route(network, weights)
        for state, live in enumerate(lives):
            for found in [live.change(weights)] + ([lives[0].failing(state)] if state else []):
                assert found.load == pytest.approx(exact.load[state], abs=1e-9)
                assert (found.ties, found.too_long) == (exact.ties[state], exact.too_long[state])
