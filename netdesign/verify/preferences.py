"""Checks what a plan states about its preferences."""

import math
from collections.abc import Iterator

import numpy as np

from netdesign.plan import BackbonePlan
from netdesign.scenario import Scenario
from netdesign.verify.hardware import SLACK, Inventory
from netdesign.verify.traffic import Router, Traffic, load_groups_of, share_of

_ROUNDING = 1e-7


def preference_faults(router: Router, plan: BackbonePlan) -> Iterator[str]:
    """For a plan that is valid otherwise. It may leave the preferences out, but not some of them."""
    if plan.preferences is None:
        return
    scenario = router.scenario
    traffic = router.traffic({name: link.weight for name, link in plan.links.items()})
    used, excess = _utilization_and_excess(scenario, Inventory(scenario, plan), traffic)
    changed = [link for link in traffic.links if link.weight and link.weight != plan.links[link.name].weight]
    found = {
        "intact_overload": excess[0].max(initial=0),
        "overload": excess.max(axis=0).sum(),
        "intact": used[0].max(initial=0),
        "changes": len(changed),
        "delay": _mean_delay(scenario, traffic, router.simulation.demands.volume.sum()),
    }
    yield from (f"there is no preference {name}" for name in plan.preferences if name not in found)
    for name, value in found.items():
        # An overload is a difference, so its rounding error is that of the utilization.
        noise = _ROUNDING * used.max(initial=0) * name.endswith("overload")
        if name not in plan.preferences:
            yield f"the preference {name} is not stated"
        elif not math.isclose(plan.preferences[name], value, rel_tol=_ROUNDING, abs_tol=noise):
            yield f"the preference {name} is stated as {plan.preferences[name]:.10g}, but is {value:.10g}"


def _utilization_and_excess(scenario: Scenario, inventory: Inventory, traffic: Traffic) -> tuple[np.ndarray, ...]:
    """Each is [normal or failures, link, direction]."""
    limits = [1.0 if group.max is None else group.max for group in scenario.load_groups] + [1.0]
    by_state = share_of(traffic.load.max(axis=3), inventory.capacities(traffic.links, traffic.operating_states))
    used = np.stack([by_state[0], by_state[1:].max(axis=0, initial=0)])
    limit = np.ones(used.shape)
    for kind, states in enumerate(("normal", "failures")):
        for number, link in enumerate(traffic.links):
            limit[kind, number] = min(limits[group] for group in load_groups_of(scenario, inventory, link, states))
    return used, np.where(used > limit * (1 + SLACK), used - limit, 0)


def _mean_delay(scenario: Scenario, traffic: Traffic, volume: float) -> float:
    lengths = {link.name: scenario.length(link) for link in scenario.links}
    if any(link.delay for link in scenario.links):
        per_link = [link.delay for link in traffic.links]
    elif None not in lengths.values() and any(lengths.values()):
        per_link = [lengths[link.name] or 0.0 for link in traffic.links]
    else:
        # To cross a LAN is one hop, over two links.
        per_link = [0.5 if any(scenario.node(end).lan for end in link.ends) else 1.0 for link in traffic.links]
    return float(traffic.load[0].sum(axis=(1, 2)) @ np.array(per_link)) / (volume or 1.0)
