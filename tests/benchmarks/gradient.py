"""The gradient search against a prototype's figures: python -m tests.benchmarks.gradient [JOB ...]."""

import sys

from tests.benchmarks.instances import Case
from tests.benchmarks.runner import figure, measure, print_header, print_row
from tests.networks import random_network

MODULE = {"at": "link", "capacity": 1000, "cost": 50, "cost_per_length": 1}
SECTIONS = {
    "cost": {"link": {}, "hardware": {"components": {"module": MODULE}}},
    "utilization": {"link": {"capacity": 10_000}},
}
SEEDS = {100: 1, 200: 0, 500: 2}


class Generated(Case):
    """Named OBJECTIVE-ROUTERS: twice as many links, a full matrix, and every link failing."""

    def load(self):
        objective, routers = self.name.split("-")
        routers = int(routers)
        return random_network(SEEDS[routers], routers, 2 * routers, failures={"links": "all"}, **SECTIONS[objective])


REFERENCES = {"cost-100": 26_096, "cost-200": 122_975, "utilization-200": 1.784, "cost-500": 901_570}

if __name__ == "__main__":
    print_header("Job", "Reference", "First plan (s)", "Plan", "Bound", "Seconds", "MB")
    for job in sys.argv[1:] or REFERENCES:
        plan, seconds, megabytes = measure(Generated(job, {}))
        first = next(point.seconds for point in plan.history if point.objective is not None)
        figures = figure(REFERENCES[job]), f"{first:.1f}", figure(plan.objective), figure(plan.bound)
        print_row(job, *figures, f"{seconds:.0f}", f"{megabytes:.0f}")
