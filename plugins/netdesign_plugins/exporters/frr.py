"""FRRouting, for `vtysh -f`."""

from collections.abc import Iterator, Mapping, Sequence

from pydantic import Field

from netdesign.sdk.exporters import Export, Interface, Protocol, RouterExporter
from netdesign_plugins.exporters.options import WORD, LevelOptions


class Frr(RouterExporter):
    """Interface metrics for FRRouting."""

    name = "frr"

    class Options(LevelOptions):
        process: str = Field("1", pattern=WORD)
        """The tag of `router isis`."""

    def export(self, job: Export) -> Mapping[str, str]:
        first: dict[tuple[str, str], tuple[str, int]] = {}
        for way in job.evaluation.directions if job.protocol != "ospf" else ():
            link, weight = first.setdefault((way.source, way.target), (way.link, way.weight))
            if weight != way.weight:  # isisd pairs a neighbour's metrics with its adjacencies in the order they came up
                job.notice(
                    f"links {link} and {way.link} are parallel and differ in weight. FRR's isisd can then forward "
                    "over the wrong one: check the routes, bundle the links, or use OSPF"
                )
                break
        return super().export(job)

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
