"""A plan's backbone, routed."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from netdesign.analysis.design import as_planned, as_today
from netdesign.analysis.evaluation import Evaluation, Hop
from netdesign.analysis.losses import Sites
from netdesign.analysis.rollout import with_rollout_start
from netdesign.network import compile_network
from netdesign.plan import BackbonePlan
from netdesign.routing.loads import Routing, route
from netdesign.scenario import Scenario


class Deployed:
    """`scenario` is the backbone's, after any hand-over from the access phase. `sites` are those from before it."""

    def __init__(self, scenario: Scenario, plan: BackbonePlan, sites: Sites | None = None) -> None:
        self.scenario, self.sites = scenario, sites
        self.network = compile_network(scenario)
        self.plan = with_rollout_start(self.network, plan)
        self.weights, self.counts = as_planned(self.network, plan)

    @cached_property
    def routing(self) -> Routing:
        return route(self.network, self.weights)

    @cached_property
    def evaluation(self) -> Evaluation:
        return Evaluation(self.routing, self.counts, planned=True, _sites=self.sites)

    @cached_property
    def changes(self) -> dict[str, str]:
        """For each built link: `new`, `upgraded` (it gets more capacity) or `kept`."""
        network = self.network
        before, after = network.capacity(network.catalogue.installed), network.capacity(self.counts)
        existing, grown = network.built(network.catalogue.installed), (after > before)[::2]
        return {
            network.links[link]: "new" if not existing[link] else "upgraded" if grown[link] else "kept"
            for link in np.flatnonzero(self.weights[::2]).tolist()
        }

    def most_next_hops(self) -> np.ndarray:
        """[node]: the most equal-cost next hops over which it spreads traffic, in any state."""
        most = np.ones(len(self.network.nodes), int)
        if self.network.ecmp:
            for state, target in np.argwhere(self.routing.rerouted).tolist():
                spread = self.routing.towards(target, state)[1]
                np.maximum(most, spread.next_hops, out=most, where=spread.active)
        return most

    def paths(self, state: int) -> Iterator[tuple[str, str, float, list[Hop]]]:
        """As `Evaluation.path` for every demand, but with one shortest-path tree for each target."""
        network = self.network
        tail, head = network.graph.tail.tolist(), network.graph.head.tolist()
        names = [
            (network.links[arc // 2], network.nodes[tail[arc]], network.nodes[head[arc]]) for arc in range(len(tail))
        ]
        traffic = network.state(state).traffic
        for target in np.flatnonzero(traffic.wanted.any(axis=1)).tolist():
            tree, spread = self.routing.towards(target, state)
            distance, volume = tree.distance.tolist(), traffic.volume[target].max(axis=1).tolist()
            fraction = spread.fraction.tolist()
            onward: list[list[int]] = [[] for _ in network.nodes]
            for arc in np.flatnonzero(spread.used).tolist():
                onward[tail[arc]].append(arc)
            for source in np.flatnonzero(traffic.wanted[target]).tolist():
                arriving, hops = {source: 1.0}, []
                while arriving:
                    node = max(arriving, key=distance.__getitem__)
                    passing = arriving.pop(node)
                    for arc in onward[node]:
                        share = passing * fraction[arc]
                        arriving[head[arc]] = arriving.get(head[arc], 0) + share
                        hops.append(Hop(*names[arc], share))
                yield network.nodes[source], network.nodes[target], volume[source], hops


class InService(Deployed):
    """Today's hardware and weights in the role of a plan that changes nothing. It may break any rule."""

    def __init__(self, scenario: Scenario, default_weight: int | None) -> None:
        self.scenario = scenario
        self.network = network = compile_network(scenario)
        self.weights, self.counts = as_today(network, default_weight)
        cut_off = [
            {"state": state.name, "from": network.nodes[source], "to": network.nodes[target]}
            for state in network.operating_states
            for target, source in zip(*self.evaluation._inspector.lost(state), strict=True)
        ]
        self.plan = BackbonePlan.model_validate({"status": "feasible", "unprotectable": cut_off})

    @cached_property
    def evaluation(self) -> Evaluation:
        return Evaluation(self.routing, self.counts)
