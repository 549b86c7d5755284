"""Cisco IOS XR, for `load` and `commit`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Literal

from pydantic import Field

from netdesign.sdk.exporters import Interface, Protocol, RouterExporter, Setting
from netdesign_plugins.exporters.options import (
    SUGGESTED_MINUTES,
    UNKNOWN_PROCESS,
    WORD,
    AreaOptions,
    ConfirmOption,
    PathsOption,
    ProcessOption,
    assumptions,
    check_next_hops,
    paths_commands,
)

_DEFAULT_PATHS, _MOST_PATHS = 8, 64


class IosXr(RouterExporter):
    """Interface metrics for Cisco IOS XR."""

    name = "iosxr"
    suffix = ".cfg"

    class Options(AreaOptions, ProcessOption, PathsOption, ConfirmOption):
        ipv6_process: str | None = Field(None, pattern=WORD)
        """The name of `router ospfv3`."""

    @property
    def _level(self) -> str:
        return f" level {self.options.level}" if self.options.level else ""

    def _in_ospf(self, lines: Iterable[str], *, version_3: bool = False) -> list[str]:
        if self.options.vrf:
            lines = _nested(f"vrf {self.options.vrf}", lines)
        if version_3:
            return _nested(f"router ospfv3 {self.options.ipv6_process or '<PLACEHOLDER for ipv6_process>'}", lines)
        return _nested(f"router ospf {self.options.process or UNKNOWN_PROCESS}", lines)

    def _in_isis(self, lines: Iterable[str]) -> list[str]:
        return _nested(f"router isis {self.options.process or UNKNOWN_PROCESS}", lines)

    def _in_ipv4(self, command: str) -> list[str]:
        return self._in_isis(_nested("address-family ipv4 unicast", [command]))

    def _on_interfaces(
        self, protocol: Protocol, interfaces: Sequence[Interface], command_of: Callable[[Interface], str]
    ) -> list[str]:
        families = ("ipv4", "ipv6") if self.options.ipv6 else ("ipv4",)
        lines = []
        for interface in interfaces:
            inner = [command_of(interface)]
            if protocol != "ospf":
                inner = [line for family in families for line in _nested(f"address-family {family} unicast", inner)]
            lines += [interface.remark, *_nested(f"interface {interface.name}", inner)]
        if protocol != "ospf":
            return self._in_isis(lines)
        area = _nested(f"area {self.options.area}", lines)
        return [line for family in families for line in self._in_ospf(area, version_3=family == "ipv6")]

    def metrics(self, protocol: Protocol, interfaces: Sequence[Interface]) -> list[str]:
        form = "cost {}" if protocol == "ospf" else "metric {}" + self._level
        return self._on_interfaces(protocol, interfaces, lambda interface: form.format(interface.metric))

    def default_metrics(self, protocol: Protocol, interfaces: Sequence[Interface]) -> list[str]:
        form = "no cost" if protocol == "ospf" else "no metric {}" + self._level
        return ["root", *self._on_interfaces(protocol, interfaces, lambda interface: form.format(interface.metric))]

    def switch(self, interface: Interface, up: bool) -> Iterator[str]:
        yield "root"  # inside `router ospf`, `interface` means something else
        yield from _nested(f"interface {interface.name}", ["no shutdown" if up else "shutdown"])

    def metric_style(self, style: Literal["transition", "wide"]) -> Setting:
        before = "narrow" if style == "transition" else "transition"
        return Setting(*(self._in_ipv4(f"metric-style {each}{self._level}") for each in (style, before)))

    def more_next_hops(self, protocol: Protocol, next_hops: int) -> Setting | None:
        check_next_hops(next_hops, _MOST_PATHS, "IOS XR")
        keyword = "maximum paths" if protocol == "ospf" else "maximum-paths"
        commands = paths_commands(keyword, next_hops, self.options, _DEFAULT_PATHS)
        if not commands:
            return None
        return Setting(*(self._in_ospf([each]) if protocol == "ospf" else self._in_ipv4(each) for each in commands))

    def remarks(self, protocol: Protocol) -> Iterator[str]:
        if self.options.confirm:
            yield "Paste after: configure. Keep the change with commit, in the same session"
        else:
            yield (
                f"Load on trial: configure, load FILE, commit confirmed minutes {SUGGESTED_MINUTES}. "
                "Keep the change with commit, in the same session"
            )
        yield from assumptions(self.options, protocol)

    def enclosed(self, commands: Sequence[str]) -> Sequence[str]:
        minutes = self.options.confirm
        return [*commands, "root", f"commit confirmed minutes {minutes}"] if minutes else commands


def _nested(opening: str, lines: Iterable[str]) -> list[str]:
    return [opening, *(f" {line}" for line in lines), "!"]
