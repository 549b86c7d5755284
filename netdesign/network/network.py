"""A scenario compiled to index arrays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

import numpy as np

from netdesign.features import Feature, features_of
from netdesign.network.bundles import Bundles
from netdesign.network.catalogue import Catalogue, LoadGroups, build_catalogue, build_load_groups
from netdesign.network.commodities import Commodities, commodities_of
from netdesign.network.drained import costed_out, weight_scale
from netdesign.network.failover import Failover, Moved, build_failover, with_moved
from netdesign.network.fixed_weights import FixedWeights
from netdesign.network.graph import FAILURE, NORMAL, Graph, Traffic, build_graph, build_traffic
from netdesign.network.objective import OBJECTIVES, Objective
from netdesign.network.operating_state import OperatingState
from netdesign.network.states import Outage, States, build_states, outages, thinned_links
from netdesign.network.stretch import least_sums, stretch_factors, with_stretch
from netdesign.scenario import Scenario
from netdesign.scenario.base import NEVER_USED
from netdesign.scenario.size import check_backbone_size

_CASES_KEPT = 2  # of failover: each is a copy of all traffic, and states are mostly read one after another
_INTACT_HEADROOM = 10  # the preference for a low intact utilization may spend its slack on spare capacity


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes, links, states and matrices are numbered in the scenario's order. Never write to these arrays."""

    scenario: Scenario
    nodes: tuple[str, ...]
    """Their names."""
    links: tuple[str, ...]
    """Their names."""
    state_names: tuple[str, ...]
    graph: Graph
    traffic: Traffic
    """As stated. Under failover, a state has its own `traffic`."""
    states: States
    """The operating states as arrays, for kernels. Other code reads `state`."""
    catalogue: Catalogue
    """What can be installed: for each item its `link`, `capacity`, `price`, `least`, `most` and `installed`."""
    groups: LoadGroups
    """The load groups: their `names`, `weight` and `limit`. The last is for all that the others do not match."""
    fixed_capacity: np.ndarray
    """[arc]"""
    candidate: np.ndarray
    """[link]: whether it has capacity, or can get some."""
    today: np.ndarray
    """[arc]: today's weight, or 0."""
    pinned: np.ndarray
    """[link]: whether it keeps today's weight, as drained links do too."""
    goal: str
    """The name of the objective."""
    ecmp: bool
    symmetric: bool
    max_weight: int
    max_changes: int | None
    _built_failover: Failover | None = None
    """So that copies of the network share it."""
    _max_stretch: np.ndarray | None = None
    """[target, source]: for messages only, since it is part of `traffic.max_delay`."""
    _thinned: np.ndarray | None = None

    @property
    def objective(self) -> Objective:
        """What is minimised."""
        return OBJECTIVES[self.goal]

    @cached_property
    def features(self) -> frozenset[Feature]:
        """All that the scenario asks for."""
        return features_of(self.scenario)

    @cached_property
    def _fixed(self) -> FixedWeights:
        return FixedWeights(self.graph)

    def stated(self, weights: np.ndarray) -> np.ndarray:
        """[arc]: the weights as plans and routers have them: 0 out of a LAN, and 16777215 where it is that today.

        In every other array of weights such an arc repeats the weight of its reverse.
        """
        return self._fixed.stated(weights)

    def unstated(self, stated: np.ndarray) -> np.ndarray:
        """[arc]: the inverse of `stated`."""
        return self._fixed.unstated(stated)

    @cached_property
    def one_weight(self) -> np.ndarray:
        """[link]: whether one number serves both its arcs: under `symmetric`, or as the weight of one is fixed."""
        return self._fixed.arcs.reshape(-1, 2).any(axis=1) | self.symmetric

    @cached_property
    def weight_number(self) -> np.ndarray:
        """[arc]: the weights to choose, numbered from 0. The arcs of a link with `one_weight` share theirs."""
        is_new = np.column_stack([np.ones(len(self.links), bool), ~self.one_weight]).ravel()
        return np.cumsum(is_new) - 1

    @cached_property
    def reversible(self) -> bool:
        """Whether the reverse of a shortest path is always a shortest path."""
        return self.symmetric and not self._fixed.arcs.any()

    def state(self, number: int) -> OperatingState:
        """One operating state; 0 is the normal one."""
        return OperatingState(self, number)

    @property
    def operating_states(self) -> list[OperatingState]:
        """The normal state, then each failure."""
        return [self.state(number) for number in range(len(self.state_names))]

    @cached_property
    def _failover(self) -> Failover:
        index = {name: number for number, name in enumerate(self.nodes)}
        return self._built_failover or build_failover(self.scenario, index, self.states.node_down)

    @property
    def moved(self) -> Moved:
        """The demands that failover adds to `traffic` in each state, as arrays for kernels."""
        return self._failover.moved

    @cached_property
    def _traffic_in_case(self) -> Callable[[int], Traffic]:
        return lru_cache(_CASES_KEPT)(partial(with_moved, self.traffic, self.moved))

    @cached_property
    def ever_wanted(self) -> np.ndarray:
        """[target, source]: whether there is traffic in any state."""
        wanted = self.traffic.wanted.copy()
        wanted[self.moved.target, self.moved.source] = True
        return wanted

    @cached_property
    def targets(self) -> np.ndarray:
        """The nodes that receive traffic in any state."""
        return np.flatnonzero(self.ever_wanted.any(axis=1))

    @cached_property
    def class_of_state(self) -> np.ndarray:
        """[state]: the index of each state in arrays by state class."""
        return np.where(np.arange(len(self.state_names)) == 0, NORMAL, FAILURE)

    @property
    def arcs(self) -> int:
        """How many there are: two for each link."""
        return 2 * len(self.links)

    @property
    def state_classes(self) -> tuple[int, ...]:
        """Those that occur: 0 for the normal state and, with failures, 1."""
        return (NORMAL, FAILURE) if len(self.state_names) > 1 else (NORMAL,)

    @cached_property
    def fixed_hardware(self) -> bool:
        """Whether the weights are all that is left to choose."""
        return bool((self.catalogue.least == self.catalogue.most).all())

    @cached_property
    def always_built(self) -> np.ndarray:
        """[link]: whether it has capacity in every design."""
        return self.built(self.catalogue.least)

    @property
    def free_weights(self) -> bool:
        """Whether no weight is tied to today's."""
        return self.max_changes is None and not self.pinned.any()

    @cached_property
    def drained(self) -> np.ndarray:
        """[link]: whether it is costed out, and keeps its weight whatever `max_weight` says."""
        return np.array([link.drained for link in self.scenario.links], bool) | self._fixed.links

    @cached_property
    def _costed_out(self) -> np.ndarray:
        return costed_out(self)

    def _least_sums(self, per_arc: np.ndarray) -> np.ndarray:
        """[target, source]: what stretch is measured against. A drained link that must be idle is not in service."""
        allowed = ~self._costed_out[0]
        return least_sums(self.graph, per_arc, self.built(self.catalogue.installed) & allowed, self.candidate & allowed)

    @cached_property
    def highest_weights(self) -> np.ndarray:
        """[arc]: `max_weight`, or the weight of a drained link."""
        return np.where(np.repeat(self.drained, 2), self.today, self.max_weight)

    @property
    def weight_scale(self) -> int:
        """The largest weight that a search should set: `max_weight`, or less so that drained links stay idle."""
        return weight_scale(self)

    def undrained(self, weights: np.ndarray) -> np.ndarray:
        """[arc]: the weights with 0 on drained links, whose own say nothing about the scale of the others."""
        return np.where(np.repeat(self.drained, 2), 0, weights)

    @cached_property
    def bundles(self) -> Bundles:
        """The links that lose a member in some state, and the capacity that this leaves."""
        return Bundles(self, np.zeros_like(self.states.down[:, ::2]) if self._thinned is None else self._thinned)

    @cached_property
    def total_traffic(self) -> float:
        """No arc can carry more."""
        return float(self.traffic.volume.sum(axis=(0, 1)).max()) + self._failover.most_added

    @cached_property
    def ample_capacity(self) -> float:
        """More than this on one link can lower no cost, and is of little use to the preferences."""
        limits = self.groups.limit
        headroom = _INTACT_HEADROOM if "intact" in self.scenario.prefer else 1
        return headroom * self.total_traffic / limits[limits > 0].min(initial=1)

    def capacity(self, counts: np.ndarray) -> np.ndarray:
        """[arc]"""
        carries = self.catalogue.capacity > 0
        added = self.catalogue.capacity[carries] * counts[carries]
        return self.fixed_capacity + np.repeat(np.bincount(self.catalogue.link[carries], added, len(self.links)), 2)

    def built(self, counts: np.ndarray) -> np.ndarray:
        """[link]"""
        return np.any(self.capacity(counts).reshape(-1, 2), axis=1)

    def membership(self, counts: np.ndarray) -> np.ndarray:
        """[group, state class, link]: whether the link has capacity in the group."""
        member = np.zeros((len(self.groups.names), 2, len(self.links)), bool)
        fixed = np.flatnonzero(self.fixed_capacity.reshape(-1, 2).any(axis=1))
        items = np.flatnonzero((self.catalogue.capacity > 0) & (counts > 0))
        for state_class in self.state_classes:
            member[self.groups.of_link[state_class, fixed], state_class, fixed] = True
            member[self.groups.of_item[state_class, items], state_class, self.catalogue.link[items]] = True
        return member

    @cached_property
    def sure_membership(self) -> np.ndarray:
        """[group, state class, link]: whether the link is in the group in every design that builds it."""
        possible = self.membership(self.catalogue.most)
        return self.membership(self.catalogue.least) | (possible & (possible.sum(axis=0) == 1))

    @cached_property
    def loosest_limit(self) -> np.ndarray:
        """[state class, link]: no valid design has a higher utilization there."""
        limit = self.groups.limit[:, None, None]
        possible = np.where(self.membership(self.catalogue.most), limit, 0).max(axis=0)
        return np.minimum(possible, np.where(self.sure_membership, limit, np.inf).min(axis=0))

    def alive(self, state: int) -> np.ndarray:
        """[arc]: the arcs of candidate links that work in a state."""
        return self.state(state).alive

    def required(self, state: int) -> np.ndarray:
        """[target, source]: the demands that must be carried in a state."""
        return self.state(state).required

    def changed_links(self, weights: np.ndarray) -> np.ndarray:
        """[link]: built links that have a weight today, and another in `weights`."""
        weights = weights[self._fixed.leader]
        return ((weights != self.today) & (self.today > 0) & (weights > 0)).reshape(-1, 2).any(axis=1)

    @cached_property
    def commodities(self) -> Commodities:
        """The pairs of nodes that need a path in some state: their `source`, `target`, `volume`, `back` and limits.

        The volumes and limits are the stated ones. Under failover, a state has its own `commodities`.
        """
        wanted = self.ever_wanted
        target, source = np.nonzero(np.tril(wanted | wanted.T) if self.reversible else wanted)
        return commodities_of(self.traffic, source, target, self.reversible)


