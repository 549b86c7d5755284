"""What metrics each protocol can carry, and new weights for a plan whose own are too large."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from netdesign.errors import InputError
from netdesign.exporting.deployed import Deployed
from netdesign.network import Network
from netdesign.plan import BackbonePlan
from netdesign.routing.fitting import WeightFit
from netdesign.routing.forwarding import forwarding_of
from netdesign.routing.loads import distances, route
from netdesign.solving.incremental import Undecided
from netdesign.solving.task import allowance

Protocol = Literal["ospf", "isis", "isis-narrow"]
"""A routing protocol with its style of metric, which sets the range of the weights."""


class Limits(NamedTuple):
    title: str
    metric: int
    path: int
    drained: int
    """The largest metric that routers take. By custom it marks a drained link."""


_PREFIX_METRIC = 10  # what routers add by default for the destination's own interface
LIMITS: dict[str, Limits] = {
    "ospf": Limits("OSPF", 65534, 2**24 - 2 - _PREFIX_METRIC, 65535),
    "isis": Limits("IS-IS with wide metrics", 2**24 - 2, 0xFE000000 - _PREFIX_METRIC, 2**24 - 2),
    "isis-narrow": Limits("IS-IS with narrow metrics", 63, 1023 - _PREFIX_METRIC, 63),
}
_WORK = 30  # counted, not timed, so that each export of a plan arrives at the same weights


def misfit(network: Network, weights: np.ndarray, limits: Limits) -> str | None:
    """Why the protocol cannot carry these weights, if it cannot."""
    if cause := _drained_misfit(network, weights, limits):
        return cause
    # A weight that stays as it is today may be the largest of all, which new weights keep clear of.
    free = np.where((weights == network.today) & (weights <= limits.drained), 0, weights)
    if free.max(initial=0) > limits.metric:
        link, most = network.links[free.argmax() // 2], limits.drained if free.max() > limits.drained else limits.metric
        return f"link {link} has the weight {free.max()}, and {limits.title} allows at most {most}"
    heaviest = np.sort(weights.reshape(-1, 2).max(axis=1))[::-1]
    if heaviest[: len(network.nodes) - 1].sum() <= limits.path:
        return None
    for state in network.operating_states:
        table = distances(network.graph, state.lengths(weights))
        table[np.isinf(table)] = 0
        target, source = np.unravel_index(table.argmax(), table.shape)
        if table.max() > limits.path:
            return (
                f"in state {state.name} the path from {network.nodes[source]} to {network.nodes[target]} has the "
                f"metric {table.max():.0f}, and {limits.title} allows at most {limits.path}"
            )
    return None


def _drained_misfit(network: Network, weights: np.ndarray, limits: Limits) -> str | None:
    kept = weights - network.undrained(weights)
    if kept.max(initial=0) <= limits.drained:
        return None
    link = network.links[kept.argmax() // 2]
    return f"link {link} is drained at the weight {kept.max()}, and {limits.title} allows at most {limits.drained}"


def refitted(deployed: Deployed, limits: Limits, cause: str) -> BackbonePlan:
    """The plan with weights that fit, and that give every demand the same paths in every state."""
    network = deployed.network
    if drained := _drained_misfit(network, deployed.weights, limits):
        raise InputError(f"{drained}: choose the protocol that is in use, or drain the link at {limits.drained}")
    largest = min(limits.metric, network.undrained(deployed.weights).max() - 1)
    advice = f"plan again with `routing.max_weight` at {largest} or less, or choose another protocol"
    try:
        weights = _same_paths(deployed, limits)
    except Undecided:
        raise InputError(f"{cause}. The search for smaller weights with the same paths ran out: {advice}") from None
    if weights is None:
        ties = "" if network.free_weights else " that respect the pinned links and `max_changes`"
        raise InputError(f"{cause}. No smaller weights{ties} were found that keep the paths: {advice}")
    stated = network.stated(weights).reshape(-1, 2).tolist()
    plan, pairs = deployed.plan, dict(zip(network.links, map(tuple, stated), strict=True))
    changed = tuple(network.links[link] for link in np.flatnonzero(network.changed_links(weights)))
    return plan.model_copy(
        update={
            "links": {name: link.model_copy(update={"weight": pairs[name]}) for name, link in plan.links.items()},
            "before": plan.before and plan.before.model_copy(update={"changed_links": changed}),
            "rollout": (),  # it was ordered for the other weights
            "rollout_start": None,
            "rollout_proved": None,
            "rollout_optimal": None,
            "rollout_states": None,
        }
    )


def _same_paths(deployed: Deployed, limits: Limits) -> np.ndarray | None:
    network = replace(deployed.network, max_weight=min(limits.metric, deployed.network.max_weight))
    if network.free_weights:
        divided = deployed.weights // np.gcd.reduce(deployed.weights)
        if not misfit(network, divided, limits):
            return divided
    if (network.today > network.highest_weights)[np.repeat(network.pinned, 2) & (deployed.weights > 0)].any():
        return None
    forwarding = forwarding_of(deployed.routing)
    fit = WeightFit(network, forwarding, deployed.weights[::2] > 0, allowance(_WORK, counts_work=True))
    real = fit.real_weights()
    weights = fit.rounded(real) if real is not None and network.free_weights else None
    if real is not None and (weights is None or misfit(network, weights, limits)):
        weights = fit.whole_weights(network.max_weight, least=True)
    if weights is None or misfit(network, weights, limits):
        return None
    result = forwarding_of(route(network, weights))
    return weights if all(map(np.array_equal, forwarding, result)) else None
