"""Signals, kills and failing files cost no plan. The runs are ended by the test, and never by the clock."""

import json
import os
import shutil
import signal
import sys
import threading
import time
from pathlib import Path

import pytest

import netdesign
from netdesign import load_plan, save_scenario, verify_plan
from netdesign.api import checkpoints, phases, planning
from netdesign.cli import planning as command
from netdesign.cli.app import run
from netdesign.interrupts import STOP_SIGNALS, run_to_the_end
from netdesign.registry import Registry
from netdesign.scenario import build_scenario
from netdesign.sdk.backbone import Method
from netdesign.verify import plan_faults
from tests.data import ROOT
from tests.verify.samples import STORED, square

QUICK = ["plan", "all", "in.yaml", "--threads", "1", "--work-limit", "1"]
ENDLESS = ["plan", "all", "in.yaml", "--method", "waiting", "--time-limit", "300"]


@pytest.fixture(autouse=True)
def _own_folder_and_usual_signals(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_scenario(build_scenario(square()), "in.yaml")
    usual = dict.fromkeys(STOP_SIGNALS, signal.SIG_DFL) | {signal.SIGINT: signal.default_int_handler}
    before = {number: signal.signal(number, handler) for number, handler in usual.items()}  # a shell may ignore some
    yield
    assert {number: signal.signal(number, handler) for number, handler in before.items()} == usual


def waiting(action=lambda task: None):
    """A method that acts once today's weights are the best plan, and then waits to be stopped."""

    def wait(_, task):
        action(task)
        while not task.should_stop():
            time.sleep(0.005)

    return type("Waiting", (Method,), {"name": "waiting", "run": wait})


@pytest.fixture
def midway(monkeypatch):
    """Gives the command line the method `waiting`, with an action."""
    plain = planning.new_registry
    return lambda action: monkeypatch.setattr(planning, "new_registry", lambda _: plain([waiting(action)]))


def before_each_call(monkeypatch, owner, name, action):
    original = getattr(owner, name)

    def call(*arguments, **keywords):
        action()
        return original(*arguments, **keywords)

    monkeypatch.setattr(owner, name, call)


def send(number=signal.SIGINT):
    os.kill(os.getpid(), number)


def whole_program(program):
    """As the `netdesign` command runs it, which ignores further signals once it was interrupted."""
    before = {number: signal.getsignal(number) for number in STOP_SIGNALS}
    status = run_to_the_end(program, 130)
    assert {signal.signal(number, handler) for number, handler in before.items()} == {signal.SIG_IGN}
    return status


def test_a_command_that_was_not_interrupted_leaves_the_signals_as_they_were():
    before = [signal.getsignal(number) for number in STOP_SIGNALS]
    assert run_to_the_end(lambda: 0, 130) == 0
    assert [signal.getsignal(number) for number in STOP_SIGNALS] == before


def files():
    return sorted(file.name for file in Path().iterdir())


@pytest.mark.parametrize("number", STOP_SIGNALS, ids=lambda number: number.name)
def test_each_signal_is_answered_and_saves_the_plan(number, midway, capfd):
    midway(lambda _: send(number))
    assert run([*ENDLESS, "-o", "out.json"]) == 130
    assert "stopping, and keeping the best plan" in capfd.readouterr().err
    assert files() == ["in.yaml", "out.json"]
    assert verify_plan("out.json") == []
    assert load_plan("out.json").backbone.interrupted


def test_signals_in_every_later_stage_discard_nothing(midway, monkeypatch):
    midway(lambda _: send())
    stages = [
        (sys.modules["netdesign.backbone.solve"], "full_plan"),
        (sys.modules["netdesign.api.replanning"], "with_rollout"),
        (planning, "plan_faults"),
        (os, "fsync"),
        (command, "conclude"),
    ]
    for owner, name in stages:
        before_each_call(monkeypatch, owner, name, lambda: [send(number) for number in STOP_SIGNALS])
    assert run(ENDLESS) == 130
    assert plan_faults(load_plan("in-interrupted.plan.json"), Registry()) == []


def test_a_signal_between_the_phases_saves_the_first_at_once(monkeypatch):
    shutil.copy(STORED / "format-1.yaml", "in.yaml")
    before_each_call(monkeypatch, phases, "plan_backbone", lambda: (send(signal.SIGTERM), pytest.fail("it went on")))
    assert run([*QUICK, "-o", "out.json"]) == 130
    assert verify_plan("out.json") == []
    assert load_plan("out.json").backbone is None


def test_a_signal_before_any_plan_leaves_nothing(monkeypatch):
    before_each_call(monkeypatch, command, "read", lambda: send(signal.SIGTERM))
    assert whole_program(lambda: run([*QUICK, "-o", "out.json"])) == 130
    assert files() == ["in.yaml"]


def test_signals_after_the_saving_leave_the_exit_status(midway):
    def program():
        status = run([*ENDLESS, "-o", "out.json"])
        send()
        return status + 1

    midway(lambda _: send())
    assert whole_program(program) == 131


def test_a_hangup_that_nohup_ignores_stays_ignored(monkeypatch):
    before_each_call(monkeypatch, phases, "plan_backbone", lambda: send(signal.SIGHUP))
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    assert run(QUICK) == 0
    assert signal.signal(signal.SIGHUP, signal.SIG_DFL) == signal.SIG_IGN


def test_a_checkpoint_follows_the_best_plan_and_starts_the_next_run(midway, monkeypatch, capsys):
    monkeypatch.setattr(checkpoints, "_LONGEST_PAUSE", 0.01)
    checkpoint = Path("out.checkpoint.json")

    def await_checkpoint(task):
        while not (checkpoint.exists() and load_plan(checkpoint).backbone.objective == task.objective):
            assert not task.should_stop()
            time.sleep(0.005)

    def improve_and_copy(task):
        await_checkpoint(task)
        task.offer([9, 9, 2, 2, 4, 4, 8, 8, 1, 1, 1, 1])
        await_checkpoint(task)
        shutil.copy(checkpoint, "as-if-killed")
        send()

    midway(improve_and_copy)
    assert run([*ENDLESS, "-o", "out.json"]) == 130
    assert files() == ["as-if-killed", "in.yaml", "out.json"]
    Path("as-if-killed").rename(checkpoint)
    assert verify_plan(checkpoint) == []
    kept = load_plan(checkpoint).backbone.objective
    assert kept < load_plan("out.json").backbone.before.objective

    midway(lambda _: send())
    assert run([*ENDLESS, "-o", "out.json"]) == 130
    assert "out.checkpoint.json is left from an earlier run" in capsys.readouterr().err
    assert load_plan(checkpoint).backbone.objective == kept < load_plan("out.json").backbone.objective
    assert run([*ENDLESS, "-o", "out.json", "--start", str(checkpoint)]) == 130
    assert load_plan("out.json").backbone.objective == kept
    assert files() == ["in.yaml", "out.json"]


@pytest.mark.parametrize("stream", ["stderr", "stdout"])
@pytest.mark.parametrize("fault", ["closed pipe", "full disk", "absent"])
def test_a_failing_standard_stream_loses_no_plan(stream, fault, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w", buffering=1) as pipe, Path("/dev/full").open("w", buffering=1) as full:
        monkeypatch.setattr(sys, stream, {"closed pipe": pipe, "full disk": full, "absent": None}[fault])
        assert run([*QUICK, "-o", "out.json"]) == 0
    assert verify_plan("out.json") == []


@pytest.mark.parametrize(
    ("output", "words"),
    [
        ("dangling.json", "it links to the missing folder"),
        ("circle.json", "symbolic links"),
        ("/proc/out.json", "no file can be made in the folder /proc"),
        ("x" * 300, "too long"),
        ("settings.json", "this is no plan"),
        ("mention.json", "this is no plan"),
        ("number.json", "this is no plan"),
        ("wide.json", "this is no plan"),
        ("notes.txt", "this is no plan"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_output_is_refused_before_the_solve(output, words, monkeypatch, capsys):
    Path("dangling.json").symlink_to("gone/out.json")
    Path("circle.json").symlink_to("circle.json")
    Path("settings.json").write_text('{"precious": true}')
    Path("mention.json").write_text('[{"netdesign_plan": 1}]')
    Path("number.json").write_text("42")
    Path("wide.json").write_text('{"precious": true}', encoding="utf-16")
    Path("notes.txt").write_text("precious")
    monkeypatch.setattr(planning, "solve", lambda *_, **__: pytest.fail("it began to solve"))
    assert run([*QUICK, "-o", output]) == 2
    assert words in capsys.readouterr().err


def test_a_plan_with_its_keys_sorted_is_replaced():
    Path("out.json").write_text(json.dumps(json.loads((STORED / "format-1.json").read_text()), sort_keys=True))
    assert run([*QUICK, "-o", "out.json"]) == 0
    assert load_plan("out.json").access is None


def test_a_plan_whose_folder_has_gone_is_saved_elsewhere(monkeypatch, capsys):
    Path("results").mkdir()
    before_each_call(monkeypatch, command, "conclude", lambda: shutil.rmtree("results"))
    assert run([*QUICK, "-o", "results/out.json"]) == 2
    assert f"saved as {Path('in-rescued.plan.json').absolute()} instead" in capsys.readouterr().err
    assert verify_plan("in-rescued.plan.json") == []


@pytest.mark.parametrize(
    "words",
    ["verify huge.json", "evaluate huge.json", "report huge.json -o r.html", "plan all in.yaml --start huge.json"],
)
def test_a_plan_of_three_gibibytes_is_refused_unread(words, capsys):
    with Path("huge.json").open("wb") as stream:
        stream.write(b'{"netdesign_plan": 1, ')
        stream.truncate(3 * 2**30)  # sparse
    assert run(words.split()) == 2
    assert "huge.json: the file is too large for a plan" in capsys.readouterr().err


def test_solves_in_other_threads_can_be_cancelled_and_leave_the_switch_interval():
    """The first to begin is the first to end, so each putting back what it found would go wrong."""
    usual = sys.getswitchinterval()
    plans, runs = [], []

    def solve(began, cancel):
        method = waiting(lambda _: began.set())
        plans.append(netdesign.solve("in.yaml", plugins=[method], method="waiting", time_limit=300, cancel=cancel))

    for _ in range(2):
        began, cancel = threading.Event(), threading.Event()
        (thread := threading.Thread(target=solve, args=(began, cancel))).start()
        assert began.wait(300)
        runs.append((thread, cancel))
    for thread, cancel in runs:
        cancel.set()
        thread.join()
    assert [(plan.backbone.status, plan.backbone.interrupted) for plan in plans] == [("feasible", True)] * 2
    assert sys.getswitchinterval() == usual


def test_a_callback_that_cannot_write_loses_no_plan():
    def broken(*_):
        raise BrokenPipeError

    assert netdesign.solve("in.yaml", threads=1, work_limit=1, on_progress=broken, on_notice=broken).backbone.found


def test_the_access_phase_has_checkpoints_and_can_be_cancelled(monkeypatch):
    monkeypatch.setattr(checkpoints, "_LONGEST_PAUSE", 0.01)
    cancel, checkpoint = threading.Event(), Path("kept.json")

    def hold_until_written(_, progress):
        while progress.objective and not checkpoint.exists():
            assert next(patience), "no checkpoint came"
            time.sleep(0.01)
        if progress.objective:
            cancel.set()

    patience = iter(range(30_000, -1, -1))
    national = ROOT / "scenarios" / "national.yaml"
    plan = netdesign.solve(
        national, time_limit=600, cancel=cancel, checkpoint=checkpoint, on_progress=hold_until_written
    )
    assert (plan.access.found, plan.access.interrupted, plan.backbone) == (True, True, None)
    assert verify_plan(checkpoint) == []
    assert load_plan(checkpoint).access.objective >= plan.access.objective
