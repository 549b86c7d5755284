"""Large networks with failures, and start-up: python -m tests.benchmarks.scale [germany50|generated|rf1755|start]."""

import os
import subprocess
import sys
import tempfile
import time

import netdesign
from tests.benchmarks.instances import TABLES, Case
from tests.benchmarks.runner import figure, measure, print_header, print_row
from tests.data import ROOT
from tests.networks import random_network


class Generated(Case):
    def load(self):
        module = {"at": "link", "capacity": 1000, "cost": 50, "cost_per_length": 1}
        hardware = {"components": {"module": module}}
        return random_network(0, 200, 400, link={}, hardware=hardware, failures={"links": "all"})


def large(case):
    plan, seconds, megabytes = measure(case)
    first = next(point.seconds for point in plan.history if point.objective is not None)
    print_header("Cost", "First plan (s)", "Plan", "Bound", "Gap", "Seconds", "MB")
    figures = figure(plan.objective), figure(plan.bound), f"{plan.gap:.1%}"
    print_row(case.name, f"{first:.1f}", *figures, f"{seconds:.0f}", f"{megabytes:.0f}")


def rf1755():
    case = next(case for case in TABLES["ecmp"] if case.name == "rf1755")
    scenario = case.load()
    intact = netdesign.solve(scenario, time_limit=case.seconds, **case.flags)
    robust = netdesign.solve(scenario, time_limit=60, **case.flags | {"failures": "links"})
    print_header("rf1755: weights", "Intact", "Worst link failure")
    for name, subject in (("From the file", scenario), ("Planned without failures", intact), ("Planned with", robust)):
        result = netdesign.evaluate(subject, routing="ecmp", failures="links")
        print_row(name, figure(result.utilization), figure(result.peak_utilization))
    print_row("Bound", "", figure(robust.backbone.bound))


def start():
    five, national = (str(ROOT / "scenarios" / f"{name}.yaml") for name in ("five-node", "national"))
    print_header("Command", "Seconds")
    with tempfile.TemporaryDirectory() as cache:
        for title, words in (
            ("`netdesign --help`", ["--help"]),
            ("First backbone plan, with compilation", ["plan", "backbone", five]),
            ("The same again", ["plan", "backbone", five]),
            ("First access plan, with compilation", ["plan", "access", national]),
        ):
            began, settings = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
            subprocess.run([sys.executable, "-m", "netdesign", *words], env=settings, check=True, capture_output=True)
            print_row(title, f"{time.perf_counter() - began:.2f}")


PARTS = {
    "germany50": lambda: large(Case("germany50", {"failures": "all"}, seconds=120)),
    "generated": lambda: large(Generated("200 nodes, 400 links", {}, seconds=110)),
    "rf1755": rf1755,
    "start": start,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
