"""Prescribed next hops."""

from typing import NamedTuple

import numpy as np

from netdesign.routing.loads import Routing


class Forwarding(NamedTuple):
    """One table for each of some (state, target) pairs.

    A router with any arc marked must have exactly the marked arcs on its shortest paths. The others are free.
    """

    state: np.ndarray
    """[table]"""
    target: np.ndarray
    """[table]"""
    arcs: np.ndarray
    """[table, arc]"""

    def take(self, tables: np.ndarray) -> "Forwarding":
        """Only these tables, by number or by mask."""
        return Forwarding(self.state[tables], self.target[tables], self.arcs[tables])


def forwarding_of(routing: Routing) -> Forwarding:
    """The next hops that carry traffic. Tables that a failure does not change are implied, and left out."""
    state, target = np.array(np.nonzero(routing.rerouted)).copy()
    arcs = np.zeros((len(state), routing.network.arcs), bool)
    for table in range(len(state)):
        arcs[table] = routing.towards(int(target[table]), int(state[table]))[1].used
    return Forwarding(state, target, arcs)
