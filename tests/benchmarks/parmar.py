"""The ECMP cuts and start heuristics of Parmar et al., on and off, on random networks made as in their section 4.1."""

import argparse
import itertools
import random
import statistics
from typing import NamedTuple

import networkx as nx

from netdesign.scenario import build_scenario
from tests.benchmarks.runner import figure, measure, on_each_core, print_header, print_row

SIZES = [(10, 5), (10, 11), (10, 15), (15, 5), (15, 8), (15, 10)]
CUTS = ["single-node", "two-nodes", "short-paths", "least-share"]
STARTS = ["weight-adjustment", "total-load"]
VARIANTS = {
    "Plain": {"no_plugins": True},
    "Cuts": {"no_plugins": True, "enable": CUTS},
    "Heuristics": {"no_plugins": True, "enable": STARTS},
    "Both": {},
}


class RandomCase(NamedTuple):
    nodes: int
    demands: int
    seconds: float
    flags: dict = {"method": "compact", "threads": 1}

    def load(self):
        rng, names = random.Random(1000 * self.nodes + self.demands), [f"n{k}" for k in range(self.nodes)]
        graph = nx.empty_graph(names)
        graph.add_edges_from(ends for ends in itertools.combinations(names, 2) if rng.random() < 0.5)
        while not nx.is_connected(graph):
            graph.add_edge(*rng.sample(names, 2))
        links = [{"ends": ends, "capacity": rng.randint(50, 150)} for ends in graph.edges]
        pairs = rng.sample(list(itertools.permutations(names, 2)), self.demands)
        demands = [{"from": source, "to": target, "volume": rng.randint(20, 100)} for source, target in pairs]
        routing = {"mode": "ecmp", "symmetric": False}
        return build_scenario({"nodes": names, "links": links, "demands": demands, "routing": routing, "failures": {}})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=12)
    parser.add_argument("--cases", type=int, metavar="N", help="run only the first N networks")
    arguments = parser.parse_args()
    seconds = arguments.seconds
    cases = [RandomCase(*size, seconds) for size in SIZES[: arguments.cases]]
    runs = on_each_core(lambda run, core: measure(run[0], core, **run[1]), itertools.product(cases, VARIANTS.values()))
    print(
        f"`compact` under ECMP: plan / bound (gap) after {seconds:g} s, or the seconds to a proof. A run with no plan "
        "has a gap of 100%. One thread for each run, two at a time, each pinned to a core of its own."
    )
    print_header("Nodes, demands", *VARIANTS)
    gaps = {name: [] for name in VARIANTS}
    for case in cases:
        cells = []
        for name in VARIANTS:
            run = next(runs)
            phase = run.phase
            gaps[name].append(1 if phase.gap is None else phase.gap)
            verdict = f"proved in {run.seconds:.1f} s" if phase.status == "optimal" else f"{gaps[name][-1]:.1%}"
            cells.append(f"{figure(phase.objective)} / {figure(phase.bound)} ({verdict})")
        print_row(f"{case.nodes}, {case.demands}", *cells)
    print_row("Mean gap", *(f"{statistics.mean(own):.1%}" for own in gaps.values()))


if __name__ == "__main__":
    main()
