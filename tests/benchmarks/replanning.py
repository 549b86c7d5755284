"""Few changes on rf1755, and one set of weights for Abilene's twelve matrices: python -m tests.benchmarks.replanning"""

import argparse

import netdesign
from netdesign.solving.workers import stragglers
from tests.benchmarks.instances import Case
from tests.benchmarks.runner import figure, print_header, print_row
from tests.replanning.networks import abilene, worst_case

AIM = 1.0  # with 10 changes


def solve(scenario, **settings):
    plan = netdesign.solve(scenario, failures="none", **settings)
    assert not plan.backbone.found or netdesign.verify_plan(plan) == []
    for thread in stragglers():  # they would take time from the next run
        thread.join()
    return plan


def few_changes(seconds):
    scenario = Case("rf1755", {}, folder="repetita").load()
    print_header("rf1755: changes allowed", "Made", "Before", "After", "Bound", "Status", "Worst step", "Order")
    reached = {}
    for changes in (1, 3, 10, 30):
        plan = solve(scenario, max_changes=changes, time_limit=seconds).backbone
        reached[changes] = plan.utilization
        worst = max((step.utilization for step in plan.rollout), default=None)
        figures = map(figure, (plan.before.utilization, plan.utilization, plan.bound))
        order = "proved best" if plan.rollout_optimal else "not proved"
        print_row(changes, len(plan.rollout), *figures, plan.status, figure(worst), order)
    print_header("rf1755: target", "Changes", "Proved least count", "Utilization")
    plan = solve(scenario, target_utilization=AIM, time_limit=seconds).backbone
    count = plan.fewest_changes
    print_row(
        AIM, *((count.changes, f"at least {count.at_least}") if count else ("none", "")), figure(plan.utilization)
    )
    return reached[10] < AIM


def many_matrices(seconds):
    scenario = abilene()
    print_header("Abilene: weights optimised for", "Utilization there", "Status", "Worst of all twelve")
    worst = []
    for name, matrices in [("all twelve", scenario.matrices), *((m.name, [m]) for m in scenario.matrices)]:
        plan = solve(scenario.replace(matrices=matrices), time_limit=seconds)
        worst.append(worst_case(scenario, plan))
        print_row(name, figure(plan.backbone.utilization), plan.backbone.status, figure(worst[-1]))
    return worst[0] <= min(worst[1:]) * (1 + 1e-9)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30, help="for each rf1755 run; Abilene gets a third")
    seconds = parser.parse_args().seconds
    return int(not all([few_changes(seconds), many_matrices(seconds / 3)]))


if __name__ == "__main__":
    raise SystemExit(main())
