"""What the delay figures cost on a large network: python -m tests.benchmarks.delay."""

import time

import numpy as np
from scipy.spatial import KDTree

from netdesign.analysis.evaluation import Evaluation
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


def timed(action):
    began = time.process_time()
    result = action()
    return result, f"{time.process_time() - began:.1f}"


def main():
    small, large = network(20), network(1000)
    Evaluation(route(small, np.ones(small.arcs, int)), small.catalogue.installed).delay.stretched(1)  # compiles
    weights = np.ceil(1000 * large.graph.delay).astype(int)
    evaluation, seconds = timed(lambda: Evaluation(route(large, weights), large.catalogue.installed))
    print(f"{len(large.links)} links, {len(large.state_names)} states; the loads take {seconds} s")

    print_header("Failures", "CPU (s)", "Highest mean", "Worst pair")
    for choose in (lambda: evaluation.delay, lambda: evaluation.delay.in_all_failures()):
        _, seconds = timed(lambda: choose().stretched(10, failures=True))  # noqa: B023
        delays = choose()
        worst = delays.worst_by_mean.mean, delays.worst_by_pair.worst
        print_row(len(delays.states) - 1, seconds, *(f"{figure:.2f}" for figure in worst))


if __name__ == "__main__":
    main()
