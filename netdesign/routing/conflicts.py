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
    """Decide on the paths that the forwarding leads all the way. With neither weights nor a conflict, it is open.

    Every candidate link counts as built: one that is not is like one with a huge weight, so conflicts hold for all
    designs. The matter stays open if time runs out, or if it depends on which links to a LAN are built.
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


def _weight_columns(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """column[arc], or -1 where the weight is 0, and the least value of each column.

    No weight keeps traffic off an arc out of a LAN, but not building it does. So where that is a choice, the arc has a
    weight of its own, from 0 up.
    """
    column, out_of_lan = network.weight_number.copy(), network.graph.lan[network.graph.tail]
    weights, optional = column.max(initial=-1) + 1, out_of_lan & ~np.repeat(network.always_built, 2)
    column[out_of_lan] = -1
    column[optional] = weights + np.arange(optional.sum())
    return column, np.concatenate([np.ones(weights), np.zeros(optional.sum())])


def irreducible_conflict(network: Network, forwarding: Forwarding, task: Task) -> list[Choice]:
    """Drop choices one by one while the LP (23) to (28) stays infeasible. Empty if it is feasible from the start.

    weight(u, v) - potential(u) + potential(v) is 0 on a chosen arc, at least 1 on its siblings, at least 0 elsewhere.
    """
    graph, nodes = network.graph, len(network.nodes)
    column, least = _weight_columns(network)
    weights = len(least)
    lower = np.concatenate([least, np.zeros(nodes * len(forwarding.state))])
    lp = IncrementalLP(np.zeros(len(lower)), lower, np.full(len(lower), np.inf))
    rows: list[Row] = []
    owned: dict[tuple[int, int], list[int]] = {}
    for table, (state, marked) in enumerate(zip(forwarding.state.tolist(), forwarding.arcs, strict=True)):
        decided, base = set(graph.tail[marked].tolist()), weights + table * nodes
        for arc in np.flatnonzero(network.state(state).towards(forwarding.target[table])).tolist():
            tail = int(graph.tail[arc])
            terms = {base + tail: -1, base + graph.head[arc]: 1} | ({column[arc]: 1} if column[arc] >= 0 else {})
            if tail in decided:
                owned.setdefault((table, tail), []).append(len(rows))
            sides = (0, 0) if marked[arc] else (int(tail in decided), math.inf)
            rows.append(Row(list(terms), list(terms.values()), *sides))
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
