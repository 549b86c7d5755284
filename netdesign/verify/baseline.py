"""Checks what a plan says under `before`: how today's weights do."""

import math
from collections.abc import Iterator

from netdesign.conditions import Conditions
from netdesign.plan.backbone import BackbonePlan, Baseline, Equipment, LinkPlan, Purchase, Unprotectable
from netdesign.scenario import Link, Node, Scenario
from netdesign.verify.backbone import backbone_faults
from netdesign.verify.figures import differs
from netdesign.verify.hardware import Inventory
from netdesign.verify.reach import fixed_weights
from netdesign.verify.traffic import Router, Traffic, Utilization

_BROKEN_RULES = {
    "tie": "equal-cost paths where one path is required",
    "cut off": "demands cut off",
    "too long": "hop or delay limits broken",
    "drained": "traffic on a drained link that has a way round",
}
_BOUND_ERROR = 1e-5  # what a solver's tolerances may add to a bound
_MOST_FAULTS = 5


def baseline_faults(router: Router, plan: BackbonePlan, conditions: Conditions) -> list[str]:
    """For a plan that is valid otherwise."""
    if plan.before is None:
        return []
    return [f"before: {fault}" for fault in _faults(router, plan, plan.before, conditions)]


def _faults(router: Router, plan: BackbonePlan, before: Baseline, conditions: Conditions) -> Iterator[str]:
    scenario = router.scenario
    installed = Inventory(scenario, BackbonePlan(status="feasible"))
    in_service = [link for link in scenario.links if any(installed.capacity(link))]
    weights = {link.name: link.weight for link in in_service if link.weight}
    if not in_service or len(weights) < len(in_service):
        yield "it is stated, but today's network lacks links in service, or their weights"
        return
    traffic = router.traffic(weights)
    stated = math.inf if before.utilization is None else before.utilization
    yield from differs("the utilization", stated, Utilization(scenario, installed, traffic).largest)
    broken = [
        f"{text} in {traffic.faulty_states[kind]} of {len(traffic.states)} operating states"
        for kind, text in _BROKEN_RULES.items()
        if traffic.faulty_states[kind]
    ]
    if sorted(before.faults) != sorted(broken):
        yield f"the faults are stated as {list(before.faults)}, but are {broken}"
    if before.objective is None:
        if before.purchases is not None:
            yield "purchases are stated, but no objective"
    elif broken:
        yield "an objective is stated, though today's weights break a rule"
    elif plan.bound is not None and plan.bound > before.objective * (1 + _BOUND_ERROR):
        yield f"the objective {before.objective:.10g} is below the plan's bound"
    elif before.purchases is not None or not _has_choices(scenario):
        design = _todays_design(scenario, before, traffic)
        yield from (backbone_faults(router, design) or conditions.violations(design))[:_MOST_FAULTS]
    elif before.objective < (plan.objective or 0) * (1 - _BOUND_ERROR):
        yield f"the objective {before.objective:.10g} is below the plan's, with no purchases to show for it"


def _has_choices(scenario: Scenario) -> bool:
    """Whether any hardware can be added, so that today's weights alone do not settle the objective."""
    places: list[Link | Node | None] = [*scenario.links, *scenario.nodes, None]
    return any(part.max != part.installed for place in places for part in scenario.offered(place).values())


def _todays_design(scenario: Scenario, before: Baseline, traffic: Traffic) -> BackbonePlan:
    """Today's weights with the purchases under `before`, as a plan that states the objective under `before`."""
    bought: dict[tuple[str, str | None], list[Purchase]] = {}
    for line in before.purchases or ():
        bought.setdefault((line.at, line.place), []).append(line)

    def equipment(at: str, name: str | None, place: Link | Node | None) -> Equipment:
        units = {part: component.installed for part, component in scenario.offered(place).items()}
        for line in bought.get((at, name), ()):
            units[line.component] = units.get(line.component, 0) + line.units
        return Equipment.model_construct(components=units)

    unbuilt = BackbonePlan(
        status="feasible",
        objective=before.objective,
        purchases=before.purchases,
        idle_links={link.name: equipment("link", link.name, link) for link in scenario.links},
        nodes={node.id: equipment("node", node.id, node) for node in scenario.nodes},
        unprotectable=tuple(
            Unprotectable(state=state, source=source, target=target) for state, source, target in traffic.unprotectable
        ),
        shared=equipment("global", None, None),
    )
    inventory, idle = Inventory(scenario, unbuilt), dict(unbuilt.idle_links)
    links = {
        link.name: LinkPlan.model_construct(
            weight=link.weight or _last_resort(scenario, link), components=idle.pop(link.name).components
        )
        for link in scenario.links
        if any(inventory.capacity(link))
    }
    return unbuilt.model_copy(update={"links": links, "idle_links": idle})


def _last_resort(scenario: Scenario, link: Link) -> tuple[int, int]:
    """The weights of a link that only the purchases bring into service."""
    most = scenario.routing.max_weight
    forward, backward = (most if fixed is None else fixed for fixed in fixed_weights(scenario, link))
    return forward, backward
