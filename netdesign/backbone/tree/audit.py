"""A spot check of separators: what they say of designs as good as the best plan must hold for that plan."""

import numpy as np

from netdesign.backbone.model.formulation import Formulation
from netdesign.backbone.solution import Solution, group_utilization, peak_utilization


def solution_values(formulation: Formulation, solution: Solution) -> np.ndarray:
    """[column]: the design in the model's variables; NaN for those that it does not determine."""
    network, columns, routing = formulation.network, formulation.columns, solution.routing
    values = np.full(len(formulation.model.cost) + 1, np.nan)
    values[columns.counts], values[columns.built] = solution.counts, network.built(solution.counts)
    values[columns.room] = routing.peak / columns.traffic_unit
    used = group_utilization(network, peak_utilization(routing, solution.counts), solution.counts)
    values[columns.utilization] = used / columns.utilization_unit
    if network.reversible and not network.ecmp and not columns.flow.size:
        return values[:-1]  # by target, `forward` may or may not stand for the reversed demands
    for layer, state in enumerate(formulation.states):
        forward = np.zeros(columns.forward.shape[1:])
        if columns.flow.size:
            flow = _flows(formulation, solution, state)
            values[columns.flow[layer]] = flow
            np.maximum.at(forward, network.commodities.target, flow)
            if network.reversible:
                np.maximum.at(forward, network.commodities.source, flow[:, np.arange(network.arcs) ^ 1])
        else:
            for target in np.flatnonzero(network.required(state).any(axis=1)).tolist():
                forward[target] = routing.towards(target, state)[1].used
        values[columns.forward[layer]] = forward
    return values[:-1]


def _flows(formulation: Formulation, solution: Solution, state: int) -> np.ndarray:
    """[commodity, arc]"""
    network = formulation.network
    commodities, flow = network.commodities, np.zeros(formulation.columns.flow.shape[1:])
    routed = network.state(state).routed
    for target in np.unique(commodities.target[routed]).tolist():
        next_arc = solution.routing.towards(target, state)[0].next_arc
        for commodity in np.flatnonzero(routed & (commodities.target == target)):
            node = commodities.source[commodity]
            while (arc := next_arc[node]) >= 0:
                flow[commodity, arc], node = 1, network.graph.head[arc]
    return flow
