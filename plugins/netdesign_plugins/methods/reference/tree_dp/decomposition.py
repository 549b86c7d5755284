"""A tree decomposition, refined into a binary tree whose leaves are the links."""

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np
from networkx.algorithms.approximation import treewidth_min_degree, treewidth_min_fill_in

from netdesign.sdk.backbone import Network

MOST_WIDTH = 4


class TooLarge(Exception):
    """The input is past a limit of the method. The message says which."""


class Part(NamedTuple):
    """One link, or the union of two earlier parts. The last part is the whole network."""

    links: frozenset[int]
    boundary: frozenset[int]
    """The nodes that have links both inside and outside."""
    children: tuple[int, ...]

    @property
    def link(self) -> int:
        """Of a leaf."""
        return next(iter(self.links))


def decompose(network: Network, links: Iterable[int]) -> list[Part]:
    ends = {link: frozenset(network.graph.tail[2 * link : 2 * link + 2].tolist()) for link in links}
    if not ends:
        return []
    graph = nx.Graph([sorted(pair) for pair in ends.values()])
    width, tree = treewidth_min_degree(graph)
    if 2 < width <= 2 * MOST_WIDTH:  # the slower rule often saves a node or two
        width, tree = min((width, tree), treewidth_min_fill_in(graph), key=lambda found: found[0])
    if width > MOST_WIDTH:
        raise TooLarge(f"the best tree decomposition found has width {width}, and the limit is {MOST_WIDTH}")
    around = {node: {link for link, pair in ends.items() if node in pair} for node in graph}
    parts: list[Part] = []

    def part(inside: frozenset[int], nodes: frozenset[int], children: tuple[int, ...] = ()) -> Part:
        return Part(inside, frozenset(node for node in nodes if not around[node] <= inside), children)

    def union(children: tuple[int, int]) -> Part:
        left, right = parts[children[0]], parts[children[1]]
        return part(left.links | right.links, left.boundary | right.boundary, children)

    root = next(iter(tree))
    parent = dict(nx.bfs_predecessors(tree, root))
    waiting: dict[frozenset[int], list[int]] = {bag: [] for bag in tree}
    for bag in reversed([root, *parent]):
        pieces, above = waiting[bag], parent.get(bag, frozenset())
        for link, pair in ends.items():
            if pair <= bag and not pair <= above:  # the highest bag that has both ends
                pieces.append(len(parts))
                parts.append(part(frozenset([link]), pair))
        while len(pieces) > 1:
            joined = min(map(union, combinations(pieces[:12], 2)), key=lambda joined: len(joined.boundary))
            pieces = [len(parts), *(piece for piece in pieces if piece not in joined.children)]
            parts.append(joined)
        if bag != root:
            waiting[above] += pieces
    return parts


def balance_terms(network: Network, part: Part, node: int) -> tuple[np.ndarray, np.ndarray]:
    """(arcs, signs): the part's arcs that leave the node count 1, and those that enter it -1."""
    leaving = np.array([a for a in np.flatnonzero(network.graph.tail == node) if a // 2 in part.links], int)
    return np.concatenate([leaving, leaving ^ 1]), np.repeat([1.0, -1.0], len(leaving))
