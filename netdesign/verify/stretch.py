"""The checker's own reading of `max_stretch`."""

import networkx as nx
import numpy as np

from netdesign.scenario import Link, Scenario
from netdesign.verify.hardware import could_be_built, in_service


def stretch_limits(scenario: Scenario, factors: np.ndarray) -> np.ndarray:
    """[target, source]: the delays that factors[target, source] allow. An infinite factor allows any."""
    today = _graph(scenario, [link for link in scenario.links if in_service(scenario, link)])
    possible = _graph(scenario, [link for link in scenario.links if could_be_built(scenario, link)])
    names = [node.id for node in scenario.nodes]

    limits = np.full(factors.shape, np.inf)
    for target in np.flatnonzero(np.isfinite(factors).any(axis=1)):
        least = nx.single_source_dijkstra_path_length(today, names[target])
        if len(least) < len(names):
            least = nx.single_source_dijkstra_path_length(possible, names[target]) | least
        sources = np.flatnonzero(np.isfinite(factors[target]))
        limits[target, sources] = factors[target, sources] * [least.get(names[source], np.inf) for source in sources]
    return limits


def _graph(scenario: Scenario, links: list[Link]) -> nx.Graph:
    graph = nx.Graph()
    graph.add_nodes_from(node.id for node in scenario.nodes)
    for link in sorted(links, key=lambda link: -link.delay):  # of parallel links, the quickest stays
        graph.add_edge(*link.ends, weight=link.delay)
    return graph
