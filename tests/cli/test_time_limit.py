"""What a run says about its time: progress in stages that report nothing, and a limit that cannot be kept."""

import threading

import numpy as np
import pytest

import netdesign
from netdesign.activity import busy_with
from netdesign.api import replanning, time_limit
from netdesign.api.time_limit import Overheads
from netdesign.cli import progress
from netdesign.plan.phase import Progress
from netdesign.scenario import building
from netdesign.sdk.backbone import Method
from netdesign.verify import work
from tests.networks import random_network


def test_a_silent_stage_is_named_again_and_again(monkeypatch):
    lines, enough = [], threading.Event()

    def out(console, line, **_):
        lines.append(line)
        if sum(line.startswith("checking the plan (") for line in lines) == 2:
            enough.set()

    monkeypatch.setattr("rich.console.Console.out", out)
    for name in ("_TICK", "_SILENCE", "_LOG_HEARTBEAT"):
        monkeypatch.setattr(progress, name, 0.01)
    with progress.live_progress("reading") as report:
        report("backbone", Progress(seconds=1, objective=4, bound=3, gap=0.25))
        busy_with("checking the plan")
        assert enough.wait(60)
    assert "backbone    1.0 s  best 4  bound 3  gap 25.00%" in lines
    assert "netdesign-progress" not in [thread.name for thread in threading.enumerate()]


@pytest.fixture
def slow_machine(monkeypatch):
    monkeypatch.setattr(time_limit, "_WORTH_TIMING", 0)
    monkeypatch.setattr(time_limit, "pace", lambda scenario: 10_000)


def test_a_limit_that_one_check_cannot_fit_is_refused_at_once(slow_machine, monkeypatch):
    monkeypatch.setattr(replanning, "solve_backbone", None)
    scenario, notices = random_network(0, 5, 7), []
    plan = netdesign.solve(scenario, time_limit=10, threads=1, on_notice=notices.append).backbone
    overheads = Overheads.of(scenario, 1)
    assert plan.status == "unknown" and notices == [plan.reason]
    assert f"takes about {overheads.first_plan + overheads.closing:.0f} s" in plan.reason


def test_a_work_limit_knows_no_clock(slow_machine):
    assert netdesign.solve(random_network(0, 5, 7), time_limit=1, work_limit=0.2, threads=1).backbone.found


def test_the_search_leaves_the_closing_its_time():
    overheads = Overheads(first_plan=8, closing=20.5)
    assert overheads.search_seconds(60) == 40
    assert overheads.search_seconds(27) == 8


def test_the_pace_is_timed_on_a_sample(monkeypatch):
    monkeypatch.setattr(work, "_SECONDS_PER_BATCH", 1e-4)
    scenario = random_network(0, 30, 50)
    paces = []
    for seconds in (1, 3):
        clock = iter((0, seconds))
        monkeypatch.setattr(work, "time", type("Clock", (), {"perf_counter": clock.__next__}))
        paces.append(work.pace(scenario))
    assert paces[1] == pytest.approx(3 * paces[0])


def test_a_run_without_a_plan_says_what_was_wrong_with_the_designs():
    class Ties(Method):
        name = "ties"

        def run(self, task):
            task.offer(np.ones(task.network.arcs))

    square = random_network(0, 4, 4, routing={"max_weight": 1}, failures="none")
    plan = netdesign.solve(square, method="ties", plugins=[Ties], work_limit=50, threads=1).backbone
    assert plan.status == "unknown"
    assert "nothing more to try" in plan.reason
    assert "1 of 1 had equal-cost paths" in plan.reason


def test_a_long_table_of_demands_is_read_in_parts(monkeypatch):
    scenario = random_network(0, 5, 7)
    data = scenario.to_data()
    monkeypatch.setattr(building, "_DEMANDS_PER_CALL", 3)
    assert building.build_scenario(data) == scenario
    data["demands"][7]["volume"] = -1
    with pytest.raises(netdesign.InputError, match=r"demands\[7\]\.volume"):
        building.build_scenario(data)
