"""The mixed-integer model of a design for some of the operating states.

It lacks only the condition that weights exist, which `admissibility` enforces, so with any states it is a relaxation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netdesign.backbone.model.dimensioning import Dimensioning
from netdesign.backbone.model.reductions import usable_arcs
from netdesign.backbone.model.side_rows import SideRow
from netdesign.network import Network, OperatingState
from netdesign.network.graph import arc_hops
from netdesign.routing.fitting import add_ties_to_today
from netdesign.solving.linear import LinearModel

SMALL_WEIGHTS = 64
"""Up to this `max_weight` the weights are whole variables of the model. Larger ones are left out, or scaled down."""
_SCALED_BIG_M = 1e3
_LEAST_STEP = 1e-4


@dataclass(frozen=True)
class Columns:
    """The column of each variable; -1 for one that is always zero. A `layer` is a position in the modelled states."""

    flow: np.ndarray
    """[layer, commodity, arc]: 1 if the commodity's path has the arc. A model by target has no commodities."""
    forward: np.ndarray
    """[layer, target, arc]: 1 if traffic to the target takes the arc."""
    counts: np.ndarray
    """[item]"""
    built: np.ndarray
    """[link]"""
    utilization: np.ndarray
    """[group], in multiples of `utilization_unit`."""
    utilization_unit: float
    room: np.ndarray
    """[state class, arc]: the load that the arc may carry, in multiples of `traffic_unit`."""
    traffic_unit: float
    traffic: np.ndarray
    """[layer, target, arc, matrix]: in a model by target, the load towards it, in the same unit."""
    share: np.ndarray
    """[layer, target, node, matrix]: under ECMP, the `traffic` on each of the router's next hops."""


def model_size(network: Network, states: int, *, by_target: bool = False) -> int:
    """Roughly the number of columns."""
    if by_target and not network.ecmp:
        return states * network.arcs * len(network.nodes) * (1 + network.traffic.volume.shape[2])
    per_arc = len(network.nodes) * (3 + 2 * network.traffic.volume.shape[2] if network.ecmp else 1)
    per_arc += (
        0
        if network.ecmp
        else int(network.ever_wanted.sum() if not network.reversible else len(network.commodities.source))
    )
    return states * network.arcs * per_arc


