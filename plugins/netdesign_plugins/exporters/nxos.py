"""Cisco NX-OS, for global configuration mode."""

from collections.abc import Iterator
from typing import Literal

from netdesign.sdk.exporters import Protocol, Setting
from netdesign_plugins.exporters.interface_mode import InterfaceMode, words
from netdesign_plugins.exporters.options import (
    UNKNOWN_PROCESS,
    LevelOptions,
    PathsOption,
    ProcessOption,
    check_next_hops,
    levels,
    paths_commands,
)

_DEFAULT_PATHS, _MOST_PATHS = 8, 64


class NxOs(InterfaceMode):
    """Interface metrics for Cisco NX-OS."""

    name = "nxos"
    suffix = ".cfg"
    removes_isis_by_value = True

    class Options(LevelOptions, ProcessOption, PathsOption):
        pass

    def _in_process(self, protocol: Protocol, command: str) -> list[str]:
        opening = f"router {protocol[:4]} {self.options.process or UNKNOWN_PROCESS}"
        if self.options.vrf:
            return self.block(opening, f"vrf {self.options.vrf}", f" {command}", " exit")
        return self.block(opening, command)

    def metric_commands(self, protocol: Protocol, metric: int | None) -> Iterator[str]:
        if protocol == "ospf":
            yield words("ip ospf cost", metric)
            if self.options.ipv6:
                yield words("ospfv3 cost", metric)
            return
        for level in levels(self.options):  # NX-OS has no form for both levels
            yield words("isis metric", metric, f"level-{level}")
            if self.options.ipv6:
                yield words("isis ipv6 metric", metric, f"level-{level}")

    def metric_style(self, style: Literal["transition", "wide"]) -> Setting | None:
        if style == "transition":  # NX-OS cannot be narrow, so among narrow routers it is in transition already
            return None
        commands = ("no metric-style transition", "metric-style transition")
        return Setting(*(self._in_process("isis", command) for command in commands))

    def more_next_hops(self, protocol: Protocol, next_hops: int) -> Setting | None:
        check_next_hops(next_hops, _MOST_PATHS, "NX-OS")
        commands = paths_commands("maximum-paths", next_hops, self.options, _DEFAULT_PATHS)
        return Setting(*(self._in_process(protocol, command) for command in commands)) if commands else None

    def remarks(self, protocol: Protocol) -> Iterator[str]:
        yield "Lines take effect at once. First: checkpoint NAME. The way back: rollback running-config checkpoint NAME"
        yield from super().remarks(protocol)
