"""The checker's own reading of `max_stretch`."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from netdesign.scenario import Link, Scenario
from netdesign.verify.hardware import could_be_built, in_service


def stretch_limits(scenario: Scenario, factors: np.ndarray) -> np.ndarray:
    """[target, source]: the delays that factors[target, source] allow. An infinite factor allows any."""
    least = _least_delays(scenario, [link for link in scenario.links if in_service(scenario, link)])
    if (apart := np.isinf(least)).any():
        candidates = [link for link in scenario.links if could_be_built(scenario, link)]
        least[apart] = _least_delays(scenario, candidates)[apart]

    limited = np.isfinite(factors)
    limits = np.full(factors.shape, np.inf)
    limits[limited] = factors[limited] * least[limited]
    return limits


def _least_delays(scenario: Scenario, links: list[Link]) -> np.ndarray:
    """[router, router]"""
    number = {node.id: index for index, node in enumerate(scenario.nodes)}
    slowest_first = sorted(links, key=lambda link: -link.delay)  # of parallel links, the quickest stays
    delays = {tuple(sorted(number[end] for end in link.ends)): link.delay for link in slowest_first}
    ends = np.array(list(delays), np.int32).reshape(-1, 2)
    # A stored 0 is a link without delay.
    graph = csr_array((np.array(list(delays.values()), float), (ends[:, 0], ends[:, 1])), shape=(len(number),) * 2)
    return shortest_path(graph, method="D", directed=False)
