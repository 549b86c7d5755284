"""The access phase: python -m tests.benchmarks.access [PART...]

Every plan is verified. `national`, `dual`, `tenfold` and `two-phase` run in a process of their own, and their wall
time includes loading the scenario and checking the plan.
"""

import argparse
import multiprocessing
import resource
import runpy
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import netdesign
from netdesign.scenario import build_scenario
from tests.access.differential import METHODS, disagreements
from tests.access.instances import facility_location, holmberg
from tests.benchmarks.runner import figure, print_header, print_row
from tests.data import DATA, ROOT

FAMILIES = ((1, 12), (13, 24), (25, 40), (41, 55), (56, 71))
FACILITIES = {"diaz-p20": 26_561, "diaz-p39": 41_007, "yang-p1": 30_181, "yang-p11": 35_648}
"""The published optima."""
JOBS = {
    "national": (None, "access", 60, "first plan in 5 s, cost at most 80,397, gap at most 5%, 2 GB"),
    "tenfold": (7590, "access", 100, "a verified plan in 120 s, 4 GB"),
    "two-phase": (759, "all", 60, "a verified plan of both phases"),
}
"""Sites to generate, phase, time limit and target."""
NATIONAL = DATA / "access" / "national-759.yaml"
DUAL = {"core": (1, 2), "aggregation": (2, 1), "both levels": (2, 2)}
"""The `homing` of its two levels."""


def holmberg_table(threads):
    print_header("Holmberg", "Instances", "At the published optimum", "Proved", "Median (s)", "Slowest (s)", "Missed")
    for first, last in FAMILIES:
        plans, reached = {}, set()
        for number in range(first, last + 1):
            scenario, optimum = holmberg(number)
            plans[number] = plan = netdesign.solve(scenario, "access", time_limit=60, threads=threads).access
            assert plan.bound <= optimum <= plan.objective, f"p{number} contradicts its published optimum"
            if plan.objective == optimum:
                reached.add(number)
        proved = {number for number, plan in plans.items() if plan.status == "optimal"}
        seconds = [plan.seconds for plan in plans.values()]
        missed = ", ".join(f"p{number}" for number in plans if number not in proved) or "none"
        times = f"{statistics.median(seconds):.1f}", f"{max(seconds):.1f}"
        print_row(f"p{first} to p{last}", len(plans), len(reached), len(proved), *times, missed)


def facilities_table(threads, seeds, work_limit):
    print_header("Instance", "Optimum", "Best seed", "Worst seed", "Above the optimum", "Least bound", "Proved")
    for name, optimum in FACILITIES.items():
        scenario = facility_location(DATA / "facilities" / name)
        limits = {"time_limit": 60, "work_limit": work_limit, "threads": threads}
        plans = [netdesign.solve(scenario, "access", seed=seed, **limits).access for seed in range(seeds)]
        assert all(plan.bound <= optimum <= plan.objective for plan in plans), f"{name} contradicts its optimum"
        costs = sorted(plan.objective for plan in plans)
        proved = f"{sum(plan.status == 'optimal' for plan in plans)} of {seeds}"
        above, bound = f"{costs[-1] / optimum - 1:.2%}", min(plan.bound for plan in plans)
        print_row(name, figure(optimum), figure(costs[0]), figure(costs[-1]), above, figure(bound), proved)


def demo_table(threads, seeds):
    """With the 8 s that `make demo` gives this phase."""
    print_header("Demo", "Seeds", "Different designs", "Cost", "Proved", "Slowest (s)")
    path = ROOT / "scenarios" / "national.yaml"
    plans = [netdesign.solve(path, "access", time_limit=8, threads=threads, seed=seed).access for seed in range(seeds)]
    designs = {repr([(level.stages, level.parents) for level in plan.levels]) for plan in plans}
    cost, slowest = max(plan.objective for plan in plans), max(plan.seconds for plan in plans)
    proved = sum(plan.status == "optimal" for plan in plans)
    print_row("access", seeds, len(designs), figure(cost), proved, f"{slowest:.1f}")


def differential_table(cases):
    wrong = [f"case {seed}, {text}" for seed in range(cases) for text in disagreements(seed)]
    print_header("Cases", "Methods", "Disagreements with enumeration")
    print_row(cases, len(METHODS), len(wrong))
    assert not wrong, "\n".join(wrong)


def with_homing(path, homing):
    data = netdesign.load(path).to_data()
    for level, own in zip(data["access"]["levels"], homing, strict=True):
        level["homing"] = own
    return build_scenario(data)


def total(plan):
    return plan.access.objective + (plan.backbone.objective if plan.backbone else 0)


