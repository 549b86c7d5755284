"""What one set of weights does to the traffic, in every operating state."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netdesign.network import Graph, Network
from netdesign.routing.paths_kernel import (
    CUT_OFF,
    TIES,
    TOO_LONG,
    Spread,
    Tree,
    grow_tree,
    new_spread,
    new_tree,
    route_states,
    spread_traffic,
)


@dataclass(frozen=True, eq=False)
class Routing:
    network: Network
    weights: np.ndarray
    """[arc]: whole numbers; 0 where the link is not built."""
    load: np.ndarray
    """[state, arc, matrix]"""
    ties: np.ndarray
    """[state]: how many (router, destination) pairs with traffic have several next hops."""
    cut_off: np.ndarray
    """[state]: how many required demands have no path."""
    too_long: np.ndarray
    """[state]: how many demands break a hop or delay limit."""
    rerouted: np.ndarray
    """[state, target]: whether this state has its own routing towards the target."""

    @property
    def faulty(self) -> np.ndarray:
        """[state]: whether the routing breaks a rule there, capacities aside."""
        return (self.cut_off + self.too_long + (0 if self.network.ecmp else self.ties)) > 0

    @cached_property
    def peak(self) -> np.ndarray:
        """[state class, arc]: the largest load."""
        return np.stack([self.load[0].max(axis=1), self.load[1:].max(axis=(0, 2), initial=0)])

    def towards(self, target: int, state: int = 0) -> tuple[Tree, Spread]:
        return spread_towards(self.network, self.weights, target, state)


def as_lengths(weights: np.ndarray) -> np.ndarray:
    return np.where(weights > 0, weights, np.inf)


def route(network: Network, weights: np.ndarray) -> Routing:
    """Route every demand in every state, from scratch."""
    graph, traffic, states = network.graph, network.traffic, network.states
    lengths = np.where(states.down, np.inf, as_lengths(weights))
    load = np.zeros((*lengths.shape, traffic.volume.shape[2]))
    faults = np.zeros((len(lengths), 3), int)
    rerouted = np.zeros(states.part.shape, bool)
    trees, spreads = (new_tree(graph), new_tree(graph)), (new_spread(graph, traffic), new_spread(graph, traffic))
    for target in np.flatnonzero(traffic.wanted.any(axis=1)).tolist():
        route_states(graph, traffic, states, lengths, target, trees, spreads, load, faults, rerouted)
    return Routing(network, weights, load, faults[:, TIES], faults[:, CUT_OFF], faults[:, TOO_LONG], rerouted)


def routing_work(network: Network) -> float:
    """Roughly the seconds that `route` takes."""
    return 1e-4 + 1.5e-8 * len(network.nodes) * network.arcs * (1 + len(network.state_names))


def spread_towards(network: Network, weights: np.ndarray, target: int, state: int = 0) -> tuple[Tree, Spread]:
    tree, spread = new_tree(network.graph), new_spread(network.graph, network.traffic)
    lengths = np.where(network.states.down[state], np.inf, as_lengths(weights))
    spread_traffic(network.graph, network.traffic, lengths, target, tree, spread)
    return tree, spread


def distances(graph: Graph, lengths: np.ndarray) -> np.ndarray:
    """[target, source], for arc lengths of at least 0; infinity marks an arc that is not there."""
    tree = new_tree(graph)
    lengths = np.array(lengths, float)
    table = np.empty((len(tree.distance),) * 2)
    for target in range(len(table)):
        grow_tree(graph, lengths, target, tree)
        table[target] = tree.distance
    return table
