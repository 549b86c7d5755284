"""Whole commands on large networks: python -m tests.benchmarks.sizes FOLDER [ROUTERS... | rf1239].

The generated networks are written into the folder, and kept for the next run.
"""

import json
import os
import re
import subprocess
import sys
import time
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import netdesign
from tests.benchmarks.runner import figure, print_header, print_row
from tests.data import DATA
from tests.networks import random_network

MODULE = {"at": "link", "capacity": 1000, "cost": 50, "cost_per_length": 1}


class Size(NamedTuple):
    seed: int
    seconds: int
    density: float = 1.0
    """The share of the pairs of routers that have a demand."""


SIZES = {100: Size(1, 60), 200: Size(0, 60), 500: Size(2, 60), 1000: Size(3, 120), 1700: Size(4, 240, 0.25)}


class Command(NamedTuple):
    seconds: float
    megabytes: float
    log: list[tuple[float, str]]
    """The lines on standard error, each with its time."""

    @property
    def longest_silence(self):
        return max(later - earlier for earlier, later in pairwise([0, *(at for at, _ in self.log), self.seconds]))


def command(*words):
    began = time.perf_counter()
    arguments = [sys.executable, "-m", "netdesign", *map(str, words)]
    process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    log = [(time.perf_counter() - began, line) for line in process.stderr]
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, "".join(line for _, line in log)
    return Command(time.perf_counter() - began, usage.ru_maxrss / 1024, log)


def generated(folder, routers):
    """Twice as many links as routers, all to be bought; every link and every router fails."""
    file, size = folder / f"routers-{routers}.yaml", SIZES[routers]
    if not file.exists():
        sections = {"hardware": {"components": {"module": MODULE}}, "failures": "all"}
        scenario = random_network(size.seed, routers, 2 * routers, density=size.density, link={}, **sections)
        rows = (f"{demand.source},{demand.target},{demand.volume:g}\n" for demand in scenario.demands)
        file.with_suffix(".csv").write_text("from,to,volume\n" + "".join(rows))
        data = scenario.model_copy(update={"demands": ()}).to_data()
        file.write_text(json.dumps(data | {"demands": file.with_suffix(".csv").name}, indent=0))
    return file


def plan_row(name, limit, output, *words):
    run = command("plan", "backbone", *words, "--time-limit", limit, "-o", output)
    first = next(at for at, line in run.log if re.search(r"best \d", line))
    plan = json.loads(output.read_text())["backbone"]
    figures = figure(plan["objective"]), figure(plan["bound"]), f"{run.seconds:.0f}", f"{run.longest_silence:.0f}"
    print_row(name, limit, f"{first:.0f}", *figures, f"{run.megabytes:,.0f}")


def rf1239(folder):
    """Plans with all link failures, and times `verify` on the result."""
    network, output = DATA / "repetita" / "rf1239", folder / "rf1239.plan.json"
    files = network.with_suffix(".graph"), "--demands", network.with_suffix(".demands")
    plan_row("rf1239", 20, output, *files, "--routing", "ecmp", "--asymmetric", "--failures", "links")
    steps = len(netdesign.load_plan(output).backbone.rollout)
    print(f"verify, with {steps} steps: {command('verify', output).seconds:.1f} s")


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    print_header("Routers", "Limit (s)", "First plan (s)", "Plan", "Bound", "Seconds", "Longest silence (s)", "MB")
    for part in sys.argv[2:] or [*SIZES, "rf1239"]:
        if part == "rf1239":
            rf1239(folder)
        else:
            file = generated(folder, int(part))
            plan_row(f"{int(part):,}", SIZES[int(part)].seconds, file.with_suffix(".plan.json"), file)
