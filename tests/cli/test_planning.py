"""Exit statuses, and what happens to the user's files."""

import json
import re
import signal
import subprocess
import sys
import tomllib

import pytest

from netdesign import save_scenario, verify_plan
from netdesign.cli.app import run
from tests.data import ROOT
from tests.networks import modules, random_network

FIVE = (ROOT / "scenarios" / "five-node.yaml").read_text()


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_plan_then_verify_then_tamper(tmp_path, capsys):
    (tmp_path / "in.yaml").write_text(FIVE)
    assert run(["plan", "all", "in.yaml", "-o", "out.json"]) == 0
    assert "cost 65 kEUR, proved optimal" in capsys.readouterr().out
    assert run(["verify", "out.json"]) == 0
    plan = json.loads((tmp_path / "out.json").read_text())
    plan["scenario"]["demands"][0]["volume"] = 101
    (tmp_path / "out.json").write_text(json.dumps(plan))
    assert run(["verify", "out.json"]) == 1


@pytest.mark.parametrize(
    ("text", "flags", "status", "words"),
    [
        (FIVE + "  budget: 64\n", [], 3, "budget"),
        (FIVE.replace("to: Leipzig", "to: Leipzg"), [], 2, "in.yaml:26"),
        (FIVE, ["--method", "guess"], 2, "guess"),
        (FIVE, ["--method", "cp"], 2, "does not support"),
        (FIVE, ["--time-limit", "-1"], 2, "time limit"),
    ],
    ids=["infeasible", "typo", "unknown method", "unsupported", "negative limit"],
)
def test_a_run_without_a_plan_leaves_the_output_alone(tmp_path, capsys, text, flags, status, words):
    (tmp_path / "in.yaml").write_text(text)
    (tmp_path / "out.json").write_text("precious")
    assert run(["plan", "backbone", "in.yaml", "-o", "out.json", *flags]) == status
    assert words in "".join(capsys.readouterr())
    assert (tmp_path / "out.json").read_text() == "precious"


def test_ctrl_c_saves_the_best_plan(tmp_path):
    save_scenario(random_network(1, 20, 35, **modules()), "in.yaml")
    command = [
        sys.executable,
        "-m",
        "netdesign",
        "plan",
        "backbone",
        "in.yaml",
        "-o",
        "out.json",
        "--time-limit",
        "300",
    ]
    with subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),  # a shell may have it ignored
    ) as process:
        next(line for line in process.stderr if re.search(r" best \d", line))
        process.send_signal(signal.SIGINT)
        process.communicate()
    assert process.returncode == 130
    assert verify_plan("out.json") == []
    assert json.loads((tmp_path / "out.json").read_text())["backbone"]["interrupted"]


def test_help_loads_no_solver():
    code = "import sys; from netdesign.cli.app import run; run(['plan', '--help']); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "pyscipopt", "ortools", "scipy", "networkx", "netdesign.scenario"}


def test_version(capsys):
    assert run(["--version"]) == 0
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert capsys.readouterr().out == f"netdesign {version}\n"
