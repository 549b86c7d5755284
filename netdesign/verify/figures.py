"""Checks the figures that a backbone plan states about its own design. One that is left out is no fault."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator

import numpy as np

from netdesign.plan import BackbonePlan
from netdesign.scenario import Scenario
from netdesign.verify.hardware import SLACK, Inventory
from netdesign.verify.traffic import Traffic, Utilization

_ROUNDING = 1e-7
_MOST_LISTED = 5


def figure_faults(
    scenario: Scenario, plan: BackbonePlan, inventory: Inventory, traffic: Traffic, used: Utilization
) -> Iterator[str]:
    yield from _unprotectable_faults(plan, traffic)
    yield from _link_faults(plan, inventory, traffic)
    yield from differs("the objective", plan.objective, inventory.cost if scenario.goal == "cost" else used.weighted)
    yield from differs("the cost", plan.cost, inventory.cost)
    yield from differs("the utilization", plan.utilization, used.largest)
    yield from _matrix_faults(plan, dict(zip(scenario.traffic, used.by_matrix.tolist(), strict=True)))
    yield from _group_faults(scenario, plan, used)
    yield from _purchase_faults(plan, inventory)


def differs(what: str, stated: float | tuple[float, ...] | None, found: float | tuple | np.ndarray) -> Iterator[str]:
    if stated is not None and not np.allclose(stated, found, rtol=_ROUNDING, atol=0):
        yield f"{what} is stated as {np.asarray(stated).tolist()}, but is {np.asarray(found).tolist()}"


def repeated(entries: Iterable[Hashable]) -> list:
    return [entry for entry, times in Counter(entries).items() if times > 1][:_MOST_LISTED]


def _unprotectable_faults(plan: BackbonePlan, traffic: Traffic) -> Iterator[str]:
    listed = [(entry.state, entry.source, entry.target) for entry in plan.unprotectable]
    for entries, verdict in (
        (traffic.unprotectable.difference(listed), "is unprotectable, but not listed"),
        (set(listed) - traffic.unprotectable, "is wrongly listed as unprotectable"),
        (repeated(listed), "is listed as unprotectable more than once"),
    ):
        for state, source, target in sorted(entries)[:_MOST_LISTED]:
            yield f"in state {state}, the demand from {source} to {target} {verdict}"


def _link_faults(plan: BackbonePlan, inventory: Inventory, traffic: Traffic) -> Iterator[str]:
    states = {name: number for number, name in enumerate(traffic.states)}
    for number, link in enumerate(traffic.links):
        stated = plan.links[link.name]
        load = traffic.load[:, number].max(axis=2)  # [state, direction]
        peak = load.max(axis=0)
        yield from differs(f"the capacity of link {link.name}", stated.capacity, inventory.capacity(link))
        yield from differs(f"the load of link {link.name}", stated.load, load[0])
        yield from differs(f"the peak load of link {link.name}", stated.peak_load, peak)
        for direction, state in enumerate(stated.peak_state or ()):
            if state not in states or load[states[state], direction] < peak[direction] * (1 - _ROUNDING):
                yield (
                    f"the peak state of link {link.name} from {link.ends[direction]} is stated as {state}, "
                    f"but is {traffic.states[load[:, direction].argmax()]}"
                )


def _matrix_faults(plan: BackbonePlan, found: dict[str, float]) -> Iterator[str]:
    for name, stated in plan.matrices.items():
        yield from differs(f"the utilization with matrix {name}", stated, found.get(name, math.nan))
    worst = max(found, key=found.__getitem__)
    if plan.worst_matrix is not None and found.get(plan.worst_matrix, -1) < found[worst] * (1 - SLACK):
        yield f"the worst matrix is stated as {plan.worst_matrix}, but is {worst}"


def _group_faults(scenario: Scenario, plan: BackbonePlan, used: Utilization) -> Iterator[str]:
    names = [group.name for group in scenario.load_groups]
    rest = "other" if names else "all"
    while rest in names:
        rest += "'"
    found = dict(zip([*names, rest], used.by_group, strict=True))
    for name, stated in plan.load_groups.items():
        if name in found:
            yield from differs(f"the utilization of load group {name}", stated, found[name])
        else:
            yield f"the scenario has no load group {name}"


def _purchase_faults(plan: BackbonePlan, inventory: Inventory) -> Iterator[str]:
    if plan.purchases is None:
        return
    keys = [(line.at, line.place, line.component) for line in plan.purchases]
    bought = {key: (line.units, line.cost) for key, line in zip(keys, plan.purchases, strict=True)}
    twice = repeated(keys)
    for key in sorted(bought.keys() | inventory.purchases.keys(), key=str):
        what = f"the purchase of {key[2]} at {key[1] or 'the network'}"
        if key in twice:
            yield f"{what} is listed more than once"
        if key not in inventory.purchases and bought[key] == (0, 0):
            yield f"{what} is listed, but there is none"
        yield from differs(f"{what} (units, cost)", bought.get(key, (0, 0)), inventory.purchases.get(key, (0, 0)))
