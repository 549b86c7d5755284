"""Two sites for each member: the format, the hand-over, and what shows it. `test_differential` has the optima."""

import csv

import networkx as nx
import pytest

import netdesign
from netdesign.access import backbone_scenario
from netdesign.cli.app import run
from netdesign.scenario import build_scenario
from tests.access.instances import dual_homed, random_scenario, site_and_direct, solve, three_hubs
from tests.data import ROOT


@pytest.fixture(scope="module")
def plan():
    return netdesign.solve(build_scenario(three_hubs()), threads=1, work_limit=5)


def test_a_member_counts_in_full_at_both_sites(plan):
    (level,) = plan.access.levels
    assert (level.parents, level.backups) == ({"a": "x", "b": "x", "c": "y"}, {"a": "y", "b": "z", "c": "z"})
    assert {site: load["traffic"] for site, load in level.loads.items()} == {"x": 55, "y": 35, "z": 30}
    assert plan.access.objective == 39


def test_the_backbone_carries_what_a_failed_root_pulls_apart(plan):
    rows = backbone_scenario(plan.scenario, plan.access).demands
    moves = [(row.source, row.target, row.source_failover, row.target_failover, row.volume) for row in rows]
    assert moves == [("x", "x", ("y",), ("z",), 25), ("x", "y", ("y",), ("z",), 5)]
    assert plan.backbone.links["y-z"].components == {"line": 3}  # for a to b, which needs no link until x fails


def test_a_backup_under_the_same_root_is_no_way_out():
    data = three_hubs()
    hubs = {"name": "top", "sites": {"x": ["top"], "z": ["top"]}}
    hubs["connections"] = [{"from": site, "to": root} for site, root in ("xx", "yx", "zz")]
    data["access"]["levels"].append(hubs)
    data["access"]["stages"]["top"] = {"provides": {"traffic": 100}}
    scenario = build_scenario(data)
    rows = backbone_scenario(scenario, solve(scenario, no_plugins=True)).demands
    assert [(row.source_failover, row.target_failover, row.volume) for row in rows] == [(None, ("z",), 30)]


def test_a_place_has_one_backup_as_a_site_and_another_as_a_demand_node(tmp_path):
    plan = netdesign.solve(build_scenario(site_and_direct()), threads=1, work_limit=5)
    core = plan.access.levels[1]
    assert (core.backups, core.direct_backups) == ({"p": "y"}, {"p": "z"})
    (row,) = backbone_scenario(plan.scenario, plan.access).demands
    assert (row.source_failover, row.target_failover) == (("z",), ("y",))
    plan.save(tmp_path / "plan.json")
    assert run(["export", str(tmp_path / "plan.json"), "--format", "scenario", "-o", str(tmp_path / "next.yaml")]) == 0
    assert netdesign.solve(tmp_path / "next.yaml", "access").access.objective == 0


def test_failover_to_a_hub_that_stays_closed_is_left_out():
    data = three_hubs(homing=1)
    data["nodes"][3] = {"id": "x", "failover": ["y", "z"]}
    data["access"]["levels"][0]["connections"].pop()
    scenario = build_scenario(data)
    assert backbone_scenario(scenario, solve(scenario, no_plugins=True)).node("x").failover == ("y",)
    data["nodes"].append({"id": "up", "backbone": True, "failover": ["a"]})
    with pytest.raises(netdesign.InputError, match="'up' fails over to 'a', which is never in the backbone"):
        netdesign.solve(build_scenario(data))


@pytest.mark.parametrize(
    ("level", "message"),
    [
        ({"connections": [{"from": node, "to": "x"} for node in "abc"]}, r"but 'a' reaches only 'x' \(likewise 2"),
        ({"open": {"max": 1}}, "`open.max` allows only one"),
        ({"homing": 3}, "must be 1, or 2 for dual homing"),
    ],
)
def test_dual_homing_without_two_sites_is_an_error_with_its_place(level, message):
    with pytest.raises(netdesign.InputError, match=message) as raised:
        build_scenario(three_hubs(**level))
    assert "access.levels[0].homing" in str(raised.value)


@pytest.mark.parametrize(
    ("backups", "fault"),
    [({"a": "y", "b": "z"}, "'c' has no backup"), ({"a": "x", "b": "z", "c": "z"}, "both its parent and its backup")],
)
def test_verify_wants_two_different_sites(plan, backups, fault):
    levels = (plan.access.levels[0].model_copy(update={"backups": backups}),)
    changed = plan.model_copy(update={"access": plan.access.model_copy(update={"levels": levels})})
    assert fault in "\n".join(netdesign.verify_plan(changed))


@pytest.mark.parametrize("seed", [2, 4, 9])
def test_the_search_alone_finds_the_optimum_of_the_mip(seed):
    scenario = dual_homed(random_scenario(seed, nodes=12, sites=6), seed)
    exact = solve(scenario, no_plugins=True, work_limit=60)
    searched = solve(scenario, method="search", disable=["access-polish"], threads=1, work_limit=0.5)
    assert (exact.status, searched.notices) == ("optimal", ())
    assert searched.bound <= exact.objective * (1 + 1e-9) <= searched.objective * (1 + 2e-9) <= 1.02 * exact.objective


def test_the_summary_the_report_and_the_exports_show_the_backups(tmp_path, capsys):
    saved = tmp_path / "plan.json"
    scenario = ROOT / "scenarios" / "dual-homing.yaml"
    assert run(["plan", "access", str(scenario), "-o", str(saved)]) == 0
    assert "connections (22)" in capsys.readouterr().out
    first = netdesign.load_plan(saved).access
    backups = first.levels[0].backups
    for name, target in (("csv", "tables"), ("graphml", "plan.graphml"), ("scenario", "next.yaml")):
        assert run(["export", str(saved), "--format", name, "-o", str(tmp_path / target)]) == 0

    with (tmp_path / "tables" / "access.csv").open(encoding="utf-8-sig") as table:
        assert {row["member"]: row["backup"] for row in csv.DictReader(table)} == backups
    edges = nx.read_graphml(tmp_path / "plan.graphml").edges(data="backup")
    assert {(one, other) for one, other, marked in edges if marked} == {p for p in backups.items() if p[0] != p[1]}
    again = netdesign.solve(tmp_path / "next.yaml", "access").access
    assert (again.objective, again.levels[0].backups) == (0, backups)
    assert run(["report", str(saved), "-o", str(tmp_path / "plan.html")]) == 0
    assert "Dual homing on hubs" in (tmp_path / "plan.html").read_text()
