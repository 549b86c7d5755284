"""What the scenario knows of the IGP that the routers run today, applied to an export."""

import copy
from typing import TYPE_CHECKING

from pydantic import ValidationError

from netdesign.errors import InputError, Problem
from netdesign.exporting.protocols import LIMITS, Protocol
from netdesign.scenario import Scenario
from netdesign.scenario.topology import Node

if TYPE_CHECKING:
    from netdesign.exporting.routers.vendor import RouterExporter


def runs_another(scenario: Scenario, protocol: Protocol) -> bool:
    """Whether the routers are known to run the other protocol, so that what the scenario says of it does not apply."""
    return scenario.igp is not None and not protocol.startswith(scenario.igp.protocol)


def protocol_for(scenario: Scenario, named: Protocol | None, default: Protocol, *, to_wide: bool) -> Protocol:
    """The protocol whose range the metrics must fit. Routers that are narrow today stay so, unless `to_wide`."""
    protocol = named or (scenario.igp.protocol if scenario.igp else default)
    if to_wide and protocol != "isis":
        raise InputError(f"`metric_style=wide` needs `--protocol isis`, and this export is for {protocol}")
    narrow = metric_style_today(scenario) in ("narrow", "transition") and not _has_wide_weights(scenario)
    return "isis-narrow" if protocol == "isis" and narrow and not to_wide else protocol


def metric_style_today(scenario: Scenario) -> str | None:
    """The IS-IS metric style, if the scenario states it or today's weights leave no doubt."""
    igp = scenario.igp
    if igp and (igp.protocol != "isis" or igp.metric_style):
        return igp.metric_style
    return "wide" if _has_wide_weights(scenario) else None


def _has_wide_weights(scenario: Scenario) -> bool:
    return any(max(link.weight) > LIMITS["isis-narrow"].metric for link in scenario.links if link.weight)


def for_router(exporter: "RouterExporter", node: Node, scenario: Scenario, protocol: Protocol) -> "RouterExporter":
    """A copy of the exporter, whose options are completed with what the scenario knows of this router."""
    if runs_another(scenario, protocol):
        return exporter
    igp, options = scenario.igp, exporter.options
    known = igp.model_dump(include={"process", "vrf", "area", "level"}, exclude_none=True) if igp else {}
    if node.process:
        known["process"] = node.process
    missing = known.keys() & type(options).model_fields.keys() - options.model_fields_set
    if not missing:
        return exporter
    completed = copy.copy(exporter)
    try:
        values = options.model_dump(exclude_unset=True) | {name: known[name] for name in missing}
        completed.options = type(options).model_validate(values)
    except ValidationError as error:
        name = str(error.errors()[0]["loc"][0])
        cause = f"{known[name]!r} cannot be written in a command: correct it, or give `--option {name}=...`"
        raise InputError(Problem(cause, place=f"node {node.id}, {name}")) from None
    return completed
