"""`max_stretch` as a delay limit, so that no solver needs to know the difference."""

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from netdesign.network.graph import DELAY_ROUNDING, NORMAL, Graph, Traffic
from netdesign.scenario import Scenario


def stretch_factors(scenario: Scenario, index: dict[str, int]) -> np.ndarray | None:
    """[target, source]: the strictest `max_stretch` of each pair, or infinity. None if the scenario has none."""
    default = scenario.routing.max_stretch
    rows = [
        row
        for demands in scenario.traffic.values()
        for row in demands
        if (row.max_stretch or default) and row.volume > 0 and row.source != row.target
    ]
    if not rows:
        return None
    factors = np.full((len(index), len(index)), np.inf)
    pairs = np.array([index[row.target] for row in rows]), np.array([index[row.source] for row in rows])
    np.minimum.at(factors, pairs, np.array([row.max_stretch or default for row in rows], float))
    return factors


def least_sums(graph: Graph, per_arc: np.ndarray, in_service: np.ndarray, candidate: np.ndarray) -> np.ndarray:
    """[target, source]: the least sum of per_arc[arc] over the links in service, else over the candidates."""
    nodes = len(graph.first_out) - 1

    def over(links: np.ndarray) -> np.ndarray:
        arcs = np.repeat(links, 2) & graph.usable
        direct = np.full((nodes, nodes), np.inf)
        np.minimum.at(direct, (graph.head[arcs], graph.tail[arcs]), per_arc[arcs])
        least = dijkstra(csgraph_from_dense(np.where(graph.transit[:, None], direct, np.inf), null_value=np.inf))
        if graph.transit.all():
            return least
        onwards = np.where(graph.transit[:, None], least, np.where(np.eye(nodes), 0, np.inf))
        for arc in np.flatnonzero(arcs & ~graph.transit[graph.head]):  # such an arc can only end a path
            least[graph.head[arc]] = np.minimum(least[graph.head[arc]], onwards[graph.tail[arc]] + per_arc[arc])
        return least

    today = over(in_service)
    return today if np.isfinite(today).all() else np.where(np.isfinite(today), today, over(candidate))


def with_stretch(traffic: Traffic, factors: np.ndarray, least_delay: np.ndarray) -> Traffic:
    """The traffic with its delay limits in the normal state tightened. Both arrays are [target, source]."""
    limit = np.multiply(factors, least_delay, out=np.full(factors.shape, np.inf), where=np.isfinite(factors))
    max_delay = traffic.max_delay.copy()
    max_delay[NORMAL] = np.minimum(max_delay[NORMAL], limit * DELAY_ROUNDING)
    return traffic._replace(max_delay=max_delay, limited=True)
