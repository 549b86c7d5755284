"""Roll-outs, with and without --safe-rollout: python -m tests.benchmarks.rollout [JOB ...]"""

import argparse
import math
from collections.abc import Callable
from typing import NamedTuple

from tests.benchmarks.instances import Case
from tests.benchmarks.preferences import iberia, solve
from tests.benchmarks.runner import figure, print_header, print_row


class Job(NamedTuple):
    load: Callable
    settings: dict
    aim: float = math.inf
    """For the objective. Those of rf1755 are what a greedy reaches with the best single change at each step."""


def rf1755():
    return Case("rf1755", {}, folder="repetita").load().replace(failures="none")


JOBS = {
    "rf1755-3-safe": Job(rf1755, {"max_changes": 3, "safe_rollout": True}, 1.1057),
    "rf1755-10-safe": Job(rf1755, {"max_changes": 10, "safe_rollout": True}, 1.016),
    "rf1755-safe": Job(rf1755, {"safe_rollout": True}),
    "buy-3": Job(lambda: iberia("buy.yaml", 3), {}),
    "buy-3-safe": Job(lambda: iberia("buy.yaml", 3), {"safe_rollout": True}),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=", ".join(JOBS))
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--work", type=float, help="a work limit on one thread, in place of the seconds")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    limits = {"work_limit": arguments.work, "threads": 1} if arguments.work else {"time_limit": arguments.seconds}

    print_header("Job", "Objective", "Bound", "Steps", "Intact at the start", "Intact, worst step", "Warnings")
    missed = []
    for name in arguments.jobs or JOBS:
        job = JOBS[name]
        plan = solve(job.load(), seed=arguments.seed, **job.settings, **limits)
        intact = [step.utilization for step in plan.rollout]
        warned = [bool(warning) for warning in plan.step_warnings]
        levels = plan.rollout_start and plan.rollout_start.utilization, max(intact, default=None)
        print_row(name, figure(plan.objective), figure(plan.bound), len(intact), *map(figure, levels), sum(warned))
        silent_overload = any(used > 1 and not warning for used, warning in zip(intact, warned, strict=True))
        if plan.objective > job.aim or (plan.purchases and silent_overload):
            missed.append(name)
    return f"missed: {', '.join(missed)}" if missed else 0


if __name__ == "__main__":
    raise SystemExit(main())
