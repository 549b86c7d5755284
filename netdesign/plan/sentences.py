"""What the summary and the report both say about a backbone plan."""

import math

from netdesign.plan.backbone import BackbonePlan
from netdesign.text import counted, some

_MOST_SPELLED_OUT = 3  # of the warnings; the table of steps marks them all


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
        (number, step, warning)
        for number, (step, warning) in enumerate(zip(plan.rollout, plan.step_warnings, strict=True), start=1)
        if warning
    ]
    flagged.sort(key=lambda entry: -math.inf if entry[1].utilization is None else -entry[1].utilization)
    sentences = [
        f"Warning: after step {number} (link {step.link}) {warning}."
        for number, step, warning in flagged[:_MOST_SPELLED_OUT]
    ]
    if rest := sorted(number for number, _, _ in flagged[_MOST_SPELLED_OUT:]):
        sentences.append(f"Warning: there is harm after {counted(len(rest), 'more step')}: {some(map(str, rest), 10)}.")
    return sentences
