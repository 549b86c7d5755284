import csv
import os
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import netdesign
from netdesign.cli.app import run
from tests.data import ROOT

FILE = ROOT / "scenarios" / "five-node.yaml"

CRASHING = """
import os
from netdesign.sdk import hookimpl
from netdesign.sdk.backbone import Method

class Crash(Method):
    name = "crash"

    def run(self, task):
        os._exit(9)

@hookimpl
def netdesign_plugins():
    print("a plugin that talks")
    return [Crash]
"""

ENDLESS_SWEEP = '''
import sys
from netdesign.sweep import grid, local

local._COMMAND = sys.executable, "-c", """
import os, time
from netdesign.sweep import worker

def endless(order):
    print(os.getpid(), flush=True)
    time.sleep(1000)

worker.plan_variant = endless
worker.main()
"""
list(local.run_locally([grid.Variant({}, "", {})], 1, print))
'''


def test_the_command_gives_a_table_a_chart_and_plans_that_verify(tmp_path, capsys):
    command = ["sweep", str(FILE), "--growth", "0.5,1,2", "--budget", "90", "-o", str(tmp_path), "--workers", "1"]
    assert run([*command, "--work-limit", "20"]) == 0
    printed = capsys.readouterr().out
    assert "Links in every plan: ham-ber, ber-lei, lei-fra, fra-cgn, cgn-ham\n" in printed
    assert "Links in some plans: ham-lei (1 of 2)" in printed
    rows = list(csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines()))
    # At half the traffic the ring will do; the scenario's own comment derives the 65.
    assert [(row["growth"], row["status"], row["cost"], row["link:ham-lei"]) for row in rows] == [
        ("0.5", "optimal", "50", "0"),
        ("1", "optimal", "65", "1"),
        ("2", "infeasible", "", ""),
    ]
    plan = netdesign.load_plan(tmp_path / rows[0]["plan"])
    assert [demand.volume for demand in plan.scenario.demands] == [30, 30, 15]
    assert netdesign.verify_plan(plan) == []
    chart = ElementTree.parse(tmp_path / "sweep.svg")
    cheap, dear = (float(dot.get("cy")) for dot in chart.findall("{*}circle"))
    assert dear < cheap
    assert "Links: 5 in every plan, 1 in some" in "".join(chart.getroot().itertext())


def test_a_rerun_plans_only_what_is_missing_or_damaged(tmp_path):
    grid, seen = {"growth": [0.1, 0.2, 0.3]}, []

    def stop_after_two(finished, done, total):
        seen.append(finished)
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        netdesign.run_sweep(FILE, grid, tmp_path, workers=1, failures="none", on_run=stop_after_two)
    kept = seen[0].plan.read_bytes()
    seen[1].plan.write_text("{")
    sweep = netdesign.run_sweep(FILE, grid | {"seed": [0]}, tmp_path, workers=1, failures="none")
    assert [(run.status, run.resumed) for run in sweep.runs] == [("optimal", again) for again in (True, False, False)]
    assert sweep.runs[0].plan.read_bytes() == kept


def test_a_failed_run_or_a_lost_worker_loses_no_other_run(tmp_path, monkeypatch):
    (tmp_path / "crashing.py").write_text(CRASHING)
    (package := tmp_path / "crashing-1.dist-info").mkdir()
    (package / "METADATA").write_text("Name: crashing\nVersion: 1\n")
    (package / "entry_points.txt").write_text("[netdesign]\ncrashing = crashing\n")
    monkeypatch.syspath_prepend(tmp_path)
    grid = {"method": ["crash", "single-change", "auto"]}
    lost, refused, fine = netdesign.run_sweep(FILE, grid, tmp_path / "out", workers=1, failures="none").runs
    assert (lost.status, refused.status, fine.status) == ("failed", "failed", "optimal")
    assert "exit status 9" in lost.note
    assert "does not support" in refused.note
    assert list((tmp_path / "out" / "runs").iterdir()) == [fine.plan]


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL], ids=lambda ending: ending.name)
def test_a_worker_in_mid_run_ends_with_its_sweep(ending):
    with subprocess.Popen([sys.executable, "-c", ENDLESS_SWEEP], stderr=subprocess.PIPE, text=True) as sweep:
        worker = int(sweep.stderr.readline())
        sweep.send_signal(ending)
        try:  # the worker shares the sweep's standard error, which ends only when both are gone
            sweep.communicate(timeout=120)
        except subprocess.TimeoutExpired:
            os.kill(worker, signal.SIGKILL)
            raise
