"""The report on a network as it is today, with no plan: its opening, and what is wrong with it."""

import math
from collections.abc import Iterator

from netdesign.exporting.deployed import Deployed
from netdesign.report.decision import Card, Decision, delay_cards, load_cards, overloads
from netdesign.report.section import Columns, Section, Table
from netdesign.report.view import PlanView
from netdesign.text import amount, counted, percent, state_words

_NO_TRAFFIC = (
    "There is no traffic yet, so the page shows just the links and their weights. "
    "Add it with --demands, or estimate it from link counters with netdesign deduce."
)
_FAULTS = {"overload": "Over its limit", "tie": "Equal-cost paths", "hops": "Too many hops", "delay": "Too much delay"}


def assessment(view: PlanView, deployed: Deployed) -> Decision:
    """In place of the decision."""
    network, evaluation = deployed.network, deployed.evaluation
    if not view.has_traffic:
        capacity = amount(network.capacity(deployed.counts).sum() / 2, view.units.traffic)
        links = Card("Links", f"{len(deployed.changes):,}", f"in service, with {capacity} each way", section="links")
        return Decision(_NO_TRAFFIC, [links], [], [])

    verdict = f"The busiest link is at {percent(evaluation.utilization)}"
    if view.failures and (worst := view.failures[0]).utilization > evaluation.utilization:
        verdict += f", and link {worst.link} reaches {percent(worst.utilization)} {state_words(worst.state)}"
    elif view.failures:
        verdict += ", and no failure makes a link fuller"
    cards = [*load_cards(view, deployed), *_growth_cards(deployed), *delay_cards(deployed)]
    return Decision(f"{verdict}.", cards, [*overloads(deployed, "today's routing"), *_faults(deployed)], [])


def _growth_cards(deployed: Deployed) -> Iterator[Card]:
    growth = deployed.evaluation.growth
    if growth < 1:
        detail = f"traffic must shrink by {percent(1 - growth)} for every link to keep its limit"
        yield Card("Room to grow", "none", detail, alarm=True, section="findings")
    elif math.isfinite(growth):
        yield Card("Room to grow", percent(growth - 1), "until a link reaches its limit in some state", section="links")


def _faults(deployed: Deployed) -> Iterator[str]:
    states = deployed.evaluation.states
    if states[0].cut_off:
        yield f"Warning: the intact network has no path for {counted(states[0].cut_off, 'demand')}."
    if tied := sum(state.ties > 0 for state in states):
        yield (
            f"Warning: routing is single-path, but there are equal-cost paths in {counted(tied, 'state')}. "
            "Traffic is taken to split evenly there."
        )
    if broken := sum(state.limits_broken > 0 for state in states):
        yield f"Warning: a limit on hops, delay or stretch is broken in {counted(broken, 'state')}."


def findings_sections(view: PlanView, deployed: Deployed) -> Iterator[Section]:
    """A plan keeps every rule, but a network need not. What is cut off has a section of its own."""
    rows = [
        (
            _FAULTS[each.kind],
            view.state_number[each.state],
            view.number[each.source],
            view.number[each.target],
            each.detail,
        )
        for each in deployed.evaluation.findings
        if each.kind in _FAULTS
    ]
    if rows:
        columns: Columns = {"Finding": "text", "In state": "state", "At": "node", "Towards": "node", "Detail": "text"}
        text = "Where the network breaks the scenario's rules, up to 1,000 of each sort. Choose a state to map it."
        yield Section("findings", "Findings", text, [Table("findings", columns, rows)])
