"""A plan's loads as the plan states them, which spares a large network one more routing of all its failures."""

from collections.abc import Iterator

import numpy as np

from netdesign.analysis.evaluation import Direction, Evaluation
from netdesign.backbone.solution import utilization
from netdesign.network import Network
from netdesign.plan import BackbonePlan
from netdesign.routing.loads import route


def planned_directions(
    network: Network, plan: BackbonePlan, weights: np.ndarray, counts: np.ndarray
) -> tuple[Direction, ...]:
    """As `Evaluation.directions`, for a verified plan."""
    matrices = list(network.scenario.traffic)
    directions = tuple(_stored(network, plan, matrices[0]))
    # A plan names no worst matrix for each link, and its largest load need not be the worst if members fail.
    if len(matrices) == 1 and len(directions) == 2 * len(plan.links) and not network.bundles.links.any():
        return directions
    return Evaluation(route(network, weights), counts).directions


def _stored(network: Network, plan: BackbonePlan, matrix: str) -> Iterator[Direction]:
    for link in network.scenario.links:
        built = plan.links.get(link.name)
        if not (built and built.capacity and built.load and built.peak_load and built.peak_state):
            continue
        normal, peak = utilization(np.array([built.load, built.peak_load]), np.array(built.capacity)).tolist()
        for side in (0, 1):
            yield Direction(
                link=link.name,
                source=link.ends[side],
                target=link.ends[1 - side],
                weight=built.weight[side],
                capacity=built.capacity[side],
                load=built.load[side],
                utilization=normal[side],
                peak_load=built.peak_load[side],
                peak_utilization=peak[side],
                peak_state=built.peak_state[side],
                peak_matrix=matrix,
            )
