"""The report's sections below the map, and their tables."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from netdesign.analysis.evaluation import Evaluation
from netdesign.exporting.deployed import Deployed
from netdesign.plan.sentences import rollout_warnings
from netdesign.report.section import Section, Table
from netdesign.report.sites import access_section, materials_section
from netdesign.report.subject import Subject
from netdesign.text import amount, counted, labelled, percent, state_words


def sections(subject: Subject) -> Iterator[Section]:
    deployed = subject.deployed
    if deployed:
        yield _before_and_after(subject, deployed)
        if deployed.plan.rollout:
            yield _rollout(subject, deployed)
    if subject.materials:
        yield materials_section(subject)
    if deployed:
        if subject.failures:
            yield _failures(subject, deployed)
            yield _unprotectable(subject, deployed)
        if subject.worst_matrix:
            yield _matrices(subject, deployed)
        yield _links(subject, deployed)
        text = "Choose a demand to see its path in the state that the map shows."
        text += " Each is the sum of the traffic between two access trees." * bool(subject.levels)
        columns: dict[str, str | None] = {
            "From": "node",
            "To": "node",
            labelled("Volume", subject.units.traffic): "number",
        }
        yield Section("demands", "Demands", text, [Table("demands", columns, ())])  # the script has the rows already
    if subject.levels:
        yield access_section(subject)


def _numbers(names: Sequence[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


def _before_and_after(subject: Subject, deployed: Deployed) -> Section:
    network, after, before = deployed.network, deployed.evaluation, subject.today

    def hardware(counts: np.ndarray) -> list[str]:
        return [f"{network.built(counts).sum():,}", amount(network.capacity(counts).sum() / 2, subject.units.traffic)]

    def traffic(evaluation: Evaluation) -> dict[str, str]:
        overloaded = {way.link for way in evaluation.directions if way.peak_utilization > 1 + 1e-9}
        figures = {"Highest utilization in normal operation": percent(evaluation.utilization)}
        if subject.failures:
            figures["Highest utilization in any state"] = percent(evaluation.peak_utilization)
        figures["Links over 100% in some state"] = f"{len(overloaded):,}"
        figures["States that cut off a demand"] = f"{sum(state.cut_off > 0 for state in evaluation.states):,}"
        if not network.ecmp:
            figures["States with equal-cost paths"] = f"{sum(state.ties > 0 for state in evaluation.states):,}"
        if network.traffic.limited:
            figures["States over a hop or delay limit"] = f"{sum(s.limits_broken > 0 for s in evaluation.states):,}"
        growth = evaluation.growth - 1
        room = "none" if growth < 0 else percent(growth)
        return figures | {"Room for traffic to grow within the limits": room}

    titles = "Links in service", "Capacity of all links, one way"
    rows = list(zip(titles, hardware(network.catalogue.installed), hardware(deployed.counts), strict=True))
    old = traffic(before) if before else {}
    rows += [(title, old.get(title, "n/a"), value) for title, value in traffic(after).items()]
    if before:
        changed = int(network.changed_links(deployed.weights).sum())
        text = f"The same traffic on today's network and on the plan, which reweights {counted(changed, 'link')}."
    elif network.built(network.catalogue.installed).any():
        text = "The scenario does not give today's weight for every link, so today's loads are not known."
    else:
        text = "No backbone link is in service today."
    table = Table("comparison", {"Measure": "text", "Today": "figure", "Plan": "figure"}, rows)
    return Section("comparison", "Before and after", text, [table])


def _pair(pair: Sequence[int] | None) -> int | str | None:
    return None if pair is None else pair[0] if pair[0] == pair[1] else f"{pair[0]} / {pair[1]}"


def _rollout(subject: Subject, deployed: Deployed) -> Section:
    steps, link = deployed.plan.rollout, _numbers(deployed.network.links)
    rows: list[tuple[Any, ...]] = [
        (
            number,
            link[step.link],
            _pair(step.before) or "out of service",
            _pair(step.after),
            *(np.inf if used is None else used for used in (step.utilization, step.peak_utilization)),
            "; ".join(filter(None, [warning, "leaves equal-cost paths" * step.tie])),
        )
        for number, (step, warning) in enumerate(zip(steps, deployed.plan.step_warnings, strict=True), start=1)
    ]
    ties, warned = sum(step.tie for step in steps), any(row[-1] for row in rows)
    with_failures = subject.failures and deployed.plan.rollout_states != "normal"
    columns = {"Step": "step", "Link": "link", "Weight before": "figure", "Weight after": "figure"}
    more = {"Normal": "load", "Worst state": "load" if with_failures else None, "Warning": "text" if warned else None}
    highest = max(row[5 if with_failures else 4] for row in rows)
    text = (
        f"From today's weights to the plan's in {counted(len(steps), 'step')}, one link at a time, with the new "
        f"hardware in place. On the way, utilization peaks at {percent(highest)}"
        + (" in the worst state." if with_failures else " in normal operation.")
    )
    text += " No other order has a lower peak." * bool(deployed.plan.rollout_optimal)
    text += "".join(f" {sentence}" for sentence in rollout_warnings(deployed.plan))
    text += " Failures during the roll-out were not considered." * bool(subject.failures and not with_failures)
    text += f" Equal-cost paths are left after {counted(ties, 'step')}." * bool(ties)
    text += " Choose a step to see it on the map."
    return Section("rollout", "Roll-out", text, [Table("rollout", columns | more, rows)])


def _failures(subject: Subject, deployed: Deployed) -> Section:
    state, link = _numbers(deployed.network.state_names), _numbers(deployed.network.links)
    rows = [
        (state[row.state], row.utilization, link.get(row.link or ""), row.matrix, row.cut_off, row.cut_off_volume)
        for row in subject.failures
    ]
    lossy = "number" if deployed.plan.unprotectable else None
    columns = {"Failure": "state", "Highest utilization": "load", "On link": "link"}
    more = {
        "Matrix": "text" if subject.worst_matrix else None,
        "Demands cut off": lossy,
        labelled("Traffic lost", subject.units.traffic): lossy,
    }
    worst = subject.failures[0]
    text = f"Links are fullest {state_words(worst.state)}: {percent(worst.utilization)}. Choose a failure to map it."
    return Section("failures", "Worst failures", text, [Table("failures", columns | more, rows)])


def _unprotectable(subject: Subject, deployed: Deployed) -> Section:
    network = deployed.network
    state, node, volume = _numbers(network.state_names), _numbers(network.nodes), network.traffic.volume.max(axis=2)
    rows = [
        (
            state[row.state],
            subject.number[row.source],
            subject.number[row.target],
            volume[node[row.target], node[row.source]],
        )
        for row in deployed.plan.unprotectable
    ]
    if not rows:
        text = "None. Every backbone demand keeps a path in every failure, unless one of its own ends has failed."
        return Section("unprotectable", "Unprotectable demands", text, [])
    text = "These failures cut these demands off even if every candidate link is built. Only a new route can save them."
    columns: dict[str, str | None] = {"Failure": "state", "From": "node", "To": "node"}
    columns[labelled("Volume", subject.units.traffic)] = "number"
    table = Table("unprotectable", columns, sorted(rows, key=lambda row: -row[-1]))
    return Section("unprotectable", "Unprotectable demands", text, [table])


def _matrices(subject: Subject, deployed: Deployed) -> Section:
    rows = []
    for matrix, total in enumerate(deployed.network.traffic.volume.sum(axis=(0, 1)).tolist()):
        used = subject.used[:, :, matrix]
        state, arc = np.argwhere(used >= used.max() * (1 - 1e-12))[0].tolist()
        rows.append((matrix, total, used[0].max(), used.max(), state, arc // 2))
    columns = {
        "Matrix": "matrix",
        labelled("Total traffic", subject.units.traffic): "number",
        "Normal": "load",
        "Worst state": "load" if subject.failures else None,
        "In state": "state" if subject.failures else None,
        "On link": "link",
    }
    text = f"One design and one set of weights serve all {len(rows)} matrices. The worst: {subject.worst_matrix}."
    table = Table("matrices", columns, sorted(rows, key=lambda row: -row[3]))
    return Section("matrices", "Traffic matrices", text, [table])


def _links(subject: Subject, deployed: Deployed) -> Section:
    state, number = _numbers(deployed.network.state_names), _numbers(deployed.network.links)
    directions, rows = deployed.evaluation.directions, []
    for ways in zip(directions[::2], directions[1::2], strict=True):
        link, worst = subject.links[number[ways[0].link]], max(ways, key=lambda way: way.peak_utilization)
        about = number[link.name], " \N{EN DASH} ".join(link.ends), deployed.changes[link.name], worst.capacity
        weights = _pair(link.weight), _pair([way.weight for way in ways])
        normal = max(way.utilization for way in ways)
        rows.append((*about, *weights, normal, worst.peak_utilization, state[worst.peak_state], worst.peak_matrix))
    columns = {
        "Link": "link",
        "Between": "text",
        "Change": "text" if set(deployed.changes.values()) != {"kept"} else None,
        labelled("Capacity", subject.units.traffic): "number",
        "Weight today": "figure" if any(link.weight for link in subject.links) else None,
        "Weight": "figure",
        "Normal": "load",
        "Worst state": "load" if subject.failures else None,
        "In state": "state" if subject.failures else None,
        "Matrix": "text" if subject.worst_matrix else None,
    }
    text = "Utilization is that of the busier direction."
    if deployed.scenario.load_groups and deployed.plan.load_groups:
        groups = ", ".join(f"{name} {percent(used)}" for name, used in deployed.plan.load_groups.items())
        text += f" The highest by load group: {groups}."
    return Section("links", "Links", text, [Table("links", columns, sorted(rows, key=lambda row: -row[7]))])
