"""Cisco IOS XR, for `load` and `commit`."""

from collections.abc import Iterator, Sequence

from pydantic import Field

from netdesign.sdk import InputError
from netdesign.sdk.exporters import Interface, Protocol, RouterExporter
from netdesign_plugins.exporters.options import WORD, AreaOptions

_DEFAULT_PATHS, _MOST_PATHS = 8, 64


class IosXr(RouterExporter):
    """Interface metrics for Cisco IOS XR."""

    name = "iosxr"
    suffix = ".cfg"

    class Options(AreaOptions):
        process: str = Field("1", pattern=WORD)
        """The name of `router ospf` or `router isis`."""

    @property
    def _level(self) -> str:
        return f" level {self.options.level}" if self.options.level else ""

    def settings(self, protocol: Protocol, next_hops: int) -> Iterator[str]:
        if next_hops > _MOST_PATHS:
            raise InputError(f"the plan needs {next_hops} equal-cost next hops, and IOS XR uses at most {_MOST_PATHS}")
        if protocol == "ospf":
            if next_hops > _DEFAULT_PATHS:
                yield from (f"router ospf {self.options.process}", f" maximum paths {next_hops}", "!")
            return
        commands = [f"  metric-style wide{self._level}"] * (protocol == "isis")
        commands += [f"  maximum-paths {next_hops}"] * (next_hops > _DEFAULT_PATHS)
        if commands:
            yield from (f"router isis {self.options.process}", " address-family ipv4 unicast", *commands, " !", "!")

    def metrics(self, protocol: Protocol, interfaces: Sequence[Interface]) -> Iterator[str]:
        if protocol == "ospf":
            yield from (f"router ospf {self.options.process}", f" area {self.options.area}")
            for interface in interfaces:
                yield from (f"  {interface.remark}", f"  interface {interface.name}")
                yield from (f"   cost {interface.metric}", "  !")
            yield " !"
        else:
            yield f"router isis {self.options.process}"
            for interface in interfaces:
                yield from (f" {interface.remark}", f" interface {interface.name}", "  address-family ipv4 unicast")
                yield from (f"   metric {interface.metric}{self._level}", "  !", " !")
        yield "!"

    def switch(self, interface: Interface, up: bool) -> Iterator[str]:
        yield "root"  # inside `router ospf`, `interface` means something else
        yield from (f"interface {interface.name}", " no shutdown" if up else " shutdown", "!")
