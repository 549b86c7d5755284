"""The part of a configuration exporter that is the same for every vendor."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from netdesign.errors import InputError, Problem
from netdesign.exporting.exporter import Export, Exporter
from netdesign.exporting.protocols import LIMITS, Protocol
from netdesign.exporting.text import comment_text, file_names
from netdesign.plan.rollout import Step
from netdesign.plan.sentences import rollout_warnings

_PORTABLE_NEXT_HOPS = 32
_INTERFACE = re.compile(r"[A-Za-z0-9][A-Za-z0-9_./:-]{0,63}")
_SPACED = re.compile(r"^([A-Za-z-]+) (?=\d)")  # GigabitEthernet 0/1


@dataclass(frozen=True)
class Interface:
    """One end of a link, as its router is to be configured."""

    name: str
    """Safe to put in a command."""
    metric: int
    remark: str
    """A finished comment line that names the link, and marks a placeholder."""
    placeholder: bool


class RouterExporter(Exporter):
    """Writes a file for each router, and for each step of a roll-out. A subclass gives the vendor's commands."""

    protocol: ClassVar[Protocol | None] = "ospf"
    has_steps: ClassVar[bool] = True
    suffix: ClassVar[str] = ".conf"
    comment: ClassVar[str] = "!"
    """What starts a comment line."""

    def settings(self, protocol: Protocol, next_hops: int) -> Iterable[str]:
        """Commands that must precede the metrics: wide metrics for `isis`, and room for this many equal-cost paths."""
        raise NotImplementedError

    def metrics(self, protocol: Protocol, interfaces: Sequence[Interface]) -> Iterable[str]:
        """Commands that set the metrics. Write each interface's `remark` above it."""
        raise NotImplementedError

    def switch(self, interface: Interface, up: bool) -> Iterable[str]:
        """Commands that put an interface into service, or take it out."""
        raise NotImplementedError

    def export(self, job: Export) -> Mapping[str, str]:
        return _Writer(self, job).files()


