"""The folder of an export: the final state or the steps of a roll-out, each with its undo."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from netdesign.errors import InputError
from netdesign.exporting.exporter import Export
from netdesign.exporting.protocols import LIMITS, Protocol
from netdesign.exporting.routers.commands import requests_in
from netdesign.exporting.routers.igp import for_router, runs_another
from netdesign.exporting.routers.needs import needs_of, style_stages
from netdesign.exporting.routers.router import CHECK, Router
from netdesign.exporting.text import file_names
from netdesign.plan.rollout import Step
from netdesign.plan.sentences import rollout_warnings
from netdesign.text import some

if TYPE_CHECKING:
    from netdesign.exporting.routers.vendor import RouterExporter

_Files = Iterator[tuple[str, str]]
_STAGE = {"transition": 1, "wide": 2}


def configurations(job: Export, exporter_of: Callable[[str], "RouterExporter"]) -> dict[str, str]:
    """The texts by relative path. `exporter_of` gives each router's vendor."""
    routers = _routers(job, exporter_of)
    if problems := [problem for router in routers.values() for problem in router.problems()]:
        raise InputError(problems)
    folder = _Folder(job, routers)
    files = dict(folder.steps() if job.steps else folder.final())
    _tell(job, list(routers.values()))
    return files


def _routers(job: Export, exporter_of: Callable[[str], "RouterExporter"]) -> dict[str, Router]:
    """Those with a link in the plan, in the scenario's order."""
    deployed = job._backbone
    scenario = deployed.scenario
    protocol: Protocol = job.protocol or "ospf"
    links = [link for link in scenario.links if link.name in deployed.plan.links]
    linked = {end for link in links for end in link.ends}
    stems = file_names(deployed.network.nodes)
    routers = {}
    for node in scenario.nodes:
        if node.id in linked and not node.lan:
            vendor = for_router(exporter_of(node.id), node, scenario, protocol)
            routers[node.id] = Router(node.id, stems[node.id], vendor, protocol, job.plan.scenario.name)

    same_protocol = not runs_another(scenario, protocol)
    for link in links:
        in_service = same_protocol and deployed.changes.get(link.name) != "new"
        for side, end in enumerate(link.ends):
            if end in routers:
                today = link.weight[side] if link.weight and in_service else None
                routers[end].add(link, side, deployed.plan.links[link.name].weight[side], today)
    return routers


def _tell(job: Export, routers: list[Router]) -> None:
    if unnamed := sum(len(router.unnamed) for router in routers):
        job.notice(
            f"{unnamed} interfaces have no name, and are marked PLACEHOLDER: replace them before "
            "loading, or give the links `interfaces: [a, b]` in the scenario"
        )
    for option in sorted({option for router in routers for option in router.missing_options}):
        names = [router.name for router in routers if option in router.missing_options]
        job.notice(
            f"the {option.replace('_', ' ')} of {some(names)} is not known, and is marked PLACEHOLDER, which routers "
            f"refuse: export with `--option {option}=NAME`"
        )
    for remark in dict.fromkeys(remark for router in routers for remark in router.remarks):
        if remark.startswith(CHECK):
            job.notice(remark.removeprefix(CHECK))


