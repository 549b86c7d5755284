"""Why each purchase is necessary, and when each link would run out without any."""

import math
from collections.abc import Mapping

import numpy as np

from netdesign.analysis.evaluation import Evaluation
from netdesign.backbone.solution import Solution
from netdesign.network import Network
from netdesign.roadmap.result import Exhaustion, Strain
from netdesign.routing.loads import Routing, route
from netdesign.text import amount, percent, some, state_words

_FURTHEST_YEAR = 50  # a growth rate says nothing about later ones
_MOST_NAMED = 3


def strains(routing: Routing, counts: np.ndarray) -> dict[int, Strain]:
    """By link, for those that have capacity with this hardware."""
    network, evaluation = routing.network, Evaluation(routing, counts)
    used = evaluation._used.reshape(len(network.state_names), -1, 2).max(axis=2)  # [state, link]
    limit = evaluation._limit[network.class_of_state, ::2]
    found = {}
    for link in np.flatnonzero(network.built(counts)).tolist():
        fullness = used[:, link] / np.maximum(limit[:, link], np.finfo(float).eps)
        state = int((fullness >= fullness.max() * (1 - 1e-12)).argmax())  # a failure is named only if it matters
        found[link] = Strain(network.state_names[state], float(used[state, link]), float(limit[state, link]))
    return found


def purchase_reasons(solution: Solution, is_last: bool) -> tuple[str, ...]:
    """In the order of the plan's purchases: what this year's traffic and weights would do to last year's hardware."""
    network, catalogue = solution.routing.network, solution.routing.network.catalogue
    bought = solution.counts - catalogue.installed
    without = strains(solution.routing, catalogue.installed)
    reasons = []
    for item in np.flatnonzero(bought > 0).tolist():
        link, reason = int(catalogue.link[item]), None
        if catalogue.capacity[item] > 0:
            reason = _overload(without[link]) if link in without else _new_link(solution.routing, link)
        reason = reason or _resource(network, item, solution.counts)
        if reason is None and catalogue.least[item] > catalogue.installed[item]:
            reason = "the scenario's `min` requires it"
        elif reason is None:
            rule = "a side constraint or a preference" if network.scenario.constraints else "a preference"
            reason = f"no load needs it yet: it serves {rule if is_last else 'a later year, or ' + rule}"
        reasons.append(reason)
    return tuple(reasons)


def _overload(strain: Strain) -> str | None:
    if not strain.is_over:
        return None
    load = f"be at {percent(strain.utilization)}" if math.isfinite(strain.utilization) else "have no capacity left"
    return f"{state_words(strain.state)}, the link would {load}; its limit is {percent(strain.limit)}"


def _new_link(routing: Routing, link: int) -> str | None:
    network = routing.network
    load = routing.load[:, 2 * link : 2 * link + 2].max(axis=(1, 2))  # [state]
    if not load.any():
        return None
    state = network.state_names[int((load >= load.max() * (1 - 1e-12)).argmax())]
    return f"a new link, which carries {amount(load.max(), network.scenario.units.traffic)} {state_words(state)}"


def _resource(network: Network, item: int, counts: np.ndarray) -> str | None:
    """What would be overdrawn without the item's new units, and by which other purchases."""
    catalogue, fewer = network.catalogue, counts.copy()
    fewer[item] = catalogue.installed[item]
    for balance in catalogue.balances:
        if item in balance.items and not balance.holds(fewer):
            is_new = (balance.net < 0) & (counts > catalogue.installed)[balance.items]
            users = dict.fromkeys(_name(network, user) for user in balance.items[is_new].tolist())
            return f"{balance.resource} for {some(users, _MOST_NAMED) if users else 'the hardware in place'}"
    return None


def _name(network: Network, item: int) -> str:
    component, at, place = network.catalogue.items[item]
    return f"link {network.links[place]}" if at == "link" else component


def exhaustion(
    networks: Mapping[int, Network], stand_in: np.ndarray, growth: float | None, threads: int
) -> dict[str, Exhaustion]:
    """`networks` are today's under each year's traffic. stand_in[arc] is the weight of a link that has none today."""
    first = next(iter(networks.values()))
    counts = first.catalogue.installed
    has_weight = first.today.reshape(-1, 2).any(axis=1).repeat(2)
    weights = np.where(has_weight, first.today, stand_in) * first.built(counts).repeat(2)
    if not weights.any():
        return {}
    by_year = {year: strains(route(network, weights, threads), counts) for year, network in networks.items()}
    found = {}
    for link in np.flatnonzero(first.built(counts)).tolist():
        own = {year: by_link[link] for year, by_link in by_year.items()}
        over = next((year for year, strain in own.items() if strain.is_over), None)
        found[first.links[link]] = Exhaustion(_projected(own, growth) if over is None else over, own)
    return found


def _projected(strains: dict[int, Strain], growth: float | None) -> int | None:
    """Loads grow as the traffic does."""
    year, strain = max(strains.items())
    for later in range(year + 1, _FURTHEST_YEAR + 1) if growth and growth > 1 else ():
        strain = strain._replace(utilization=strain.utilization * (growth or 1))
        if strain.is_over:
            return later
    return None
