"""Irreducible conflicts: next hops that no weights, of whatever size, produce together."""

import math
from typing import NamedTuple

import numpy as np

from netdesign.network import Network
from netdesign.routing.fitting import WeightFit, complete_part
from netdesign.routing.forwarding import Forwarding
from netdesign.solving.incremental import IncrementalLP, Undecided
from netdesign.solving.linear import Row
from netdesign.solving.task import Task


class Choice(NamedTuple):
    """Towards `target` in `state`, one router uses exactly `arcs`."""

    state: int
    target: int
    arcs: tuple[int, ...]


class Admissibility(NamedTuple):
    weights: np.ndarray | None
    """[arc]: real weights that produce the complete paths of the forwarding, if there are any."""
    conflict: list[Choice]
    """Otherwise: choices that cannot all hold, though any fewer can."""


def check_admissible(network: Network, forwarding: Forwarding, task: Task) -> Admissibility:
    """Decide on the paths that the forwarding leads all the way. With neither weights nor a conflict, time ran out.

    Every candidate link counts as built: one that is not is like one with a huge weight, so conflicts hold for all
    designs.
    """
    complete = complete_part(network, forwarding)
    fit = WeightFit(network, complete, network.candidate, task)
    try:
        weights = fit.real_weights()
        if weights is not None:
            return Admissibility(weights, [])
        return Admissibility(None, irreducible_conflict(network, complete.take(fit.blamed_tables()), task))
    except Undecided:
        return Admissibility(None, [])


def irreducible_conflict(network: Network, forwarding: Forwarding, task: Task) -> list[Choice]:
    """Drop choices one by one while the LP (23) to (28) stays infeasible. Empty if it is feasible from the start.

    weight(u, v) - potential(u) + potential(v) is 0 on a chosen arc, at least 1 on its siblings, at least 0 elsewhere.
    """
    graph, nodes = network.graph, len(network.nodes)
    weights = len(network.links) if network.symmetric else network.arcs
    lower = np.concatenate([np.ones(weights), np.zeros(nodes * len(forwarding.state))])
    lp = IncrementalLP(np.zeros(len(lower)), lower, np.full(len(lower), np.inf))
    rows: list[Row] = []
    owned: dict[tuple[int, int], list[int]] = {}
    for table, (state, marked) in enumerate(zip(forwarding.state.tolist(), forwarding.arcs, strict=True)):
        decided, base = set(graph.tail[marked].tolist()), weights + table * nodes
        for arc in np.flatnonzero(network.state(state).towards(forwarding.target[table])).tolist():
            tail = int(graph.tail[arc])
            columns = [arc // 2 if network.symmetric else arc, base + tail, base + graph.head[arc]]
            if tail in decided:
                owned.setdefault((table, tail), []).append(len(rows))
            sides = (0, 0) if marked[arc] else (int(tail in decided), math.inf)
            rows.append(Row(columns, [1, -1, 1], *sides))
    lp.add_rows(rows)

    def enforce(choice: tuple[int, int], on: bool) -> None:
        for row in owned[choice]:
            lp.set_sides(row, *((rows[row].lower, rows[row].upper) if on else (0, math.inf)))

    if lp.solve() is not None:
        return []
    blamed, needed = set(lp.culprits().tolist()), []
    for choice in sorted(owned, key=lambda choice: not blamed.isdisjoint(owned[choice])):
        enforce(choice, False)
        if blamed.isdisjoint(owned[choice]):
            continue
        if lp.solve() is None:
            blamed = set(lp.culprits().tolist())
        else:
            enforce(choice, True)
            needed.append(choice)
    if lp.solve() is not None:  # a multiplier too small to see was needed after all
        needed = list(owned)
    task.spend(lp.work + 1e-5 * len(rows))
    return [
        Choice(
            int(forwarding.state[table]),
            int(forwarding.target[table]),
            tuple(np.flatnonzero(forwarding.arcs[table] & (graph.tail == node)).tolist()),
        )
        for table, node in needed
    ]
