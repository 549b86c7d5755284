"""Why no design exists, in a planner's words: the causes that can be read off the network."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from netdesign.backbone.model.dimensioning import Dimensioning, load_ceiling
from netdesign.backbone.model.hardware_limits import with_hardware_limits
from netdesign.backbone.solution import hardware_is_valid
from netdesign.backbone.task import BackboneTask
from netdesign.network import Network, OperatingState, compile_network
from netdesign.network.cuts import cut_arcs, cut_traffic, node_cuts
from netdesign.network.delay import binding_stretch
from netdesign.network.graph import arc_hops
from netdesign.network.reach import parts, reach
from netdesign.routing.loads import distances
from netdesign.scenario.base import NEVER_USED
from netdesign.solving.linear import LinearModel

_MOST_NAMED = 6
_MOST_WIDTHS = 16


def evident_cause(task: BackboneTask) -> str | None:
    """A proof of infeasibility that takes little work, if there is one."""
    network, task = task.network, task.within(task.remaining / 20 + 0.2)
    ceiling, thinned = load_ceiling(network, np.inf), load_ceiling(network, np.inf, thinned=True)
    binding = thinned[: len(network.state_classes), network.alive(0)].min(initial=np.inf) < network.total_traffic
    sides = node_cuts(network, 300) if binding else np.zeros((0, len(network.nodes)), bool)
    sides = np.concatenate([sides, ~sides])
    cause = _unconnected(network) or _forced_hardware(task)
    for state in network.operating_states:
        if cause or task.should_stop():
            break
        cause = _path_limit(network, state) if network.traffic.limited else None
        if binding:
            own = (thinned if network.bundles.states[state.number] else ceiling)[state.state_class]
            cause = cause or _thin_cut(network, state, sides, own)
            cause = cause or (None if network.ecmp else _wide_demand(network, state, own))
        cause = cause and cause + _idle_links(network, state)
        task.spend(1e-4 + 1e-8 * len(sides) * network.arcs)
    return cause


def _idle_links(network: Network, state: OperatingState) -> str:
    """The drained links that a cause has left out, as the end of its sentence."""
    idle = np.flatnonzero(network._costed_out[state.number] & ~state.down[::2])
    names = _listed([network.links[link] for link in idle])
    return f"; drained links that have a way round carry nothing ({names})" if names else ""


def _when(state: OperatingState) -> str:
    during, member, _ = state.name.partition("member:")
    if member and state._network.bundles.states[state.number]:
        # The loads are the same whichever member fails, so the ceiling is that of all bundles at once.
        out = f" while {during[:-1].replace(':', ' ', 1)} is out" if during else ""
        return f"if any bundle may lose a member{out}"
    return f"when {state.name.replace(':', ' ', 1)} fails" if state.number else "in the normal state"


def _demand(network: Network, target: int, source: int) -> str:
    return f"the demand from {network.nodes[source]} to {network.nodes[target]}"


def _amount(network: Network, value: float, dimension: str = "traffic") -> str:
    rounded = float(f"{value:.8g}")  # limits carry a tolerance
    return f"{rounded:,.13g} {getattr(network.scenario.units, dimension) or ''}".rstrip()


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _unconnected(network: Network) -> str | None:
    graph, nodes = network.graph, np.arange(len(network.nodes))
    candidates = np.repeat(network.candidate, 2)[None]
    joined = reach(graph, candidates).joined(0, nodes, nodes[:, None])  # [target, source]
    for target, source in np.argwhere(network.traffic.wanted & ~joined)[:1]:
        cause = f"{_demand(network, target, source)} has no path, even with every candidate link built"
        part = parts(graph, candidates)[0]
        if part[source] == part[target]:
            refusing = _listed([network.nodes[node] for node in np.flatnonzero(~graph.transit)])
            unused = _listed([network.links[link] for link in np.unique(np.flatnonzero(~graph.usable) // 2)])
            bars = [f"passes a router with `transit: false` ({refusing})"] * bool(refusing)
            bars += [f"takes a direction with the weight {NEVER_USED} ({unused})"] * bool(unused)
            cause += f": each way there {' or '.join(bars)}"
        if empty := [name for name, candidate in zip(network.links, network.candidate, strict=True) if not candidate]:
            cause += f"; these links have no capacity and nothing to install (see --capacity): {_listed(empty)}"
        return cause
    return None


def _path_limit(network: Network, state: OperatingState) -> str | None:
    measures: list[tuple[np.ndarray, np.ndarray, Callable[[float], str]]] = [
        (arc_hops(network.graph), state.max_hops, lambda hops: f"{hops:g} hop{'s' * int(hops != 1)}"),
        (network.graph.delay, state.max_delay, lambda delay: f"a delay of {_amount(network, delay, 'delay')}"),
    ]
    for step, limit, amount in measures:
        if np.isfinite(limit).any():
            least = distances(network.graph, np.where(state.alive, step, np.inf))
            for target, source in np.argwhere(state.required & (least > limit))[:1]:
                by_delay = step is network.graph.delay and not state.number
                stretch = binding_stretch(network)[target, source] if by_delay else 0
                rule = f" by a `max_stretch` of {stretch:g}" if stretch else ""
                return (
                    f"{_demand(network, target, source)} is limited to {amount(limit[target, source])}{rule}, "
                    f"but {_when(state)} its best path has {amount(least[target, source])}"
                )
    return None


def _thin_cut(network: Network, state: OperatingState, sides: np.ndarray, ceiling: np.ndarray) -> str | None:
    need, arcs = cut_traffic(network, sides, state.number), cut_arcs(network, sides, state.number)
    room = arcs @ ceiling
    for cut in np.flatnonzero(need > room)[:1]:
        working = state.routers_up
        leaving = (sides[cut] & working).sum() <= working.sum() / 2
        nodes = _listed([network.nodes[node] for node in np.flatnonzero((sides[cut] == leaving) & working)])
        links = _listed([network.links[arc // 2] for arc in np.flatnonzero(arcs[cut])])
        return (
            f"{_when(state)}, traffic of {_amount(network, need[cut])} must "
            f"{'leave' if leaving else 'reach'} {nodes}, "
            f"but the links across that cut ({links}) can take at most {_amount(network, room[cut])}"
        ) + _held_back(network, state, lambda more: arcs[cut] @ more >= need[cut])  # noqa: B023, called at once
    return None


def _wide_demand(network: Network, state: OperatingState, ceiling: np.ndarray) -> str | None:
    volume = state.volume.max(axis=2)

    def stuck(ceiling: np.ndarray) -> np.ndarray:
        """[target, source]: the demands that the links wide enough for them do not connect."""
        width = ceiling.reshape(-1, 2).max(axis=1).repeat(2) * state.alive
        steps = np.unique(width[width < volume.max()])[-_MOST_WIDTHS:]
        found = np.zeros(volume.shape, bool)
        for step, part in zip(steps, parts(network.graph, width > steps[:, None]) if len(steps) else (), strict=True):
            found |= (volume > step) & (part[:, None] != part[None, :])
        return found

    if not (too_wide := stuck(ceiling)).any():
        return None
    target, source = divmod(int((volume * too_wide).argmax()), len(volume))
    return (
        f"{_demand(network, target, source)} of {_amount(network, volume[target, source])} must stay on one path, "
        f"but {_when(state)} every path has a link that cannot take that much"
    ) + _held_back(network, state, lambda more: not stuck(more)[target, source])


def _held_back(network: Network, state: OperatingState, suffices: Callable[[np.ndarray], bool]) -> str:
    """Which rules keep the links from a ceiling[arc] that would suffice, as the end of a sentence."""
    stated = compile_network(network.scenario, failures=()).catalogue  # before any limit was derived
    groups, resources = network.groups, network.scenario.hardware.resources

    def without(*rules: str) -> bool:
        catalogue = replace(
            stated,
            balances=tuple(row for row in stated.balances if f"the resource {row.resource!r}" not in rules),
            budget=np.inf if budget in rules else stated.budget,
            most=np.full(len(stated.most), np.inf) if counts in rules else stated.most,
        )
        limit = np.maximum(groups.limit, 1) if spare in rules else groups.limit
        relaxed = replace(network, goal="cost", catalogue=catalogue, groups=replace(groups, limit=limit))
        ceiling = load_ceiling(with_hardware_limits(relaxed), np.inf, thinned=network.bundles.states[state.number])
        return bool(suffices(ceiling[state.state_class]))

    budget = f"the budget of {_amount(network, stated.budget, 'cost')}"
    counts, spare = "the components' `max`", "the load groups' `max`"
    rules = [budget] * bool(np.isfinite(stated.budget)) + [f"the resource {name!r}" for name in resources]
    if without():  # it took a linear program over all of these to find the ceiling
        return f"; what runs out is {' and '.join(rules)}" if rules else ""
    rules += [counts, spare]
    if alone := [rule for rule in rules if without(rule)]:
        return f"; what runs out is {' or '.join(alone)}"
    if not without(*rules):
        return ""
    for rule in list(rules):
        if without(*(rest := [other for other in rules if other != rule])):
            rules = rest
    return f"; what runs out is {' and '.join(rules)}"


def _forced_hardware(task: BackboneTask) -> str | None:
    """Whether the hardware that is in place or required already overdraws something."""
    network, catalogue = task.network, task.network.catalogue
    if hardware_is_valid(network, catalogue.least):
        return None
    if (cost := catalogue.cost(catalogue.least)) > catalogue.budget * (1 + 1e-9):
        cost_text, budget = (_amount(network, amount, "cost") for amount in (cost, catalogue.budget))
        return f"the hardware that `min` requires costs {cost_text}, above the budget of {budget}"

    def impossible(balances: tuple) -> bool:
        model = LinearModel()
        Dimensioning(model, replace(network, catalogue=replace(catalogue, balances=balances)))
        return model.solve(task, effort="light").status == "infeasible"

    if not impossible(catalogue.balances):
        return None
    short = [balance for balance in catalogue.balances if not balance.holds(catalogue.least)]
    short = [balance for balance in short if impossible((balance,))][:1] or short
    what = _listed([f"{balance.resource} at {balance.where}" for balance in short])
    return f"the hardware that is installed, or that `min` requires, runs out of {what}"
