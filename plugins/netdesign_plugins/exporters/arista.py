"""Arista EOS, for a configuration session."""

from collections.abc import Iterator, Sequence

from netdesign.sdk.exporters import Protocol
from netdesign_plugins.exporters.interface_mode import InterfaceMode, words
from netdesign_plugins.exporters.options import SUGGESTED_MINUTES, ConfirmOption, LevelOptions, ProcessOption


class Arista(InterfaceMode):
    """Interface metrics for Arista EOS."""

    name = "arista"
    suffix = ".cfg"

    class Options(LevelOptions, ProcessOption, ConfirmOption):
        pass

    def metric_commands(self, protocol: Protocol, metric: int | None) -> Iterator[str]:
        yield words("ip ospf cost" if protocol == "ospf" else "isis metric", metric)
        if self.options.ipv6:
            yield words("ospfv3 cost" if protocol == "ospf" else "isis ipv6 metric", metric)

    def remarks(self, protocol: Protocol) -> Iterator[str]:
        commit = "" if self.options.confirm else f", {_timed_commit(SUGGESTED_MINUTES)}"
        yield f"Load on trial: configure session NAME, this file{commit}. Keep it with: configure session NAME commit"
        if protocol != "ospf":
            yield "EOS has one metric for both levels"
        yield from super().remarks(protocol)

    def enclosed(self, commands: Sequence[str]) -> Sequence[str]:
        return [*commands, _timed_commit(self.options.confirm)] if self.options.confirm else commands


def _timed_commit(minutes: int) -> str:
    return f"commit timer {minutes // 60:02}:{minutes % 60:02}:00"
