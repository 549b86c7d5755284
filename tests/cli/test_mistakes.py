"""A newcomer's slips get a useful answer, and cost no file."""

from pathlib import Path

import pytest

from netdesign.cli.app import run
from tests.data import ROOT

UNLIMITED = """
nodes: [A, B, C]
links: [{ends: [A, B], capacity: 5, components: []}, {ends: [B, C]}]
demands: [{from: A, to: C, volume: 1}]
objective: utilization
hardware:
  resources: {ports: node}
  components:
    10G: {at: link, capacity: 10, cost: 1, uses: {ports: 1}}
    card: {at: node, cost: 1, provides: {ports: 2}}
"""
HUBS = """
access:
  stages: {hub: {cost: 1, provides: {traffic: 9}}}
  levels: [{name: core, sites: {A: [hub], B: [hub]}, connections: [{from: A, to: A}, {from: C, to: B}]}]
"""


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_validate_refuses_an_objective_without_a_minimum_as_plan_does(capsys):
    Path("s.yaml").write_text(UNLIMITED)
    for command in ("validate", "plan all"):
        assert run([*command.split(), "s.yaml"]) == 2
        output = capsys.readouterr()
        assert "link B-C can take any number of '10G'" in output.err and not output.out


@pytest.mark.parametrize(
    "text",
    [
        UNLIMITED + "  budget: 9\n",
        UNLIMITED.replace("capacity: 10,", "capacity: 10, max: 3,"),
        UNLIMITED.replace("at: node,", "at: node, max: 3,"),
        UNLIMITED.replace("utilization", "cost"),
        UNLIMITED + HUBS,
    ],
    ids=["budget", "max", "resource", "cost", "outside the backbone"],
)
def test_validate_accepts_any_limit_on_the_hardware(text):
    Path("s.yaml").write_text(text)
    assert run(["validate", "s.yaml"]) == 0


@pytest.mark.parametrize(
    "command",
    [
        "plan all s.yaml -o links.csv",
        "plan all s.yaml -o other.yaml",
        "plan all links.csv --nodes nodes.txt --gravity 1 -o nodes.txt",
        "report p.json -o s.yaml",
        "report p.json -o p.pdf",
        "schema -o s.yaml",
    ],
)
def test_a_slip_in_the_output_costs_no_file(command, capsys):
    files = {
        "s.yaml": "links: links.csv\ndemands: [{from: A, to: B, volume: 1}]\n",
        "other.yaml": "nodes: [A]\n",
        "links.csv": "from,to,capacity\nA,B,10\n",
        "nodes.txt": "id\nA\nB\n",
        "p.json": (ROOT / "tests/release/stored/format-1.json").read_text(),
    }
    for name, text in files.items():
        Path(name).write_text(text)
    assert run(command.split()) == 2
    assert f"error: {command.split()[-1]}: " in capsys.readouterr().err
    assert {file.name: file.read_text() for file in Path().iterdir()} == files


@pytest.mark.parametrize("command", ["verify", "export --format frr -o configs"])
def test_a_scenario_in_place_of_a_plan(command, capsys):
    assert run(["init", "s.yaml"]) == 0
    assert run([*command.split(), "s.yaml"]) == 2
    assert "make one with `netdesign plan" in capsys.readouterr().err


def test_a_percentage_in_place_of_a_fraction(capsys):
    Path("s.yaml").write_text("nodes: [A]\nload_groups: [{name: intact, max: 70}]\n")
    assert run(["validate", "s.yaml"]) == 0
    assert "0.8 for 80%; check intact (70)" in capsys.readouterr().err


def test_the_list_of_commands_cuts_no_sentence_short(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    assert run(["--help"]) == 0
    assert "..." not in capsys.readouterr().out.partition("Commands:")[2]
