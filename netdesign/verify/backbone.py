"""Checks a backbone plan against its scenario, and every figure that it states."""

import math
from collections.abc import Iterator

import numpy as np

from netdesign.plan import BackbonePlan
from netdesign.scenario import Link, Scenario
from netdesign.verify.hardware import SLACK, Inventory
from netdesign.verify.simulation import Simulation, operating_states


def backbone_faults(scenario: Scenario, plan: BackbonePlan) -> list[str]:
    inventory = Inventory(scenario, plan)
    unroutable = list(_link_faults(scenario, plan, inventory))
    faults = inventory.faults + unroutable + list(_weight_rules(scenario, plan))
    return faults if unroutable else faults + list(_traffic_faults(scenario, plan, inventory))


def _link_faults(scenario: Scenario, plan: BackbonePlan, inventory: Inventory) -> Iterator[str]:
    for link in scenario.links:
        capacity, stated = inventory.capacity(link), plan.links.get(link.name)
        if stated is None:
            if any(capacity):
                yield f"link {link.name} has capacity, so it is built and needs a weight"
        elif not any(capacity):
            yield f"link {link.name} has a weight but no capacity"
        elif not 1 <= min(stated.weight) <= max(stated.weight) <= scenario.routing.max_weight:
            most = scenario.routing.max_weight
            yield f"the weights {list(stated.weight)} of link {link.name} are not within 1 to {most}"


def _weight_rules(scenario: Scenario, plan: BackbonePlan) -> Iterator[str]:
    changed = []
    for link in scenario.links:
        if stated := plan.links.get(link.name):
            if scenario.routing.symmetric and stated.weight[0] != stated.weight[1]:
                yield f"routing is symmetric, but link {link.name} has the weights {list(stated.weight)}"
            if link.weight and stated.weight != link.weight:
                changed.append(link.name)
                if link.pinned:
                    yield f"link {link.name} is pinned to {list(link.weight)}, but has {list(stated.weight)}"
    if scenario.routing.max_changes is not None and len(changed) > scenario.routing.max_changes:
        yield f"{len(changed)} links get a new weight, but `max_changes` is {scenario.routing.max_changes}"
    if plan.before and set(plan.before.changed_links) != set(changed):
        yield "the list of changed links is wrong"
    if (count := plan.fewest_changes) and not count.at_least <= count.changes == len(changed):
        yield f"{len(changed)} links get a new weight, but {count.changes} are stated, of at least {count.at_least}"


def _groups_of(scenario: Scenario, inventory: Inventory, link: Link, states: str) -> set[int]:
    """The groups in which a link has capacity; the one for all the rest comes after the scenario's."""
    parts: list[str | None] = [name for name, component, _ in inventory.links[link.name] if component.capacity]
    groups = set()
    for part in parts + [None] * any(link.capacity):
        matching = (
            number
            for number, group in enumerate(scenario.load_groups)
            if group.states in ("all", states)
            and (group.links is None or link.name in group.links)
            and (group.components is None or part in group.components)
        )
        groups.add(next(matching, len(scenario.load_groups)))
    return groups


