"""Cisco IOS and IOS XE, for global configuration mode."""

from collections.abc import Iterator, Sequence
from typing import Literal

from netdesign.sdk import InputError
from netdesign.sdk.exporters import Protocol, Setting
from netdesign_plugins.exporters.interface_mode import InterfaceMode, words
from netdesign_plugins.exporters.options import (
    SUGGESTED_MINUTES,
    UNKNOWN_PROCESS,
    ConfirmOption,
    LevelOptions,
    PathsOption,
    ProcessOption,
    check_next_hops,
    paths_commands,
)

_DEFAULT_PATHS, _MOST_PATHS = 4, 32
_NO_TAG = "null"  # what IOS itself calls the tag of a plain `router isis`


class Ios(InterfaceMode):
    """Interface metrics for Cisco IOS and IOS XE."""

    name = "ios"
    suffix = ".cfg"
    removes_isis_by_value = True

    class Options(LevelOptions, ProcessOption, PathsOption, ConfirmOption):
        pass

    @property
    def _level(self) -> str | None:
        return f"level-{self.options.level}" if self.options.level else None

    def _process(self, protocol: Protocol) -> str:
        process = self.options.process
        if protocol != "ospf":
            return words("router isis", None if process == _NO_TAG else process or UNKNOWN_PROCESS)
        if process and not (process.isdigit() and 1 <= int(process) <= 65535):
            raise InputError(f"an OSPF process on IOS is a number from 1 to 65535, not {process!r}")
        return words("router ospf", process or UNKNOWN_PROCESS, self.options.vrf and f"vrf {self.options.vrf}")

    def metric_commands(self, protocol: Protocol, metric: int | None) -> Iterator[str]:
        if protocol == "ospf":
            yield words("ip ospf cost", metric)
            if self.options.ipv6:
                yield words("ipv6 ospf cost", metric)
        else:
            yield words("isis metric", metric, self._level)
            if self.options.ipv6:
                yield words("isis ipv6 metric", metric, self._level)

    def metric_style(self, style: Literal["transition", "wide"]) -> Setting:
        process, before = self._process("isis"), "narrow" if style == "transition" else "transition"
        return Setting(*(self.block(process, words("metric-style", each, self._level)) for each in (style, before)))

    def more_next_hops(self, protocol: Protocol, next_hops: int) -> Setting | None:
        check_next_hops(next_hops, _MOST_PATHS, "IOS")
        process = self._process(protocol)
        commands = paths_commands("maximum-paths", next_hops, self.options, _DEFAULT_PATHS)
        return Setting(*(self.block(process, command) for command in commands)) if commands else None

    def remarks(self, protocol: Protocol) -> Iterator[str]:
        if self.options.confirm:
            yield "Paste at the enable prompt; it needs a configuration archive. Keep it with: configure confirm"
        else:
            yield (
                f"With a configuration archive, load on trial: configure terminal revert timer {SUGGESTED_MINUTES}, "
                "this file, end. Keep the change with: configure confirm"
            )
        yield from super().remarks(protocol)

    def enclosed(self, commands: Sequence[str]) -> Sequence[str]:
        minutes = self.options.confirm
        return [f"configure terminal revert timer {minutes}", *commands, "end"] if minutes else commands
