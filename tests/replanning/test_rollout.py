import itertools
import random
from functools import cache

import pytest

import netdesign
from netdesign.analysis.ordering import Moment, best_order, has_least_peak
from netdesign.analysis.rollout import with_rollout
from netdesign.cli.app import run
from netdesign.network import compile_network
from netdesign.plan.backbone import BackbonePlan, LinkPlan
from netdesign.plan.rollout import RolloutStart, Step, step_warnings
from netdesign.scenario import build_scenario
from netdesign.solving.orders import prefixes
from netdesign.solving.task import allowance
from netdesign.verify.rollout import rollout_faults
from tests.replanning.networks import Judge, live_scenario, swap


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


@pytest.mark.parametrize("seed", range(40))
def test_the_intact_network_ranks_before_the_worst_failure(seed):
    count, measure, task = 2 + seed % 5, random_moments(seed), allowance(100, counts_work=True)

    def excess(made):
        return random.Random(f"excess {seed} {made}").choice([0.5, 0.9, 1, 1.2, 1.5])

    def rank(order):
        return max(1, *map(excess, prefixes(order))), *worst(order, measure)

    order, proved = best_order(count, measure, task, excess=excess)
    ranks = [rank(other) for other in itertools.permutations(range(count))]
    assert proved and rank(order) == min(ranks)
    assert has_least_peak(order, measure, task) == (rank(order)[1] == min(other[1] for other in ranks))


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


def with_groups(scenario):
    groups = [
        {"name": "tight", "states": "normal", "links": ["l0", "l2", "l4"], "max": 0.4},
        {"name": "rest", "states": "normal", "max": 0.7},
    ]
    return scenario.replace(load_groups=groups, failures={"links": "all"})


@pytest.mark.parametrize(("seed", "groups"), [*((seed, False) for seed in range(12)), *((s, True) for s in range(30))])
def test_steps_agree_with_listing_every_path_and_every_order(seed, groups):
    scenario = live_scenario(seed, "single-path", plain=True)
    scenario = with_groups(scenario) if groups else scenario
    plan = random_rollout(scenario, seed)
    strict, splitting = Judge(scenario), Judge(scenario.replace(routing={"mode": "ecmp"}))
    limits = {(0, 2, 4): 0.4, (1, 3, 5, 6, 7): 0.7} if groups else {range(8): 1}

    def after(steps):
        return strict.today | {int(step.link[1:]): step.after for step in steps}

    @cache
    def used(steps):
        return splitting.used(after(steps))

    def peak(steps):
        return max(used(frozenset(steps)).values())

    def intact(steps, links=range(8)):
        return max((x for key, x in used(frozenset(steps)).items() if key[0] == 0 and key[1] in links), default=0)

    def excess(steps):
        return max(
            intact(steps, links) / max(limit, intact((), links), intact(plan.rollout, links))
            for links, limit in limits.items()
        )

    def rank(order):
        stages = [order[: n + 1] for n in range(len(order))]
        return round(max(1, *map(excess, stages)), 9), round(max(map(peak, stages)), 9)

    for number, (step, warning) in enumerate(zip(plan.rollout, plan.step_warnings, strict=True), start=1):
        made = plan.rollout[:number]
        assert (step.utilization, step.peak_utilization) == pytest.approx((intact(made), peak(made)))
        assert step.tie == (strict.used(after(made)) is None)
        assert bool(warning) == any(of(made) > max(of(()), of(plan.rollout)) + 1e-9 for of in (intact, peak))
    ranks = [rank(order) for order in itertools.permutations(plan.rollout)]
    assert plan.rollout_proved and rank(plan.rollout) == min(ranks)
    assert plan.rollout_optimal == (rank(plan.rollout)[1] == min(other[1] for other in ranks))
    assert rollout_faults(scenario, plan) == []
    boastful = plan.model_copy(update={"rollout_optimal": True})
    assert ("stated as optimal" in str(rollout_faults(scenario, boastful))) != plan.rollout_optimal


def test_without_time_for_failures_the_plan_says_so():
    scenario = live_scenario(1, "ecmp", plain=True).replace(failures="all")
    plan = random_rollout(scenario, 1, work=1e-3)
    assert plan.rollout_states == "normal" and not plan.rollout_optimal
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


WARNING = "the intact network is at 125.0%, worse than both today (90.0%) and the plan (75.0%)"


def test_a_step_that_does_harm_is_flagged_wherever_it_is_shown(tmp_path, capsys):
    netdesign.save_scenario(swap(), file := tmp_path / "network.yaml")
    saved = str(tmp_path / "plan.json")
    assert run(["plan", "backbone", str(file), "-o", saved, "--work-limit", "2", "--threads", "1", "-q"]) == 0
    assert WARNING in capsys.readouterr().out
    plan = netdesign.load_plan(saved)
    assert plan.backbone.step_warnings == (WARNING, None)

    # Not every plan file says where its roll-out starts.
    plan.model_copy(update={"backbone": plan.backbone.model_copy(update={"rollout_start": None})}).save(saved)
    assert run(["report", saved, "-o", str(tmp_path / "report.html")]) == 0
    assert WARNING in (tmp_path / "report.html").read_text()
    for kind in ("frr", "csv"):
        assert run(["export", saved, "--format", kind, "--steps", "-o", str(tmp_path / kind)]) == 0
    flagged = [path for path in tmp_path.glob("*/**/*.*") if WARNING in path.read_text()]
    assert sorted(path.parent.name[:3] for path in flagged) == ["01-", "01-", "csv"]


def test_an_overload_on_the_way_to_new_hardware_is_flagged_even_if_today_is_worse():
    start = RolloutStart(utilization=1.5)
    steps = [Step(link="a", after=(1, 1), utilization=used) for used in (1.38, 0.9, 0.6)]
    assert step_warnings(start, steps, buys_hardware=False) == (None, None, None)
    assert step_warnings(start, steps, buys_hardware=True) == (
        "the intact network is overloaded, at 138.0%",
        None,
        None,
    )
