"""germany50 with every failure during every link's maintenance: python -m tests.benchmarks.maintenance [JOB ...]"""

import argparse
from typing import NamedTuple

from tests.benchmarks.instances import Case
from tests.benchmarks.runner import figure, measure, print_header, print_row

MOST_SECONDS, MOST_MEGABYTES = 60, 2048


class Job(NamedTuple):
    flags: dict
    twins: bool = False
    """Whether each router fails over to its first neighbour."""
    seconds: float = 55
    """The time limit. A run may pass it by a little."""

    def load(self):
        scenario = Case("germany50", {}).load().replace(failures={"links": "all", "nodes": "all", "maintenance": "all"})
        if not self.twins:
            return scenario
        twin = {one: other for link in reversed(scenario.links) for one, other in (link.ends, link.ends[::-1])}
        return scenario.replace(
            nodes=[node.model_copy(update={"failover": (twin[node.id],)}) for node in scenario.nodes]
        )


JOBS = {
    "cost": Job({}),
    "load": Job({"capacity": 200}),
    "load-ecmp": Job({"capacity": 200, "routing": "ecmp"}),
    "cost-failover": Job({}, twins=True),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=", ".join(JOBS))
    parser.add_argument("--work", type=float, help="a work limit on one thread, in place of the time limit")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    limits = {"work_limit": arguments.work, "threads": 1, "time_limit": 3600} if arguments.work else {}

    print_header("Job", "Objective", "Bound", "First plan (s)", "Checked plan (s)", "Memory (MB)")
    missed = []
    for name in arguments.jobs or JOBS:
        plan, seconds, megabytes = measure(JOBS[name], seed=arguments.seed, **limits)
        first = next((f"{entry.seconds:.1f}" for entry in plan.history if entry.objective is not None), "none")
        print_row(name, figure(plan.objective), figure(plan.bound), first, f"{seconds:.1f}", f"{megabytes:.0f}")
        if not plan.found or megabytes > MOST_MEGABYTES or (seconds > MOST_SECONDS and not limits):
            missed.append(name)
    return f"missed: {', '.join(missed)}" if missed else 0


if __name__ == "__main__":
    raise SystemExit(main())
