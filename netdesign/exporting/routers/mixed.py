"""The format `mixed`: each router's file in the format that its `platform` names."""

from collections.abc import Mapping
from typing import Any, ClassVar

from netdesign.errors import InputError, Problem
from netdesign.exporting.exporter import Export, Exporter
from netdesign.exporting.protocols import Protocol
from netdesign.exporting.routers.commands import RouterOptions, requests_in
from netdesign.exporting.routers.files import configurations
from netdesign.exporting.routers.vendor import RouterExporter
from netdesign.registry import Registry
from netdesign.scenario import Scenario
from netdesign.scenario.names import unknown
from netdesign.text import some


class Mixed(Exporter):
    """Not a plugin, since it has no commands of its own.

    An option `junos.area` goes to one platform, and `area` to all that have it.
    """

    name = "mixed"
    protocol: ClassVar[Protocol | None] = "ospf"
    has_steps = True

    def __init__(self, registry: Registry, scenario: Scenario, options: Mapping[str, Any]) -> None:
        self._kinds = {kind.format or kind.name: kind for kind in reversed(registry.of_kind(RouterExporter))}
        given = dict(options)
        self._default = given.pop("platform", None)
        self._check_names(given)

        used = {node.platform for node in scenario.nodes} | {self._default}
        self._vendors: dict[str, RouterExporter] = {}
        for platform, kind in self._kinds.items():
            if platform in used:
                common = {name: value for name, value in given.items() if name in kind.Options.model_fields}
                prefix = f"{platform}."
                own = {name.removeprefix(prefix): value for name, value in given.items() if name.startswith(prefix)}
                self._vendors[platform] = registry.make(kind, scenario.plugins.get(kind.name, {}) | common | own)
        to_wide = any(requests_in(vendor.options).metric_style for vendor in self._vendors.values())
        super().__init__(RouterOptions(metric_style="wide" if to_wide else None))

    def _check_names(self, options: Mapping[str, Any]) -> None:
        known = {"platform"}
        for platform, kind in self._kinds.items():
            known |= {prefix + name for name in kind.Options.model_fields for prefix in ("", f"{platform}.")}
        if wrong := [unknown("option", name, known) for name in options if name not in known]:
            raise InputError(map(Problem, wrong))

    def export(self, job: Export) -> Mapping[str, str]:
        deployed = job._backbone
        linked = {end for link in deployed.scenario.links if link.name in deployed.plan.links for end in link.ends}
        routers = [node for node in deployed.scenario.nodes if node.id in linked and not node.lan]
        platform = {node.id: node.platform or self._default for node in routers}
        if problems := self._problems(platform):
            raise InputError(problems)
        return configurations(job, lambda router: self._vendors[platform[router]])

    def _problems(self, platform: Mapping[str, str | None]) -> list[Problem]:
        problems = []
        for name in dict.fromkeys(platform.values()):
            routers = some(router for router, own in platform.items() if own == name)
            if name is None:
                cause = "no `platform`: give it in the scenario, or name one for all such with `--option platform=NAME`"
            elif name not in self._vendors:
                cause = f"{unknown('platform', name, self._kinds)} (there are {', '.join(sorted(self._kinds))})"
            else:
                continue
            problems.append(Problem(cause, place=f"node {routers}"))
        return problems
