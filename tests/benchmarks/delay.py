"""What the delay figures cost on a large network: python -m tests.benchmarks.delay."""

import time

import numpy as np
from scipy.spatial import KDTree

from netdesign.analysis.delays import Delays
from netdesign.network import compile_network
from netdesign.routing.loads import route
from netdesign.scenario import build_scenario
from tests.benchmarks.runner import print_header, print_row

NEIGHBOURS, TARGETS_EACH = 4, 100


def network(routers):
    """Random places, each linked to its nearest and with traffic to some others. Every link and node fails."""
    draw = np.random.default_rng(1)
    places = draw.uniform(0, 10, (routers, 2))
    nearest = KDTree(places).query(places, NEIGHBOURS + 1)[1]
    pairs = sorted({(min(one, other), max(one, other)) for one, *others in nearest.tolist() for other in others})
    links = [
        {"ends": [f"r{a}", f"r{b}"], "capacity": 1, "delay": float(np.linalg.norm(places[a] - places[b]))}
        for a, b in pairs
    ]
    demands = [
        {"from": f"r{source}", "to": f"r{target}", "volume": 1}
        for source in range(routers)
        for target in draw.permutation(routers)[:TARGETS_EACH]
        if source != target
    ]
    nodes = [f"r{number}" for number in range(routers)]
    data = {"nodes": nodes, "links": links, "demands": demands, "routing": {"mode": "ecmp"}}
    return compile_network(build_scenario(data))


def seconds(network, weights):
    began = time.process_time()
    route(network, weights)
    routed = time.process_time()
    Delays(network, weights).stretched(10, failures=True)
    return routed - began, time.process_time() - routed


def main():
    small, large = network(20), network(1000)
    seconds(small, np.ones(small.arcs, int))  # compiles
    print_header("Weights", "Routers", "Links", "States", "Loads (s)", "Delay (s)")
    by_delay = np.ceil(1000 * large.graph.delay).astype(int)
    for name, weights in (("by delay", by_delay), ("all 1", np.ones(large.arcs, int))):
        sizes = len(large.nodes), len(large.links), len(large.state_names)
        print_row(name, *sizes, *(f"{figure:.1f}" for figure in seconds(large, weights)))


if __name__ == "__main__":
    main()
