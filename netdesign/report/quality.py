"""How good the result of each phase is, in plain words."""

from typing import NamedTuple

from netdesign.network.objective import COST, Objective, objective_of
from netdesign.plan import Plan
from netdesign.plan.phase import Phase
from netdesign.plan.sentences import trust_in_bound
from netdesign.report.section import prose
from netdesign.scenario import Scenario
from netdesign.text import amount, counted, labelled, percent, sentence

_LEAST_GAP = 0.001  # below this, one decimal of a percentage would claim that there is none


class Verdict(NamedTuple):
    title: str
    status: str
    text: str
    phase: Phase
    measure: str
    """What the objective is, with its unit."""
    as_percent: bool


def verdicts(plan: Plan) -> list[Verdict]:
    scenario, found = plan.scenario, []
    if plan.access:
        found.append(_verdict("Access", plan.access, COST, scenario, "design"))
    if plan.backbone:
        found.append(_verdict("Backbone", plan.backbone, objective_of(scenario), scenario, _designs_compared(plan)))
    return found


def gap_of(phase: Phase) -> float | None:
    if phase.objective is None or not phase.bound:  # a bound of 0 says nothing
        return None
    return max(0.0, 1 - phase.bound / phase.objective) if phase.objective else 0.0


def _designs_compared(plan: Plan) -> str:
    """Those for which the backbone's bound holds."""
    routing, given = plan.scenario.routing, []
    if plan.access:
        given.append("this access design")
    if any(link.pinned for link in plan.scenario.links):
        given.append("the pinned weights")
    if any(link.drained for link in plan.scenario.links):
        given.append("the drained links costed out")
    if routing.max_changes is not None:
        given.append(f"at most {counted(routing.max_changes, 'weight change')}")
    if routing.max_stretch is not None:
        given.append(f"a stretch of at most {routing.max_stretch:g}")
    return f"design with {' and '.join(given)}" if given else "design"


def _verdict(title: str, phase: Phase, objective: Objective, scenario: Scenario, design: str) -> Verdict:
    noun, unit = objective.noun(scenario), objective.unit(scenario)

    def figure(value: float | None) -> str:
        return percent(value or 0) if objective.is_fraction else amount(value or 0, unit)

    value = f"The {noun} is {figure(phase.objective)}."
    floor = f"No {design} can get below {figure(phase.bound)}"
    gap = gap_of(phase)
    if phase.status == "infeasible":
        status = "Infeasible"
        text = f"No {design} meets the rules" + (f": {phase.reason}." if phase.reason else ".")
    elif not phase.found:
        status = "Not found"
        text = prose("The search ended without a design.", f"{floor}." if phase.bound else "")
    elif phase.status == "optimal":
        status = "Optimal"
        text = f"{value} It is proved that no {design} does better."
    elif gap is None:
        status = "Feasible"
        text = f"{value} No lower bound was proved, so it is not known how far this is from the best."
    else:
        status = "Feasible"
        most = f"at most {gap:.1%}" if gap >= _LEAST_GAP else "less than 0.1%"
        text = f"{value} {floor} (the bound), so a longer search could improve on it by {most} (the gap)."

    trust = sentence(trust_in_bound(phase, figure)) if phase.found and phase.bound else ""
    time = f"The search {'was interrupted after' if phase.interrupted else 'took'} {phase.seconds:.1f} s."
    measure = labelled(noun.capitalize(), unit)
    return Verdict(title, status, prose(text, trust, time), phase, measure, objective.is_fraction)
