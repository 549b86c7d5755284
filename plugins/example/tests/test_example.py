"""These tests need the package installed: they find its plugins through the entry point."""

import json
import subprocess
import sys
from pathlib import Path

import netdesign
from netdesign.sdk.testing import check_separator, tiny_scenarios
from netdesign_example import BigDemands

FIVE_NODES = Path(__file__).parents[3] / "scenarios" / "five-node.yaml"
TREE = {"method": "branch-and-cut", "threads": 1, "work_limit": 30}


def test_the_separator_is_valid_and_cuts():
    assert check_separator(BigDemands) > 0


def test_the_command_line_lists_the_plugins():
    command = [sys.executable, "-m", "netdesign", "plugins", "--json"]
    listed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    own = {plugin["name"] for plugin in listed if plugin["package"] == "netdesign-example"}
    assert own == {"big-demands", "relief", "first-hop", "max-degree"}


def test_the_plugins_take_part_and_keep_the_optimum():
    scenario = next(scenario for scenario in tiny_scenarios() if scenario.name == "full mesh of demands")
    plain = netdesign.solve(scenario, no_plugins=True, **TREE).backbone
    helped = netdesign.solve(scenario, no_plugins=True, enable=["big-demands", "relief", "first-hop"], **TREE).backbone
    assert (helped.status, helped.objective) == ("optimal", plain.objective)
    assert all(helped.plugins[name].calls for name in ("big-demands", "relief", "first-hop"))
    assert not any(record.error for record in helped.plugins.values())


def test_the_constraint_rules_out_the_chord(tmp_path):
    file = tmp_path / "ring.yaml"
    file.write_text(FIVE_NODES.read_text() + "constraints: [{plugin: max-degree, links: 2}]\n")
    plan = netdesign.solve(file, **TREE)
    assert (plan.backbone.status, plan.backbone.objective) == ("optimal", 80)
    assert "ham-lei" not in plan.backbone.links
    assert netdesign.verify_plan(plan) == []
