"""The base class of the exporters that write router configurations."""

from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar, Literal

from netdesign.exporting.exporter import Export, Exporter
from netdesign.exporting.protocols import Protocol
from netdesign.exporting.routers.commands import Interface, Setting
from netdesign.exporting.routers.files import configurations


class RouterExporter(Exporter):
    """Writes a file for each router, and for each step of a roll-out. A subclass gives the vendor's commands.

    It needs `metrics` and `switch`. Options called `process`, `vrf`, `area` and `level` that the user leaves out are
    filled in for each router from the scenario's `igp`.
    """

    protocol: ClassVar[Protocol | None] = "ospf"
    has_steps: ClassVar[bool] = True
    suffix: ClassVar[str] = ".conf"
    comment: ClassVar[str] = "!"
    """What starts a comment line."""

    def metrics(self, protocol: Protocol, interfaces: Sequence[Interface]) -> Iterable[str]:
        """Commands that set the metrics. Write each interface's `remark` above it."""
        raise NotImplementedError

    def default_metrics(self, protocol: Protocol, interfaces: Sequence[Interface]) -> Iterable[str]:
        """Commands that remove what `metrics` has set: the undo for interfaces with no weight today."""
        return ()

    def switch(self, interface: Interface, up: bool) -> Iterable[str]:
        """Commands that put an interface into service, or take it out."""
        raise NotImplementedError

    def metric_style(self, style: Literal["transition", "wide"]) -> Setting | None:
        """One stage on the way from narrow to wide IS-IS metrics; None if these routers need no command for it."""
        return None

    def more_next_hops(self, protocol: Protocol, next_hops: int) -> Setting | None:
        """What lets a router forward over this many equal-cost next hops; None if it does so by default."""
        return None

    def remarks(self, protocol: Protocol) -> Iterable[str]:
        """Sentences for the head of each file, such as how to load it. One that starts with `CHECK: ` is also shown."""
        return ()

    def enclosed(self, commands: Sequence[str]) -> Iterable[str]:
        """A file's commands with whatever goes before and after them, such as a timed commit."""
        return commands

    def settings(self, protocol: Protocol, next_hops: int) -> Iterable[str]:
        """Commands that precede the metrics, unasked and with no undo. Prefer `metric_style` and `more_next_hops`."""
        return ()

    def export(self, job: Export) -> Mapping[str, str]:
        return configurations(job, lambda router: self)
