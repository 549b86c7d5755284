"""Two necessary conditions for weights to exist, from Dzida et al., section III.B. The weight LP implies both."""

from itertools import combinations, permutations

import networkx as nx
import numpy as np

from netdesign.sdk.backbone import Forwarding, Network
from netdesign_plugins.methods.cp.paths import Paths


def add_four_node_clauses(paths: Paths, state: int) -> None:
    """Leave only the 3225 admissible ways in which the paths among four nodes can pass through each other.

    The clauses on a path's tail already leave 3243. The other 18 have a to c via b, b to d via a, c to a via d, and d
    to b via c. Swapping the nodes in between gives four walks of the same total length, so some path is not unique.
    Symmetric paths never do this.
    """
    part, formula, uses = paths.part, paths.formula, paths.uses[state]
    nodes = len(part.nodes)
    if part.network.symmetric or nodes < 4:
        return
    via = formula.new(nodes**3).reshape(nodes, nodes, nodes)  # [source, target, node]
    formula.any_of(~uses, via[:, :, part.head])
    for a in range(nodes - 3):
        b, c, d = np.array(list(permutations(range(a + 1, nodes), 3))).T
        formula.any_of(~via[a, c, b], ~via[b, d, a], ~via[c, a, d], ~via[d, b, c])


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
        graph = nx.DiGraph()
        graph.add_edges_from(
            (head[a], tail[a], {"hop": (other, a), "rival": (one, forward)}) for a in backward.values()
        )
        graph.add_edges_from(
            (tail[a], head[a], {"hop": (one, a), "rival": (other, backward)}) for a in forward.values()
        )
        component = {node: k for k, nodes in enumerate(nx.strongly_connected_components(graph)) for node in nodes}
        conflicts = []
        for start, end, edge in graph.edges(data=True):
            arc, (target, hops) = edge["hop"][1], edge["rival"]
            chosen = hops.get(tail[arc], arc)
            if component[start] == component[end] and (chosen != arc or tail[arc] == target):
                cycle = [
                    edge["hop"],
                    *(graph.edges[e]["hop"] for e in nx.utils.pairwise(nx.shortest_path(graph, end, start))),
                ]
                conflicts.append([(state, *hop) for hop in cycle + [(target, chosen)] * (chosen != arc)])
        found += sorted(conflicts, key=len)[:1]
    return found
