"""One solve in a process of its own, timed, with its peak memory. `solve` verifies every plan that it returns."""

import multiprocessing
import os
import queue
import resource
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from typing import NamedTuple

import netdesign
from netdesign.plan.phase import OPTIMALITY_GAP
from tests.data import ROOT


class Run(NamedTuple):
    phase: object
    """The plan's backbone part."""
    seconds: float
    """Wall time of `solve`, with the libraries loaded and the kernels compiled."""
    megabytes: float

    @property
    def seconds_to_proof(self):
        """The wall time less what the preferences took after the proof; all of it, if there was none."""
        proved = proof_seconds(self.phase)
        return self.seconds if proved is None else self.seconds - (self.phase.seconds - proved)


def proof_seconds(phase):
    """When the objective was proved, on the solve's own clock; None if it never was."""
    return next(
        (entry.seconds for entry in phase.history if entry.gap is not None and entry.gap <= OPTIMALITY_GAP), None
    )


def measure(case, core=None, **settings):
    """`case` has `load()`, `flags` and `seconds`. `core` pins the process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_solve, case, core, settings).result()


def on_each_core(work, jobs):
    """Yields `work(job, core)` for each job, in order. Two run at a time, and never on the same core."""
    free = queue.SimpleQueue()
    for core in sorted(os.sched_getaffinity(0))[:2]:
        free.put(core)

    def run(job):
        core = free.get()
        try:
            return work(job, core)
        finally:
            free.put(core)

    with ThreadPoolExecutor(free.qsize()) as pool:
        yield from pool.map(run, jobs)


def _solve(case, core, settings):
    if core is not None:
        os.sched_setaffinity(0, {core})
    scenario = case.load()
    netdesign.solve(ROOT / "scenarios" / "five-node.yaml", gap=1)
    start = time.perf_counter()
    plan = netdesign.solve(scenario, "backbone", **{"time_limit": case.seconds} | case.flags | settings)
    seconds = time.perf_counter() - start
    return Run(plan.backbone, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def print_row(*cells):
    print("| " + " | ".join(str(cell) for cell in cells) + " |", flush=True)


def print_header(*titles):
    print()
    print_row(*titles)
    print_row("---", *["---:"] * (len(titles) - 1))


def figure(value):
    return "none" if value is None else f"{value:,.0f}" if value >= 1e4 else f"{round(value, 4):,g}"
