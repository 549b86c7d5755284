"""A plan as a planner reads it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from netdesign.cli.access_summary import print_access
from netdesign.cli.replanning_summary import print_fewest_changes, print_rollout
from netdesign.cli.tables import table
from netdesign.cli.terminal import say
from netdesign.text import counted, labelled, number, percent, sentence, some

if TYPE_CHECKING:
    from netdesign.analysis.evaluation import Direction
    from netdesign.network.objective import Objective
    from netdesign.plan import BackbonePlan, Plan
    from netdesign.plan.backbone import Baseline, Purchase
    from netdesign.plan.phase import Phase
    from netdesign.scenario import Scenario

# A summary stays within about two screens; the report and the exports have every row.
_MOST_ROWS = 25
_BUSIEST = 5
_MOST_PAIRS = 3


def print_plan(plan: Plan) -> None:
    from netdesign.api.phases import backbone_of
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
            _print_backbone(plan.backbone, backbone_of(plan))
    if plan.access and plan.backbone and plan.backbone.found and objective_of(scenario).counts_cost:
        total = (plan.access.objective or 0) + (plan.backbone.objective or 0)
        say()
        say(f"Both phases: cost {number(total)} {scenario.units.cost or ''}".rstrip())


def _status(title: str, phase: Phase, objective: Objective, scenario: Scenario) -> None:
    from netdesign.plan.sentences import trust_in_bound

    goal, unit = objective.name, objective.unit(scenario)
    if phase.status == "infeasible":
        say(f"{title}: infeasible. No design exists" + (f": {phase.reason}." if phase.reason else "."))
    elif not phase.found:
        bound = f" Any design has a {goal} of at least {number(phase.bound)}." if phase.bound else ""
        reason = f" {sentence(phase.reason)}" if phase.reason and not phase.interrupted else ""
        say(f"{title}: no plan found in {phase.seconds:.1f} s.{reason}{bound}")
    else:
        value = f"{goal} {number(phase.objective)}" + (f" {unit}" if unit else "")
        proof = (
            "proved optimal" if phase.status == "optimal" else f"bound {number(phase.bound)}, gap {phase.gap or 0:.2%}"
        )
        say(f"{title}: {value}, {proof} ({phase.seconds:.1f} s{', interrupted' * phase.interrupted})")
        if phase.bound and getattr(phase, "certificate", None):
            say(sentence(trust_in_bound(phase)))


def _print_backbone(plan: BackbonePlan, scenario: Scenario) -> None:
    from netdesign.analysis.delay_states import delays_of
    from netdesign.analysis.design import as_planned
    from netdesign.analysis.losses import single_point_of_failure
    from netdesign.analysis.stored import planned_directions
    from netdesign.cli.delay_summary import print_delay
    from netdesign.network import compile_network
    from netdesign.plan.sentences import bottleneck_sentences, preferred_values, worst_single_point

    network = compile_network(scenario)
    arc_weights, counts = as_planned(network, plan)
    directions = planned_directions(network, plan, arc_weights, counts)
    delays = delays_of(network, arc_weights, directions, planned=True)
    has_failures = len(network.state_names) > 1

    weights = [weight for weight in network.undrained(arc_weights).tolist() if weight] or [0]
    say(
        f"{len(plan.links)} of {len(scenario.links)} links built; {scenario.routing.mode} routing with weights from "
        f"{min(weights)} to {max(weights)}; "
        f"checked in {counted(len(network.state_names), 'operating state')}."
    )
    print_drained(scenario, directions)
    if plan.before:
        _before_and_after(plan.before, plan)
    if plan.fewest_changes:
        print_fewest_changes(plan.fewest_changes)
    if preferred := preferred_values(plan, scenario, delays.unit):
        say(preferred)
    if plan.worst_matrix:
        say(f"Worst of {len(plan.matrices)} traffic matrices: {plan.worst_matrix}.")
    for finding in bottleneck_sentences(plan, scenario.units.traffic):
        say(finding)
    if has_failures and plan.losses is not None:
        say(worst_single_point(single_point_of_failure(scenario, plan.losses), scenario.units.traffic))
    if plan.purchases:
        _purchases(plan.purchases, scenario)
    if len(scenario.load_groups) > bool(plan.fewest_changes):  # a target adds a group of its own
        say()
        table(("Load group", ">Utilization"), ((name, percent(used)) for name, used in plan.load_groups.items()))
    say()
    print_busiest(scenario, _busier_directions(directions)[:_BUSIEST], None, failures=has_failures)
    print_delay(scenario, delays, _MOST_PAIRS)
    if plan.rollout:
        print_rollout(plan, has_failures)
    if plan.unprotectable:
        _unprotectable(plan)


def _unprotectable(plan: BackbonePlan) -> None:
    by_state: dict[str, list[str]] = {}
    for entry in plan.unprotectable:
        by_state.setdefault(entry.state, []).append(f"{entry.source} -> {entry.target}")
    rows = []
    for state, lost in by_state.items():
        examples = lost if len(lost) <= 2 else [*lost[:2], "..."]
        rows.append((state, str(len(lost)), ", ".join(examples)))
    say()
    say("Unprotectable: no candidate link can save these demands in these failures.")
    table(("Failure", ">Demands", ""), rows, most=_BUSIEST)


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


def _busier_directions(directions: Sequence[Direction]) -> list[Direction]:
    """One for each link, the busiest first."""
    busier: dict[str, Direction] = {}
    for way in sorted(directions, key=lambda way: -way.peak_utilization):
        busier.setdefault(way.link, way)
    return list(busier.values())


def print_drained(scenario: Scenario, directions: Sequence[Direction]) -> None:
    """Which drained links stay idle, and which still carry traffic."""
    drained = {link.name for link in scenario.links if link.drained}
    ways = _busier_directions([way for way in directions if way.link in drained])
    if idle := [way.link for way in ways if not way.peak_load]:
        say(f"Drained, and idle in every state: {some(idle)}.")
    if busy := [f"{way.link} ({percent(way.peak_utilization)} in {way.peak_state})" for way in ways if way.peak_load]:
        say(f"Drained, but carrying traffic: {some(busy)}.")


def print_busiest(scenario: Scenario, directions: Sequence[Direction], most: int | None, *, failures: bool) -> None:
    matrices = len(scenario.traffic) > 1
    capacity = labelled(">Capacity", scenario.units.traffic)
    headings = ["Busiest links", "Direction", ">Weight", capacity, ">Load", ">Normal"]
    headings += [">Worst", "In state"] if failures else []
    headings += ["Matrix"] if matrices else []
    rows = []
    for way in sorted(directions, key=lambda way: -way.peak_utilization):
        row = [way.link, f"{way.source} -> {way.target}", str(way.weight)]
        row += [number(way.capacity), number(way.load), percent(way.utilization)]
        row += [percent(way.peak_utilization), way.peak_state] if failures else []
        row += [way.peak_matrix] if matrices else []
        rows.append(row)
    table(headings, rows, most=most)
