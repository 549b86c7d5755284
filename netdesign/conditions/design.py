"""A backbone design as a constraint sees it, and the terms of linear rules on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from netdesign.plan import BackbonePlan
from netdesign.scenario import Scenario
from netdesign.scenario.base import NEVER_USED


@dataclass(frozen=True)
class Built:
    """1 if the link is built, else 0."""

    link: str


@dataclass(frozen=True)
class Units:
    """The number of units of a component at a link, at a node or, with neither, in the whole network's pool."""

    component: str
    link: str | None = None
    node: str | None = None


@dataclass(frozen=True)
class Uses:
    """1 if any traffic of the demand from `source` to `target` crosses the link in the normal state, else 0."""

    source: str
    target: str
    link: str


Term = Built | Units | Uses


@dataclass(frozen=True)
class Rule:
    """at_least <= sum of factor x term <= at_most. `label` tells the user what the rule is for."""

    label: str
    terms: Mapping[Term, float]
    at_least: float = -math.inf
    at_most: float = math.inf


class Design:
    """A finished backbone design, as `Constraint.violations` receives it: built links, weights and hardware."""

    def __init__(self, scenario: Scenario, plan: BackbonePlan) -> None:
        self.scenario = scenario
        """The backbone's scenario, after any hand-over from the access phase."""
        self._plan = plan
        self._links = {link.name: link for link in scenario.links}

    @property
    def weights(self) -> dict[str, tuple[int, int]]:
        """[forward, backward] for each built link. A weight is 0 out of a LAN, and 16777215 where it is that today."""
        return {name: link.weight for name, link in self._plan.links.items()}

    def links_used(self, source: str, target: str, without: frozenset[str] = frozenset()) -> set[str]:
        """The links on the shortest paths from `source` to `target` when the links `without` are down."""
        import networkx as nx

        graph = nx.MultiDiGraph()
        graph.add_nodes_from((source, target))
        closed = {node.id for node in self.scenario.nodes if not node.transit} - {target}
        for name, weights in self.weights.items():
            link = self._links[name]
            for side in () if name in without else (0, 1):
                tail, head = link.ends[side], link.ends[1 - side]
                if head not in closed and not (link.weight and link.weight[side] == NEVER_USED):
                    graph.add_edge(tail, head, name, weight=weights[side])
        ahead = nx.single_source_dijkstra_path_length(graph, source)
        behind = nx.single_source_dijkstra_path_length(graph.reverse(copy=False), target)
        return {
            name
            for tail, head, name, weight in graph.edges(keys=True, data="weight")
            if ahead.get(tail, math.inf) + weight + behind.get(head, math.inf) == ahead.get(target)
        }

    def value(self, term: Term) -> int:
        """The value of a `Built`, `Units` or `Uses` in this design."""
        plan = self._plan
        if isinstance(term, Built):
            return int(term.link in plan.links)
        if isinstance(term, Uses):
            return int(term.link in self.links_used(term.source, term.target))
        if term.link is not None:
            place, stated = self.scenario.offered(self._links[term.link]), (plan.idle_links | plan.links).get(term.link)
        elif term.node is not None:
            place, stated = self.scenario.offered(self.scenario.node(term.node)), plan.nodes.get(term.node)
        else:
            place, stated = self.scenario.offered(None), plan.shared
        installed = place[term.component].installed if term.component in place else 0
        return stated.components.get(term.component, installed) if stated else installed
