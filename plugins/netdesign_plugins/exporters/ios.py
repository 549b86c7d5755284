"""Cisco IOS and IOS XE, for global configuration mode."""

from collections.abc import Iterator, Sequence

from pydantic import Field

from netdesign.sdk import InputError
from netdesign.sdk.exporters import Interface, Protocol, RouterExporter
from netdesign_plugins.exporters.options import WORD, LevelOptions

_DEFAULT_PATHS, _MOST_PATHS = 4, 32


class Ios(RouterExporter):
    """Interface metrics for Cisco IOS and IOS XE."""

    name = "ios"
    suffix = ".cfg"

    class Options(LevelOptions):
        process: str | None = Field(None, pattern=WORD)
        """The id of `router ospf` (1 if absent), or the tag of `router isis` (none if absent)."""

    @property
    def _level(self) -> str:
        return f" level-{self.options.level}" if self.options.level else ""

    def settings(self, protocol: Protocol, next_hops: int) -> Iterator[str]:
        process = self.options.process or ("1" if protocol == "ospf" else "")
        if protocol == "ospf" and not (process.isdigit() and 1 <= int(process) <= 65535):
            raise InputError(f"an OSPF process on IOS is a number from 1 to 65535, not {process!r}")
        if next_hops > _MOST_PATHS:
            raise InputError(f"the plan needs {next_hops} equal-cost next hops, and IOS uses at most {_MOST_PATHS}")
        commands = [f" metric-style wide{self._level}"] * (protocol == "isis")
        commands += [f" maximum-paths {next_hops}"] * (next_hops > _DEFAULT_PATHS)
        if commands:
            yield from (f"router {protocol[:4]} {process}".rstrip(), *commands, " exit", "!")

    def metrics(self, protocol: Protocol, interfaces: Sequence[Interface]) -> Iterator[str]:
        for interface in interfaces:
            metric = interface.metric
            command = f" ip ospf cost {metric}" if protocol == "ospf" else f" isis metric {metric}{self._level}"
            # Without `exit`, the metric after a rejected `interface` line would land on the interface before.
            yield from (interface.remark, f"interface {interface.name}", command, " exit", "!")

    def switch(self, interface: Interface, up: bool) -> Iterator[str]:
        yield from (f"interface {interface.name}", " no shutdown" if up else " shutdown", " exit", "!")
