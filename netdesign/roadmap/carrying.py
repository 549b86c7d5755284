"""One year's scenario from another's. Whatever is not named here is carried over as it is."""

from collections import defaultdict
from typing import Any, TypeVar

import numpy as np

from netdesign.network import Network
from netdesign.plan import BackbonePlan
from netdesign.scenario import Link, Node, Scenario
from netdesign.scenario.growth import scaled
from netdesign.scenario.hardware import Component, ComponentOverride

Place = TypeVar("Place", Link, Node)
Priced = TypeVar("Priced", Component, ComponentOverride)


def with_units(scenario: Scenario, network: Network, **fields: np.ndarray) -> Scenario:
    """With `installed`, `min` or `max` set at each place, from an array [item] in the numbering of `network`."""
    wanted: dict[tuple[str, str], dict[str, dict[str, int]]] = defaultdict(dict)
    for number, (component, at, place) in enumerate(network.catalogue.items):
        name = network.links[place] if at == "link" else network.nodes[place] if at == "node" else ""
        wanted[at, name][component] = {field: int(counts[number]) for field, counts in fields.items()}

    def changes(place: Link | Node | None, own: dict[str, dict[str, int]]) -> dict[str, dict[str, int]]:
        offered = scenario.offered(place)
        differing = {
            name: {field: units for field, units in values.items() if getattr(offered[name], field) != units}
            for name, values in own.items()
        }
        return {name: values for name, values in differing.items() if values}

    def restated(place: Place, at: str, name: str) -> Place:
        if not (changed := changes(place, wanted[at, name])):
            return place
        allowed = place.components or dict.fromkeys(scenario.offered(place), ComponentOverride())
        return place.model_copy(update={"components": _updated(allowed, changed)})

    components = _updated(scenario.hardware.components, changes(None, wanted["global", ""]))
    return scenario._derive(
        links=[restated(link, "link", link.name) for link in scenario.links],
        nodes=[restated(node, "node", node.id) for node in scenario.nodes],
        hardware=scenario.hardware.model_copy(update={"components": components}),
    )


def _updated(parts: dict[str, Priced], changes: dict[str, dict[str, int]]) -> dict[str, Priced]:
    return {name: part.model_copy(update=changes[name]) if name in changes else part for name, part in parts.items()}


def with_weights(scenario: Scenario, plan: BackbonePlan) -> Scenario:
    """With the plan's weights as today's."""
    links = [
        link.model_copy(update={"weight": plan.links[link.name].weight}) if link.name in plan.links else link
        for link in scenario.links
    ]
    return scenario._derive(links=links)


def with_prices(scenario: Scenario, factor: float) -> Scenario:
    """With the price of all backbone hardware times the factor."""
    if factor == 1:
        return scenario

    def repriced(parts: dict[str, Priced]) -> dict[str, Priced]:
        return {name: part.model_copy(update=_prices(part, factor)) for name, part in parts.items()}

    def at(place: Place) -> Place:
        return place.model_copy(update={"components": repriced(place.components)}) if place.components else place

    return scenario._derive(
        links=[at(link) for link in scenario.links],
        nodes=[at(node) for node in scenario.nodes],
        hardware=scenario.hardware.model_copy(update={"components": repriced(scenario.hardware.components)}),
    )


def _prices(part: Component | ComponentOverride, factor: float) -> dict[str, float]:
    return {name: scaled(price, factor) for name in ("cost", "cost_per_length") if (price := getattr(part, name))}


def with_budget(scenario: Scenario, budget: float | None) -> Scenario:
    return scenario._derive(hardware=scenario.hardware.model_copy(update={"budget": budget}))


def with_routing(scenario: Scenario, **rules: Any) -> Scenario:
    return scenario._derive(routing=scenario.routing.model_copy(update=rules))


def without_stretch(scenario: Scenario) -> Scenario:
    def rows(demands: tuple) -> tuple:
        return tuple(row.model_copy(update={"max_stretch": None}) if row.max_stretch else row for row in demands)

    matrices = [matrix.model_copy(update={"demands": rows(matrix.demands)}) for matrix in scenario.matrices]
    return with_routing(scenario._derive(demands=rows(scenario.demands), matrices=matrices), max_stretch=None)