def protection_table():
    """Counted work, so that the figures do not depend on the machine."""
    print_header("Scenario", "Dual homing on", "Access", "Its gap", "Backbone", "Total", "Extra")
    small = ROOT / "scenarios" / "dual-homing.yaml", {"none": (1,), "hubs": (2,)}
    for path, variants in (small, (NATIONAL, {"none": (1, 1)} | DUAL)):
        plain = None
        for name, homing in variants.items():
            plan = netdesign.solve(with_homing(path, homing), work_limit=10, threads=1)
            plain = plain or total(plan)
            access = figure(plan.access.objective), f"{plan.access.gap:.1%}"
            backbone = figure(plan.backbone.objective) if plan.backbone else ""
            print_row(path.stem, name, *access, backbone, figure(total(plan)), f"{total(plan) / plain - 1:.0%}")


def dual_table(threads):
    print_header("national-759, dual homing on", "First plan (s)", "Cost", "Bound", "Gap", "Wall (s)", "MB", "Target")
    for name, homing in DUAL.items():
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            access, _, wall, kilobytes = pool.submit(measure, NATIONAL, "access", 60, threads, homing).result()
        first = next(point.seconds for point in access.history if point.objective)
        quality = figure(access.objective), figure(access.bound), f"{access.gap:.1%}"
        print_row(name, f"{first:.1f}", *quality, f"{wall:.0f}", kilobytes // 1024, "gap at most 5% in 60 s")


def joint_table(threads, seeds, work_limit):
    """The demo with and without `--joint`, at 60 s each."""
    print_header("Seed", "Plain", "Joint: access", "Backbone", "Total", "Saved", "Hubs that differ")
    path, limits = ROOT / "scenarios" / "national.yaml", {"work_limit": work_limit, "threads": threads}
    for seed in range(seeds):
        plain, joint = (netdesign.solve(path, joint=joint, seed=seed, **limits) for joint in (False, True))
        before, after = (plan.access.levels[-1].stages.keys() for plan in (plain, joint))
        changes = [f"-{hub}" for hub in sorted(before - after)] + [f"+{hub}" for hub in sorted(after - before)]
        costs = total(plain), joint.access.objective, joint.backbone.objective, total(joint)
        print_row(seed, *map(figure, costs), f"{1 - total(joint) / total(plain):.1%}", " ".join(changes) or "none")


def measure(path, phase, limit, threads, homing=None):
    start = time.perf_counter()
    plan = netdesign.solve(with_homing(path, homing) if homing else path, phase, time_limit=limit, threads=threads)
    return plan.access, plan.backbone, time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def job_table(names, threads, folder):
    generate = runpy.run_path(str(ROOT / "scenarios" / "generate_national.py"))["generate"]
    print_header("Job", "Limit (s)", "First plan (s)", "Cost", "Bound", "Gap", "Wall (s)", "Memory (MB)", "Target")
    for name in names:
        sites, phase, limit, target = JOBS[name]
        path = folder / f"generated-{sites}.yaml" if sites else NATIONAL
        if sites:
            generate(path, sites)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            access, backbone, wall, kilobytes = pool.submit(measure, path, phase, limit, threads).result()
        for title, part in (("access", access), ("backbone", backbone)):
            if part:
                first = next((f"{point.seconds:.1f}" for point in part.history if point.objective), "none")
                quality = figure(part.objective), figure(part.bound), f"{part.gap:.1%}" if part.found else "none"
                print_row(f"{path.stem}, {title}", limit, first, *quality, f"{wall:.0f}", kilobytes // 1024, target)


def main():
    known = ["holmberg", "facilities", "demo", *JOBS, "dual", "protection", "joint", "differential"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(known)}; all by default")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--seeds", type=int, default=5, help="for facilities, demo and joint")
    parser.add_argument("--work-limit", type=float, help="for facilities and joint, in place of 60 s")
    parser.add_argument("--cases", type=int, default=10_000, help="for differential")
    arguments = parser.parse_args()
    parts = arguments.parts or known
    if set(parts) - set(known):
        parser.error(f"the parts are {', '.join(known)}")
    netdesign.solve(ROOT / "scenarios" / "access-replanning.yaml")  # compiles the kernels
    if "holmberg" in parts:
        holmberg_table(arguments.threads)
    if "facilities" in parts:
        facilities_table(arguments.threads, arguments.seeds, arguments.work_limit)
    if "demo" in parts:
        demo_table(arguments.threads, arguments.seeds)
    if jobs := [name for name in JOBS if name in parts]:
        with tempfile.TemporaryDirectory() as folder:
            job_table(jobs, arguments.threads, Path(folder))
    if "dual" in parts:
        dual_table(arguments.threads)
    if "protection" in parts:
        protection_table()
    if "joint" in parts:
        joint_table(arguments.threads, arguments.seeds, arguments.work_limit)
    if "differential" in parts:
        differential_table(arguments.cases)


if __name__ == "__main__":
    main()
