"""Against a real scheduler and two worker processes, all on loopback."""

import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import pytest

import netdesign
from netdesign.sweep import cluster
from tests.data import ROOT

distributed = pytest.importorskip("distributed")

FILE = ROOT / "scenarios" / "five-node.yaml"
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

# Stops its worker in the middle of a run, at whatever speed the machine works.
DOOM = """
import os, signal
import netdesign.api.planning as planning

def solve(*arguments, plan=planning.solve, **settings):
    plan(*arguments, **settings)
    os.kill(os.getpid(), signal.SIGKILL)

planning.solve = solve
"""


@contextmanager
def dask(role, folder, *flags):
    command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, "--scheduler-file", "scheduler.json"]
    with subprocess.Popen([*command, *flags], cwd=folder) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_cluster_that_loses_a_worker_gives_the_same_runs_as_local_processes(tmp_path):
    grid, settings = {"growth": [0.5, 1], "seed": [0, 1]}, {"method": "search", "work_limit": 0.1}
    (tmp_path / "doom.py").write_text(DOOM)
    worker = ["--no-nanny", "--nthreads", "1", "--local-directory", str(tmp_path)]
    with (
        dask("scheduler", tmp_path, "--port", "0"),
        dask("worker", tmp_path, *worker),
        dask("worker", tmp_path, *worker, "--preload", str(tmp_path / "doom.py")) as doomed,
        distributed.Client(scheduler_file=str(tmp_path / "scheduler.json"), set_as_default=False) as client,
    ):
        client.wait_for_workers(2, timeout=300)
        remote = netdesign.run_sweep(FILE, grid, tmp_path / "remote", scheduler=client.scheduler.address, **settings)
        assert doomed.wait(timeout=300) == -signal.SIGKILL
    local = netdesign.run_sweep(FILE, grid, tmp_path / "local", workers=2, **settings)

    def results(sweep):
        return [
            (r.values, r.status, r.cost, r.plan.name, netdesign.load_plan(r.plan).backbone.links) for r in sweep.runs
        ]

    assert remote.designs == 4
    assert results(remote) == results(local)


@pytest.mark.parametrize("address", ["nonsense://127.0.0.1:1", "127.0.0.1", "tcp://127.0.0.1:99999"])
def test_a_malformed_address_is_bad_input(address, tmp_path):
    with pytest.raises(netdesign.InputError, match="address is like"):
        netdesign.run_sweep(FILE, {"seed": [0]}, tmp_path, scheduler=address)


def test_a_scheduler_that_does_not_answer_is_bad_input(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf, pytest.raises(netdesign.InputError, match="no Dask scheduler answers"):
        deaf.bind(("127.0.0.1", 0))
        netdesign.run_sweep(FILE, {"seed": [0]}, tmp_path, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
