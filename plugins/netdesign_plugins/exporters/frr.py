"""FRRouting, for `vtysh -f`."""

from collections.abc import Iterator, Sequence

from pydantic import Field

from netdesign.sdk.exporters import Interface, Protocol, RouterExporter
from netdesign_plugins.exporters.options import WORD, LevelOptions


class Frr(RouterExporter):
    """Interface metrics for FRRouting."""

    name = "frr"

    class Options(LevelOptions):
        process: str = Field("1", pattern=WORD)
        """The tag of `router isis`."""

    def settings(self, protocol: Protocol, next_hops: int) -> Iterator[str]:
        if protocol == "isis":  # FRR uses all equal-cost paths unless it is told not to
            yield from (f"router isis {self.options.process}", " metric-style wide", "exit", "!")

    def metrics(self, protocol: Protocol, interfaces: Sequence[Interface]) -> Iterator[str]:
        level = f" level-{self.options.level}" if self.options.level else ""
        command = "ip ospf cost" if protocol == "ospf" else f"isis metric{level}"
        for interface in interfaces:
            yield from (interface.remark, f"interface {interface.name}", f" {command} {interface.metric}", "exit", "!")

    def switch(self, interface: Interface, up: bool) -> Iterator[str]:
        yield from (f"interface {interface.name}", " no shutdown" if up else " shutdown", "exit", "!")
