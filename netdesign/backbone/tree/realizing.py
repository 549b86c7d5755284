"""From an integral point to the weights that route it, or to the rows that rule it out."""

import numpy as np

from netdesign.backbone.tree.admissibility import choices, conflict_row, linking_rows, out_degree_rows
from netdesign.backbone.tree.point import Point
from netdesign.routing.conflicts import check_admissible, irreducible_conflict
from netdesign.routing.fitting import complete_part, router_weights
from netdesign.routing.forwarding import Forwarding
from netdesign.solving.incremental import Undecided
from netdesign.solving.linear import Row
from netdesign.solving.task import Task


def weights_or_objections(point: Point, task: Task, *, any_size: bool = False) -> tuple[np.ndarray | None, list[Row]]:
    """Legal weights[arc] for the point's next hops, or else valid rows that it violates. With neither, it is undecided.

    `any_size` says that the model has rows which assume weights of any size: their limit then rules nothing out.
    """
    network = point.network
    if rows := linking_rows(point, 0.01, 200) + out_degree_rows(point, 0.01):
        return None, rows
    forwarding, built = point.forwarding(0.6), network.built(np.rint(point.counts))
    try:
        looping = np.flatnonzero((complete_part(network, forwarding).arcs != forwarding.arcs).any(axis=1))
        if len(looping):
            conflict = irreducible_conflict(network, forwarding.take(looping[:1]), task)
            return None, [conflict_row(point, conflict)] if conflict else []
        if conflict := check_admissible(network, forwarding, task).conflict:
            return None, [conflict_row(point, conflict)]
        if forwarding.arcs[:, ~np.repeat(built, 2)].any():
            return None, []
        if point._formulation.whole_weights and network.free_weights:
            return np.rint(point.weights) * np.repeat(built, 2), []
        weights = router_weights(network, forwarding, built, task)
        if weights is not None or any_size:
            return weights, []
        return None, [_beyond_weight_limits(point, forwarding, built, task)]
    except Undecided:
        return None, []


def _beyond_weight_limits(point: Point, forwarding: Forwarding, built: np.ndarray, task: Task) -> Row:
    """The routing needs weights that the scenario forbids. So it does with any further links built."""
    needed = np.ones(len(forwarding.state), bool)
    for table in reversed(range(len(needed))):
        needed[table] = False
        needed[table] = router_weights(point.network, forwarding.take(needed), built, task) is not None
    row = conflict_row(point, choices(point, forwarding.take(needed)))
    optional = point.columns.built[built & ~point.network.always_built]
    return Row([*row.columns, *optional], [*row.coefficients, *[1] * len(optional)], upper=row.upper + len(optional))
