"""Plans to deploy: python -m tests.benchmarks.preferences [JOB ...]

Each cost job is run again with one change fewer allowed, which should not reach the same cost.
"""

import argparse

import netdesign
from netdesign.solving.workers import stragglers
from tests.benchmarks.instances import Case
from tests.benchmarks.runner import figure, print_header, print_row, proof_seconds
from tests.data import CASES


def iberia(file, year):
    return netdesign.load(CASES / "iberia" / file, demands=[CASES / "iberia" / f"demands-y{year}.csv"])


JOBS = {
    "buy-1": lambda: iberia("buy.yaml", 1),
    "buy-3": lambda: iberia("buy.yaml", 3),
    "today-1": lambda: iberia("today.yaml", 1),
    "rf1755": lambda: Case("rf1755", {}, folder="repetita").load().replace(failures={"links": "all"}),
}


def solve(scenario, **settings):
    plan = netdesign.solve(scenario, **settings).backbone
    for thread in stragglers():  # they would take time from the next run
        thread.join()
    return plan


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=", ".join(JOBS))
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--once", action="store_true", help="leave out the run with one change fewer")
    arguments = parser.parse_args()
    settings = {"time_limit": arguments.seconds, "seed": arguments.seed}

    figures = ("intact", "overload", "changes", "delay")
    print_header("Job", "Objective", *map(str.capitalize, figures), "Proof (s)", "Seconds", "With one change fewer")
    for name in arguments.jobs or JOBS:
        scenario = JOBS[name]()
        plan, fewer = solve(scenario, **settings), ""
        changes = plan.preferences["changes"]
        if scenario.goal == "cost" and changes and not arguments.once:
            fewer = figure(solve(scenario, max_changes=changes - 1, prefer="none", **settings).objective)
        values = (figure(plan.preferences[key]) for key in figures)
        print_row(name, figure(plan.objective), *values, figure(proof_seconds(plan)), f"{plan.seconds:.1f}", fewer)


if __name__ == "__main__":
    main()
