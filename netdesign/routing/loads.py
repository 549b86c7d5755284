"""What one set of weights does to the traffic, in every operating state."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from netdesign.network import NORMAL, Graph, Network, OperatingState
from netdesign.routing.block_kernel import MOST_SLOTS, Block, new_block, route_block
from netdesign.routing.failure_kernel import route_failures
from netdesign.routing.failure_paths_kernel import Detour, new_detour
from netdesign.routing.paths_kernel import (
    CUT_OFF,
    TIES,
    TOO_LONG,
    Spread,
    Tree,
    grow_tree,
    new_spread,
    new_tree,
    spread_traffic,
)
from netdesign.routing.work import routing_work

_WORTH_THREADS = 0.1
"""The seconds of routing from which threads save more than their start costs."""


@dataclass(frozen=True, eq=False)
class Routing:
    """What one set of weights does to the traffic, in every operating state."""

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
        return (self.cut_off + self.too_long + (0 if self.network.ecmp else self.ties) + self._uses_drained) > 0

    @cached_property
    def _uses_drained(self) -> np.ndarray:
        """[state]: whether traffic crosses a drained link that has a way round."""
        arcs = np.flatnonzero(np.repeat(self.network.drained, 2))
        return (self.load[:, arcs].any(axis=2) & self.network._costed_out[:, arcs // 2]).any(axis=1)

    @cached_property
    def peak(self) -> np.ndarray:
        """[state class, arc]: the largest load."""
        return np.stack([self.load[0].max(axis=1), self.load[1:].max(axis=(0, 2), initial=0)])

    @cached_property
    def thinned_peak(self) -> np.ndarray:
        """[arc]: the largest load while its own link has lost a member; 0 if it never does."""
        return self.network.bundles.peak(self.load)

    def towards(self, target: int, state: int = 0) -> tuple[Tree, Spread]:
        """The shortest paths to one target in one state, and its traffic on them."""
        return spread_towards(self.network, self.weights, target, state)


def _go_on() -> None:
    pass


def lengths_towards(state: OperatingState, weights: np.ndarray, target: int | np.ndarray) -> np.ndarray:
    """[arc] or, for several targets, [target, arc]: infinity for an arc that traffic to the target cannot take."""
    head = state._network.graph.head  # not by `state.towards`: routers do take a drained link that is the shorter way
    barred = ~state.transit[head] & (head != np.asarray(target)[..., None])
    return np.where(barred, np.inf, state.lengths(weights))


def route(network: Network, weights: np.ndarray, threads: int = 1, checkpoint: Callable[[], None] = _go_on) -> Routing:
    """Route every demand in every state. The result depends on the weights alone, whatever the number of threads.

    `checkpoint` is called between blocks of targets, and may raise to give up.
    """
    graph, traffic = network.graph, network.traffic
    weights = weights if graph.plain else weights[network._fixed.leader]
    states = len(network.state_names)
    load = np.zeros((states, network.arcs, traffic.volume.shape[2]))
    faults = np.zeros((states, 3), int)  # [state, kind]
    rerouted = np.zeros((states, len(network.nodes)), bool)

    # Each thread takes its own failures. Without any there is no share, and their kernel is not compiled.
    threads = min(threads if routing_work(network) > _WORTH_THREADS else 1, states - 1)
    shares = [(np.arange(1 + thread, states, threads), new_detour(graph, traffic)) for thread in range(threads)]

    def add_failures(block: Block, share: tuple[np.ndarray, Detour]) -> None:
        chosen, detour = share
        route_failures(graph, traffic, network.moved, network.states, chosen, block, detour, load, faults, rerouted)

    with ThreadPoolExecutor(max(threads, 1)) as pool:  # it starts no thread until it is used
        each = pool.map if threads > 1 else map
        for number, block in enumerate(_normal_blocks(network, weights)):
            if number:
                checkpoint()
            load[0] += block.load
            faults[0] += block.faults[NORMAL]
            rerouted[0, block.targets] = True
            list(each(partial(add_failures, block), shares))
    return Routing(network, weights, load, faults[:, TIES], faults[:, CUT_OFF], faults[:, TOO_LONG], rerouted)


def _normal_blocks(network: Network, weights: np.ndarray) -> Iterator[Block]:
    graph, traffic, normal = network.graph, network.traffic, network.state(0)
    tree, spread = new_tree(graph), new_spread(graph, traffic)
    targets = network.targets
    for first in range(0, len(targets), MOST_SLOTS):
        some = targets[first : first + MOST_SLOTS]
        block = new_block(traffic, some, lengths_towards(normal, weights, some))
        route_block(graph, traffic, block, tree, spread)
        yield block


def spread_towards(network: Network, weights: np.ndarray, target: int, state: int = 0) -> tuple[Tree, Spread]:
    """The routing towards one target in one state, from scratch."""
    tree, spread = new_tree(network.graph), new_spread(network.graph, network.traffic)
    operating = network.state(state)
    lengths = lengths_towards(operating, weights, target)
    spread_traffic(network.graph, operating.traffic, lengths, target, tree, spread)
    return tree, spread


def split_towards(network: Network, state: OperatingState, weights: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """[target, arc]: the share of the traffic at an arc's tail that takes it, whether there is any or not."""
    graph, traffic = network.graph, network.traffic
    tree, spread = new_tree(graph), new_spread(graph, traffic)
    lengths = lengths_towards(state, weights, targets)
    fractions = np.empty(lengths.shape)
    for row, target in enumerate(targets.tolist()):
        spread_traffic(graph, traffic, lengths[row], target, tree, spread)
        fractions[row] = spread.fraction
    return fractions


def distances(graph: Graph, lengths: np.ndarray) -> np.ndarray:
    """[target, source], for arc lengths of at least 0; infinity marks an arc that is not there."""
    tree = new_tree(graph)
    lengths = np.array(lengths, float)
    table = np.empty((len(tree.distance),) * 2)
    for target in range(len(table)):
        grow_tree(graph, lengths, target, tree)
        table[target] = tree.distance
    return table
