"""What the runs of a sweep found, and what they agree on."""

import csv
import io
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from netdesign.network.objective import COST
from netdesign.plan import Plan
from netdesign.scenario import Scenario
from netdesign.sweep.grid import shown
from netdesign.text import one_line, visible

_WORST_FIRST = ("infeasible", "unknown", "feasible", "optimal")
_COLUMNS = ("status", "cost", "utilization", "gap", "changes", "seconds")


@dataclass(frozen=True)
class Run:
    """One combination of a sweep's values, and the figures of its plan. A figure is None if it has no design."""

    values: dict[str, Any]
    """Its place in the grid."""
    status: str
    """That of its weakest phase, or `failed`."""
    plan: Path | None = None
    goal: str | None = None
    """What it minimised; `cost` if it has an access phase."""
    cost: float | None = None
    """Of both phases together."""
    utilization: float | None = None
    gap: float | None = None
    """The largest of any phase."""
    changes: int | None = None
    """Links that get a weight other than today's."""
    sites: tuple[str, ...] = ()
    """The open sites of each access level or, without an access phase, the routers that have a built link."""
    links: tuple[str, ...] = ()
    seconds: float | None = field(default=None, compare=False)
    note: str | None = None
    """Why it failed, or why no plan exists."""
    resumed: bool = field(default=False, compare=False)

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")


@dataclass(frozen=True)
class Sweep:
    """The runs of a sweep, as `run_sweep` returns them."""

    scenario: Scenario
    folder: Path
    runs: tuple[Run, ...]
    """In the order of the grid."""

    @property
    def sites(self) -> dict[str, int]:
        """How many runs use each site, the most used first."""
        return dict(Counter(site for run in self.runs for site in run.sites).most_common())

    @property
    def links(self) -> dict[str, int]:
        """How many runs build each link, the most used first."""
        return dict(Counter(link for run in self.runs for link in run.links).most_common())

    @property
    def designs(self) -> int:
        """How many runs found a design. They all agree on a site or link that has this count."""
        return sum(run.found for run in self.runs)


def run_of(values: dict[str, Any], plan: Plan, path: Path, resumed: bool) -> Run:
    access, backbone = plan.access, plan.backbone
    phases = [phase for phase in (access, backbone) if phase]
    status = min((phase.status for phase in phases), key=_WORST_FIRST.index)
    seconds = round(sum(phase.seconds for phase in phases), 3)
    if not all(phase.found for phase in phases):
        return Run(values, status, path, seconds=seconds, note=phases[-1].reason, resumed=resumed)
    links = [link for link in plan.scenario.links if backbone and link.name in backbone.links]
    sites = [end for link in links for end in link.ends if not plan.scenario.node(end).lan]
    if access:
        named = len(access.levels) > 1
        sites = [site + f" ({level.name})" * named for level in access.levels for site in level.stages]
    return Run(
        values,
        status,
        path,
        goal=COST.name if access else plan.scenario.goal,
        cost=((access and access.objective) or 0.0) + ((backbone and backbone.cost) or 0.0),
        utilization=backbone.utilization if backbone else None,
        gap=max(phase.gap or 0 for phase in phases),
        changes=len(backbone.before.changed_links) if backbone and backbone.before else None,
        sites=tuple(dict.fromkeys(sites)),
        links=tuple(link.name for link in links),
        seconds=seconds,
        resumed=resumed,
    )


def as_csv(sweep: Sweep) -> str:
    """A row for each run, ending in a column for each site and link: 1 where the run uses it."""
    sites, links, text = sweep.sites, sweep.links, io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    used = [*(f"site:{site}" for site in sites), *(f"link:{link}" for link in links)]
    axes = [name + " (set)" * (name in _COLUMNS) for name in sweep.runs[0].values]
    writer.writerow(map(visible, ["run", *axes, *_COLUMNS, "plan", "note", *used]))
    for number, run in enumerate(sweep.runs, start=1):
        figures = ["" if (value := getattr(run, name)) is None else shown(value) for name in _COLUMNS]
        plan = run.plan and run.plan.relative_to(sweep.folder).as_posix()
        marks = [int(name in own) for every, own in ((sites, {*run.sites}), (links, {*run.links})) for name in every]
        marked = marks if run.found else [""] * len(marks)
        values = [visible(shown(value)) for value in run.values.values()]
        writer.writerow([number, *values, *figures, plan, run.note and one_line(run.note), *marked])
    return text.getvalue()
