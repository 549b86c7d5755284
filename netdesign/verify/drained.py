"""The checker's own reading of which drained links must carry nothing, and when."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from netdesign.scenario import Link, Scenario
from netdesign.verify.states import State, islands, links_down

_LEAST_COSTED_OUT, _NEVER_USED = 65535, 2**24 - 1


def bypassed_links(scenario: Scenario, states: Sequence[State]) -> dict[str, np.ndarray]:
    """For each link that is costed out both ways, [state]: whether ordinary links in place still join its ends."""
    weights = {link.name: link.weight or (0, 0) for link in scenario.links}
    out = [
        link for link in scenario.links if link.drained and _LEAST_COSTED_OUT <= min(weights[link.name]) < _NEVER_USED
    ]
    if not out:
        return {}

    least = min(min(weights[link.name]) for link in out)
    ordinary = [
        link
        for link in scenario.links
        if not link.drained and max(weights[link.name]) < least and _is_certain(scenario, link)
    ]
    number = {node.id: index for index, node in enumerate(scenario.nodes)}

    @cache
    def labels(barriers: frozenset[str]) -> np.ndarray:
        """[state, router], over the ordinary links that touch none of these routers."""
        links = [link for link in ordinary if barriers.isdisjoint(link.ends)]
        ends = np.array([[number[end] for end in link.ends] for link in links], int).reshape(-1, 2)
        return islands(len(number), ends, links_down(states, links))

    without_transit = frozenset(node.id for node in scenario.nodes if not node.transit)
    bypassed = {}
    for link in out:
        label = labels(without_transit.difference(link.ends))
        bypassed[link.name] = label[:, number[link.ends[0]]] == label[:, number[link.ends[1]]]
    return bypassed


def _is_certain(scenario: Scenario, link: Link) -> bool:
    """Whether every design has the link."""
    offered = scenario.offered(link).values()
    return any(link.capacity) or any(part.capacity and (part.installed or part.min) for part in offered)
