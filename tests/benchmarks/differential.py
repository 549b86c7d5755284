"""The differential test at length: `python -m tests.benchmarks.differential [CASES] [FIRST_SEED] [FEATURE ...]`."""

import sys
import time
from collections import Counter

from tests.benchmarks.runner import print_header, print_row
from tests.differential import CASES_PER_SEED, METHODS, judge

STATUSES = ("optimal", "feasible", "infeasible", "unknown", "error")


def main(cases=10_000, first_seed=0, *always):
    counts, faults = Counter(), 0
    for seed in range(first_seed, first_seed + cases // CASES_PER_SEED):
        verdict = judge(seed, always=always)
        counts.update(verdict.statuses)
        faults += len(verdict.faults)
        for fault in verdict.faults:
            print(fault, flush=True)
    print_header("Method", *STATUSES)
    for method in METHODS:
        print_row(method, *(counts[method, status] for status in STATUSES))
    print(f"\n{counts.total():,} cases, {faults} faults, {time.process_time():.0f} s of CPU time")
    return faults


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:3]), *sys.argv[3:]) > 0)
