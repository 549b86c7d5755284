import itertools
import random
from functools import cache

import pytest

import netdesign
from netdesign.analysis.ordering import Moment, best_order, prefixes
from netdesign.analysis.rollout import with_rollout
from netdesign.cli.app import run
from netdesign.network import compile_network
from netdesign.plan.backbone import BackbonePlan, LinkPlan
from netdesign.scenario import build_scenario
from netdesign.solving.task import allowance
from netdesign.verify.rollout import rollout_faults
from tests.replanning.networks import Judge, live_scenario


def worst(order, measure):
    return tuple(map(max, zip(*map(measure, prefixes(order)), strict=True)))


def random_moments(seed, task=None):
    @cache
    def measure(made):
        rng = random.Random(f"{seed} {made}")
        if task:
            task.spend(1)
        return Moment(rng.randint(1, 6), rng.randint(1, 6), rng.random() < 0.3)

    return measure


@pytest.mark.parametrize("seed", range(40))
def test_the_order_is_the_best_of_all_permutations(seed):
    count, measure = 1 + seed % 6, random_moments(seed)
    order, proved = best_order(count, measure, allowance(100, counts_work=True))
    assert proved
    assert sorted(order) == list(range(count))
    assert worst(order, measure) == min(worst(other, measure) for other in itertools.permutations(range(count)))


def test_a_hurried_order_is_complete_and_claims_only_what_is_true():
    claims = []
    for seed in range(40):
        task = allowance(8, counts_work=True)
        order, proved = best_order(6, measure := random_moments(seed, task), task)
        assert sorted(order) == list(range(6))
        assert not proved or worst(order, measure)[0] == min(
            worst(o, measure)[0] for o in itertools.permutations(order)
        )
        claims.append(proved)
    assert not all(claims)


def random_rollout(scenario, seed, work=10):
    rng = random.Random(seed)
    weights = {link.name: link.weight for link in scenario.links}
    weights |= {link.name: (rng.randint(1, 7),) * 2 for link in rng.sample(scenario.links, 4)}
    plan = BackbonePlan(status="feasible", links={name: LinkPlan(weight=pair) for name, pair in weights.items()})
    return with_rollout(compile_network(scenario), plan, allowance(work, counts_work=True))


@pytest.mark.parametrize("seed", range(12))
def test_steps_agree_with_listing_every_path_and_every_order(seed):
    scenario = live_scenario(seed, "single-path", plain=True)
    plan = random_rollout(scenario, seed)
    strict, splitting = Judge(scenario), Judge(scenario.replace(routing={"mode": "ecmp"}))

    def after(steps):
        return strict.today | {int(step.link[1:]): step.after for step in steps}

    @cache
    def peak(steps):
        return max(splitting.used(after(steps)).values())

    for number, step in enumerate(plan.rollout, start=1):
        weights = after(plan.rollout[:number])
        used = splitting.used(weights)
        assert step.peak_utilization == pytest.approx(max(used.values()))
        assert step.utilization == pytest.approx(max(value for key, value in used.items() if key[0] == 0))
        assert step.tie == (strict.used(weights) is None)
    orders = itertools.permutations(plan.rollout)
    least = min(max(peak(frozenset(order[: n + 1])) for n in range(len(order))) for order in orders)
    assert plan.rollout_optimal
    assert max(step.peak_utilization for step in plan.rollout) == pytest.approx(least)
    assert rollout_faults(scenario, plan) == []


def test_without_time_for_failures_the_plan_says_so():
    scenario = live_scenario(1, "ecmp", plain=True).replace(failures="all")
    plan = random_rollout(scenario, 1, work=1e-3)
    assert plan.rollout_states == "normal"
    assert {step.peak_utilization for step in plan.rollout} == {None}
    assert rollout_faults(scenario, plan) == []


@cache
def expansion():
    """Traffic from A to C outgrows the path through B, and only a new link can take it."""
    old = {"capacity": 10, "weight": 5, "components": []}
    data = {
        "nodes": ["A", "B", "C"],
        "links": [{"ends": ["A", "B"]} | old, {"ends": ["B", "C"]} | old, {"ends": ["A", "C"]}],
        "demands": [{"from": "A", "to": "C", "volume": 15}],
        "hardware": {"components": {"wave": {"at": "link", "capacity": 20, "cost": 1}}},
        "failures": "none",
    }
    return netdesign.solve(build_scenario(data), max_changes=0, threads=1, work_limit=2)


def test_a_new_link_is_a_step_and_no_change():
    (step,) = expansion().backbone.rollout
    assert (step.link, step.before, step.utilization) == ("A-C", None, 0.75)


@pytest.mark.parametrize(
    ("lie", "fault"),
    [
        ({"utilization": 0.7}, "is stated as 0.7, but is 0.75"),
        ({"peak_utilization": None}, "peak utilization"),
        ({"tie": True}, "there is none"),
        ({"after": (77, 77)}, "must take link A-C"),
        ({"before": (1, 1)}, "must take link A-C"),
        ({"link": "A-B"}, "link A-C has no step"),
    ],
)
def test_verify_rejects_a_wrong_step(lie, fault):
    plan = expansion()
    backbone = plan.backbone.model_copy(update={"rollout": (plan.backbone.rollout[0].model_copy(update=lie),)})
    assert fault in netdesign.verify_plan(plan.model_copy(update={"backbone": backbone}))[0]


def test_the_command_lists_the_steps_and_the_plan_keeps_them(tmp_path, capsys):
    netdesign.save_scenario(expansion().scenario, file := tmp_path / "network.yaml")
    assert run(["plan", "backbone", str(file), "-o", str(saved := tmp_path / "plan.json"), "-q"]) == 0
    assert "the worst utilization after a step is 75.0%, the least of any order" in capsys.readouterr().out
    assert netdesign.load_plan(saved).backbone.rollout[0].link == "A-C"
    assert run(["verify", str(saved)]) == 0
