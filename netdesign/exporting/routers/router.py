"""One router of an export: its interfaces, and the text of a file for it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from netdesign.errors import Problem
from netdesign.exporting.protocols import LIMITS, Protocol
from netdesign.exporting.routers.commands import Interface
from netdesign.exporting.text import comment_text
from netdesign.scenario.topology import Link

if TYPE_CHECKING:
    from netdesign.exporting.routers.vendor import RouterExporter

CHECK = "CHECK: "
"""Starts a remark on something that netdesign cannot know, and that the operator must look at."""

_INTERFACE = re.compile(r"[A-Za-z0-9][A-Za-z0-9_./:-]{0,63}")
_SPACED = re.compile(r"^([A-Za-z-]+) (?=\d)")  # GigabitEthernet 0/1
_MISSING_OPTION = re.compile(r"<PLACEHOLDER for (\w+)>")


class Router:
    def __init__(self, name: str, stem: str, vendor: "RouterExporter", protocol: Protocol, plan_name: str) -> None:
        self.name, self.vendor, self.protocol = name, vendor, protocol
        self.file = stem + vendor.suffix
        self.interfaces: dict[str, Interface] = {}
        """Those that get a metric, by link."""
        self.today: dict[str, int | None] = {}
        """Their metrics today, where they have one."""
        self.untouched: list[str] = []
        """A comment for each interface that is costed out."""
        self.remarks = list(vendor.remarks(protocol))
        self.unnamed: set[str] = set()
        """The links whose placeholders were written."""
        self.missing_options: set[str] = set()
        """The options whose placeholders were written."""
        self._title = f"{LIMITS[protocol].title}, from the plan {plan_name}"

    def add(self, link: Link, side: int, metric: int, today: int | None) -> None:
        about = f"link {link.name} to {link.ends[1 - side]}"
        # Such a metric may come from max-metric or the like; writing it would keep it when that ends.
        if link.drained or metric > LIMITS[self.protocol].metric:
            self.untouched.append(self.comment(f"{about} is costed out, and is left as it is"))
            return
        name = link.interfaces[side] if link.interfaces else None
        self.today[link.name] = today
        self.interfaces[link.name] = Interface(
            name=_SPACED.sub(r"\1", name) if name else f"PLACEHOLDER-{len(self.interfaces) + 1}",
            metric=metric,
            remark=self.comment(about if name else f"PLACEHOLDER: put in the interface of {about}"),
            placeholder=not name,
        )

    def problems(self) -> Iterator[Problem]:
        uses = Counter(interface.name for interface in self.interfaces.values())
        for link, interface in self.interfaces.items():
            if not _INTERFACE.fullmatch(interface.name):
                cause = "is no interface name: use up to 64 letters, digits and . / : - _"
            elif uses[interface.name] > 1:
                cause = "serves another link as well, and an interface has only one metric"
            else:
                continue
            yield Problem(f"{interface.name!r} at {self.name} {cause}", place=f"link {link}, interfaces")

    def comment(self, text: str) -> str:
        return f"{self.vendor.comment} {comment_text(text)}"

    def metrics(self, by_link: dict[str, int | None]) -> list[str]:
        """Commands that set these links' metrics. None removes one."""
        given = [replace(self.interfaces[link], metric=metric) for link, metric in by_link.items() if metric]
        removed = [self.interfaces[link] for link, metric in by_link.items() if not metric]
        commands = list(self.vendor.metrics(self.protocol, given)) if given else []
        if removed:
            by_hand = [self.comment(f"Remove the metric of {interface.name} by hand") for interface in removed]
            commands += list(self.vendor.default_metrics(self.protocol, removed)) or by_hand
        return commands

    def text(self, purpose: str, commands: Sequence[str], links: Iterable[str] = (), notes: Iterable[str] = ()) -> str:
        """A whole file. `links` are those whose interfaces the commands name."""
        head = [f"Router {self.name}: {purpose}", self._title]
        if unnamed := {link for link in links if self.interfaces[link].placeholder}:
            self.unnamed |= unnamed
            head.append("NOT READY TO LOAD: replace each PLACEHOLDER with the name of the interface")
        effective = [line for line in commands if not line.lstrip().startswith(self.vendor.comment)]
        for option in sorted(set(_MISSING_OPTION.findall("\n".join(effective)))):
            self.missing_options.add(option)
            head.append(
                f"NOT READY TO LOAD: replace the PLACEHOLDER for {option}, or export with --option {option}=..."
            )
        if effective:
            head += self.remarks
            commands = list(self.vendor.enclosed(commands))
        return "\n".join([*map(self.comment, [*head, *notes]), *commands]) + "\n"
