"""The backbone's say in the access design, against trying every homing by hand."""

import itertools
import json
import math
import random

import pytest

import netdesign
from netdesign.api.hub_search import total_cost
from netdesign.cli.app import run
from netdesign.scenario import build_scenario
from netdesign.text import number
from tests.data import ROOT

QUICK = {"threads": 1, "work_limit": 20}


def other_hub(links=("AC",), homes=("uA1", "vB1", "vC2"), **level):
    """Each hub holds one town. A and B are the cheapest."""
    connections = [{"from": node, "to": site, "cost": int(cost)} for node, site, cost in homes]
    core = {"name": "core", "sites": {site: ["hub"] for site in "ABC"}, "connections": connections}
    return {
        "nodes": list("uvABC"),
        "links": [{"ends": list(ends), "capacity": 100} for ends in links],
        "demands": [{"from": "u", "to": "v", "volume": 10}],
        "failures": "none",
        "access": {"stages": {"hub": {"cost": 10, "provides": {"traffic": 10}}}, "levels": [core | level]},
    }


def planned(data, tmp_path, capsys, *words):
    file = tmp_path / "scenario.json"
    file.write_text(json.dumps(data))
    return run(["plan", words[0], str(file), *words[1:]]), capsys.readouterr().out


def test_hubs_without_a_backbone_give_way_to_others():
    plan = netdesign.solve(build_scenario(other_hub()), **QUICK)
    assert (plan.access.objective, list(plan.access.levels[0].stages), plan.backbone.status) == (23, [*"AC"], "optimal")
    assert (plan.access.status, plan.access.bound) == ("feasible", 22)  # the access phase's own bound


def test_only_a_proof_for_all_designs_exits_with_3(tmp_path, capsys):
    status, printed = planned(other_hub(links=["BC"]), tmp_path, capsys, "all")
    assert status == 3
    assert "no access design has a backbone" in printed


def test_a_search_that_runs_out_exits_with_4_and_says_what_it_tried(tmp_path, capsys):
    towns, sites = [f"t{index}" for index in range(12)], list("ABCDEF")
    data = {
        "nodes": towns + sites,
        "links": [{"ends": ends, "capacity": 0.1} for ends in itertools.combinations(sites, 2)],
        "demands": [{"from": one, "to": other, "volume": 1} for one, other in itertools.pairwise(towns)],
        "objective": "cost",
        "access": {
            "stages": {"hub": {"cost": 10, "provides": {"traffic": 5}}},
            "levels": [{"name": "core", "sites": {site: ["hub"] for site in sites}, "connect": {"cost": 1}}],
        },
    }
    status, printed = planned(data, tmp_path, capsys, "all", "--work-limit", "1", "--threads", "1")
    assert status == 4
    assert "sets of hubs; others may work" in printed


def test_the_verdict_on_a_given_access_plan_says_so(tmp_path, capsys):
    hubs = str(tmp_path / "hubs.json")
    assert planned(other_hub(), tmp_path, capsys, "access", "-o", hubs)[0] == 0
    status, printed = planned(other_hub(), tmp_path, capsys, "backbone", "--access", hubs)
    assert status == 3
    assert "holds for the given access plan only" in printed


def test_a_larger_stage_is_tried_for_the_ports_that_it_leaves():
    data = other_hub(homes=("uA1", "vC1"), sites={"A": ["hub", "large"], "C": ["hub", "large"]})
    data["access"]["stages"]["large"] = {"cost": 15, "provides": {"traffic": 10, "ports": 1}}
    data["links"] = [{"ends": ["A", "C"]}]
    line = {"at": "link", "capacity": 10, "cost": 1, "uses": {"ports": 1}}
    data["hardware"] = {"resources": {"ports": "node"}, "components": {"line": line}}
    assert netdesign.solve(build_scenario(data), **QUICK).access.levels[0].stages == {"A": "large", "C": "large"}


