"""What the summary and the report both say about a plan."""

import math
from collections.abc import Callable

from netdesign.plan.backbone import BackbonePlan
from netdesign.plan.bottleneck import Bottleneck
from netdesign.plan.loss import Loss
from netdesign.plan.phase import OPTIMALITY_GAP, Phase
from netdesign.scenario import Scenario
from netdesign.text import amount, counted, number, percent, some, state_words

_MOST_SITES = 8
_MOST_SPELLED_OUT = 3  # of the warnings; the table of steps marks them all


def trust_in_bound(phase: Phase, figure: Callable[[float], str] = number) -> str:
    """How much of the phase's bound `verify` recomputes, as a clause."""
    bound = phase.bound or 0.0
    certificate = getattr(phase, "certificate", None)
    if certificate is None:
        return f"the bound of {figure(bound)} has no certificate, and is taken on trust"
    trusted = bound - certificate.bound
    if trusted <= OPTIMALITY_GAP * bound:
        return f"the bound of {figure(bound)} is certified in full"
    share = min(certificate.bound / bound, 0.999)  # a part must not be rounded to 100%
    return (
        f"of the bound of {figure(bound)}, {figure(certificate.bound)} ({share:.1%}) is certified"
        f" and {figure(trusted)} is taken on trust"
    )


def worst_single_point(loss: Loss | None, unit: str | None) -> str:
    """A sentence on the single failure that loses most."""
    if loss is None:
        return "No single failure of the scenario loses traffic."
    parts = []
    if loss.traffic:
        sites = f"{counted(len(loss.sites), 'site')} ({some(loss.sites, _MOST_SITES)})"
        parts.append(f"loses {sites} with traffic of {amount(loss.traffic, unit)}")
    if loss.cut_off:
        parts.append(f"cuts off {'another' if parts else 'traffic of'} {amount(loss.cut_off, unit)}")
    share = f"{percent(loss.share)} of all traffic" + (f" in matrix {loss.matrix}" if loss.matrix else "")
    return f"Worst single point of failure: {loss.state} {' and '.join(parts)}, which is {share}."


def preferred_values(plan: BackbonePlan, scenario: Scenario, delay_unit: str | None) -> str:
    """A sentence on the value of each preference that the scenario names, in its order; none if it names none."""
    values = plan.preferences or {}
    clauses = []
    for name in scenario.prefer:
        if name not in values or (name == "changes" and not any(link.weight for link in scenario.links)):
            continue
        clauses.append(_preference(name, values, delay_unit))
    if not clauses:
        return ""
    slack = f", for up to {100 * scenario.slack:g}% of the objective" if scenario.slack else ""
    return f"Preferences, in their order{slack}: {'; '.join(clauses)}."


def _preference(name: str, values: dict[str, float], delay_unit: str | None) -> str:
    value = values[name]
    if name == "overload" and value:
        summed = f"an overload of {percent(value)}, summed over each link direction's worst state"
        intact = values.get("intact_overload")
        return f"the intact network {percent(intact)} over its limit, and {summed}" if intact else summed
    wordings = {
        "overload": "no overload",
        "intact": f"{percent(value)} in the intact network",
        "changes": counted(round(value), "changed link"),
        "delay": f"mean delay {amount(value, delay_unit)}",
    }
    return wordings.get(name, f"{name} {number(value)}")


def order_quality(plan: BackbonePlan) -> str:
    """How the worst utilization of a roll-out compares with that of other orders, as the end of a sentence."""
    if plan.rollout_optimal:
        return "the least of any order"
    if plan.rollout_proved:
        return "the least of the orders that best protect the intact network"
    return "in the best order found, which is not proved least"


def rollout_warnings(plan: BackbonePlan) -> list[str]:
    """Sentences on the steps that do harm, those that load the intact network most first. None if there is no such."""
    flagged = [
        (position, step, warning)
        for position, (step, warning) in enumerate(zip(plan.rollout, plan.step_warnings, strict=True), start=1)
        if warning
    ]
    flagged.sort(key=lambda entry: -math.inf if entry[1].utilization is None else -entry[1].utilization)
    sentences = [
        f"Warning: after step {position} (link {step.link}) {warning}."
        for position, step, warning in flagged[:_MOST_SPELLED_OUT]
    ]
    if rest := sorted(position for position, _, _ in flagged[_MOST_SPELLED_OUT:]):
        sentences.append(f"Warning: there is harm after {counted(len(rest), 'more step')}: {some(map(str, rest), 10)}.")
    return sentences


def bottleneck_sentences(plan: BackbonePlan, traffic_unit: str | None) -> list[str]:
    """What fixes the worst utilization and what would relieve it; nothing if no cut does."""
    if not plan.bottlenecks:
        return []
    hardware = " with this hardware" * bool(plan.purchases)
    opening = f"No weights can bring the worst utilization below {percent(plan.utilization)}{hardware}."
    return [opening, *(_cause_and_relief(cut, traffic_unit) for cut in plan.bottlenecks)]


def _cause_and_relief(cut: Bottleneck, unit: str | None) -> str:
    traffic, capacity, extra = (amount(value, unit) for value in (cut.traffic, cut.capacity, cut.extra_capacity))
    when = state_words(cut.state) + (f", with matrix {cut.matrix}" if cut.matrix else "")
    several = len(cut.links) > 1
    links = f"link{'s' * several} {some(cut.links)}"
    if cut.demand:
        cause = (
            f"the demand of {traffic} from {cut.demand[0]} to {cut.demand[1]} cannot be split, and must cross "
            f"{'one of the ' * several}{links}, with a capacity of {'at most ' * several}{capacity}"
        )
        place = "on the widest" if several else "there"
    else:
        cause = (
            f"traffic of {traffic} must {'leave' if cut.direction == 'out' else 'reach'} {some(cut.nodes)} "
            f"over {links}, with a capacity of {capacity}{' in all' * several}"
        )
        place = "across this cut"
    relief = f"It takes {extra} more {place} to come down to {percent(cut.relieved_utilization)}."
    return f"{when[0].upper()}{when[1:]}, {cause}. {relief}"
