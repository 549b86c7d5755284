"""What the platforms have in common that set a metric under `interface NAME`."""

from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar

from netdesign.sdk.exporters import Interface, Protocol, RouterExporter
from netdesign_plugins.exporters.options import assumptions


class InterfaceMode(RouterExporter):
    leave: ClassVar[str] = " exit"
    """Without it, the metric after a rejected `interface` line would land on the interface before."""
    removes_isis_by_value: ClassVar[bool] = False
    """Whether the value is part of the `no` form of an IS-IS metric."""

    def metric_commands(self, protocol: Protocol, metric: int | None) -> Iterable[str]:
        """The commands that set this metric. With None, as they are written after `no`."""
        raise NotImplementedError

    def block(self, opening: str, *commands: str) -> list[str]:
        return [opening, *(f" {command}" for command in commands), self.leave, "!"]

    def metrics(self, protocol: Protocol, interfaces: Sequence[Interface]) -> Iterator[str]:
        for interface in interfaces:
            yield interface.remark
            yield from self.block(f"interface {interface.name}", *self.metric_commands(protocol, interface.metric))

    def default_metrics(self, protocol: Protocol, interfaces: Sequence[Interface]) -> Iterator[str]:
        for interface in interfaces:
            yield interface.remark
            yield from self.block(f"interface {interface.name}", *self.removals(protocol, interface.metric))

    def removals(self, protocol: Protocol, metric: int) -> list[str]:
        value = metric if protocol != "ospf" and self.removes_isis_by_value else None
        return [f"no {command}" for command in self.metric_commands(protocol, value)]

    def switch(self, interface: Interface, up: bool) -> list[str]:
        return self.block(f"interface {interface.name}", "no shutdown" if up else "shutdown")

    def remarks(self, protocol: Protocol) -> Iterator[str]:
        yield from assumptions(self.options, protocol)


def words(*parts: object) -> str:
    """A command from those of its parts that are given."""
    return " ".join(str(part) for part in parts if part)
