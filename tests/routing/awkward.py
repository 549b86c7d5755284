"""Small designs with all that makes a failure hard to route."""

import itertools
import random

import numpy as np

from netdesign.network import compile_network
from netdesign.scenario import build_scenario
from netdesign.scenario.base import NEVER_USED
from tests.failures.twins import with_failover


def awkward_design(seed):
    """A scenario and weights[arc]: ties, parallel and unbuilt links, islands, SRLGs, limits, and volumes far apart.

    An odd seed adds LANs, routers without transit and directions that are never used.
    """
    rng = np.random.default_rng(seed)
    nodes = [f"n{number}" for number in range(rng.integers(3, 10))]
    links = [
        {
            "ends": rng.choice(nodes, 2, replace=False).tolist(),
            "capacity": 1,
            "delay": int(rng.integers(4)),
            "srlgs": [name for name in "xy" if rng.random() < 0.25],
        }
        for _ in range(rng.integers(len(nodes), 2 * len(nodes) + 3))
    ]
    special = _special_nodes(rng, nodes, links) if seed % 2 else nodes
    spread, density = rng.choice([0, 1, 25]), rng.choice([0.15, 0.5, 1])

    def demands():
        return [
            {"from": source, "to": target, "volume": float(10 ** rng.uniform(-spread, spread))}
            for source, target in itertools.permutations(nodes, 2)
            if rng.random() < density or (source, target) == ("n0", "n1")
        ]

    limits = {"max_hops": 2, "max_hops_on_failure": 3, "max_delay": 5, "max_delay_on_failure": 4}
    scenario = build_scenario(
        {
            "nodes": special,
            "links": links,
            "matrices": [{"name": f"m{number}", "demands": demands()} for number in range(rng.integers(1, 3))],
            "routing": {"symmetric": False} | {key: limit for key, limit in limits.items() if rng.random() < 0.3},
            "failures": "all" if rng.random() < 0.8 else {"nodes": [nodes[-1]]},
        }
    )
    built = np.repeat(rng.random(len(links)) < 0.9, 2)
    weights = rng.integers(1, rng.choice([2, 4, 50]), len(built)) * built
    if rng.random() < 0.5:
        scenario = build_scenario(with_failover(random.Random(seed), scenario.to_data()))
    return scenario, legal(scenario, weights)


def legal(scenario, weights):
    """As arrays have them: an arc whose weight is no choice repeats that of its reverse."""
    network = compile_network(scenario)
    return network.unstated(network.stated(weights))


def _special_nodes(rng, routers, links):
    """The scenario's nodes. `links` is changed to go with them."""
    for link in links:
        if rng.random() < 0.15:
            link["weight"] = rng.choice([1, NEVER_USED], 2).tolist()
    lans = [f"lan{number}" for number in range(rng.integers(3))]
    for lan in lans:
        for router in rng.choice(routers, rng.integers(3, 7)).tolist():
            link = {"ends": rng.permutation([router, lan]).tolist(), "capacity": 1, "delay": int(rng.integers(2))}
            links.append(link | ({"weight": NEVER_USED} if rng.random() < 0.05 else {}))
    nodes = [{"id": name, "transit": bool(rng.random() < 0.75)} for name in routers]
    return [{"id": name, "lan": True} for name in lans] + nodes
