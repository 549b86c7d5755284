"""FRRouting, for `vtysh -f`."""

from collections.abc import Iterator, Mapping
from typing import Literal

from netdesign.sdk.exporters import Export, Protocol, Setting
from netdesign_plugins.exporters.interface_mode import InterfaceMode, words
from netdesign_plugins.exporters.options import UNKNOWN_PROCESS, LevelOptions, ProcessOption


class Frr(InterfaceMode):
    """Interface metrics for FRRouting."""

    name = "frr"
    leave = "exit"

    class Options(LevelOptions, ProcessOption):
        pass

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

    def metric_commands(self, protocol: Protocol, metric: int | None) -> Iterator[str]:
        if protocol != "ospf":  # isisd has one metric for all topologies
            yield words("isis metric", self.options.level and f"level-{self.options.level}", metric)
            return
        yield words("ip ospf cost", metric)
        if self.options.ipv6:
            yield words("ipv6 ospf6 cost", metric)

    def metric_style(self, style: Literal["transition", "wide"]) -> Setting:
        vrf = self.options.vrf and f"vrf {self.options.vrf}"
        process = words("router isis", self.options.process or UNKNOWN_PROCESS, vrf)
        before = "narrow" if style == "transition" else "transition"
        return Setting(self.block(process, f"metric-style {style}"), self.block(process, f"metric-style {before}"))

    def remarks(self, protocol: Protocol) -> Iterator[str]:
        yield "Load with vtysh -f FILE. Each line takes effect at once"
        yield from super().remarks(protocol)
