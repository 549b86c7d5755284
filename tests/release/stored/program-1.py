"""A program for the first release, with a bound, a method and a kernel of its own."""

import numpy as np

import netdesign
from netdesign import sdk
from netdesign.sdk import backbone, kernels

SQUARE = {
    "nodes": ["A", "B", "C", "D"],
    "links": [{"ends": list(ends), "capacity": 10} for ends in ("AB", "BC", "CD", "DA")],
    "demands": [{"from": "A", "to": "C", "volume": 8}, {"from": "A", "to": "B", "volume": 4}],
    "failures": "none",
}
WEIGHTS = np.repeat([2.0, 2.0, 1.0, 1.0], 2)  # A reaches C over D


class LargestDemand(backbone.Bound):
    name = "my-largest-demand"

    def declines(self, network):
        return None if network.goal == "utilization" and not network.ecmp else "it needs single paths"

    def run(self, task):
        task.prove(task.network.traffic.volume.max() / task.network.fixed_capacity.max())


class Given(backbone.Method):
    name = "given"

    def run(self, task):
        task.offer(WEIGHTS)
        LargestDemand().run(task)
        look_at(task.network)


@sdk.kernel
def farthest(graph, lengths, target, tree):
    kernels.grow_tree(graph, lengths, target, tree)
    return tree.distance.max()


def look_at(network):
    graph, traffic = network.graph, network.traffic
    seen["farthest"] = farthest(graph, WEIGHTS, 2, kernels.new_tree(graph))
    seen["distances"] = backbone.distances(graph, WEIGHTS)[2].tolist()
    seen["load"] = backbone.route(network, WEIGHTS).load[0, :, 0].tolist()

    trees, work = kernels.empty_trees(traffic), kernels.new_repair(graph, traffic)
    everything = kernels.Change(np.arange(network.arcs), np.full(network.arcs, np.inf), WEIGHTS)
    load, faults, repaired = np.zeros((network.arcs, 1)), np.zeros(kernels.STEPS + 1, int), np.zeros(4, int)
    kernels.reroute(graph, traffic, network.states, 0, everything, np.arange(4), trees, work, load, faults, repaired)
    seen["rerouted"] = load[:, 0].tolist()


seen = {}
scenario = netdesign.Scenario.model_validate(SQUARE)
plan = netdesign.solve(scenario, method="given", plugins=[Given, LargestDemand], threads=1, work_limit=2)
assert (plan.backbone.status, plan.backbone.objective) == ("optimal", 0.8)
assert netdesign.verify_plan(plan) == []
assert netdesign.evaluate(plan).utilization == 0.8
assert seen["farthest"] == 2
assert seen["distances"] == [2, 2, 0, 1]
assert seen["load"] == seen["rerouted"] == [4, 0, 0, 0, 0, 8, 0, 8]
