"""CSV tables."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from operator import attrgetter
from typing import Literal

from netdesign.sdk import InputError, Options
from netdesign.sdk.exporters import Export, Exporter, visible

Rows = Iterator[Sequence[str | float | None]]


class _CsvOptions(Options):
    states: Literal["normal", "all"] = "normal"
    """The operating states for which paths.csv has rows."""


class Csv(Exporter):
    """Weights, loads, failures, paths, delay, the bill of materials and the access trees, as CSV."""

    name = "csv"
    suffix = ".csv"
    has_steps = True

    Options = _CsvOptions

    def export(self, job: Export) -> str | dict[str, str]:
        on_backbone: dict[str, Callable[[Export], Rows]]
        on_backbone = {"weights": _weights, "loads": _loads, "failures": _failures, "paths": self._paths}
        on_backbone |= {"delay": _delay, "stretch": _stretch}
        tables: dict[str, Callable[[Export], Rows]] = {"steps": _steps, "undo": _undo}
        if not job.steps:
            tables = {**(on_backbone if job.plan.backbone else {}), **({"access": _access} if job.plan.access else {})}
            tables |= {"materials": _materials, "summary": _summary}
        if job.destination.suffix.lower() != self.suffix:
            return {name + self.suffix: _text(rows(job)) for name, rows in tables.items()}
        name = job.destination.stem.lower()
        if name not in tables:
            if name in (*on_backbone, "access", "materials", "summary", "steps", "undo"):
                raise InputError(f"this export has no table {name}, only {', '.join(tables)}")
            name = next(iter(tables))
            job.notice(f"one file holds one table, here {name}; give a folder to get {', '.join(tables)}")
        return _text(tables[name](job))

    def _paths(self, job: Export) -> Rows:
        yield "state", "from", "to", "volume", "link", "hop_from", "hop_to", "share"
        for summary in job.evaluation.states[: None if self.options.states == "all" else 1]:
            for source, target, volume, hops in job.paths(summary.state):
                for hop in hops:
                    yield summary.state, source, target, volume, hop.link, hop.source, hop.target, hop.share


def _weights(job: Export) -> Rows:
    yield "link", "from", "to", "interface", "weight", "weight_today", "change"
    links = {link.name: link for link in job.evaluation.scenario.links}
    for way in job.evaluation.directions:
        link = links[way.link]
        side = link.ends.index(way.source)
        interface, today = link.interfaces and link.interfaces[side], link.weight and link.weight[side]
        yield way.link, way.source, way.target, interface, way.weight, today, job.changes[way.link]


def _loads(job: Export) -> Rows:
    fields = "capacity", "load", "utilization", "peak_load", "peak_utilization", "peak_state", "peak_matrix"
    yield "link", "from", "to", *fields
    for way in job.evaluation.directions:
        yield way.link, way.source, way.target, *(getattr(way, field) for field in fields)


def _failures(job: Export) -> Rows:
    fields = "state", "utilization", "link", "matrix", "cut_off", "cut_off_volume", "lost_volume", "lost_share"
    yield *fields, "lost_sites"
    for summary in job.evaluation.states:
        yield *(getattr(summary, field) for field in fields), "; ".join(summary.lost_sites)


def _delay(job: Export) -> Rows:
    """A row for each operating state."""
    delays = job.evaluation.delay.in_all_failures()
    yield "state", "measure", "mean_delay", "worst_delay", "from", "to", "mean_delay_today", "worst_delay_today"
    for number, state in enumerate(delays.states):
        today = delays.today.states[number] if delays.today else None
        figures_today = (today.mean, today.worst) if today else (None, None)
        yield state.state, delays.measure, state.mean, state.worst, state.source, state.target, *figures_today


def _stretch(job: Export) -> Rows:
    """A row for each demand, the most stretched first."""
    delays = job.evaluation.delay.in_all_failures()
    fields = "volume", "least", "delay", "stretch", "peak_delay", "peak_stretch", "peak_state"
    fields_today = "delay_today", "peak_delay_today"
    yield "from", "to", "measure", *fields, *fields_today
    figures_of = attrgetter(*fields, *fields_today)
    for pair in delays.stretched():
        yield pair.source, pair.target, delays.measure, *figures_of(pair)


def _materials(job: Export) -> Rows:
    yield "phase", "at", "place", "site", "other_site", "item", "units", "cost"
    for line in job.materials():
        yield line.phase, line.at, line.place, *(*line.sites, None, None)[:2], line.item, line.units, line.cost


def _summary(job: Export) -> Rows:
    """A row for each figure that the plan states about a phase as a whole."""
    yield "phase", "figure", "value"
    for name, phase in (("access", job.plan.access), ("backbone", job.plan.backbone)):
        if phase:
            yield from ((name, field, getattr(phase, field)) for field in ("status", "objective", "bound", "gap"))
            certificate = getattr(phase, "certificate", None)
            yield name, "certified_bound", certificate and certificate.bound
    if backbone := job.plan.backbone:
        yield "backbone", "cost", backbone.cost
        yield "backbone", "utilization", backbone.utilization
        yield "backbone", "max_stretch", job.plan.scenario.routing.max_stretch
        yield from (("backbone", f"preference_{name}", value) for name, value in (backbone.preferences or {}).items())
        yield from (("backbone", "warning", sentence) for sentence in job.warnings())


def _access(job: Export) -> Rows:
    levels = job.plan.access.levels if job.plan.access else ()
    is_dual = any(level.backups for level in levels)
    yield "level", "member", "site", "stage", "direct", *["backup"] * is_dual
    for level in levels:
        for direct, homes in (("no", level.parents), ("yes", level.direct)):
            backups = level.backups_of(direct == "yes")
            for member, site in homes.items():
                yield level.name, member, site, level.stages[site], direct, *[backups.get(member)] * is_dual


def _steps(job: Export, undo: bool = False) -> Rows:
    """A row for each end of each step. An empty weight means out of service."""
    outlook = () if undo else ("utilization", "peak_utilization", "tie", "warning")
    yield "step", "link", "from", "to", "interface", "weight_before", "weight_after", *outlook
    links = {link.name: link for link in job.evaluation.scenario.links}
    steps = list(enumerate(job.plan.backbone.rollout if job.plan.backbone else (), start=1))
    warnings = job.plan.backbone.step_warnings if job.plan.backbone else ()
    for number, step in reversed(steps) if undo else steps:
        link = links[step.link]
        tie = "yes" if step.tie else "no"
        figures = () if undo else (step.utilization, step.peak_utilization, tie, warnings[number - 1])
        for side in (0, 1):
            weights = step.before and step.before[side], step.after[side]
            place = link.ends[side], link.ends[1 - side], link.interfaces and link.interfaces[side]
            yield number, step.link, *place, *(weights[::-1] if undo else weights), *figures


def _undo(job: Export) -> Rows:
    return _steps(job, undo=True)


def _text(rows: Iterable[Sequence[str | float | None]]) -> str:
    out, cell = io.StringIO(), cache(_cell)
    csv.writer(out, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return out.getvalue()


def _cell(value: str | float | None) -> str:
    if not isinstance(value, str):
        return "" if value is None or not math.isfinite(value) else f"{value:.12g}"
    text = visible(value)
    return f"'{text}" if text.lstrip().startswith(tuple("=+-@")) else text  # or a spreadsheet would run it
