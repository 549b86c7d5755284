"""The plan as the scenario of the next planning round."""

import json
from collections.abc import Mapping
from typing import Any

from netdesign.sdk import Plan, Scenario
from netdesign.sdk.exporters import Export, Exporter, scenario_yaml


class NextRound(Exporter):
    """The scenario again, with the plan's hardware, weights and access design as today's."""

    name = "scenario"
    suffix = ".yaml"

    def export(self, job: Export) -> str:
        data = job.plan.scenario.to_data()
        _build_backbone(data, job.plan)
        _build_access(data, job.plan)
        scenario = Scenario.model_validate(data)
        if job.destination.suffix.lower() == ".json":
            return json.dumps(scenario.to_data(), indent=1) + "\n"
        return scenario_yaml(scenario, ["What a plan builds is in place here, and its weights are today's."])


def _build_backbone(data: dict[str, Any], plan: Plan) -> None:
    scenario, backbone = plan.scenario, plan.backbone
    if backbone is None:
        return
    for row, link in zip(data.get("links", ()), scenario.links, strict=True):
        row.pop("load", None)  # it was measured under other weights
        if built := backbone.links.get(link.name):
            row["weight"] = list(built.weight)
        if held := built or backbone.idle_links.get(link.name):
            _install(row, scenario.offered(link), held.components)
    for row, node in zip(data["nodes"], scenario.nodes, strict=True):
        if node.id in backbone.nodes:
            _install(row, scenario.offered(node), backbone.nodes[node.id].components)
    for name, units in backbone.shared.components.items():
        if units:
            data["hardware"]["components"][name]["installed"] = units


def _install(row: dict[str, Any], offered: Mapping[str, Any], units: Mapping[str, int]) -> None:
    for name, component in offered.items():
        if units.get(name, 0) > component.installed:
            # Once a place lists components it takes only those, so list all that it was offered.
            row.setdefault("components", {other: {} for other in offered})[name]["installed"] = units[name]


def _build_access(data: dict[str, Any], plan: Plan) -> None:
    if plan.access:
        for row, level in zip(data["access"]["levels"], plan.access.levels, strict=True):
            row["today"] = row.get("today", {}) | {
                "stages": level.stages,
                "parents": level.parents,
                "direct": level.direct,
            }
            if level.backups:
                row["today"] |= {"backups": level.backups, "direct_backups": level.direct_backups}
