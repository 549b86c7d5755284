"""Junos, for `load set`."""

from collections.abc import Iterator, Sequence

from netdesign.sdk import InputError
from netdesign.sdk.exporters import Interface, Protocol, RouterExporter
from netdesign_plugins.exporters.options import AreaOptions

_DEFAULT_PATHS, _MOST_PATHS = 16, 64


class Junos(RouterExporter):
    """Interface metrics for Junos, as set commands."""

    name = "junos"
    suffix = ".set"
    comment = "#"
    Options = AreaOptions

    @property
    def _levels(self) -> list[int]:
        return [self.options.level] if self.options.level else [1, 2]

    def settings(self, protocol: Protocol, next_hops: int) -> Iterator[str]:
        if next_hops > _MOST_PATHS:
            raise InputError(f"the plan needs {next_hops} equal-cost next hops, and Junos uses at most {_MOST_PATHS}")
        if protocol == "isis":
            yield from (f"set protocols isis level {level} wide-metrics-only" for level in self._levels)
        if next_hops > 1:  # by default Junos forwards each prefix over just one of its equal-cost next hops
            yield "set policy-options policy-statement NETDESIGN-ECMP then load-balance per-packet"
            yield "set routing-options forwarding-table export NETDESIGN-ECMP"
        if next_hops > _DEFAULT_PATHS:
            yield f"set chassis maximum-ecmp {32 if next_hops <= 32 else 64}"

    def metrics(self, protocol: Protocol, interfaces: Sequence[Interface]) -> Iterator[str]:
        for interface in interfaces:
            name, metric = interface.name, interface.metric
            yield interface.remark
            if protocol == "ospf":
                yield f"set protocols ospf area {self.options.area} interface {name} metric {metric}"
            else:
                for level in self._levels:
                    yield f"set protocols isis interface {name} level {level} metric {metric}"

    def switch(self, interface: Interface, up: bool) -> Iterator[str]:
        port, _, unit = interface.name.partition(".")
        yield f"{'delete' if up else 'set'} interfaces {port} unit {unit or 0} disable"