def compile_network(scenario: Scenario, failures: Sequence[Outage] | None = None) -> Network:
    """`failures` replaces the scenario's own."""
    index = {node.id: number for number, node in enumerate(scenario.nodes)}
    links = scenario.links
    check_backbone_size(len(index), len(links), len(scenario.traffic))
    ends = np.array([[index[end] for end in link.ends] for link in links], np.int64).reshape(-1, 2)
    graph = build_graph(scenario, ends)
    fixed = FixedWeights(graph)
    catalogue = build_catalogue(scenario, ends)
    fixed_capacity = np.array([link.capacity for link in links], float).reshape(-1, 2)
    candidate = np.any(fixed_capacity, axis=1)
    candidate[catalogue.link[catalogue.capacity > 0]] = True
    failures = list(outages(scenario)) if failures is None else failures
    states, traffic = build_states(failures, graph, candidate), build_traffic(scenario, index)
    failover = build_failover(scenario, index, states.node_down)
    if np.isfinite([failover.moved.max_hops, failover.moved.max_delay]).any():
        traffic = traffic._replace(limited=True)
    network = Network(
        scenario=scenario,
        nodes=tuple(index),
        links=tuple(link.name for link in links),
        state_names=("normal", *(outage.name for outage in failures)),
        graph=graph,
        traffic=traffic,
        states=states,
        catalogue=catalogue,
        groups=build_load_groups(scenario, catalogue),
        fixed_capacity=fixed_capacity.ravel(),
        candidate=candidate,
        today=fixed.unstated(np.array([link.weight or (0, 0) for link in links], np.int64).ravel()),
        pinned=np.array([link.pinned or link.drained for link in links], bool) | fixed.links,
        goal=scenario.goal,
        ecmp=scenario.routing.mode == "ecmp",
        symmetric=scenario.routing.symmetric,
        max_weight=min(scenario.routing.max_weight, NEVER_USED - 1),
        max_changes=scenario.routing.max_changes,
        _built_failover=failover,
        _thinned=thinned_links(failures, len(links)),
        _max_stretch=stretch_factors(scenario, index),
    )
    if network._max_stretch is None:
        return network
    least_delay = network._least_sums(graph.delay)
    return replace(network, traffic=with_stretch(network.traffic, network._max_stretch, least_delay))
