"""Ways to split the nodes in two, and the traffic that must cross."""

from collections.abc import Iterator

import numpy as np

from netdesign.network.network import Network


def node_cuts(network: Network, most: int = 2000) -> np.ndarray:
    """[cut, node]: one side of each cut. Sides are connected, and are listed from the smallest up."""
    nodes = len(network.nodes)
    neighbours = [0] * nodes
    for arc in np.flatnonzero(network.alive(0)).tolist():
        neighbours[network.graph.tail[arc]] |= 1 << int(network.graph.head[arc])
    everything = (1 << nodes) - 1
    layer = {1 << node: neighbours[node] for node in range(nodes)}  # each side, and the nodes next to it
    sides = list(layer)
    for size in range(2, nodes // 2 + 1):
        grown = {
            side | 1 << node: around | neighbours[node]
            for side, around in layer.items()
            for node in _members(around & ~side)
        }
        room = max(0, most - len(sides)) // (nodes // 2 + 1 - size)
        # Where not all fit, keep those with the fewest neighbours: they are the likely bottlenecks.
        ranked = sorted(grown, key=lambda side: (grown[side] & ~side).bit_count())
        layer = {side: grown[side] for side in ranked[: 2 * room]}
        sides += [side for side in layer if _connected(everything & ~side, neighbours)][:room]
    table = np.zeros((len(sides), nodes), bool)
    for row, side in zip(table, sides, strict=True):
        row[list(_members(side))] = True
    return table


def _members(nodes: int) -> Iterator[int]:
    while nodes:
        lowest = nodes & -nodes
        yield lowest.bit_length() - 1
        nodes ^= lowest


def _connected(nodes: int, neighbours: list[int]) -> bool:
    frontier = nodes & -nodes
    while frontier:
        nodes &= ~frontier
        around = 0
        for node in _members(frontier):
            around |= neighbours[node]
        frontier = around & nodes
    return not nodes


def cut_traffic(network: Network, sides: np.ndarray, state: int) -> np.ndarray:
    """[cut]: what must leave each side in a state, in the matrix with the most. Pass `~sides` for what enters."""
    volume = network.state(state).volume
    inside, outside = sides.astype(float), (~sides).astype(float)
    return np.max([((outside @ matrix) * inside).sum(axis=1) for matrix in volume.transpose(2, 0, 1)], axis=0)


def cut_arcs(network: Network, sides: np.ndarray, state: int) -> np.ndarray:
    """[cut, arc]: the working arcs that leave each side."""
    return sides[:, network.graph.tail] & ~sides[:, network.graph.head] & network.alive(state)
