"""The checker's own reading of `max_stretch`."""

import numpy as np

from netdesign.scenario import Link, Scenario
from netdesign.verify.distances import least_lengths
from netdesign.verify.drained import bypassed_links
from netdesign.verify.hardware import could_be_built, in_service
from netdesign.verify.reach import usable_directions
from netdesign.verify.states import State


def stretch_limits(scenario: Scenario, factors: np.ndarray) -> np.ndarray:
    """[target, source]: the delays that factors[target, source] allow. An infinite factor allows any."""
    idle = {name for name, (bypassed,) in bypassed_links(scenario, [State("normal")]).items() if bypassed}
    links = [link for link in scenario.links if link.name not in idle]
    least = _least_delays(scenario, [link for link in links if in_service(scenario, link)])
    if (apart := np.isinf(least)).any():
        candidates = [link for link in links if could_be_built(scenario, link)]
        least[apart] = _least_delays(scenario, candidates)[apart]

    limited = np.isfinite(factors)
    limits = np.full(factors.shape, np.inf)
    limits[limited] = factors[limited] * least[limited]
    return limits


def _least_delays(scenario: Scenario, links: list[Link]) -> np.ndarray:
    """[target, source]"""
    number = {node.id: index for index, node in enumerate(scenario.nodes)}
    ends = np.array([[number[end] for end in link.ends] for link in links], int).reshape(-1, 2)
    delays = np.where(usable_directions(links), np.repeat([link.delay for link in links], 2), np.inf)
    return least_lengths(ends, delays, np.array([node.transit for node in scenario.nodes])).T