class _Folder:
    def __init__(self, job: Export, routers: dict[str, Router]) -> None:
        self.job, self.routers, self.deployed = job, routers, job._backbone
        self.needs = needs_of(list(routers.values()), self.deployed, steps=job.steps, notice=job.notice)

    def final(self) -> _Files:
        asked = [requests_in(router.vendor.options) for router in self.routers.values()]
        with_undo = any(options.undo or options.ecmp or options.metric_style for options in asked)
        notes = []
        if len(self.deployed.plan.rollout) > 1:
            notes.append("Routers loaded one by one pass through states that nobody has checked: see --steps")
        for router in self.routers.values():
            needs = self.needs[router.name]
            planned: dict[str, int | None] = {link: end.metric for link, end in router.interfaces.items()}
            commands = [*needs.apply, *router.untouched, *router.metrics(planned)]
            yield router.file, router.text("interface metrics", commands, planned, [*notes, *needs.notes])
            if with_undo:
                yield f"undo/{router.file}", self._way_back(router)
        yield from self._style_stages("first/", "undo/last/")

    def _way_back(self, router: Router) -> str:
        most = LIMITS[router.protocol].drained
        today = {link: metric if metric and metric <= most else None for link, metric in router.today.items()}
        commands = [*router.metrics(today), *self.needs[router.name].undo]
        return router.text("back to today's metrics, or to the default where there is none", commands, today)

    def _style_stages(self, apply_to: str, undo_to: str) -> _Files:
        for style, router, setting in style_stages(list(self.routers.values()), self.deployed):
            path = f"{_STAGE[style]}-{style}/{router.file}"
            purpose = f"stage {_STAGE[style]} on the way to wide metrics"
            order = ["Finish each stage on every router of the level, also those outside the plan, before the next"]
            yield apply_to + path, router.text(purpose, setting.apply, notes=order)
            yield undo_to + path, router.text(f"undo of {purpose}; undo all that came later first", setting.undo)

    def steps(self) -> _Files:
        plan = self.deployed.plan
        for sentence in rollout_warnings(plan):
            self.job.notice(sentence.removeprefix("Warning: "))
        digits = max(2, len(str(len(plan.rollout))))
        yield from self._style_stages(f"apply/{0:0{digits}}-", f"undo/{0:0{digits}}-")
        yield from self._preparation(f"{0:0{digits}}-prepare")

        folder = file_names(step.link for step in plan.rollout)
        ends = {link.name: link.ends for link in self.deployed.scenario.links}
        for number, (step, warning) in enumerate(zip(plan.rollout, plan.step_warnings, strict=True), start=1):
            title = f"step {number} of {len(plan.rollout)}"
            for side, end in enumerate(ends[step.link]):
                router = self.routers.get(end)
                if router is None or step.link not in router.interfaces:  # a LAN, or a direction that is costed out
                    continue
                path = f"{number:0{digits}}-{folder[step.link]}/{router.file}"
                apply, undo = _change(router, step, side)
                notes = [*self.needs[end].notes, *_outlook(step, warning)]
                yield f"apply/{path}", router.text(title, apply, [step.link], notes)
                yield f"undo/{path}", router.text(f"undo of {title}; undo later steps first", undo, [step.link])

    def _preparation(self, folder: str) -> _Files:
        for router in self.routers.values():
            needs = self.needs[router.name]
            if needs.apply or needs.unmet:
                purpose = "what the steps rely on"
                undo = needs.undo or [router.comment("Nothing was changed")]
                yield f"apply/{folder}/{router.file}", router.text(purpose, needs.apply, notes=needs.notes)
                yield f"undo/{folder}/{router.file}", router.text(f"undo of {purpose}; undo all steps first", undo)


def _change(router: Router, step: Step, side: int) -> tuple[list[str], list[str]]:
    """The commands of a step at one end, and of its undo."""
    apply = router.metrics({step.link: step.after[side]})
    if step.before:
        return apply, router.metrics({step.link: step.before[side]})
    # A new link never carries traffic under the default metric.
    interface = router.interfaces[step.link]
    apply += router.vendor.switch(interface, True)
    return apply, [interface.remark, *router.vendor.switch(interface, False), *router.metrics({step.link: None})]


def _outlook(step: Step, warning: str | None) -> Iterator[str]:
    if step.utilization is not None:
        yield f"With both ends changed, the busiest link is at {step.utilization:.1%}"
    for finding in warning.split("; ") if warning else ():  # a comment is short
        yield f"WARNING: after this step {finding}"
    if step.tie:
        yield "WARNING: this step leaves equal-cost paths"