def test_a_parent_and_its_backup_may_change_places():
    data = other_hub(links=["BC"], homes=("uA1", "uB2", "vB2", "vC1"), homing=2)
    data["access"]["stages"]["hub"]["provides"]["traffic"] = 20
    plan = netdesign.solve(build_scenario(data), **QUICK)
    assert (plan.backbone.found, plan.access.levels[0].parents["u"], plan.access.status) == (True, "B", "optimal")


def random_job(seed):
    rng, towns, sites = random.Random(seed), "uvw", "ABC"
    links = [ends for ends in itertools.combinations(sites, 2) if rng.random() < 0.6]
    homes = [(town, site) for town in towns for site in rng.sample(sites, 2)]
    return {
        "nodes": [*towns, *sites],
        "links": [{"ends": ends, "length": rng.randint(1, 30)} for ends in links],
        "demands": [{"from": a, "to": b, "volume": rng.randint(3, 9)} for a, b in ("uv", "vw", "wu")],
        "hardware": {"components": {"line": {"at": "link", "capacity": 4, "cost_per_length": 1, "max": 2}}},
        "failures": "none",
        "access": {
            "needs": {town: {"ports": 1} for town in towns},
            "stages": {"hub": {"cost": 3, "provides": {"ports": 2}}},
            "levels": [
                {
                    "name": "core",
                    "sites": {site: ["hub"] for site in sites},
                    "connections": [{"from": town, "to": site, "cost": rng.randint(0, 9)} for town, site in homes],
                }
            ],
        },
    }


def working_designs(data):
    """The access cost and the backbone's cost of each design that has a backbone, also with idle hubs for transit."""
    offers = data["access"]["levels"][0]["connections"]
    for chosen in itertools.product(*([row for row in offers if row["from"] == town] for town in "uvw")):
        root = {row["from"]: row["to"] for row in chosen}
        for hubs in {frozenset(root.values()), frozenset("ABC")} if len(set(root.values())) > 1 else ():
            demands = [row | {"from": root[row["from"]], "to": root[row["to"]]} for row in data["demands"]]
            backbone = {key: data[key] for key in ("hardware", "failures")} | {
                "nodes": sorted(hubs),
                "links": [link for link in data["links"] if hubs.issuperset(link["ends"])],
                "demands": [row for row in demands if row["from"] != row["to"]],
                "objective": "cost",
            }
            solved = netdesign.solve(build_scenario(backbone), no_plugins=True, **QUICK).backbone
            if solved.found:
                yield 3 * len(hubs) + sum(row["cost"] for row in chosen), solved.objective


@pytest.mark.parametrize("seed", range(6))
def test_both_searches_agree_with_enumeration(seed):
    data = random_job(seed)
    designs = list(working_designs(data))
    plain, joint = (netdesign.solve(build_scenario(data), joint=joint, **QUICK) for joint in (False, True))
    if not designs:
        assert plain.backbone.status == joint.backbone.status == "infeasible"
        return
    assert (plain.backbone.found, plain.access.objective) == (True, min(access for access, _ in designs))
    assert math.isclose(joint.access.objective + joint.backbone.objective, min(map(sum, designs)))


def test_a_joint_plan_starts_from_the_very_plan_of_a_run_without():
    file, notes = ROOT / "scenarios" / "dual-homing.yaml", []
    plain = netdesign.solve(file, threads=1, work_limit=0.5, method="search")
    joint = netdesign.solve(file, threads=1, work_limit=0.5, method="search", joint=True, on_notice=notes.append)
    assert total_cost(joint) <= total_cost(plain)
    assert joint.access.notices[-1] == notes[-1]
    assert notes[-1].endswith(("than the first", f"came to {number(total_cost(plain))}"))


def test_joint_needs_both_phases_and_a_cost():
    scenario, notes = build_scenario(other_hub()), []
    with pytest.raises(netdesign.InputError, match="use it with `plan all`"):
        netdesign.solve(scenario, "access", joint=True)
    assert netdesign.solve(scenario, joint=True, on_notice=notes.append, **QUICK).backbone.found
    assert "--joint has no effect: the backbone is not planned for cost" in "\n".join(notes)
