"""Why no design exists, in a planner's words."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from netdesign.backbone.dimensioning import Dimensioning, load_ceiling
from netdesign.backbone.solution import hardware_is_valid
from netdesign.backbone.task import BackboneTask
from netdesign.network import Network
from netdesign.network.cuts import cut_arcs, cut_traffic, node_cuts
from netdesign.network.states import parts
from netdesign.plan import BackbonePlan
from netdesign.routing.loads import distances
from netdesign.scenario import Scenario
from netdesign.solving.linear import LinearModel

_MOST_NAMED = 6
_LIMITS = ("max_hops", "max_delay", "max_hops_on_failure", "max_delay_on_failure")


def evident_cause(task: BackboneTask) -> str | None:
    """A proof of infeasibility that takes little work, if there is one."""
    network, task = task.network, task.within(task.remaining / 20 + 0.2)
    ceiling = load_ceiling(network, np.inf)
    binding = ceiling[: len(network.state_classes), network.alive(0)].min(initial=np.inf) < network.total_traffic
    sides = node_cuts(network, 300) if binding else np.zeros((0, len(network.nodes)), bool)
    sides = np.concatenate([sides, ~sides])
    cause = _unconnected(network) or _forced_hardware(task)
    for state in range(len(network.state_names)):
        if cause or task.should_stop():
            break
        cause = _path_limit(network, state) or (binding and _thin_cut(network, state, sides, ceiling[min(state, 1)]))
        cause = cause or (binding and not network.ecmp and _wide_demand(network, state, ceiling[min(state, 1)]))
        task.spend(1e-4 + 1e-8 * len(sides) * network.arcs)
    return cause or None


def _when(network: Network, state: int) -> str:
    return f"when {network.state_names[state].replace(':', ' ', 1)} fails" if state else "in the normal state"


def _demand(network: Network, target: int, source: int) -> str:
    return f"the demand from {network.nodes[source]} to {network.nodes[target]}"


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _unconnected(network: Network) -> str | None:
    part = parts(network.graph, network.alive(0)[None])[0]
    for target, source in np.argwhere(network.traffic.wanted & (part[:, None] != part[None, :]))[:1]:
        cause = f"{_demand(network, target, source)} has no path, even with every candidate link built"
        if empty := [name for name, candidate in zip(network.links, network.candidate, strict=True) if not candidate]:
            cause += f"; these links have no capacity and nothing to install (see --capacity): {_listed(empty)}"
        return cause
    return None


def _path_limit(network: Network, state: int) -> str | None:
    traffic = network.traffic
    measures = (
        (np.ones(network.arcs), traffic.max_hops, "{:g} hops"),
        (network.graph.delay, traffic.max_delay, "a delay of {:g}"),
    )
    for step, limits, amount in measures:
        limit = limits[min(state, 1)]
        if np.isfinite(limit).any():
            least = distances(network.graph, np.where(network.alive(state), step, np.inf))
            for target, source in np.argwhere(network.required(state) & (least > limit))[:1]:
                return (
                    f"{_demand(network, target, source)} is limited to {amount.format(limit[target, source])}, "
                    f"but {_when(network, state)} its best path has {amount.format(least[target, source])}"
                )
    return None


def _thin_cut(network: Network, state: int, sides: np.ndarray, ceiling: np.ndarray) -> str | None:
    need, arcs = cut_traffic(network, sides, state), cut_arcs(network, sides, state)
    room = arcs @ ceiling
    for cut in np.flatnonzero(need > room)[:1]:
        leaving = sides[cut].sum() <= len(network.nodes) / 2
        nodes = _listed([network.nodes[node] for node in np.flatnonzero(sides[cut] == leaving)])
        links = _listed([network.links[arc // 2] for arc in np.flatnonzero(arcs[cut])])
        return (
            f"{_when(network, state)}, traffic of {need[cut]:g} must {'leave' if leaving else 'reach'} {nodes}, "
            f"but the links across that cut ({links}) can take at most {room[cut]:g}"
        )
    return None


def _wide_demand(network: Network, state: int, ceiling: np.ndarray) -> str | None:
    volume = network.traffic.volume.max(axis=2) * network.required(state)
    target, source = np.unravel_index(volume.argmax(), volume.shape)
    wide = network.alive(state) & (ceiling >= volume[target, source])
    part = parts(network.graph, (wide | wide[np.arange(network.arcs) ^ 1])[None])[0]
    if volume[target, source] and part[target] != part[source]:
        return (
            f"{_demand(network, int(target), int(source))} of {volume[target, source]:g} must stay on one path, "
            f"but {_when(network, state)} every path has a link that cannot take that much"
        )
    return None


def _forced_hardware(task: BackboneTask) -> str | None:
    """Whether the hardware that is in place or required already overdraws something."""
    network, catalogue = task.network, task.network.catalogue
    if hardware_is_valid(network, catalogue.least):
        return None
    if (cost := catalogue.cost(catalogue.least)) > catalogue.budget * (1 + 1e-9):
        return f"the hardware that `min` requires costs {cost:g}, above the budget of {catalogue.budget:g}"

    def impossible(balances: tuple) -> bool:
        model = LinearModel()
        Dimensioning(model, replace(network, catalogue=replace(catalogue, balances=balances)))
        return model.solve(task, effort="light").status == "infeasible"

    if not impossible(catalogue.balances):
        return None
    short = [balance for balance in catalogue.balances if not balance.holds(catalogue.least)]
    short = [balance for balance in short if impossible((balance,))][:1] or short
    what = _listed([f"{balance.resource} at {balance.where}" for balance in short])
    return f"the hardware that is installed or required by `min` needs more than can be provided of: {what}"


def probable_cause(scenario: Scenario, solve: Callable[[Scenario, float], BackbonePlan]) -> str:
    """For a scenario proved infeasible: a rule without which `solve(scenario, share of the time)` finds a plan."""
    easings = list(_easings(scenario))
    for cause, eased in easings:
        plan = solve(eased, 1 / len(easings))
        if plan.found:
            return cause + (f" (one costs {plan.cost:g})" if "budget" in cause else "")
    return "no weights route all demands within the capacity that can be installed and the other limits together"


def _easings(scenario: Scenario) -> Iterator[tuple[str, Scenario]]:
    # Any plan will do, and under `cost` unlimited hardware does no harm.
    default = 1 if scenario.goal == "cost" else 1e9
    groups = [
        group.model_copy(update={"max": default if group.max is None else group.max}) for group in scenario.load_groups
    ]
    base = scenario.replace(objective="cost", load_groups=[*groups, {"name": "\0", "max": default}])
    hardware, routing = base.hardware, base.routing
    if hardware.budget is not None:
        cause = f"the budget of {hardware.budget:g} runs out: there are plans without it"
        yield cause, base.replace(hardware=hardware.model_copy(update={"budget": None}))
    for resource in hardware.resources:
        yield f"the resource {resource!r} runs out: there are plans without its limit", _without(base, resource)
    if base.constraints:
        yield "the side constraints cannot be met: there are plans without them", base.replace(constraints=())
    if routing.max_changes is not None or any(link.pinned for link in base.links):
        links = [link.model_copy(update={"pinned": False}) for link in base.links]
        cause = "too few weights may change: there are plans without `pinned` and `max_changes`"
        yield cause, base.replace(links=links, routing=routing.model_copy(update={"max_changes": None}))
    if routing.max_weight < 65534:
        cause = f"`max_weight` of {routing.max_weight} is too low: there are plans with larger weights"
        yield cause, base.replace(routing=routing.model_copy(update={"max_weight": 65534}))
    if any(
        getattr(row, key) is not None for rows in (*base.traffic.values(), [routing]) for row in rows for key in _LIMITS
    ):
        cause = "the hop and delay limits cannot all be met within the capacity: there are plans without them"
        yield cause, Scenario.model_validate(_pruned(base.to_data(), lambda key, _: key in _LIMITS))
    if len(base.load_groups) > 1:
        cause = "the load groups' limits cannot be met: there are plans without them"
        yield cause, base.replace(load_groups=base.load_groups[-1:])
    if base.failures != type(base.failures)():
        yield (
            "no weights fit the traffic in all failures: there are plans for the intact network",
            base.replace(failures={}),
        )


def _without(scenario: Scenario, resource: str) -> Scenario:
    return Scenario.model_validate(_pruned(scenario.to_data(), lambda key, parent: (parent, key) == ("uses", resource)))


def _pruned(data: Any, unwanted: Callable[[str, str], bool], parent: str = "") -> Any:
    if isinstance(data, dict):
        return {key: _pruned(value, unwanted, key) for key, value in data.items() if not unwanted(key, parent)}
    return [_pruned(value, unwanted, parent) for value in data] if isinstance(data, list) else data
