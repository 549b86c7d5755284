"""Every method on the least-utilization cases, and `auto` against the textbook model.

Each run is saved as it ends, so an interrupted benchmark resumes. Delete the results folder to measure again.
"""

import argparse
import json
import os
import statistics
from pathlib import Path

from netdesign.errors import InputError
from netdesign.files import write_atomically
from netdesign.plan.phase import OPTIMALITY_GAP
from tests.benchmarks.instances import TABLES
from tests.benchmarks.runner import figure, measure, on_each_core, print_header, print_row
from tests.data import ROOT

BASELINE = "compact --no-plugins"
METHODS = {
    name: {"method": name} for name in ("auto", "search", "branch-and-cut", "cp", "hill-hopping", "tree-dp", "compact")
} | {BASELINE: {"method": "compact", "no_plugins": True}}


def result(case, name, folder, core=None):
    path = folder / f"{case.name} {name} {case.seconds:g}s {case.largest or 'all'}.json".replace(" ", "_")
    if not path.exists():
        try:
            run = measure(case, core, **METHODS[name], **({} if core is None else {"threads": 1}))
            record = run.phase.model_dump(mode="json", include={"status", "objective", "bound", "gap", "history"})
            record |= {"seconds": run.seconds, "outside": max(run.seconds - run.phase.seconds, 0)}
        except InputError as error:
            if "does not support" not in str(error):
                raise
            record = {"refused": str(error)}
        write_atomically(path, json.dumps(record))
    return json.loads(path.read_text())


def time_to(record, gap):
    """When the run first had a plan proved within `gap`, plus its time outside the search; None if it never had."""
    reached = (p["seconds"] for p in record["history"] if p.get("gap") is not None and p["gap"] <= gap + OPTIMALITY_GAP)
    return next((seconds + record["outside"] for seconds in reached), None)


def cell(record, scale):
    if "refused" in record:
        return "refused"
    plan, bound = (figure(record[key] * scale) if record.get(key) else "none" for key in ("objective", "bound"))
    text = f"{plan} / {bound} / {record['seconds']:.1f}"
    return f"**{text}**" if record["status"] == "optimal" else text


def print_ratios(cases, records):
    """The time to the least gap that both reached. Where the baseline had no plan, to the final gap of `auto`."""
    print_header("Network", "Gap", "Baseline (s)", "`auto` (s)", "Ratio")
    ratios, open_ended = [], False
    for case in cases:
        auto, baseline = records[case.name, "auto"], records[case.name, BASELINE]
        gap = max(auto["gap"], baseline.get("gap") or 0)
        ours, theirs = time_to(auto, gap), time_to(baseline, gap) if "history" in baseline else None
        ratios.append((theirs or case.seconds) / ours)
        open_ended |= theirs is None
        times = f"{theirs:.2f}" if theirs else "not reached", f"{ours:.2f}"
        print_row(case.name, f"{gap:.1%}", *times, f"{'> ' * (theirs is None)}{ratios[-1]:,.0f}")
    print_row("Geometric mean", "", "", "", f"{'> ' * open_ended}{statistics.geometric_mean(ratios):,.0f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", help="by default all")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--largest", type=int, metavar="N", help="keep only the N largest demands")
    parser.add_argument("--results", type=Path, default=ROOT / "build" / "benchmarks" / "methods")
    parser.add_argument("--only", nargs="+", choices=METHODS, default=METHODS, help="besides auto and the baseline")
    arguments = parser.parse_args()
    names = [name for name in METHODS if name in ("auto", BASELINE, *arguments.only)]
    folder, cores = arguments.results, len(os.sched_getaffinity(0))
    cases = [case._replace(seconds=arguments.seconds, largest=arguments.largest) for case in TABLES["load"]]
    cases = [case for case in cases if case.name in arguments.networks or not arguments.networks]
    folder.mkdir(parents=True, exist_ok=True)
    records = {(case.name, "auto"): result(case, "auto", folder) for case in cases}
    runs = [(case, name) for case in cases for name in names if name != "auto"]
    done = on_each_core(lambda run, core: result(*run, folder, core), runs)
    records |= {(case.name, name): record for (case, name), record in zip(runs, done, strict=True)}
    print(
        f"Largest load of the plan / proved bound / seconds, with {arguments.seconds:g} s for each run; proved optima "
        f"are bold. `auto` ran alone with {min(cores, 4)} threads. The others ran with one thread, {min(cores, 2)} at "
        "a time, each pinned to a core of its own."
    )
    print_header("Network", *(f"`{name}`" for name in names))
    for case in cases:
        print_row(case.name, *(cell(records[case.name, name], case.scale) for name in names))
    print_ratios(cases, records)


if __name__ == "__main__":
    main()
