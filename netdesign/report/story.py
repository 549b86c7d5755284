"""What a plan comes to, in plain words."""

from collections import Counter
from typing import NamedTuple

from netdesign.plan.phase import Phase
from netdesign.report.subject import Subject
from netdesign.text import amount, counted, percent, state_words


class Card(NamedTuple):
    title: str
    value: str
    detail: str
    alarm: bool = False


class Verdict(NamedTuple):
    """How good the result of one phase is."""

    title: str
    status: str
    text: str
    phase: Phase
    measure: str
    """What the objective is, with its unit."""
    as_percent: bool


def summary(subject: Subject) -> str:
    parts = [counted(len(subject.nodes) or len(subject.plan.scenario.nodes), "site")]
    if deployed := subject.deployed:
        network = deployed.network
        parts.append(counted(int(network.traffic.wanted.sum()), "backbone demand" if subject.levels else "demand"))
        parts.append("ECMP routing" if network.ecmp else "single-path routing")
        parts.append(
            counted(len(subject.failures), "failure") + " considered" if subject.failures else "no failures considered"
        )
    return " · ".join(parts)


def caption(subject: Subject, state: str) -> str:
    if not subject.deployed:
        return "Access design" if subject.levels else "No design"
    return "Link utilization " + ("in each link's worst state" if state == "worst" else state_words(state))


def cards(subject: Subject) -> list[Card]:
    found, units = [], subject.units
    spent = {
        phase: sum(line.cost for line in subject.materials if line.phase == phase) for phase in ("access", "backbone")
    }
    if subject.materials or (subject.deployed and subject.deployed.network.goal == "cost"):
        split = ", ".join(f"{phase} {amount(cost)}" for phase, cost in spent.items())
        detail = split if subject.levels and subject.deployed else "for the access network" if subject.levels else ""
        found.append(Card("Cost", amount(sum(spent.values()), units.cost), detail or "for new hardware"))
    for verdict in verdicts(subject):
        phase, gap = verdict.phase, _gap(verdict.phase)
        if not phase.found:
            found.append(Card(verdict.title, verdict.status, "no design", alarm=True))
        elif phase.status == "optimal" or gap is None:
            found.append(Card(verdict.title, verdict.status, "no bound is known" if gap is None else "proved"))
        else:
            found.append(Card(f"{verdict.title} gap", percent(gap), "at most this far from the best"))
    if subject.levels and not subject.deployed:
        opened = ", ".join(f"{len(level.stages):,} {level.name}" for level in subject.levels)
        found.append(Card("Open sites", f"{sum(len(level.stages) for level in subject.levels):,}", opened))
    return found + _backbone_cards(subject)


def _backbone_cards(subject: Subject) -> list[Card]:
    if not (deployed := subject.deployed):
        return []
    evaluation, changes = deployed.evaluation, Counter(deployed.changes.values())
    detail = ", ".join(f"{changes[kind]:,} {kind}" for kind in ("new", "upgraded") if changes[kind])
    found = [Card("Links", f"{changes.total():,}", detail or "all in place today")]
    for title, state in zip(("Busiest link", "Worst failure"), (evaluation.states[0], *subject.failures), strict=False):
        detail = state_words(state.state) + f", with matrix {state.matrix}" * bool(subject.worst_matrix)
        found.append(Card(title, percent(state.utilization), detail, state.utilization > 1 + 1e-9))
    if subject.worst_matrix:
        found.append(
            Card("Worst matrix", subject.worst_matrix, f"of {len(deployed.scenario.traffic)} traffic matrices")
        )
    if lost := deployed.plan.unprotectable:
        demands, states = len({(row.source, row.target) for row in lost}), len({row.state for row in lost})
        found.append(Card("Unprotectable", counted(demands, "demand"), f"in {counted(states, 'failure')}", alarm=True))
    return found


def verdicts(subject: Subject) -> list[Verdict]:
    plan, found = subject.plan, []
    if plan.access:
        found.append(_verdict(subject, "Access", plan.access, "cost", ""))
    if plan.backbone:
        scenario = plan.scenario
        given = ["this access design"] * bool(plan.access)
        given += ["the pinned weights"] * any(link.pinned for link in scenario.links)
        if (most := scenario.routing.max_changes) is not None:
            given.append(f"at most {counted(most, 'weight change')}")
        goal = "cost" if scenario.goal == "cost" else "weighted utilization" if scenario.load_groups else "utilization"
        found.append(_verdict(subject, "Backbone", plan.backbone, goal, f" with {' and '.join(given)}" * bool(given)))
    return found


def _gap(phase: Phase) -> float | None:
    if phase.objective is None or not phase.bound:  # a bound of 0 says nothing
        return None
    return max(0.0, 1 - phase.bound / phase.objective) if phase.objective else 0.0


def _verdict(subject: Subject, title: str, phase: Phase, goal: str, given: str) -> Verdict:
    unit = subject.units.cost if goal == "cost" else None
    noun = "highest utilization" if goal == "utilization" else goal

    def figure(value: float | None) -> str:
        return percent(value or 0) if goal == "utilization" else amount(value or 0, unit)

    floor = f"No design{given} can get below {figure(phase.bound)}"
    text = f"The {noun} is {figure(phase.objective)}. "
    if phase.status == "infeasible":
        status, text = (
            "Infeasible",
            f"No design{given} meets the rules" + (f": {phase.reason}." if phase.reason else "."),
        )
    elif not phase.found:
        status, text = "Not found", "The search ended without a design." + f" {floor}." * bool(phase.bound)
    elif phase.status == "optimal":
        status, text = "Optimal", f"{text}It is proved that no design{given} does better."
    elif (gap := _gap(phase)) is None:
        status, text = "Feasible", f"{text}No lower bound was proved, so it is not known how far this is from the best."
    else:
        status = "Feasible"
        most = f"at most {gap:.1%}" if gap >= 0.001 else "less than 0.1%"
        text += f"{floor} (the bound), so a longer search could improve on it by {most} (the gap)."
    text += f" The search {'was interrupted after' if phase.interrupted else 'took'} {phase.seconds:.1f} s."
    return Verdict(title, status, text, phase, noun.capitalize() + f" ({unit})" * bool(unit), goal == "utilization")
