"""What the report opens with: what to buy and to change, what that achieves, and what to look at twice."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from netdesign.analysis import delay_wording
from netdesign.exporting.deployed import Deployed
from netdesign.plan.sentences import bottleneck_sentences, preferred_values, rollout_warnings
from netdesign.report.quality import gap_of, verdicts
from netdesign.report.section import prose
from netdesign.report.sites import listed
from netdesign.report.view import FULL, PlanView
from netdesign.text import amount, counted, percent, state_words

_MOST_ITEMS = 10  # in the sentence on what to buy; the bill of materials has them all
_ARROW = " \N{RIGHTWARDS ARROW} "


class Card(NamedTuple):
    title: str
    value: str
    detail: str
    alarm: bool = False
    section: str = ""
    """The id of the section that says more."""


class Decision(NamedTuple):
    actions: str
    """What to do, in a sentence or two."""
    cards: list[Card]
    warnings: list[str]
    remarks: list[str]


def decision(view: PlanView) -> Decision:
    cards = [*_cost_cards(view)]
    warnings, remarks = [], []
    if deployed := view.deployed:
        cards += [_metrics_card(view, deployed), *_rollout_cards(view, deployed), *delay_cards(deployed)]
        cards += load_cards(view, deployed)
        warnings = [*overloads(deployed, "the plan"), *rollout_warnings(deployed.plan)]
        beyond_help = " ".join(bottleneck_sentences(deployed.plan, deployed.scenario.units.traffic))
        delays = deployed.evaluation.delay
        arrows = "An arrow leads from today's figure to the plan's." if view.today else ""
        remarks = [beyond_help, prose(arrows, delay_wording.slowed_most(delays))]
        remarks.append(preferred_values(deployed.plan, deployed.scenario, delays.unit))
    elif view.levels:
        opened = ", ".join(f"{len(level.stages):,} {level.name}" for level in view.levels)
        total = sum(len(level.stages) for level in view.levels)
        cards.append(Card("Open sites", f"{total:,}", opened, section="access"))
    cards += _quality_cards(view)
    return Decision(_actions(view), cards, warnings, [remark for remark in remarks if remark])


def subtitle(view: PlanView) -> str:
    parts = [counted(len(view.nodes) or len(view.plan.scenario.nodes), "site")]
    if deployed := view.deployed:
        network = deployed.network
        parts.append(counted(int(network.traffic.wanted.sum()), "backbone demand" if view.levels else "demand"))
        parts.append("ECMP routing" if network.ecmp else "single-path routing")
        parts.append(f"{counted(len(view.failures), 'failure') if view.failures else 'no failures'} considered")
    return " · ".join(parts)


def map_caption(view: PlanView, state: str) -> str:
    if not view.deployed:
        return "Access design" if view.levels else "No design"
    return "Link utilization " + ("in each link's worst state" if state == "worst" else state_words(state))


def map_cards(view: PlanView) -> list[Card]:
    """The figures beside a map that stands alone."""
    cards = list(_cost_cards(view)) if view.is_plan else []
    if view.deployed:
        cards.append(Card("Busiest link", percent(view.deployed.evaluation.utilization), ""))
    if view.failures:
        cards.append(Card("Worst failure", percent(view.failures[0].utilization), ""))
    return cards


def _actions(view: PlanView) -> str:
    if not (view.deployed or view.levels):
        return prose(*(verdict.text for verdict in verdicts(view.plan)))
    if view.materials:
        hardware = [line for line in view.materials if line.phase == "backbone" or line.at == "node"]
        items = listed(hardware, _MOST_ITEMS)
        total = amount(sum(line.cost for line in view.materials), view.units.cost)
        purchase = f"Buy {items}, for {total} in all." if items else f"Spend {total} on connections and changes."
    else:
        purchase = "Buy nothing."
    if not view.deployed:
        return purchase

    kinds = Counter(view.deployed.changes.values())
    changed = len(view.reweighted)
    build = f"Bring {counted(kinds['new'], 'new link')} into service." if kinds["new"] else ""
    if kinds["new"] == kinds.total():
        metrics = ""
    elif not view.today:
        metrics = f"Set the metrics of {counted(kinds.total() - kinds['new'], 'link')} in place."
    else:
        metrics = f"Change the metrics of {counted(changed, 'link')}." if changed else "Keep today's metrics."
    return prose(purchase, build, metrics)


def _cost_cards(view: PlanView) -> Iterator[Card]:
    if not (view.materials or (view.deployed and view.deployed.network.objective.counts_cost)):
        return
    spent = {"access": 0.0, "backbone": 0.0}
    for line in view.materials:
        spent[line.phase] += line.cost
    if view.levels and view.deployed:
        detail = ", ".join(f"{phase} {amount(cost)}" for phase, cost in spent.items())
    else:
        detail = "for the access network" if view.levels else "for new hardware"
    section = "materials" if view.materials else ""
    yield Card("Cost", amount(sum(spent.values()), view.units.cost), detail, section=section)


def _metrics_card(view: PlanView, deployed: Deployed) -> Card:
    kinds = Counter(deployed.changes.values())
    hardware = [f"{kinds[kind]:,} {kind}" for kind in ("new", "upgraded") if kinds[kind]]
    if not view.today:
        return Card("Links", f"{kinds.total():,}", ", ".join(hardware) or "all in place today", section="links")
    detail = f"of {counted(kinds.total() - kinds['new'], 'link')} in service"
    if hardware:
        detail += f". Links with new capacity: {', '.join(hardware)}"
    section = "rollout" if deployed.plan.rollout else "links"
    return Card("Metrics that change", f"{len(view.reweighted):,}", detail, section=section)


def _rollout_cards(view: PlanView, deployed: Deployed) -> Iterator[Card]:
    if not (steps := view.steps):
        return
    worst = max(steps, key=lambda step: step.intact)
    detail = f"intact, after step {worst.number} of {len(steps)}"
    if view.steps_cover_failures:
        riskiest = max(steps, key=lambda step: step.peak)
        detail += f"; {percent(riskiest.peak)} in a failure, after step {riskiest.number}"
    elif view.failures:
        detail += "; failures not considered"
    alarm = worst.intact > FULL or any(deployed.plan.step_warnings)
    yield Card("Worst roll-out step", percent(worst.intact), detail, alarm, "rollout")


def delay_cards(deployed: Deployed) -> Iterator[Card]:
    delays = deployed.evaluation.delay
    if delays.intact.mean is None:
        return
    states = [delays.today.intact, delays.intact] if delays.today else [delays.intact]
    unit = f" {delays.unit}" if delays.unit else ""
    mean = _ARROW.join(delay_wording.figure(state.mean) for state in states) + unit
    worst = _ARROW.join(delay_wording.figure(state.worst) for state in states) + unit
    title = "Mean delay" if delays.measure == "delay" else f"Mean delay, by {delays.measure}"
    yield Card(title, mean, f"intact; the worst pair {worst}", section="delay")


def load_cards(view: PlanView, deployed: Deployed) -> Iterator[Card]:
    states = [("Busiest link", deployed.evaluation.states[0], "links")]
    today = [view.today.utilization] if view.today else []
    if view.failures:
        states.append(("Worst failure", view.failures[0], "failures"))
        today += [max(state.utilization for state in view.today.states[1:])] if view.today else []
    for index, (title, state, section) in enumerate(states):
        figures = [today[index], state.utilization] if today else [state.utilization]
        detail = state_words(state.state) + (f", with matrix {state.matrix}" if view.worst_matrix else "")
        if today and state.state != "normal":
            detail = f"in the plan, {detail}"
        yield Card(title, _ARROW.join(map(percent, figures)), detail, state.utilization > FULL, section)

    if view.worst_matrix:
        detail = f"of {len(deployed.scenario.traffic)} traffic matrices"
        yield Card("Worst matrix", view.worst_matrix, detail, section="matrices")
    if loss := deployed.evaluation.single_point_of_failure:
        sites = f", with {counted(len(loss.sites), 'site')}" if loss.sites else ""
        detail = f"of all traffic {state_words(loss.state)}{sites}"
        yield Card("Most lost in one failure", percent(loss.share), detail, section="failures")
    if lost := deployed.plan.unprotectable:
        demands = counted(len({(row.source, row.target) for row in lost}), "demand")
        cutting = {row.state for row in lost}
        failures = counted(len(cutting), "state" if "normal" in cutting else "failure")
        title = "Unprotectable" if view.is_plan else "Cut off"
        yield Card(title, demands, f"in {failures}", alarm=True, section="unprotectable")


def _quality_cards(view: PlanView) -> Iterator[Card]:
    for verdict in verdicts(view.plan):
        gap = gap_of(verdict.phase)
        if not verdict.phase.found:
            yield Card(verdict.title, verdict.status, "no design", alarm=True, section="quality")
        elif verdict.phase.status == "optimal":
            yield Card(verdict.title, verdict.status, "proved", section="quality")
        elif gap is None:
            yield Card(verdict.title, verdict.status, "no bound is known", section="quality")
        else:
            yield Card(f"{verdict.title} gap", percent(gap), "at most this far from the best", section="quality")


def overloads(deployed: Deployed, cause: str) -> Iterator[str]:
    directions = deployed.evaluation.directions
    intact = {way.link for way in directions if way.utilization > FULL}
    in_failures = {way.link for way in directions if way.peak_utilization > FULL} - intact
    if intact:
        yield f"Warning: {cause} overloads {counted(len(intact), 'link')} in the intact network."
    if in_failures:
        links = counted(len(in_failures), "more link" if intact else "link")
        yield f"Warning: {cause} overloads {links} in some failure."
