"""The default method on the published cases: python -m tests.benchmarks.backbone [TABLE ...] [--seeds N]."""

import argparse
from statistics import median_low

from netdesign.plan.phase import OPTIMALITY_GAP
from tests.benchmarks.instances import TABLES
from tests.benchmarks.runner import figure, measure, print_header, print_row


def both(values, show=figure, worst=max):
    """The median and, where it differs, the worst."""
    middle, last = show(median_low(values) if worst is min else -median_low(-v for v in values)), show(worst(values))
    return middle if middle == last else f"{middle} ({last})"


def show_gap(gap):
    return "proved" if gap <= OPTIMALITY_GAP else f"{gap:.1%}" if gap >= 1e-3 else f"{gap:.3%}"


def report(case, runs):
    plans = [run.phase for run in runs]
    print_row(
        case.name,
        figure(case.reference),
        both([plan.objective * case.scale for plan in plans]),
        figure(case.bound),
        both([plan.bound * case.scale for plan in plans], worst=min),
        both([plan.gap for plan in plans], show_gap),
        both([run.seconds_to_proof for run in runs], "{:.1f}".format),
        both([run.seconds for run in runs], "{:.1f}".format),
        f"{max(run.megabytes for run in runs):.0f}",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(TABLES), help=", ".join(TABLES))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--only", nargs="+", metavar="NETWORK")
    chosen = parser.parse_args()
    for table in chosen.tables:
        print_header(
            table, "Reference", "Plan", "Reference bound", "Bound", "Gap", "To the proof (s)", "In all (s)", "MB"
        )
        for case in TABLES[table]:
            if not chosen.only or case.name in chosen.only:
                report(case, [measure(case, seed=seed) for seed in range(chosen.seeds)])


if __name__ == "__main__":
    main()
