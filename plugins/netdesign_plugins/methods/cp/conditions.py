"""Two necessary conditions for weights to exist, from Dzida et al., section III.B. The weight LP implies both."""

from itertools import combinations, pairwise, permutations

import networkx as nx
import numpy as np

from netdesign.sdk.backbone import Forwarding, Network
from netdesign_plugins.methods.cp.paths import Paths


def add_four_node_clauses(paths: Paths, state: int) -> None:
    """Leave only the 3225 admissible ways in which the paths among four nodes can pass through each other.

    The clauses on a path's tail already leave 3243. The other 18, none of them symmetric, are three patterns under
    renaming. In each, four paths could swap the nodes that they pass at no cost in total, so one is not unique.
    """
    part, formula, uses = paths.part, paths.formula, paths.uses[state]
    nodes = len(part.nodes)
    if part.network.symmetric or nodes < 4:
        return
    via = formula.new(nodes**3).reshape(nodes, nodes, nodes)  # [source, target, node]
    formula.any_of(~uses, via[:, :, part.head])
    for node in range(nodes):
        formula.any_of(~via[:, :, node], *uses[:, :, part.head == node].transpose(2, 0, 1))
    for a in range(nodes - 3):
        b, c, d = np.array(list(permutations(range(a + 1, nodes), 3))).T
        formula.any_of(~via[a, c, b], ~via[b, d, a], ~via[c, a, d], ~via[d, b, c])
        # These two are possible on a one-way ring, where the swapped paths are the same ones.
        formula.any_of(~via[a, c, b], ~via[b, d, a], ~via[c, b, d], ~via[d, a, c], via[a, b, d])
        formula.any_of(~via[a, c, b], ~via[b, a, d], ~via[c, d, a], ~via[d, b, c], via[a, d, b])


def valid_cycles(network: Network, forwarding: Forwarding) -> list[list[tuple[int, int, int]]]:
    """Conflicts between two targets, each a list of (state, target, arc), after Broström and Holmberg.

    Take a cycle that follows next hops to one target forwards, and those to another backwards. Neither kind of arc can
    be longer in sum than the other, so all its arcs are shortest towards both. No router on it may then choose another.
    """
    tail, head = network.graph.tail.tolist(), network.graph.head.tolist()
    tables = [
        (int(state), int(target), {tail[arc]: arc for arc in np.flatnonzero(arcs).tolist()})
        for state, target, arcs in zip(*forwarding, strict=True)
    ]
    found = []
    for (state, one, forward), (other_state, other, backward) in combinations(tables, 2):
        if state != other_state:
            continue
        graph = nx.DiGraph()  # each edge has its next hop, and the other target with its table
        graph.add_edges_from((head[a], tail[a], {"hop": (other, a, one, forward)}) for a in backward.values())
        graph.add_edges_from((tail[a], head[a], {"hop": (one, a, other, backward)}) for a in forward.values())
        component = {node: k for k, nodes in enumerate(nx.strongly_connected_components(graph)) for node in nodes}
        conflicts = []
        for start, end, (target, arc, rival, table) in graph.edges(data="hop"):
            chosen = table.get(tail[arc], arc)
            if component[start] == component[end] and (chosen != arc or tail[arc] == rival):
                hops = {(target, arc), (rival, chosen)} if chosen != arc else {(target, arc)}
                hops |= {graph.edges[edge]["hop"][:2] for edge in pairwise(nx.shortest_path(graph, end, start))}
                conflicts.append([(state, *hop) for hop in sorted(hops)])
        found += sorted(conflicts, key=len)[:1]
    return found
