"""The parts of a plan's summary that concern a network in service."""

from __future__ import annotations

from typing import TYPE_CHECKING

from netdesign.cli.tables import table
from netdesign.cli.terminal import say
from netdesign.text import percent

if TYPE_CHECKING:
    from netdesign.plan.backbone import BackbonePlan, FewestChanges

_MOST_STEPS = 30


def print_fewest_changes(count: FewestChanges) -> None:
    proof = (
        "proved least"
        if count.at_least == count.changes
        else "not proved least" + f"; it takes at least {count.at_least}" * (count.at_least > 0)
    )
    say(f"Changes to reach a utilization of {percent(count.target)}: {count.changes}, {proof}.")


def print_rollout(plan: BackbonePlan, has_failures: bool) -> None:
    from netdesign.plan.sentences import order_quality, rollout_warnings

    steps, failures = plan.rollout, has_failures and plan.rollout_states != "normal"
    figures = [step.peak_utilization if failures else step.utilization for step in steps]
    worst = None if None in figures else max(figure or 0 for figure in figures)
    say()
    say(f"Roll-out: the worst utilization after a step is {_used(worst)}, {order_quality(plan)}.")
    if has_failures and not failures:
        say("This is for the normal state only: a longer --time-limit lets it judge each step in every failure.")
    for sentence in rollout_warnings(plan):
        say(sentence)
    if ties := sum(step.tie for step in steps):
        say(f"Warning: {ties} of {len(steps)} steps leave{'s' * (ties == 1)} equal-cost paths until a later step.")
    table(
        [">Step", "Link", ">Today", ">New", ">Normal"] + [">Worst"] * failures + [""],
        (
            [str(number), step.link, _weight(step.before), _weight(step.after), _used(step.utilization)]
            + [_used(step.peak_utilization)] * failures
            + [", ".join(["warning"] * bool(warning) + ["tie"] * step.tie)]
            for number, (step, warning) in enumerate(zip(steps, plan.step_warnings, strict=True), start=1)
        ),
        most=_MOST_STEPS if len(steps) <= _MOST_STEPS else _MOST_STEPS // 3,
    )


def _used(utilization: float | None) -> str:
    return "infinite" if utilization is None else percent(utilization)


def _weight(pair: tuple[int, int] | None) -> str:
    return "down" if pair is None else "/".join(map(str, dict.fromkeys(pair)))
