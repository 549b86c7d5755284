"""The access phase: python -m tests.benchmarks.access [PART...]

Every plan is verified. `national`, `tenfold` and `two-phase` run in a process of their own, and their wall time
includes loading the scenario and checking the plan.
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


def measure(path, phase, limit, threads):
    start = time.perf_counter()
    plan = netdesign.solve(path, phase, time_limit=limit, threads=threads)
    return plan.access, plan.backbone, time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def job_table(names, threads, folder):
    generate = runpy.run_path(str(ROOT / "scenarios" / "generate_national.py"))["generate"]
    print_header("Job", "Limit (s)", "First plan (s)", "Cost", "Bound", "Gap", "Wall (s)", "Memory (MB)", "Target")
    for name in names:
        sites, phase, limit, target = JOBS[name]
        path = folder / f"generated-{sites}.yaml" if sites else DATA / "access" / "national-759.yaml"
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
    known = ["holmberg", "facilities", "demo", *JOBS, "differential"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(known)}; all by default")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--seeds", type=int, default=5, help="for facilities and demo")
    parser.add_argument("--work-limit", type=float, help="for facilities, in place of 60 s")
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
    if "differential" in parts:
        differential_table(arguments.cases)


if __name__ == "__main__":
    main()
