"""A plan as a planner reads it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from netdesign.cli.access_summary import print_access
from netdesign.cli.replanning_summary import print_fewest_changes, print_rollout
from netdesign.cli.tables import table
from netdesign.cli.terminal import say
from netdesign.text import counted, labelled, number, percent, sentence

if TYPE_CHECKING:
    from netdesign.analysis.evaluation import Evaluation
    from netdesign.network.objective import Objective
    from netdesign.plan import BackbonePlan, Plan
    from netdesign.plan.backbone import Baseline, Purchase
    from netdesign.plan.phase import Phase
    from netdesign.scenario import Scenario

_MOST_ROWS, _BUSIEST, _MOST_PAIRS = 25, 5, 3


def print_plan(plan: Plan) -> None:
    from netdesign.api.evaluating import evaluate
    from netdesign.network.objective import COST, objective_of

    scenario = plan.scenario
    if plan.access:
        _status("Access", plan.access, COST, scenario)
        print_access(scenario, plan.access)
    if plan.backbone:
        if plan.access:
            say()
        _status("Backbone", plan.backbone, objective_of(scenario), scenario)
        if plan.backbone.found:
            _print_backbone(plan.backbone, evaluate(plan))


def _status(title: str, phase: Phase, objective: Objective, scenario: Scenario) -> None:
    from netdesign.plan.sentences import trust_in_bound

    goal, unit = objective.name, objective.unit(scenario)
    if phase.status == "infeasible":
        say(f"{title}: infeasible. No design exists" + (f": {phase.reason}." if phase.reason else "."))
    elif not phase.found:
        bound = f" Any design has a {goal} of at least {number(phase.bound)}." if phase.bound else ""
        say(f"{title}: no plan found in {phase.seconds:.1f} s.{bound}")
    else:
        value = f"{goal} {number(phase.objective)}" + (f" {unit}" if unit else "")
        proof = (
            "proved optimal" if phase.status == "optimal" else f"bound {number(phase.bound)}, gap {phase.gap or 0:.2%}"
        )
        say(f"{title}: {value}, {proof} ({phase.seconds:.1f} s{', interrupted' * phase.interrupted})")
        if phase.bound and getattr(phase, "certificate", None):
            say(sentence(trust_in_bound(phase)))


def _print_backbone(plan: BackbonePlan, evaluation: Evaluation) -> None:
    from netdesign.cli.delay_summary import print_delay

    scenario = evaluation.scenario
    weights = [weight for link in plan.links.values() for weight in link.weight] or [0]
    say(
        f"{len(plan.links)} of {len(scenario.links)} links built; {scenario.routing.mode} routing with weights from "
        f"{min(weights)} to {max(weights)}; "
        f"checked in {counted(len(evaluation.states), 'operating state')}."
    )
    if plan.before:
        _before_and_after(plan.before, plan)
    if plan.fewest_changes:
        print_fewest_changes(plan.fewest_changes)
    if plan.worst_matrix:
        say(f"Worst of {len(plan.matrices)} traffic matrices: {plan.worst_matrix}.")
    if plan.purchases:
        _purchases(plan.purchases, scenario)
    if len(scenario.load_groups) > bool(plan.fewest_changes):  # a target adds a group of its own
        say()
        table(("Load group", ">Utilization"), ((name, percent(used)) for name, used in plan.load_groups.items()))
    say()
    print_busiest(evaluation, _BUSIEST, each_link_once=True)
    print_delay(evaluation.delay, _MOST_PAIRS)
    if plan.rollout:
        print_rollout(plan, len(evaluation.states) > 1)
    if plan.unprotectable:
        states = list(dict.fromkeys(entry.state for entry in plan.unprotectable))
        say()
        say("Unprotectable: no candidate link can save these demands in these failures.")
        rows = []
        for state in states[:_BUSIEST]:
            lost = [f"{entry.source} -> {entry.target}" for entry in plan.unprotectable if entry.state == state]
            rows.append((state, str(len(lost)), ", ".join(lost[:2]) + ", ..." * (len(lost) > 2)))
        table(("Failure", ">Demands", ""), rows + [("", "", "")] * (len(states) - len(rows)), most=_BUSIEST)


def _before_and_after(before: Baseline, plan: BackbonePlan) -> None:
    today = "infinite" if before.utilization is None else percent(before.utilization)
    changed = len(before.changed_links)
    say(
        f"Worst utilization: {today} before, {percent(plan.utilization or 0)} after; "
        f"{counted(changed, 'link')} with a new weight."
    )
    for fault in before.faults:
        say(f"Today's weights break a rule: {fault}.")


def _purchases(purchases: tuple[Purchase, ...], scenario: Scenario) -> None:
    by_item: dict[str, list[Purchase]] = {}
    by_place: dict[str, list[Purchase]] = {}
    for line in purchases:
        by_item.setdefault(line.component, []).append(line)
        by_place.setdefault(f"{line.at} {line.place}" if line.place else "the network", []).append(line)
    cost = ">" + labelled("Cost", scenario.units.cost)

    def total(lines: list[Purchase] | tuple[Purchase, ...]) -> str:
        return number(sum(line.cost for line in lines))

    say()
    rows = [(name, str(sum(line.units for line in lines)), total(lines)) for name, lines in by_item.items()]
    table(("Item", ">Units", cost), [*rows, ("Total", "", total(purchases))])
    say()
    places = sorted(by_place.items(), key=lambda entry: -sum(line.cost for line in entry[1]))
    rows = [(place, ", ".join(f"{x.units} x {x.component}" for x in lines), total(lines)) for place, lines in places]
    table(("Build at", "New hardware", cost), rows, most=_MOST_ROWS)


def print_busiest(evaluation: Evaluation, most: int | None, *, each_link_once: bool = False) -> None:
    directions = sorted(evaluation.directions, key=lambda direction: -direction.peak_utilization)
    if each_link_once:
        directions = list({direction.link: direction for direction in reversed(directions)}.values())
        directions = sorted(directions, key=lambda direction: -direction.peak_utilization)[:most]
    unit, failures, matrices = (
        evaluation.scenario.units.traffic,
        len(evaluation.states) > 1,
        len(evaluation.scenario.traffic) > 1,
    )
    headings = ["Busiest links", "Direction", ">Weight", ">" + labelled("Capacity", unit), ">Load", ">Normal"]
    headings += [">Worst", "In state"] * failures + ["Matrix"] * matrices
    rows = (
        [d.link, f"{d.source} -> {d.target}", str(d.weight), number(d.capacity), number(d.load), percent(d.utilization)]
        + [percent(d.peak_utilization), d.peak_state] * failures
        + [d.peak_matrix] * matrices
        for d in directions
    )
    table(headings, rows, most=most)
