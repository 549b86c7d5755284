"""A solution in the scenario's names."""

from typing import Any

import numpy as np

from netdesign.backbone.preferences import Preferences
from netdesign.backbone.result.bottlenecks import bottlenecks
from netdesign.backbone.solution import Solution, group_utilization, matrix_utilization, peak_utilization
from netdesign.network import Network
from netdesign.plan.backbone import BackbonePlan, Baseline, Equipment, LinkPlan, Purchase, Unprotectable
from netdesign.routing.loads import Routing


def bare_plan(solution: Solution) -> BackbonePlan:
    """Links, weights and hardware only."""
    network = solution.routing.network
    held: dict[tuple[str, int], dict[str, int]] = {}
    for number in np.flatnonzero(solution.counts):
        item = network.catalogue.items[number]
        held.setdefault((item.at, item.place), {})[item.component] = int(solution.counts[number])
    weights = network.stated(solution.weights).reshape(-1, 2).tolist()
    return BackbonePlan(
        status="feasible",
        objective=solution.objective,
        links={
            name: LinkPlan(weight=weights[link], components=held.get(("link", link), {}))
            for link, name in enumerate(network.links)
            if any(weights[link])
        },
        idle_links={
            network.links[link]: Equipment(components=parts)
            for (at, link), parts in held.items()
            if at == "link" and not any(weights[link])
        },
        nodes={name: Equipment(components=held.get(("node", node), {})) for node, name in enumerate(network.nodes)},
        **{"global": Equipment(components=held.get(("global", 0), {}))},
    )


def full_plan(solution: Solution, outcome: dict[str, Any], before: Baseline | None) -> BackbonePlan:
    """With loads, the bill of materials and all else that a planner reads."""
    routing, network = solution.routing, solution.routing.network
    plan, capacity = bare_plan(solution), network.capacity(solution.counts)
    load = routing.load.max(axis=2)
    # The first state within rounding of the peak, so that a failure is named only if it matters.
    worst = (load >= load.max(axis=0) * (1 - 1e-12)).argmax(axis=0)
    links = {}
    for link, name in enumerate(network.links):
        if name in plan.links:
            arcs = slice(2 * link, 2 * link + 2)
            figures = {
                "capacity": tuple(capacity[arcs].tolist()),
                "load": tuple(load[0, arcs].tolist()),
                "peak_load": tuple(load[:, arcs].max(axis=0).tolist()),
                "peak_state": tuple(network.state_names[state] for state in worst[arcs]),
            }
            links[name] = plan.links[name].model_copy(update=figures)
    by_arc = peak_utilization(routing, solution.counts)
    used = group_utilization(network, by_arc, solution.counts).tolist()
    filled = np.any(network.membership(solution.counts), axis=(1, 2))
    details = {
        "links": links,
        "unprotectable": unprotectable(network),
        "cost": network.catalogue.cost(solution.counts),
        "purchases": _purchases(network, solution.counts),
        "utilization": float(by_arc.max(initial=0)),
        "load_groups": {name: used[group] for group, name in enumerate(network.groups.names) if filled[group]},
        "preferences": Preferences(network).figures(solution)._asdict(),
        "bottlenecks": bottlenecks(solution) if network.objective.counts_utilization else (),
        "before": before,
    }
    if solution.steps:
        details |= {"rollout": solution.steps, "rollout_start": solution.rollout_start, "rollout_states": "all"}
    if len(matrices := network.scenario.traffic) > 1:
        each = matrix_utilization(routing, solution.counts)
        details["matrices"] = dict(zip(matrices, each.tolist(), strict=True))
        details["worst_matrix"] = list(matrices)[each.argmax()]
    return plan.model_copy(update=outcome | details)


def unprotectable(network: Network) -> tuple[Unprotectable, ...]:
    found = []
    for state in network.operating_states[1:]:
        if not state.is_split:  # as most are not, which then cost no look at every pair
            continue
        lost = state.offered & ~state.required
        found += [
            Unprotectable(state=state.name, source=network.nodes[source], target=network.nodes[target])
            for source, target in np.argwhere(lost.T).tolist()
        ]
    return tuple(found)


def _purchases(network: Network, counts: np.ndarray) -> tuple[Purchase, ...]:
    catalogue, found = network.catalogue, []
    for number in np.flatnonzero(counts > catalogue.installed):
        component, at, place = catalogue.items[number]
        units = int(counts[number] - catalogue.installed[number])
        name = None if at == "global" else (network.links if at == "link" else network.nodes)[place]
        found.append(
            Purchase(component=component, at=at, place=name, units=units, cost=units * catalogue.price[number])
        )
    return tuple(found)


def baseline(today: Routing, valid: Solution | None, solution: Solution) -> Baseline:
    """Today's weights on today's hardware, beside the plan."""
    network = today.network
    worst = float(peak_utilization(today, network.catalogue.installed).max(initial=0))
    faults = {
        "equal-cost paths where one path is required": today.ties * (not network.ecmp),
        "demands cut off": today.cut_off,
        "hop or delay limits broken": today.too_long,
        "traffic on a drained link that has a way round": today._uses_drained,
    }
    return Baseline(
        utilization=worst if np.isfinite(worst) else None,
        objective=valid.objective if valid else None,
        purchases=_purchases(network, valid.counts) if valid else None,
        faults=tuple(
            f"{text} in {np.count_nonzero(found)} of {len(found)} operating states"
            for text, found in faults.items()
            if found.any()
        ),
        changed_links=tuple(network.links[link] for link in np.flatnonzero(network.changed_links(solution.weights))),
    )
