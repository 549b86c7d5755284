"""From an access design to the backbone's scenario, and both phases in one run."""

import itertools
import random
import runpy

import pytest

import netdesign
from netdesign.access import backbone_scenario
from netdesign.cli.app import run
from netdesign.scenario import build_scenario
from netdesign.verify import handover as checker
from tests.access.instances import dual_homed, random_scenario, solve
from tests.data import ROOT


def two_hubs(**changes):
    homes = [{"from": node, "to": site} for node, site in ("ax", "bx", "cy")]
    data = {
        "nodes": [*"abcxyz", {"id": "up", "backbone": True}],
        "links": [{"ends": ends} for ends in (("x", "y"), ("x", "z"), ("y", "up"))],
        "demands": [
            {"from": "a", "to": "b", "volume": 1},
            {"from": "a", "to": "c", "volume": 2, "max_hops": 3},
            {"from": "b", "to": "c", "volume": 4, "max_hops": 2},
            {"from": "up", "to": "a", "volume": 8},
        ],
        "hardware": {"resources": {"ports": "node"}, "components": {"line": {"at": "link", "capacity": 10}}},
        "failures": {"links": ["x-y", "x-z"]},
    }
    access = {
        "stages": {"hub": {"cost": 1, "provides": {"traffic": 20, "ports": 4}}},
        "levels": [{"name": "core", "sites": {site: ["hub"] for site in "xyz"}, "connections": homes}],
    }
    return build_scenario(data | {"access": access | changes})


def test_needs_follow_from_the_demands_and_demands_are_summed_by_root():
    scenario = two_hubs()
    plan = solve(scenario, no_plugins=True)
    assert plan.levels[0].loads == {"x": {"traffic": 8 + 4}, "y": {"traffic": 6}}
    backbone = backbone_scenario(scenario, plan)
    assert [node.id for node in backbone.nodes] == ["x", "y", "up"]
    assert [link.id for link in backbone.links] == ["x-y", "y-up"]
    assert backbone.failures.links == ("x-y",)
    rows = [(row.source, row.target, row.volume, row.max_hops) for row in backbone.demands]
    assert rows == [("up", "x", 8, None), ("x", "y", 6, 2)]


@pytest.mark.parametrize("to_failover", [["y"], ["x", "y"]])
def test_traffic_within_a_backbone_router_is_kept_if_its_failure_pulls_the_ends_apart(to_failover):
    data = two_hubs().to_data()
    own = {"from": "up", "to": "up", "volume": 6, "from_failover": ["x", "y"], "to_failover": to_failover}
    scenario = build_scenario(data | {"demands": [*data["demands"], own]})
    plan = solve(scenario, no_plugins=True)
    backbone = backbone_scenario(scenario, plan)
    assert [row for row in backbone.demands if row.source == row.target] == [scenario.demands[-1]]
    assert backbone == checker.backbone_scenario(scenario, plan)


def test_a_hub_whose_own_failover_stays_closed_does_not_turn_to_its_building():
    data = two_hubs().to_data()
    data["nodes"] = [*"abcz", {"id": "up", "backbone": True}, {"id": "y", "pop": "P"}]
    data["nodes"].append({"id": "x", "pop": "P", "failover": ["z"]})
    data |= {"failures": {"nodes": ["x", "y"], "failover": "pop"}, "routing": {"mode": "ecmp"}}
    plan = netdesign.solve(build_scenario(data), work_limit=0.3, threads=1)
    evaluation = netdesign.evaluate(plan)
    assert evaluation.loads("node:x")["y-up"] == (0, 0)
    lost = {loss.state: (loss.sites, loss.traffic) for loss in plan.backbone.losses}
    assert lost["node:x"] == (("x", "a", "b"), 1 + 2 + 4 + 8)
    assert lost["node:y"] == ((), 0)  # x takes over, and `up` is only cut off


def test_what_a_stage_has_left_is_there_for_the_backbone():
    scenario = two_hubs(needs={"a": {"ports": 1}, "b": {"ports": 2}, "c": {"ports": 4}})
    backbone = backbone_scenario(scenario, solve(scenario, no_plugins=True))
    assert [node.provides for node in backbone.nodes] == [{"ports": 1}, {}, {}]


def test_traffic_with_no_way_into_the_backbone_is_refused():
    scenario = two_hubs(needs={name: {"ports": 1} for name in "abc"})
    data = scenario.to_data()
    data["nodes"].append("d")
    data["demands"].append({"from": "d", "to": "a", "volume": 1})
    phases = []
    with pytest.raises(netdesign.InputError, match="'d' has traffic but no way into the backbone"):
        netdesign.solve(build_scenario(data), on_progress=lambda phase, _: phases.append(phase))
    assert not phases


def test_the_checker_derives_the_same_backbone_on_its_own():
    compared = moving = 0
    for seed in range(30):
        scenario, rng = random_scenario(seed), random.Random(seed)
        scenario = dual_homed(scenario, seed) if seed % 2 else scenario
        if (plan := solve(scenario, no_plugins=True, work_limit=20)).found:
            pairs = itertools.permutations(scenario.access.needs, 2)
            scenario = scenario.replace(
                demands=[
                    {"from": one, "to": other, "volume": rng.randint(0, 5), "max_hops": rng.choice([None, 2, 4])}
                    for one, other in pairs
                ],
                links=[{"ends": [one.id, other.id]} for one, other in itertools.combinations(scenario.nodes, 2)],
                hardware={"resources": {"ports": "node"}},
                routing={"max_hops": 3},
            )
            backbone = backbone_scenario(scenario, plan)
            assert backbone == checker.backbone_scenario(scenario, plan)
            compared += bool(backbone.demands)
            moving += any(row.source_failover for row in backbone.demands)
    assert compared >= moving + 2 >= 7


def test_a_generated_job_is_planned_in_both_phases(tmp_path, capsys):
    scenario, plan = tmp_path / "small.yaml", tmp_path / "plan.json"
    runpy.run_path(str(ROOT / "scenarios" / "generate_national.py"))["generate"](scenario, 60)
    assert run(["plan", "all", str(scenario), "-o", str(plan), "--work-limit", "2", "--threads", "1"]) == 0
    assert "Level aggregation:" in capsys.readouterr().out
    result = netdesign.load_plan(plan)
    assert len(result.access.levels[0].parents) == 60
    assert result.backbone.links
    assert run(["verify", str(plan)]) == 0


def test_the_summary_lists_the_changes_from_today(capsys):
    assert run(["plan", "access", str(ROOT / "scenarios" / "access-replanning.yaml")]) == 0
    printed = capsys.readouterr().out
    assert "aggregation: open Augsburg (small)" in printed
    assert "aggregation: rehome Memmingen (Ulm -> Augsburg)" in printed
