"""Junos, for `load set`."""

from collections.abc import Iterator, Sequence
from typing import Literal

from netdesign.sdk.exporters import Interface, Protocol, RouterExporter, Setting
from netdesign_plugins.exporters.options import (
    SUGGESTED_MINUTES,
    AreaOptions,
    ConfirmOption,
    PathsOption,
    assumptions,
    check_next_hops,
    levels,
)

_DEFAULT_PATHS, _MOST_PATHS = 16, 64
_POLICY = "NETDESIGN-ECMP"


class Junos(RouterExporter):
    """Interface metrics for Junos, as set commands."""

    name = "junos"
    suffix = ".set"
    comment = "#"

    class Options(AreaOptions, PathsOption, ConfirmOption):
        pass

    @property
    def _protocols(self) -> str:
        return f"routing-instances {self.options.vrf} protocols" if self.options.vrf else "protocols"

    def _statements(self, protocol: Protocol, interface: Interface) -> Iterator[str]:
        """The places of this interface's metric in the configuration."""
        if protocol == "ospf":
            for version in ("ospf", "ospf3") if self.options.ipv6 else ("ospf",):
                yield f"{self._protocols} {version} area {self.options.area} interface {interface.name} metric"
            return
        for level in levels(self.options):
            for metric in ("metric", "ipv6-unicast-metric") if self.options.ipv6 else ("metric",):
                yield f"{self._protocols} isis interface {interface.name} level {level} {metric}"

    def metrics(self, protocol: Protocol, interfaces: Sequence[Interface]) -> Iterator[str]:
        for interface in interfaces:
            yield interface.remark
            yield from (f"set {statement} {interface.metric}" for statement in self._statements(protocol, interface))

    def default_metrics(self, protocol: Protocol, interfaces: Sequence[Interface]) -> Iterator[str]:
        for interface in interfaces:
            yield interface.remark
            yield from (f"delete {statement}" for statement in self._statements(protocol, interface))

    def switch(self, interface: Interface, up: bool) -> Iterator[str]:
        port, _, unit = interface.name.partition(".")  # other units of the port may carry other services
        yield f"{'delete' if up else 'set'} interfaces {port} unit {unit or 0} disable"

    def metric_style(self, style: Literal["transition", "wide"]) -> Setting | None:
        if style == "transition":  # Junos announces both kinds by default
            return None
        statements = [f"{self._protocols} isis level {level} wide-metrics-only" for level in levels(self.options)]
        return Setting([f"set {each}" for each in statements], [f"delete {each}" for each in statements])

    def more_next_hops(self, protocol: Protocol, next_hops: int) -> Setting | None:
        check_next_hops(next_hops, _MOST_PATHS, "Junos")
        today = self.options.paths_today or 1  # by default Junos forwards each prefix over just one of its next hops
        apply, undo = [], []
        if today == 1 < next_hops:
            policy, use = f"policy-options policy-statement {_POLICY}", "routing-options forwarding-table export"
            apply += [f"set {policy} then load-balance per-packet", f"set {use} {_POLICY}"]
            undo += [f"delete {use} {_POLICY}", f"delete {policy}"]
        if next_hops > max(today, _DEFAULT_PATHS):
            apply.append(f"set chassis maximum-ecmp {32 if next_hops <= 32 else 64}")
            undo.append(
                f"set chassis maximum-ecmp {today}" if today > _DEFAULT_PATHS else "delete chassis maximum-ecmp"
            )
        return Setting(apply, undo) if apply else None

    def remarks(self, protocol: Protocol) -> Iterator[str]:
        if self.options.confirm:
            yield "Paste after: configure exclusive. Keep the change with commit"
        else:
            yield (
                f"Load on trial: configure exclusive, load set FILE, show | compare, commit confirmed "
                f"{SUGGESTED_MINUTES}. Keep the change with commit"
            )
        yield (
            "CHECK: on Junos, an interface that is named no longer inherits from `interface all`. If it has no stanza "
            "yet, first give it one with the same type, authentication and BFD"
        )
        yield from assumptions(self.options, protocol)

    def enclosed(self, commands: Sequence[str]) -> Sequence[str]:
        return [*commands, f"commit confirmed {self.options.confirm}"] if self.options.confirm else commands
