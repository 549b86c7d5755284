"""The bound plugins on their own, in CPU time: python -m tests.benchmarks.bounds [flow|cost|five]."""

import statistics
import sys
import time

import netdesign
from netdesign.scenario.overrides import with_overrides
from netdesign_plugins.bounds.capacity import CapacityBound
from netdesign_plugins.bounds.flow import FlowBound
from tests.benchmarks.instances import Case
from tests.benchmarks.runner import figure, print_header, print_row
from tests.bounds.five_routers import five_routers
from tests.bounds.running import new_task
from tests.networks import random_network

LIMIT = 60  # units of work, of which each plugin gets its share
MODULE = {"at": "link", "capacity": 1000, "cost": 50, "cost_per_length": 1}
# Routers, seed and failures.
GENERATED = [(100, 1, {"links": "all"}), (200, 0, {"links": "all"}), (500, 2, {"links": "all"}), (1000, 1, "all")]


def row(name, plugin, scenario):
    task = new_task(scenario, LIMIT * plugin.share)
    plugin.prepare(task.network)
    shared, began, gains = task._shared, time.process_time(), []
    record = shared._record
    shared._record = lambda source: (record(source), gains.append(time.process_time() - began))
    plugin.run(task)
    seconds = gains[0], gains[-1], time.process_time() - began
    print_row(name, figure(shared.bound), figure(shared._certificates["core"].bound), *(f"{s:.1f}" for s in seconds))


def header(title):
    print_header(title, "Bound", "Certified", "First (s)", "Last gain (s)", "Ends (s)")


def generated(plugin, **sections):
    for routers, seed, failures in GENERATED:
        row(f"{routers:,} routers", plugin(), random_network(seed, routers, 2 * routers, failures=failures, **sections))


def flow():
    header("Utilization")
    for name in ("Colt", "rf3257"):
        scenario = Case(name, {}, folder="repetita").load()
        row(name, FlowBound(), with_overrides(scenario, routing="ecmp", symmetric=False, failures="none"))
    generated(FlowBound, link={"capacity": 10_000})


def cost():
    header("Cost")
    for name in ("polska", "nobel-us", "atlanta", "nobel-germany", "germany50"):
        row(name, CapacityBound(), with_overrides(Case(name, {}).load(), failures="all"))
    generated(CapacityBound, link={}, hardware={"components": {"module": MODULE}})


def five():
    netdesign.solve(five_routers(0), gap=1)
    seconds, proved = [], 0
    for seed in range(100):
        began = time.process_time()
        proved += netdesign.solve(five_routers(seed), threads=1, work_limit=30).backbone.status == "optimal"
        seconds.append(time.process_time() - began)
    print_header("Five routers", "Proved", "Median (s)", "Longest (s)")
    print_row(len(seconds), proved, f"{statistics.median(seconds):.1f}", f"{max(seconds):.1f}")


if __name__ == "__main__":
    for part in sys.argv[1:] or ("flow", "cost", "five"):
        {"flow": flow, "cost": cost, "five": five}[part]()
