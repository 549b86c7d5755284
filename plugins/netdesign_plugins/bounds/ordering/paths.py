"""Every path between two routers, and every set of them that can be the shortest ones."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from netdesign.sdk.backbone import Network

Path = tuple[int, ...]
"""Its arcs."""
_MOST_NODES, _MOST_LINKS = 10, 14  # beyond these, not even the paths are counted
_MOST_PATHS = 12  # between two routers
_MOST_COMPARISONS = 1500  # of two paths with the same ends


def paths_by_pair(network: Network) -> dict[tuple[int, int], list[Path]] | None:
    """By source and target, for the pairs with traffic; under symmetric routing one way only. None if too many."""
    if len(network.nodes) > _MOST_NODES or network.candidate.sum() > _MOST_LINKS:
        return None
    pairs = zip(network.commodities.source.tolist(), network.commodities.target.tolist(), strict=True)
    found = {pair: list(islice(_simple_paths(network, *pair, ()), _MOST_PATHS + 1)) for pair in pairs}
    counts = [len(paths) for paths in found.values()]
    if max(counts, default=0) > _MOST_PATHS or sum(math.comb(count, 2) for count in counts) > _MOST_COMPARISONS:
        return None
    return found


def _simple_paths(network: Network, node: int, target: int, passed: tuple[int, ...]) -> Iterator[Path]:
    if node == target:
        yield ()
        return
    graph = network.graph
    for arc in graph.out_arcs[graph.first_out[node] : graph.first_out[node + 1]].tolist():
        if network.candidate[arc // 2] and graph.head[arc] not in passed:
            for rest in _simple_paths(network, int(graph.head[arc]), target, (*passed, node)):
                yield (arc, *rest)


def shortest_sets(paths: list[Path]) -> list[tuple[Path, ...]]:
    """Shortest paths use no link in both directions, and any path over their arcs is a shortest one too."""
    found: dict[tuple[Path, ...], None] = {}
    growing: list[tuple[Path, ...]] = [()]
    for smaller in growing:
        for added in paths:
            arcs = set(added).union(*smaller)
            larger = tuple(path for path in paths if arcs.issuperset(path))
            if larger not in found and not any(arc ^ 1 in arcs for arc in arcs):
                found[larger] = None
                growing.append(larger)
    return list(found)


def shares(shortest: tuple[Path, ...], arcs: int) -> np.ndarray:
    """[arc]: the part of a demand that passes, if each router splits evenly over its next hops."""
    passing = np.zeros(arcs)
    for path in shortest:
        next_hops = ({other[hop] for other in shortest if other[:hop] == path[:hop]} for hop in range(len(path)))
        passing[list(path)] += 1 / math.prod(map(len, next_hops))
    return passing


def reversed_path(path: Path) -> Path:
    return tuple(arc ^ 1 for arc in reversed(path))