class Formulation:
    """Hardware and routing in `model`, with the variables in `columns`.

    There is a flow for each commodity or, under ECMP and with `by_target`, for each target. With `max_weight`, weights
    up to it are variables too; if it is below the scenario's, the model is no longer a relaxation.
    """

    def __init__(
        self,
        network: Network,
        states: Sequence[int],
        side_rows: Sequence[SideRow] = (),
        cutoff: float = math.inf,
        *,
        by_target: bool = False,
        max_weight: int | None = None,
    ) -> None:
        self.network, self.states = network, tuple(states)
        self.model = LinearModel()
        self.hardware = hardware = Dimensioning(self.model, network, side_rows, cutoff)
        by_target = by_target or network.ecmp
        commodities = 0 if by_target else len(network.commodities.source)
        tables, matrices = (len(states), len(network.nodes)), network.traffic.volume.shape[2]
        self.columns = Columns(
            np.full((len(states), commodities, network.arcs), -1),
            np.full((len(states), len(network.nodes), network.arcs), -1),
            hardware.counts,
            hardware.built,
            hardware.utilization,
            hardware.utilization_unit,
            hardware.room,
            hardware.traffic_unit,
            np.full((*tables, network.arcs, matrices), -1),
            np.full((*tables, len(network.nodes), matrices), -1),
        )
        self.capacity_rows = np.full((len(states), network.arcs, network.traffic.volume.shape[2]), -1)
        self.weights = np.zeros(0, int)
        self.whole_weights = False
        self._leaving = np.split(network.graph.out_arcs, network.graph.first_out[1:-1])
        for layer, state in enumerate(map(network.state, states)):
            if by_target:
                self._flows_by_target(layer, state)
            else:
                self._paths(layer, state)
                self._next_hops(layer)
            self._only_built_links(layer)
        weights_in_range = (network.highest_weights <= network.max_weight).all()
        if max_weight or (network.max_weight <= SMALL_WEIGHTS and weights_in_range):
            self._explicit_weights(max_weight or network.max_weight)
        if not by_target:
            self._side_rows([row for row in side_rows if row.uses])

    def _capacity(self, layer: int, arc: int, matrix: int, columns: np.ndarray, volumes: np.ndarray) -> None:
        """load <= room, (15) or (32)."""
        state = self.states[layer]
        room = self.hardware.room[self.network.class_of_state[state], arc]
        if state and self.network.bundles.same_loads[state]:
            room = self.hardware._thinned_room[arc]
        row = self.model.add_row(np.append(columns, room), np.append(volumes, -1), upper=0)
        self.capacity_rows[layer, arc, matrix] = row

    def _paths(self, layer: int, state: OperatingState) -> None:
        """One unit of flow for each commodity (14), within its hop and delay limits (17)."""
        network, model, flow = self.network, self.model, self.columns.flow[layer]
        commodities, usable = state.commodities, usable_arcs(network, state.number)
        flow[usable] = model.add_columns(int(usable.sum()), upper=1, integer=True)
        signs = [np.repeat([1.0, -1.0], len(arcs)) for arcs in self._leaving]
        around = [np.concatenate([arcs, arcs ^ 1]) for arcs in self._leaving]
        for commodity in np.flatnonzero(state.routed):
            own, source, target = flow[commodity], commodities.source[commodity], commodities.target[commodity]
            for node in {source, *network.graph.tail[own >= 0], *network.graph.head[own >= 0]} - {target}:
                model.add_row(own[around[node]], signs[node], lower=node == source, upper=node == source)
            if math.isfinite(hops := commodities.max_hops[state.state_class, commodity]):
                model.add_row(own, arc_hops(network.graph), upper=hops)
            if 0 < (delay := commodities.max_delay[state.state_class, commodity]) < math.inf:
                model.add_row(own, network.graph.delay / delay, upper=1)
        volumes = np.concatenate([commodities.volume, commodities.back]) / self.hardware.traffic_unit
        for arc in np.flatnonzero(state.alive).tolist():
            for matrix, volume in enumerate(volumes.T):
                self._capacity(layer, arc, matrix, np.concatenate([flow[:, arc], flow[:, arc ^ 1]]), volume)

    def _next_hops(self, layer: int) -> None:
        """A router's next hop is the first arc of its own demand, or else gets variables of its own."""
        network, flow, forward = self.network, self.columns.flow[layer], self.columns.forward[layer]
        commodities, tail = network.commodities, network.graph.tail
        views = [(commodities.source, commodities.target, flow)]
        if network.reversible:
            views.append((commodities.target, commodities.source, flow[:, np.arange(network.arcs) ^ 1]))
        needed, own = np.zeros(forward.shape, bool), np.zeros((len(forward),) * 2, bool)
        for sources, targets, columns in views:
            commodity, arc = np.nonzero(columns >= 0)
            needed[targets[commodity], arc] = True
            first = tail[arc] == sources[commodity]
            forward[targets[commodity[first]], arc[first]] = columns[commodity[first], arc[first]]
            own[targets[commodity], sources[commodity]] = True
        extra = needed & ~own[:, tail]
        forward[extra] = self.model.add_columns(int(extra.sum()), upper=1)

    def _flows_by_target(self, layer: int, state: OperatingState) -> None:
        """Next hops and flows for each target: Parmar et al., section 2, or with single paths (1) of Dzida et al."""
        network, model, graph = self.network, self.model, self.network.graph
        required, matrices = state.required, network.traffic.volume.shape[2]
        flows, shares = self.columns.traffic[layer], self.columns.share[layer]
        for target in np.flatnonzero(required.any(axis=1)).tolist():
            arcs = np.flatnonzero(state.towards(target) & (graph.tail != target) & state.joined(graph.tail, target))
            forward = self.columns.forward[layer, target]
            forward[arcs] = model.add_columns(len(arcs), upper=1, integer=True)
            flows[target, arcs] = model.add_columns((len(arcs), matrices))
            if network.ecmp:
                shares[target] = model.add_columns((len(required), matrices))

            self._choice_of_arcs(forward, arcs, np.flatnonzero(required[target]), target)
            volumes = state.volume_to(target) / self.hardware.traffic_unit
            for flow, share, volume in zip(flows[target].T, shares[target].T, volumes.T, strict=True):
                self._flow_on_chosen_arcs(forward, arcs, flow, share, volume)
            for step, limits in ((arc_hops(graph), state.max_hops), (graph.delay, state.max_delay)):
                self._longest_paths(forward, step, np.where(required[target], limits[target], np.inf))

        for arc in np.flatnonzero(state.alive).tolist():
            for matrix in range(matrices):
                self._capacity(layer, arc, matrix, flows[:, arc, matrix], np.ones(len(flows)))

    def _choice_of_arcs(self, forward: np.ndarray, arcs: np.ndarray, sources: np.ndarray, target: int) -> None:
        """A source has a next hop, and so has a router that one leads to. With single paths, none has two."""
        model, graph = self.model, self.network.graph
        for node in sources:
            model.add_row(forward[self._leaving[node]], lower=1)
        if not self.network.ecmp:
            for node in np.unique(graph.tail[arcs]):
                model.add_row(forward[self._leaving[node]], upper=1)
        for arc in arcs[graph.head[arcs] != target]:  # traffic that arrives must go on, however small it is
            onward = forward[self._leaving[graph.head[arc]]]
            model.add_row([forward[arc], *onward], [1] + [-1] * len(onward), upper=0)
            model.add_row([forward[arc], forward[arc ^ 1]], upper=1)

    def _flow_on_chosen_arcs(
        self, forward: np.ndarray, arcs: np.ndarray, flow: np.ndarray, share: np.ndarray, volume: np.ndarray
    ) -> None:
        """flow out - flow in = volume;  flow <= M x forward;  under ECMP, 0 <= share - flow <= M x (1 - forward)

        `forward` and `flow` are columns by arc, `share` columns by node, and `volume` is by source.
        """
        model, graph, most = self.model, self.network.graph, volume.sum()
        tail = graph.tail
        for node in np.unique(tail[arcs]):
            leaving = self._leaving[node]
            signs = np.repeat([1, -1], len(leaving))
            model.add_row([*flow[leaving], *flow[leaving ^ 1]], signs, lower=volume[node], upper=volume[node])
        for arc in arcs:
            model.add_row([flow[arc], forward[arc]], [1, -most], upper=0)
        if self.network.ecmp:
            into_lan = graph.lan[graph.head[arcs]]
            for arc in arcs[~into_lan]:
                model.add_row([share[tail[arc]], flow[arc]], [1, -1], lower=0)
                model.add_row([share[tail[arc]], flow[arc], forward[arc]], [1, -1, most], upper=most)
            for arc in arcs[into_lan]:
                self._flow_across_lan(forward, arc, flow[arc], share[tail[arc]], most)

    def _flow_across_lan(self, forward: np.ndarray, arc: int, flow: int, share: int, most: float) -> None:
        """Each router beyond a LAN is a next hop of its own. For an arc into the LAN, and each exit from it:

        flow = sum of parts;  part <= M x forward(exit);  0 <= share - part <= M x (2 - forward(arc) - forward(exit))
        """
        model = self.model
        exits = forward[self._leaving[self.network.graph.head[arc]]]
        exits = exits[exits >= 0]
        parts = model.add_columns(len(exits))
        model.add_row([flow, *parts], [1] + [-1] * len(parts), lower=0, upper=0)
        for part, taken in zip(parts, exits, strict=True):
            model.add_row([part, taken], [1, -most], upper=0)
            model.add_row([share, part], [1, -1], lower=0)
            model.add_row([share, part, forward[arc], taken], [1, -1, most, most], upper=2 * most)

    def _longest_paths(self, forward: np.ndarray, step: np.ndarray, limits: np.ndarray) -> None:
        """length(tail) >= length(head) + step on every chosen arc, and length <= limit at each source."""
        if np.isinf(limits).all() or not step.any():
            return
        graph, step, limits = self.network.graph, step / step.max(), limits / step.max()
        longest = len(limits) - 1
        length = self.model.add_columns(len(limits), upper=np.minimum(limits, longest))
        for arc in np.flatnonzero(forward >= 0):
            columns = [length[graph.tail[arc]], length[graph.head[arc]], forward[arc]]
            self.model.add_row(columns, [1, -1, -step[arc] - longest], lower=-longest)

    def _only_built_links(self, layer: int) -> None:
        """Traffic to one target takes a link in at most one direction, and only if it is built."""
        forward = self.columns.forward[layer].reshape(len(self.network.nodes), -1, 2)
        for target, link in np.argwhere((forward >= 0).any(axis=2) & ~self.network.always_built).tolist():
            self.model.add_row([*forward[target, link], self.hardware.built[link]], [1, 1, -1], upper=0)

    def _explicit_weights(self, max_weight: int) -> None:
        """With slack = weight + distance(head) - distance(tail), on built links:

        slack <= M x (1 - forward);  slack >= (the router forwards at all) - forward

        A huge M would make the solver's bounds unsafe. So large weights are continuous, and counted in a `step` that
        keeps M moderate. The solver's tolerances then only loosen the rows, and its solutions need checking.
        """
        network, model, graph = self.network, self.model, self.network.graph
        self.whole_weights = whole = max_weight <= SMALL_WEIGHTS
        step = 1.0 if whole else min(1.0, _SCALED_BIG_M / (len(network.nodes) * max_weight))
        margin = step if step >= _LEAST_STEP else 0.0
        count = len(np.unique(network.weight_number))
        own = model.add_columns(count, lower=margin, upper=max_weight * step, integer=whole)
        self.weights = own[network.weight_number]
        lengths = np.where(graph.lan[graph.tail], -1, self.weights)  # the weight out of a LAN is 0
        if margin and max_weight == network.max_weight:
            add_ties_to_today(model, network, self.weights, network.always_built, step)
        far = len(network.nodes) * max_weight * step
        big = far + max_weight * step
        for state, tables in zip(self.states, self.columns.forward, strict=True):
            for target in np.flatnonzero((tables >= 0).any(axis=1)).tolist():
                forward = tables[target]
                distance = model.add_columns(len(network.nodes), upper=far)
                active = model.add_columns(len(network.nodes), upper=1)
                for arc in np.flatnonzero(network.state(state).towards(target)):
                    slack = [lengths[arc], distance[graph.head[arc]], distance[graph.tail[arc]]]
                    others = [active[graph.tail[arc]], forward[arc], self.hardware.built[arc // 2]]
                    model.add_row([*slack, *others], [1, 1, -1, -margin, margin, -big], lower=-big)
                    if forward[arc] >= 0:
                        model.add_row([*slack, forward[arc]], [1, 1, -1, big], upper=big)
                        model.add_row(others[:2], [1, -1], lower=0)

    def _side_rows(self, rows: Sequence[SideRow]) -> None:
        commodities = self.network.commodities
        number = {ends: k for k, ends in enumerate(zip(commodities.source, commodities.target, strict=True))}
        for row in rows:
            columns, factors = [*self.hardware.counts, *self.hardware.built], [*row.items, *row.links]
            for source, target, link, factor in row.uses:
                commodity = number[(source, target) if (source, target) in number else (target, source)]
                columns += self.columns.flow[0, commodity, 2 * link : 2 * link + 2].tolist()
                factors += [factor, factor]
            self.model.add_row(columns, factors, upper=row.limit)
