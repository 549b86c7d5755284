import pytest

import netdesign
from netdesign.backbone.solution import Solution
from netdesign.backbone.task import BackboneTask, Job
from netdesign.cli.app import run
from netdesign.conditions import Conditions
from netdesign.network import compile_network
from netdesign.registry import Registry
from netdesign.scenario import build_scenario
from netdesign.sdk.backbone import Method
from netdesign.solving.settings import Settings
from netdesign.solving.shared import SharedState
from tests.replanning.networks import best_with_and_without_safety, crowded, swap


def solve(scenario, work_limit=0.6, **arguments):
    plan = netdesign.solve(scenario, threads=1, work_limit=work_limit, **arguments)
    assert not plan.backbone.found or (netdesign.verify_plan(plan), any(plan.backbone.step_warnings)) == ([], False)
    return plan


def solve_regardless(scenario):
    routing = scenario.routing.model_copy(update={"safe_rollout": False})
    return netdesign.solve(scenario.replace(routing=routing), threads=1, work_limit=1)


@pytest.mark.parametrize(
    "case",
    [(49, "single-path", 3, False), (94, "ecmp", 2, True), (151, "single-path", 2, True), (168, "ecmp", 3, False)],
)
def test_the_plan_is_the_best_safe_one_of_enumeration(case):
    scenario = crowded(*case)
    safe, regardless = best_with_and_without_safety(scenario)
    plan = solve(scenario, prefer="none").backbone
    assert regardless < safe == pytest.approx(plan.objective)
    assert plan.status == "feasible" and plan.bound <= regardless * (1 + 1e-9)


def deadlock(**routing):
    """Only the swap helps, and no order of it is safe."""
    scenario = swap(**{"safe_rollout": True} | routing)
    links = [
        link.model_copy(update={"pinned": link.name not in ("big-thin", "small-thick")}) for link in scenario.links
    ]
    return scenario.replace(links=links)


def free_deadlock():
    """The same with free weights, which every exact method takes."""
    return swap(safe_rollout=True, max_changes=None, max_weight=65534)


@pytest.mark.parametrize("method", ["auto", "search", "branch-and-cut", "cp", "tree-dp"])
def test_no_method_takes_a_refused_plan_for_a_proof(method):
    scenario = free_deadlock() if method in ("cp", "tree-dp") else deadlock()
    plan = solve(scenario, 0.3, method=method, symmetric=method != "tree-dp").backbone
    assert plan.bound <= 0.75 * (1 + 1e-9) and (plan.status == "feasible" or plan.objective == pytest.approx(0.75))
    if method not in ("cp", "tree-dp"):
        assert plan.objective == pytest.approx(0.9)
        assert "no safe roll-out was found for a plan with a utilization of 0.75" in plan.notices[-1]


def test_a_problem_whose_only_plans_are_unsafe_is_not_called_infeasible():
    plan = solve(deadlock().replace(load_groups=[{"name": "all", "max": 0.8}]), 0.3).backbone
    assert plan.status == "unknown"


def test_a_problem_without_any_plan_is():
    plan = solve(deadlock().replace(load_groups=[{"name": "all", "max": 0.7}]), 0.3).backbone
    assert plan.status == "infeasible"


def test_the_search_ends_early_once_nothing_more_can_be_proved():
    spent = []
    netdesign.solve(deadlock(), threads=1, work_limit=1000, prefer="none", plugins=[watcher(spent)])
    assert 0 < max(spent) < 20


def watcher(spent):
    class Watcher(Method):
        name, role, understands = "watcher", "search", frozenset(netdesign.sdk.Feature)

        def run(self, task):
            spent.append(task.elapsed)

    return Watcher


def test_a_failure_alone_can_make_an_order_unsafe():
    """The intact network never notices the two changes: they swap the paths that the demands fall back on."""
    data = swap(safe_rollout=True).to_data()
    for link in data["links"]:
        link["weight"] = [10 * weight for weight in link["weight"]]
    direct = {"capacity": 99, "weight": 1, "srlgs": ["duct"]}
    data["links"] += [{"ends": [end, "sink"]} | direct for end in ("big", "small")]
    for failures, admitted in (({"srlgs": "all"}, False), ("none", True)):
        scenario = build_scenario(data | {"failures": failures})
        network = compile_network(scenario)
        task = BackboneTask(SharedState[Solution](Settings()), Job(network, Conditions(scenario, Registry())))
        weights = network.today.copy()
        weights[[0, 1, 6, 7]] = 25
        assert bool(task.offer(weights)) == admitted


def test_under_cost_a_safe_plan_may_have_to_buy_more():
    hardware = {"components": {"wave": {"at": "link", "capacity": 10, "cost": 1}}}
    scenario = deadlock().replace(hardware=hardware, load_groups=[{"name": "all", "max": 0.8}])
    assert solve_regardless(scenario).backbone.objective == 0
    plan = solve(scenario, 0.3).backbone
    assert (plan.status, plan.objective, plan.bound) == ("feasible", 1, 0)


def test_verify_refuses_an_unsafe_or_missing_order():
    plan = solve_regardless(swap()).model_copy(update={"scenario": swap(safe_rollout=True)})
    assert "after step 1 is 1.25, but `safe_rollout` allows at most 0.9" in netdesign.verify_plan(plan)[0]
    bare = dict.fromkeys(("rollout_start", "rollout_proved", "rollout_optimal", "rollout_states")) | {"rollout": ()}
    plan = plan.model_copy(update={"backbone": plan.backbone.model_copy(update=bare)})
    assert "`safe_rollout` needs the steps" in netdesign.verify_plan(plan)[0]


def test_it_needs_todays_weights():
    scenario = swap(safe_rollout=True)
    links = [scenario.links[0].model_copy(update={"weight": None}), *scenario.links[1:]]
    with pytest.raises(netdesign.InputError, match="there is none on big-thin"):
        scenario.replace(links=links)


def test_the_flag_wins_over_the_file(tmp_path, capsys):
    netdesign.save_scenario(deadlock(safe_rollout=False), file := tmp_path / "network.yaml")
    assert "safe_rollout" not in file.read_text()
    assert run(["plan", "backbone", str(file), "--safe-rollout", "--work-limit", "0.2", "--threads", "1", "-q"]) == 0
    assert "90.0% before, 90.0% after" in capsys.readouterr().out


def test_a_search_that_is_held_to_a_few_changes_proves_nothing():
    narrowed = []

    class Boaster(Method):
        name, role, understands = "boaster", "search", frozenset(netdesign.sdk.Feature)

        def run(self, task):
            if task.network.max_changes is not None:
                narrowed.append(task.network.max_changes)
                task.prove(task.objective)

    plan = solve(deadlock(max_changes=None), 0.3, plugins=[Boaster]).backbone
    assert narrowed and plan.status == "feasible" and plan.bound <= 0.75 * (1 + 1e-9)
