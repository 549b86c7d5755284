"""Checks that each cut which a plan names does fix its worst utilization, and the figures that go with it."""

import math
from collections.abc import Iterator

import numpy as np

from netdesign.plan import BackbonePlan
from netdesign.plan.bottleneck import Bottleneck
from netdesign.scenario import Scenario
from netdesign.verify.figures import differs, repeated
from netdesign.verify.hardware import SLACK, Inventory
from netdesign.verify.reach import usable_directions
from netdesign.verify.states import State, operating_states
from netdesign.verify.traffic import Router, Utilization


def bottleneck_faults(router: Router, plan: BackbonePlan) -> list[str]:
    """For a plan that is valid otherwise."""
    if not plan.bottlenecks:
        return []
    scenario, inventory = router.scenario, Inventory(router.scenario, plan)
    traffic = router.traffic({name: link.weight for name, link in plan.links.items()})
    worst = Utilization(scenario, inventory, traffic).largest
    states = {state.name: state for state in operating_states(scenario)}

    faults = ["a bottleneck is listed more than once"] * bool(repeated(plan.bottlenecks))
    for number, cut in enumerate(plan.bottlenecks, start=1):
        found = list(_name_faults(scenario, states, cut))
        if not found:
            lost = {(source, target) for state, source, target in traffic.unprotectable if state == cut.state}
            crossing = _crossing(router, states[cut.state], cut, lost)
            found = list(_figure_faults(cut, crossing, _capacities(inventory, states[cut.state], cut), worst))
        faults += [f"bottleneck {number}: {fault}" for fault in found]
    return faults


def _name_faults(scenario: Scenario, states: dict[str, State], cut: Bottleneck) -> Iterator[str]:
    if cut.state not in states:
        yield f"there is no state {cut.state}"
    if cut.matrix not in (scenario.traffic if len(scenario.traffic) > 1 else [None, *scenario.traffic]):
        yield f"there is no matrix {cut.matrix}"
    unknown = {*cut.nodes, *(cut.demand or ())} - {node.id for node in scenario.nodes}
    yield from (f"there is no node {name}" for name in sorted(unknown))
    yield from (f"node {name} is listed more than once" for name in repeated(cut.nodes))
    if cut.demand and scenario.routing.mode == "ecmp":
        yield "it rests on one demand, which ECMP can split"


def _crossing(router: Router, state: State, cut: Bottleneck, lost: set[tuple[str, str]]) -> float:
    """The traffic that must cross the cut, which leaves out that of a failed router and what is `lost`."""
    scenario = router.scenario
    number = {node.id: index for index, node in enumerate(scenario.nodes)}
    inside = np.isin(list(number), cut.nodes)
    senders = inside if cut.direction == "out" else ~inside
    up = np.array([name not in state.nodes for name in number])
    crossing = np.outer(~senders & up, senders & up)  # [target, source]
    for source, target in lost:
        crossing[number[target], number[source]] = False

    matrix = list(scenario.traffic).index(cut.matrix) if cut.matrix else 0
    simulation = router.simulation
    volume = simulation.demands.volume_in(simulation.states.index(state))[:, :, matrix] * crossing
    return float(volume[number[cut.demand[1]], number[cut.demand[0]]] if cut.demand else volume.sum())


def _capacities(inventory: Inventory, state: State, cut: Bottleneck) -> dict[str, float]:
    """By working link, in the direction of the cut."""
    inside, outwards = set(cut.nodes), cut.direction == "out"
    links = inventory.scenario.links
    return {
        link.name: capacity
        for link, left in zip(links, inventory.capacities(links, [state])[0].tolist(), strict=True)
        if (link.ends[0] in inside) != (link.ends[1] in inside) and not state.hits(link)
        for start, capacity, usable in zip(link.ends, left, usable_directions([link]), strict=True)
        if capacity and usable and (start in inside) == outwards
    }


def _figure_faults(cut: Bottleneck, traffic: float, capacities: dict[str, float], worst: float) -> Iterator[str]:
    if not capacities or sorted(cut.links) != sorted(capacities):
        yield f"the links across it are stated as {list(cut.links)}, but are {list(capacities)}"
        return
    capacity = max(capacities.values()) if cut.demand else sum(capacities.values())
    yield from differs("the traffic", cut.traffic, traffic)
    yield from differs("the capacity", cut.capacity, capacity)
    if not math.isclose(traffic / capacity, worst, rel_tol=1e-7):
        yield f"it forces a utilization of {traffic / capacity:.10g}, but the worst is {worst:.10g}"
    if not 0 < cut.relieved_utilization < worst * (1 + SLACK):
        yield f"a utilization of {cut.relieved_utilization:.10g} would be no relief"
    else:
        needed = traffic / cut.relieved_utilization
        yield from differs("the capacity that would relieve it", capacity + cut.extra_capacity, needed)
