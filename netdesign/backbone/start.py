"""An earlier plan as the first solution: taken as it is, repaired, or dropped."""

from dataclasses import dataclass, replace

import numpy as np

from netdesign.backbone.solution import Solution, hardware_is_valid, weights_are_valid
from netdesign.backbone.task import BackboneTask
from netdesign.conditions import Design, Units
from netdesign.network import Network
from netdesign.plan import BackbonePlan, Plan
from netdesign.routing.loads import Routing, route
from netdesign.solving.task import allowance
from netdesign.text import number, percent, some

_LARGEST_WEIGHT = 2**24  # above every `max_weight`, and safe from overflow
_ORDERING_WORK = 30.0  # the order that the start holds is tried first, so this is seldom used up


@dataclass(frozen=True)
class Start:
    """An earlier design in the numbering of today's network."""

    weights: np.ndarray
    """[arc]: 0 where it has no link."""
    counts: np.ndarray
    """[item]"""
    gone: tuple[str, ...]
    """What it holds and the scenario does not offer."""


def read_start(network: Network, plan: Plan | None) -> Start | None:
    """Links, nodes and components are matched by name."""
    if plan is None or plan.backbone is None or not plan.backbone.found:
        return None
    scenario, stated = network.scenario, plan.backbone
    former_ends = {link.name: link.ends for link in plan.scenario.links}
    weights = np.zeros((len(network.links), 2), int)
    for position, link in enumerate(scenario.links):
        if link.name in stated.links:
            pair = [min(max(weight, 1), _LARGEST_WEIGHT) for weight in stated.links[link.name].weight]
            weights[position] = pair[::-1] if former_ends.get(link.name) == link.ends[::-1] else pair
    design = Design(scenario, stated)
    terms = [
        Units(component, network.links[place] if at == "link" else None, network.nodes[place] if at == "node" else None)
        for component, at, place in network.catalogue.items
    ]
    counts = np.array([design.value(term) for term in terms], int)
    return Start(network.unstated(weights.ravel()), counts, _gone(network, stated, terms))


def _gone(network: Network, stated: BackbonePlan, terms: list[Units]) -> tuple[str, ...]:
    known_links, offered = set(network.links), set(terms)
    gone = [f"link {name}" for name in stated.links if name not in known_links]
    places = [
        *((name, None, held) for name, held in (stated.idle_links | stated.links).items() if name in known_links),
        *((None, name, held) for name, held in stated.nodes.items()),
        (None, None, stated.shared),
    ]
    for link, node, held in places:
        parts = (part for part, units in held.components.items() if units and Units(part, link, node) not in offered)
        gone += [f"{part} at {link or node or 'the network'}" for part in parts]
    return tuple(gone)


def with_room_for(start: Start | None, limited: Network, whole: Network) -> Network:
    """The network with lowered limits on hardware, raised again where they would rule out a valid start.

    Those limits keep an optimal design, but a short run need not find one.
    """
    if start is None or (start.counts <= limited.catalogue.most).all() or not hardware_is_valid(whole, start.counts):
        return limited
    most = np.maximum(limited.catalogue.most, start.counts)
    return replace(limited, catalogue=replace(limited.catalogue, most=most))


def offer_start(start: Start, task: BackboneTask) -> Solution | None:
    """Make the start the best plan, if it is valid or can be repaired, and say which. Returns a valid start."""
    network = task.network
    if not start.weights.any() and start.gone:
        task.notice("the start has none of the backbone's links, and was dropped")
        return None
    routing = route(network, start.weights * np.repeat(network.candidate, 2))
    design = task._assessed(routing, start.counts)
    solution = design and _in_safe_order(design, task)
    if solution:
        task._keep(solution)
    if solution and not start.gone and (solution.weights == start.weights).all():
        task.notice(f"the start's backbone is valid, with {_valued(network, solution)}")
        return solution
    cause = "no safe roll-out was found for it" if design and not solution else _misfit(network, start, routing)
    if repaired := solution or _repaired(start, task):
        task.notice(f"the start does not fit ({cause}), and was repaired to {_valued(network, repaired)}")
    else:
        task.notice(f"the start does not fit ({cause}), and was dropped")
    return solution


def _in_safe_order(design: Solution, task: BackboneTask) -> Solution | None:
    """On an allowance of its own: neither a short limit nor Ctrl-C may cost a valid start."""
    guard = task._job.guard
    if guard is None:
        return design
    guard.note(design)
    return guard.ordered(design, allowance(_ORDERING_WORK, counts_work=True))


def _repaired(start: Start, task: BackboneTask) -> Solution | None:
    """Its weights made legal and free of ties, with hardware fitted anew; failing that, with every link open."""
    network, known = task.network, start.weights > 0
    longest = network.undrained(start.weights).max(initial=1)  # so that a new link draws little of the traffic
    opened = np.where(known, start.weights, np.where(network.today > 0, network.today, longest))
    needed = known | np.repeat(network.always_built, 2)
    solution = task.offer(opened * needed)
    if solution is None and (np.repeat(network.candidate, 2) & ~needed).any():
        solution = task.offer(opened)
    return solution


def _misfit(network: Network, start: Start, routing: Routing) -> str:
    if start.gone:
        return f"the scenario has no {some(start.gone, 3)}"
    if not weights_are_valid(network, start.weights):
        return "its weights break `max_weight`, `symmetric`, `pinned`, `drained` or `max_changes`"
    if ((start.weights[::2] > 0) != network.built(start.counts)).any():
        return "other links have capacity"
    if routing.cut_off.any():
        return "it leaves demands without a path"
    if routing._uses_drained.any():
        return "it sends traffic over a drained link"
    if routing.faulty.any():
        return "its paths tie, or break a limit on hops or delay"
    if not hardware_is_valid(network, start.counts):
        return "its hardware breaks a limit, a resource or the budget"
    return "it overloads a link, or breaks a constraint"


def _valued(network: Network, solution: Solution) -> str:
    objective = network.objective
    value = percent(solution.objective) if objective.is_fraction else number(solution.objective)
    return f"a {objective.noun(network.scenario)} of {value}"
