"""The access phase: python -m tests.benchmarks.access [holmberg] [national] [tenfold] [two-phase]

Every plan is verified. All parts but `holmberg` run in a process of their own, and their wall time includes loading
the scenario and checking the plan.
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
from tests.access.instances import holmberg
from tests.benchmarks.runner import figure, print_header, print_row
from tests.data import DATA, ROOT

FAMILIES = ((1, 12), (13, 24), (25, 40), (41, 55), (56, 71))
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
    known = ["holmberg", *JOBS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(known)}; all by default")
    parser.add_argument("--threads", type=int)
    arguments = parser.parse_args()
    parts = arguments.parts or known
    if set(parts) - set(known):
        parser.error(f"the parts are {', '.join(known)}")
    netdesign.solve(ROOT / "scenarios" / "access-replanning.yaml")  # compiles the kernels
    if "holmberg" in parts:
        holmberg_table(arguments.threads)
    if jobs := [name for name in JOBS if name in parts]:
        with tempfile.TemporaryDirectory() as folder:
            job_table(jobs, arguments.threads, Path(folder))


if __name__ == "__main__":
    main()
