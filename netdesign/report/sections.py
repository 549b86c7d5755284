"""The report's sections below the map, in their order, and those on loads."""

from collections.abc import Iterator

import numpy as np

from netdesign.exporting.deployed import Deployed
from netdesign.plan.sentences import worst_single_point
from netdesign.report.changes import comparison_section, rollout_section, weight_cell
from netdesign.report.delay import delay_section
from netdesign.report.section import Columns, Section, Table, numbered, prose
from netdesign.report.sites import access_section, materials_section
from netdesign.report.today import findings_sections
from netdesign.report.view import PlanView
from netdesign.text import labelled, percent, some, state_words

_MOST_SITES = 4


def sections(view: PlanView) -> Iterator[Section]:
    """What has to be done comes first, then what it achieves, then the details."""
    if view.materials:
        yield materials_section(view)
    if deployed := view.deployed:
        if deployed.plan.rollout:
            yield rollout_section(view, deployed)
        if view.is_plan:
            yield comparison_section(view, deployed)
        else:
            yield from findings_sections(view, deployed)
        if deployed.evaluation.delay.intact.mean is not None:
            yield delay_section(view, deployed.evaluation.delay)
        if view.failures and (view.is_plan or view.has_traffic):
            yield _failures(view, deployed)
            yield _unprotectable(view, deployed)
        elif deployed.plan.unprotectable:
            yield _unprotectable(view, deployed)
        if view.worst_matrix:
            yield _matrices(view, deployed)
        yield _links(view, deployed)
        if view.has_traffic:
            yield _demands(view)
    if view.levels:
        yield access_section(view)


def _failures(view: PlanView, deployed: Deployed) -> Section:
    delays = deployed.evaluation.delay
    measured = {delay.state: (delay.mean, delay.worst) for delay in delays.states}
    rows = []
    failures = deployed.evaluation.states[1:]
    cuts_off, loses_sites = any(state.cut_off for state in failures), any(state.lost_sites for state in failures)
    for failure in failures:
        state, link = view.state_number[failure.state], view.link_number.get(failure.link or "")
        delay = measured.get(failure.state, (None, None))
        lost = 100 * failure.lost_share, some(failure.lost_sites, _MOST_SITES), failure.lost_volume
        cut_off = failure.cut_off, failure.cut_off_volume
        rows.append((state, failure.utilization, link, link, failure.matrix, *delay, *lost, *cut_off))
    columns: Columns = {
        "Failure": "state",
        "Highest utilization": "load",
        "On link": "link",
        "Between": view.ends_column,
        "Matrix": "text" if view.worst_matrix else None,
        labelled("Mean delay", delays.unit): "number",
        labelled("Worst delay", delays.unit): "number",
        "Lost in all (%)": "number" if cuts_off or loses_sites else None,
        "Sites lost": "text" if loses_sites else None,
        labelled("Their traffic", view.units.traffic): "number" if loses_sites else None,
        "Demands cut off": "number" if cuts_off else None,
        labelled("Traffic cut off", view.units.traffic): "number" if cuts_off else None,
    }
    worst = view.failures[0]
    text = prose(
        worst_single_point(deployed.evaluation.single_point_of_failure, view.units.traffic),
        f"Links are fullest {state_words(worst.state)}: {percent(worst.utilization)}. Choose a failure to map it.",
    )
    return Section("failures", "Worst failures", text, [Table("failures", columns, rows)])


def _unprotectable(view: PlanView, deployed: Deployed) -> Section:
    title = "Unprotectable demands" if view.is_plan else "Demands cut off"
    if not deployed.plan.unprotectable:
        text = "None. Every backbone demand keeps a path in every failure, unless one of its own ends has failed."
        return Section("unprotectable", title, text, [])

    node = numbered(deployed.network.nodes)
    rows = []
    for lost in deployed.plan.unprotectable:
        ends = view.number[lost.source], view.number[lost.target]
        state = deployed.network.state(view.state_number[lost.state])
        rows.append((state.number, *ends, state.traffic.volume[node[lost.target], node[lost.source]].max()))
    rows.sort(key=lambda row: -row[-1])
    columns: Columns = {"Failure": "state", "From": "node", "To": "node"}
    columns[labelled("Volume", view.units.traffic)] = "number"
    text = "These failures cut these demands off even if every candidate link is built. Only a new route can save them."
    if not view.is_plan:
        text = "These demands have no path over the links in service, in these states."
    return Section("unprotectable", title, text, [Table("unprotectable", columns, rows)])


def _matrices(view: PlanView, deployed: Deployed) -> Section:
    totals = deployed.network.traffic.volume.sum(axis=(0, 1)).tolist()
    rows = []
    for matrix in np.argsort(-view.used.max(axis=(0, 1)), kind="stable").tolist():
        used = view.used[:, :, matrix]  # [state, arc]
        state, arc = np.argwhere(used >= used.max() * (1 - 1e-12))[0].tolist()
        rows.append((matrix, totals[matrix], used[0].max(), used.max(), state, arc // 2, arc // 2))
    columns: Columns = {
        "Matrix": "matrix",
        labelled("Total traffic", view.units.traffic): "number",
        "Normal": "load",
        "Worst state": "load" if view.failures else None,
        "In state": "state" if view.failures else None,
        "On link": "link",
        "Between": view.ends_column,
    }
    text = f"One design and one set of weights serve all {len(rows)} matrices. The worst: {view.worst_matrix}."
    return Section("matrices", "Traffic matrices", text, [Table("matrices", columns, rows)])


def _links(view: PlanView, deployed: Deployed) -> Section:
    directions = deployed.evaluation.directions
    pairs = list(zip(directions[::2], directions[1::2], strict=True))
    pairs.sort(key=lambda ways: -max(way.peak_utilization for way in ways))
    rows = []
    for forward, backward in pairs:
        link = view.link_number[forward.link]
        worst = max(forward, backward, key=lambda way: way.peak_utilization)
        about = link, link, deployed.changes[forward.link], worst.capacity
        weights = weight_cell(view.links[link].weight), weight_cell((forward.weight, backward.weight))
        loads = max(forward.utilization, backward.utilization), worst.peak_utilization
        rows.append((*about, *weights, *loads, view.state_number[worst.peak_state], worst.peak_matrix))
    columns: Columns = {
        "Link": "link",
        "Between": "ends",
        "Change": "text" if set(deployed.changes.values()) != {"kept"} else None,
        labelled("Capacity", view.units.traffic): "number",
        "Weight today": "figure" if view.is_plan and any(link.weight for link in view.links) else None,
        "Weight": "figure",
        "Normal": "load",
        "Worst state": "load" if view.failures else None,
        "In state": "state" if view.failures else None,
        "Matrix": "text" if view.worst_matrix else None,
    }
    text = "Utilization is that of the busier direction."
    if deployed.scenario.load_groups and deployed.plan.load_groups:
        groups = ", ".join(f"{name} {percent(used)}" for name, used in deployed.plan.load_groups.items())
        text += f" The highest by load group: {groups}."
    return Section("links", "Links", text, [Table("links", columns, rows)])


def _demands(view: PlanView) -> Section:
    text = prose(
        "Choose a demand to see its path in the state that the map shows.",
        "Each is the sum of the traffic between two access trees." if view.levels else "",
    )
    columns: Columns = {"From": "node", "To": "node", labelled("Volume", view.units.traffic): "number"}
    return Section("demands", "Demands", text, [Table("demands", columns, ())])  # the script has the rows already
