"""Checks a plan's components, resources and cost."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from netdesign.plan import BackbonePlan
from netdesign.scenario import Link, Node, Scenario
from netdesign.scenario.hardware import Component
from netdesign.verify.states import State

SLACK = 1e-9
Held = list[tuple[str, Component, int]]


class Inventory:
    """What a plan installs. A component that it does not mention stays at its `installed` number."""

    def __init__(self, scenario: Scenario, plan: BackbonePlan) -> None:
        self.scenario = scenario
        self.faults: list[str] = []
        self.purchases: dict[tuple[str, str | None, str], tuple[int, float]] = {}
        on_links = plan.idle_links | plan.links
        for kind, stated, known in (
            ("link", on_links, {link.name for link in scenario.links}),
            ("node", plan.nodes, {node.id for node in scenario.nodes}),
        ):
            self.faults += [f"the backbone has no {kind} {name}" for name in stated if name not in known]
        self.faults += [f"link {name} is both built and idle" for name in plan.idle_links if name in plan.links]
        self.links = {
            link.name: self._held("link", link.name, link, getattr(on_links.get(link.name), "components", {}))
            for link in scenario.links
        }
        self.nodes = {
            node.id: self._held("node", node.id, node, getattr(plan.nodes.get(node.id), "components", {}))
            for node in scenario.nodes
        }
        self.shared = self._held("global", None, None, plan.shared.components)
        self.cost = math.fsum(cost for _, cost in self.purchases.values())
        budget = scenario.hardware.budget
        if budget is not None and self.cost > budget * (1 + SLACK):
            self.faults.append(f"the cost of {self.cost:.10g} is above the budget of {budget:.10g}")
        self._check_resources()

    def _held(self, kind: str, name: str | None, place: Link | Node | None, stated: dict[str, int]) -> Held:
        where = f"{kind} {name}" if name else "the network"
        offered = self.scenario.offered(place)
        self.faults += [
            f"{where} cannot take {part}" for part, units in stated.items() if units and part not in offered
        ]
        length = (self.scenario.length(place) or 0) if isinstance(place, Link) else 0
        held = []
        for part, component in offered.items():
            units, least = stated.get(part, component.installed), max(component.min, component.installed)
            if units < least:
                self.faults.append(f"{where} has {units} x {part}, but needs at least {least}")
            if component.max is not None and units > component.max:
                self.faults.append(f"{where} has {units} x {part}, but may have at most {component.max}")
            if (new := units - component.installed) > 0:
                self.purchases[kind, name, part] = new, new * (component.cost + component.cost_per_length * length)
            if units:
                held.append((part, component, units))
        return held

    def _check_resources(self) -> None:
        scenario = self.scenario
        around: defaultdict[str, Held] = defaultdict(list)
        for link in scenario.links:
            for end in link.ends:
                around[end] += self.links[link.name]
        everything = [entry for held in (*self.links.values(), *self.nodes.values(), self.shared) for entry in held]
        for resource, scope in scenario.hardware.resources.items():
            pools: list[tuple[str, Held, float]] = [("the network", everything, 0)]
            if scope == "node":
                pools = [
                    (f"node {n.id}", self.nodes[n.id] + around[n.id], n.provides.get(resource, 0))
                    for n in scenario.nodes
                ]
            elif scope == "link":
                pools = [
                    (
                        f"link {link.name}",
                        self.links[link.name] + self.nodes[link.ends[0]] + self.nodes[link.ends[1]],
                        0,
                    )
                    for link in scenario.links
                ]
            for where, held, free in pools:
                used = math.fsum(units * component.uses.get(resource, 0) for _, component, units in held)
                provided = free + math.fsum(units * component.provides.get(resource, 0) for _, component, units in held)
                if used > provided * (1 + SLACK):
                    self.faults.append(f"{where} uses {used:.10g} {resource}, but has only {provided:.10g}")

    def capacity(self, link: Link) -> tuple[float, float]:
        added = math.fsum(units * component.capacity for _, component, units in self.links[link.name])
        return link.capacity[0] + added, link.capacity[1] + added

    def capacity_less_a_member(self, link: Link) -> tuple[float, float]:
        held = [(component.capacity, units) for _, component, units in self.links[link.name]]
        return without_largest_member(link, held)

    def capacities(self, links: Sequence[Link], states: Sequence[State]) -> np.ndarray:
        """[state, link, direction], whether the link works or not."""
        whole = np.array([self.capacity(link) for link in links], float).reshape(1, -1, 2)
        if not any(state.member_of for state in states):
            return np.broadcast_to(whole, (len(states), len(links), 2))
        capacity = np.repeat(whole, len(states), axis=0)
        thinned = {link.name: (number, self.capacity_less_a_member(link)) for number, link in enumerate(links)}
        for row, state in zip(capacity, states, strict=True):
            if state.member_of in thinned:
                number, left = thinned[state.member_of]
                row[number] = left
        return capacity


def without_largest_member(link: Link, held: Sequence[tuple[float, float]]) -> tuple[float, float]:
    """The capacity in each direction, with the components `held` as (capacity, units). A sole member stays."""
    left = []
    for fixed in link.capacity:
        members = [(size, units) for size, units in held if size and units]
        members += [(fixed / link.members, link.members)] if any(link.capacity) else []
        members.sort()
        if sum(units for _, units in members) >= 2:
            size, units = members.pop()
            members.append((size, units - 1))
        left.append(math.fsum(size * units for size, units in members))
    return left[0], left[1]


def in_service(scenario: Scenario, link: Link) -> bool:
    return any(link.capacity) or any(part.capacity and part.installed for part in scenario.offered(link).values())


def could_be_built(scenario: Scenario, link: Link) -> bool:
    offered = scenario.offered(link).values()
    return any(link.capacity) or any(component.capacity and component.max != 0 for component in offered)


def groups_of(scenario: Scenario, link: Link, carriers: list[str], states: str) -> set[int]:
    """The load groups in which a link has capacity, if `carriers` names its components that have some.

    `states` is `normal` or `failures`. The group for all the rest comes after the scenario's.
    """
    parts: list[str | None] = [*carriers, None] if any(link.capacity) else [*carriers]
    groups = set()
    for part in parts:
        matching = (
            number
            for number, group in enumerate(scenario.load_groups)
            if group.states in ("all", states)
            and (group.links is None or link.name in group.links)
            and (group.components is None or part in group.components)
        )
        groups.add(next(matching, len(scenario.load_groups)))
    return groups