class _Writer:
    def __init__(self, vendor: RouterExporter, job: Export) -> None:
        self.vendor, self.job, self.deployed = vendor, job, job._backbone
        self.protocol: Protocol = job.protocol or "ospf"
        self.file = {name: stem + vendor.suffix for name, stem in file_names(self.deployed.network.nodes).items()}
        self.interfaces: dict[str, dict[str, Interface]] = {name: {} for name in self.deployed.network.nodes}
        """By router, then by link."""
        self.guessed: set[tuple[str, str]] = set()
        for link in self.deployed.scenario.links:
            if planned := self.deployed.plan.links.get(link.name):
                for side, router in enumerate(link.ends):
                    name = link.interfaces[side] if link.interfaces else None
                    self._add(router, link.name, link.ends[1 - side], name, planned.weight[side])
        if problems := list(self._problems()):
            raise InputError(problems)

    def _add(self, router: str, link: str, neighbour: str, name: str | None, metric: int) -> None:
        about = f"link {link} to {neighbour}"
        self.interfaces[router][link] = Interface(
            name=_SPACED.sub(r"\1", name) if name else f"PLACEHOLDER-{len(self.interfaces[router]) + 1}",
            metric=metric,
            remark=self._comment(about if name else f"PLACEHOLDER: put in the interface of {about}"),
            placeholder=not name,
        )

    def _problems(self) -> Iterator[Problem]:
        for router, interfaces in self.interfaces.items():
            uses = Counter(interface.name for interface in interfaces.values())
            for link, interface in interfaces.items():
                if not _INTERFACE.fullmatch(interface.name):
                    cause = "is no interface name: use up to 64 letters, digits and . / : - _"
                elif uses[interface.name] > 1:
                    cause = "serves another link as well, and an interface has only one metric"
                else:
                    continue
                yield Problem(f"{interface.name!r} at {router} {cause}", place=f"link {link}, interfaces")

    def _comment(self, text: str) -> str:
        return f"{self.vendor.comment} {comment_text(text)}"

    def files(self) -> dict[str, str]:
        files = dict(self._steps() if self.job.steps else self._final())
        if self.guessed:
            self.job.notice(
                f"{len(self.guessed)} interfaces have no name, and are marked PLACEHOLDER: replace them before "
                "loading, or give the links `interfaces: [a, b]` in the scenario"
            )
        return files

    def _text(self, router: str, purpose: str, links: Iterable[str], commands: Iterable[str]) -> str:
        head = [
            f"Router {router}: {purpose}",
            f"{LIMITS[self.protocol].title}, from the plan {self.job.plan.scenario.name}",
        ]
        if unnamed := [link for link in links if self.interfaces[router][link].placeholder]:
            self.guessed.update((router, link) for link in unnamed)
            head.append("NOT READY TO LOAD: replace each PLACEHOLDER with the name of the interface")
        return "\n".join([*map(self._comment, head), *commands]) + "\n"

    def _settings(self) -> dict[str, list[str]]:
        settings = {}
        for router, next_hops in zip(self.interfaces, self.deployed.most_next_hops().tolist(), strict=True):
            if self.job.steps and self.deployed.network.ecmp:  # on the way, any of its links may tie
                next_hops = max(next_hops, min(len(self.interfaces[router]), _PORTABLE_NEXT_HOPS))
            settings[router] = list(self.vendor.settings(self.protocol, next_hops))
        return settings

    def _final(self) -> Iterator[tuple[str, str]]:
        settings = self._settings()
        for router, interfaces in self.interfaces.items():
            if interfaces:
                commands = [*settings[router], *self.vendor.metrics(self.protocol, list(interfaces.values()))]
                yield self.file[router], self._text(router, "interface metrics", interfaces, commands)

    def _steps(self) -> Iterator[tuple[str, str]]:
        steps = self.deployed.plan.rollout
        for sentence in rollout_warnings(self.deployed.plan):
            self.job.notice(sentence.removeprefix("Warning: "))
        digits = max(2, len(str(len(steps))))
        # Network-wide settings come first: wide metrics on just the two routers of a step would split the network.
        for router, commands in self._settings().items():
            if commands and self.interfaces[router]:
                text = self._text(router, "settings that the steps rely on", (), commands)
                yield f"apply/{0:0{digits}}-prepare/{self.file[router]}", text
        folder = file_names(step.link for step in steps)
        ends = {link.name: link.ends for link in self.deployed.scenario.links}
        for number, (step, warning) in enumerate(zip(steps, self.deployed.plan.step_warnings, strict=True), start=1):
            outlook = list(self._outlook(step, warning))
            for side, router in enumerate(ends[step.link]):
                path = f"{number:0{digits}}-{folder[step.link]}/{self.file[router]}"
                apply, undo = self._change(self.interfaces[router][step.link], step, side)
                title = f"step {number} of {len(steps)}"
                yield f"apply/{path}", self._text(router, title, [step.link], [*outlook, *apply])
                yield f"undo/{path}", self._text(router, f"undo of {title}; undo later steps first", [step.link], undo)

    def _change(self, interface: Interface, step: Step, side: int) -> tuple[list[str], list[str]]:
        apply = list(self.vendor.metrics(self.protocol, [replace(interface, metric=step.after[side])]))
        if step.before is None:
            undo = [interface.remark, *self.vendor.switch(interface, False)]
            return [*apply, *self.vendor.switch(interface, True)], undo
        return apply, list(self.vendor.metrics(self.protocol, [replace(interface, metric=step.before[side])]))

    def _outlook(self, step: Step, warning: str | None) -> Iterator[str]:
        if step.utilization is not None:
            yield self._comment(f"With both ends changed, the busiest link is at {step.utilization:.1%}")
        for finding in warning.split("; ") if warning else ():  # a comment is short
            yield self._comment(f"WARNING: after this step {finding}")
        if step.tie:
            yield self._comment("WARNING: this step leaves equal-cost paths")