def _traffic_faults(scenario: Scenario, plan: BackbonePlan, inventory: Inventory) -> Iterator[str]:
    weights = {name: link.weight for name, link in plan.links.items()}
    simulation = Simulation(scenario, weights, [link for link in scenario.links if inventory.could_be_built(link)])
    states = list(operating_states(scenario))
    results = [simulation.run(state) for state in states]
    yield from (fault for result in results for fault in result.faults)
    lost = {(state.name, *ends) for state, result in zip(states, results, strict=True) for ends in result.unprotectable}
    listed = {(entry.state, entry.source, entry.target) for entry in plan.unprotectable}
    for entries, verdict in (
        (lost - listed, "is unprotectable, but not listed"),
        (listed - lost, "is wrongly listed as unprotectable"),
    ):
        for state, source, target in sorted(entries)[:5]:
            yield f"in state {state}, the demand from {source} to {target} {verdict}"

    goal, matrices = scenario.goal, list(scenario.traffic)
    default = 1 if goal == "cost" else math.inf
    limits = [default if group.max is None else group.max for group in scenario.load_groups] + [default]
    factors = [group.weight for group in scenario.load_groups] + [0 if scenario.load_groups else 1]
    highest = [0.0] * len(limits)
    by_matrix = np.zeros(len(matrices))
    loads = np.array([result.load for result in results])
    for number, link in enumerate(simulation.links):
        load, capacity = loads[:, number], inventory.capacity(link)
        for kind, first, last in (("normal", 0, 1), ("failures", 1, len(states)))[: min(len(states), 2)]:
            groups = _groups_of(scenario, inventory, link, kind)
            for direction in (0, 1):
                part = load[first:last, direction]
                worst, matrix = np.unravel_index(part.argmax(), part.shape)
                peak = float(part[worst, matrix])
                used = peak / capacity[direction] if capacity[direction] else math.inf if peak else 0.0
                by_matrix = np.maximum(by_matrix, part.max(axis=0) / (capacity[direction] or math.inf))
                for group in groups:
                    highest[group] = max(highest[group], used)
                limit = min(limits[group] for group in groups)
                if used > limit * (1 + SLACK) or used == math.inf:
                    yield (
                        f"in state {states[first + worst].name}"
                        + (f" with matrix {matrices[matrix]}" if len(matrices) > 1 else "")
                        + f", link {link.name} carries {peak:.10g} from {link.ends[direction]}"
                        + f" on a capacity of {capacity[direction]:.10g}"
                        + (f", above the utilization limit of {limit:g}" if capacity[direction] else "")
                    )
        stated = plan.links[link.name]
        yield from _differs(f"the capacity of link {link.name}", stated.capacity, capacity)
        yield from _differs(f"the load of link {link.name}", stated.load, load[0].max(axis=1))
        yield from _differs(f"the peak load of link {link.name}", stated.peak_load, load.max(axis=(0, 2)))
    weighted = sum(factor * used for factor, used in zip(factors, highest, strict=True) if factor)
    yield from _differs("the objective", plan.objective, inventory.cost if goal == "cost" else weighted)
    yield from _differs("the cost", plan.cost, inventory.cost)
    yield from _differs("the utilization", plan.utilization, max(highest))
    if plan.fewest_changes and max(highest) > plan.fewest_changes.target * (1 + SLACK):
        yield f"the utilization of {max(highest):.10g} is above the target of {plan.fewest_changes.target:g}"
    yield from _matrix_faults(plan, dict(zip(matrices, by_matrix.tolist(), strict=True)))
    for named, used in zip(scenario.load_groups, highest, strict=False):
        yield from _differs(f"the utilization of load group {named.name}", plan.load_groups.get(named.name), used)
    if plan.purchases is not None:
        bought = {(line.at, line.place, line.component): (line.units, line.cost) for line in plan.purchases}
        for key in sorted(bought.keys() | inventory.purchases.keys(), key=str):
            what = f"the purchase of {key[2]} at {key[1] or 'the network'} (units, cost)"
            yield from _differs(what, bought.get(key, (0, 0)), inventory.purchases.get(key, (0, 0)))


def _matrix_faults(plan: BackbonePlan, found: dict[str, float]) -> Iterator[str]:
    for name, stated in plan.matrices.items():
        yield from _differs(f"the utilization with matrix {name}", stated, found.get(name, math.nan))
    worst = max(found, key=found.__getitem__)
    if plan.worst_matrix is not None and found.get(plan.worst_matrix, -1) < found[worst] * (1 - SLACK):
        yield f"the worst matrix is stated as {plan.worst_matrix}, but is {worst}"


def _differs(what: str, stated: float | tuple[float, ...] | None, found: float | tuple | np.ndarray) -> Iterator[str]:
    if stated is not None and not np.allclose(stated, found, rtol=1e-7, atol=0):
        yield f"{what} is stated as {np.asarray(stated).tolist()}, but is {np.asarray(found).tolist()}"
