"""What is wrong with a routing, state by state."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from netdesign.network.delay import binding_stretch
from netdesign.network.operating_state import OperatingState
from netdesign.network.reach import Reach, reach
from netdesign.routing.loads import Routing

_MOST_LISTED = 1000
_NOISE = 1e-9  # a load that equals its limit may come out this much over it


@dataclass(frozen=True)
class Finding:
    """One thing that is wrong in one operating state, at a link's direction or a demand."""

    kind: str
    """`cut off`, `unprotectable`, `tie`, `hops`, `delay` or `overload`."""
    state: str
    source: str
    target: str
    detail: str


class Inspector:
    def __init__(self, routing: Routing, used: np.ndarray, limit: np.ndarray) -> None:
        """The utilization used[state, arc] is held against limit[state class, arc]."""
        self._routing = routing
        self._network = routing.network
        self._used = used
        self._limit = limit

    def findings(self) -> tuple[Finding, ...]:
        sorts = self._overloads(), self._cut_off(), self._ties(), self._limits_broken()
        return tuple(finding for sort in sorts for finding in islice(sort, _MOST_LISTED))

    def lost(self, state: OperatingState) -> tuple[np.ndarray, np.ndarray]:
        """The targets and sources of the demands without a path, other than those of a failed router."""
        island = self._reach.part[state.number]
        working = island[state.routers_up]
        if (working == working[:1]).all():  # as in most states, which then cost no look at every pair
            return np.zeros(0, int), np.zeros(0, int)
        nodes = np.arange(len(island))
        targets, sources = np.nonzero(state.offered & ~self._reach.joined(state.number, nodes, nodes[:, None]))
        return targets, sources

    def lost_volume(self, state: OperatingState) -> np.ndarray:
        """[demand, matrix]: the traffic of those."""
        pairs = self.lost(state)
        return (state.traffic if len(pairs[0]) else self._network.traffic).volume[pairs]

    @cached_property
    def _reach(self) -> Reach:
        """By state, over the built links."""
        built = self._routing.weights > 0
        return reach(self._network.graph, np.array([built & ~state.down for state in self._network.operating_states]))

    def _finding(self, kind: str, state: int, source: int, target: int, detail: str) -> Finding:
        network = self._network
        return Finding(kind, network.state_names[state], network.nodes[source], network.nodes[target], detail)

    def _overloads(self) -> Iterator[Finding]:
        network, used = self._network, self._used
        limit = self._limit[network.class_of_state]  # [state, arc]
        for state, arc in np.argwhere(used > limit * (1 + _NOISE)).tolist():
            link = network.links[arc // 2]
            detail = f"link {link} at {used[state, arc]:.1%}, above its limit of {limit[state, arc]:.0%}"
            yield self._finding("overload", state, network.graph.tail[arc], network.graph.head[arc], detail)

    def _cut_off(self) -> Iterator[Finding]:
        for state in self._network.operating_states:
            for target, source in zip(*self.lost(state), strict=True):
                kind = "cut off" if state.joined(source, target) else "unprotectable"
                detail = f"traffic of {state.traffic.volume[target, source].max():g} has no path"
                yield self._finding(kind, state.number, source, target, detail)

    def _ties(self) -> Iterator[Finding]:
        network, routing = self._network, self._routing
        if network.ecmp:
            return
        for state, target in np.argwhere(routing.rerouted & (routing.ties > 0)[:, None]).tolist():
            spread = routing.towards(target, state)[1]
            for node in np.flatnonzero(spread.active & (spread.branches > 1)).tolist():
                arcs = np.flatnonzero(spread.used & (network.graph.tail == node))
                links = ", ".join(network.links[arc // 2] for arc in arcs)
                yield self._finding("tie", state, node, target, f"equal cost over {links}")

    def _limits_broken(self) -> Iterator[Finding]:
        network = self._network
        targets = network.targets.tolist()
        for number in np.flatnonzero(self._routing.too_long).tolist():
            state = network.state(number)
            stretch = binding_stretch(network) if number == 0 else None
            for target in targets:
                spread = self._routing.towards(target, number)[1]
                measures = ("hops", spread.hops, state.max_hops), ("delay", spread.delay, state.max_delay)
                for kind, found, limit in measures:
                    for source in np.flatnonzero(found > limit[target]).tolist():
                        detail = f"{found[source]:g}, above the limit of {limit[target, source]:g}"
                        if kind == "delay" and stretch is not None and stretch[target, source]:
                            detail += f" that a max_stretch of {stretch[target, source]:g} sets"
                        yield self._finding(kind, number, source, target, detail)
