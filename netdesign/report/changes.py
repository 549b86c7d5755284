"""The sections on what changes against today: the figures before and after, and the roll-out."""

import numpy as np

from netdesign.analysis.evaluation import Evaluation
from netdesign.exporting.deployed import Deployed
from netdesign.plan.sentences import order_quality, rollout_warnings
from netdesign.report.section import Columns, Section, Table, prose
from netdesign.report.view import FULL, PlanView
from netdesign.text import amount, counted, percent


def comparison_section(view: PlanView, deployed: Deployed) -> Section:
    network = deployed.network
    installed = network.catalogue.installed
    before = _hardware_figures(view, deployed, installed)
    if view.today:
        before |= _traffic_figures(view, deployed, view.today)
    after = _hardware_figures(view, deployed, deployed.counts) | _traffic_figures(view, deployed, deployed.evaluation)
    rows = [(title, before.get(title, "n/a"), value) for title, value in after.items()]

    if view.today:
        changed = counted(len(view.reweighted), "link")
        text = f"The same traffic on today's network and on the plan, which reweights {changed}."
    elif network.built(installed).any():
        text = "The scenario does not give today's weight for every link, so today's loads are not known."
    else:
        text = "No backbone link is in service today."
    table = Table("comparison", {"Measure": "text", "Today": "figure", "Plan": "figure"}, rows)
    return Section("comparison", "Before and after", text, [table])


def _hardware_figures(view: PlanView, deployed: Deployed, counts: np.ndarray) -> dict[str, str]:
    network = deployed.network
    return {
        "Links in service": f"{network.built(counts).sum():,}",
        "Capacity of all links, one way": amount(network.capacity(counts).sum() / 2, view.units.traffic),
    }


def _traffic_figures(view: PlanView, deployed: Deployed, evaluation: Evaluation) -> dict[str, str]:
    network, states = deployed.network, evaluation.states
    overloaded = {way.link for way in evaluation.directions if way.peak_utilization > FULL}
    figures = {"Highest utilization in normal operation": percent(evaluation.utilization)}
    if view.failures:
        figures["Highest utilization in any state"] = percent(evaluation.peak_utilization)
    figures["Links over 100% in some state"] = f"{len(overloaded):,}"
    figures["States that cut off a demand"] = f"{sum(state.cut_off > 0 for state in states):,}"
    if not network.ecmp:
        figures["States with equal-cost paths"] = f"{sum(state.ties > 0 for state in states):,}"
    if network.traffic.limited:
        figures["States over a hop, delay or stretch limit"] = f"{sum(state.limits_broken > 0 for state in states):,}"
    growth = evaluation.growth - 1
    figures["Room for traffic to grow within the limits"] = "none" if growth < 0 else percent(growth)
    return figures


def rollout_section(view: PlanView, deployed: Deployed) -> Section:
    plan = deployed.plan
    rows = []
    for step, level, warning in zip(plan.rollout, view.steps, plan.step_warnings, strict=True):
        link = view.link_number[step.link]
        weights = weight_cell(step.before) or "out of service", weight_cell(step.after)
        remarks = "; ".join(filter(None, [warning, "leaves equal-cost paths" if step.tie else ""]))
        rows.append((level.number, link, link, *weights, level.intact, level.peak, remarks))
    columns: Columns = {
        "Step": "step",
        "Link": "link",
        "Between": view.ends_column,
        "Weight before": "figure",
        "Weight after": "figure",
        "Normal": "load",
        "Worst state": "load" if view.steps_cover_failures else None,
        "Warning": "text" if any(row[-1] for row in rows) else None,
    }

    if view.steps_cover_failures:
        peak = f"{percent(max(level.peak for level in view.steps))} in the worst state"
    else:
        peak = f"{percent(max(level.intact for level in view.steps))} in normal operation"
    ties = sum(step.tie for step in plan.rollout)
    text = prose(
        f"From today's weights to the plan's in {counted(len(rows), 'step')}, one link at a time, with the new "
        f"hardware in place. On the way, utilization peaks at {peak}, {order_quality(plan)}.",
        "Failures during the roll-out were not considered." if view.failures and not view.steps_cover_failures else "",
        f"Equal-cost paths are left after {counted(ties, 'step')}." if ties else "",
        "Choose a step to see it on the map.",
    )
    return Section("rollout", "Roll-out", text, [Table("rollout", columns, rows)], rollout_warnings(plan))


def weight_cell(pair: tuple[int, int] | None) -> int | str | None:
    """A number where both directions agree, so that the column sorts as numbers."""
    if pair is None:
        return None
    return pair[0] if pair[0] == pair[1] else f"{pair[0]} / {pair[1]}"
