"""How far the cost moves with the seed: python -m tests.benchmarks.steadiness [JOB ...] [--seeds N]."""

import argparse
from statistics import median_low

import netdesign
from tests.benchmarks.instances import Case
from tests.benchmarks.runner import figure, measure, print_header, print_row
from tests.data import ROOT

IBERIA = ROOT / "tests" / "cases" / "iberia"


class Iberia(Case):
    def load(self):
        return netdesign.load(IBERIA / "buy.yaml", demands=[IBERIA / "demands-y3.csv"])


def demo(seed):
    """As `make demo` runs it: both phases in 20 s."""
    return netdesign.solve(ROOT / "scenarios" / "national.yaml", "all", time_limit=20, seed=seed).backbone


JOBS = {
    "demo": demo,
    "pdh": lambda seed: measure(Case("pdh", {"failures": "all"}, seconds=30), seed=seed).phase,
    "iberia": lambda seed: measure(Iberia("iberia", {}, seconds=30), seed=seed).phase,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", default=list(JOBS), help=", ".join(JOBS))
    parser.add_argument("--seeds", type=int, default=5)
    chosen = parser.parse_args()
    print_header("Job", "Best", "Median", "Worst", "Spread")
    for job in chosen.jobs:
        costs = sorted(JOBS[job](seed).objective for seed in range(chosen.seeds))
        print_row(job, *map(figure, (costs[0], median_low(costs), costs[-1])), f"{costs[-1] / costs[0] - 1:.1%}")


if __name__ == "__main__":
    main()
