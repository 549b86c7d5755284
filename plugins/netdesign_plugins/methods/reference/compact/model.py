"""Building the compact model, and solving it without trusting its big-M rows."""

import copy
from collections.abc import Callable, Iterable
from typing import Literal

import numpy as np

from netdesign.sdk import Outcome, Row
from netdesign.sdk.backbone import BackboneTask, Formulation, Network, Point, rule_rows, weights_or_objections

MOST_COLUMNS = 200_000  # over 1 GB in SCIP


def compact_model(task: BackboneTask, max_weight: int, *, by_target: bool) -> Formulation:
    """All operating states, with weights and distances."""
    network = task.network
    states = range(len(network.state_names))
    formulation = Formulation(
        network, states, task.side_rows, task.objective, by_target=by_target, max_weight=max_weight
    )
    if formulation.columns.flow.size:
        _tie_paths_to_next_hops(formulation, network)
    return formulation


def _tie_paths_to_next_hops(formulation: Formulation, network: Network) -> None:
    """Benhamiche and Chopin, (5) to (7): flow <= forward <= sum of flows to the target; one next hop at most."""
    model, tail = formulation.model, network.graph.tail
    _, targets, paths = Point(formulation, np.zeros(len(model.cost)), np.inf).paths
    for layer, target in np.argwhere((formulation.columns.forward >= 0).any(axis=2)).tolist():
        forward, flows = formulation.columns.forward[layer, target], paths[layer, targets == target]
        for node in np.unique(tail[forward >= 0]):
            model.add_row(forward[tail == node], upper=1)
        for hop, column in zip(forward.tolist(), flows.T, strict=True):
            others = column[(column >= 0) & (column != hop)].tolist()
            for flow in others:
                model.add_row([flow, hop], [1, -1], upper=0)
            if others and hop not in column:
                model.add_row([hop, *others], [1] + [-1] * len(others), upper=0)


def _best_plan_as_values(formulation: Formulation, task: BackboneTask) -> np.ndarray | None:
    """A solution for the solver's own heuristics to improve on: by themselves they seldom find a first one."""
    columns, best = formulation.columns, task.best
    if best is None or columns.flow.size:
        return None
    lower, upper = np.append(formulation.model.lower, 0), np.append(formulation.model.upper, 0)
    lower[columns.counts] = upper[columns.counts] = best.counts
    for state, target in np.argwhere((columns.forward >= 0).any(axis=2)).tolist():
        forward = columns.forward[state, target]
        lower[forward] = upper[forward] = best.routing.towards(target, state)[1].used
    fixed = copy.copy(formulation.model)
    fixed.lower, fixed.upper = lower[:-1].tolist(), upper[:-1].tolist()
    return fixed.solve(task, effort="light").values


def solve_checked(
    formulation: Formulation,
    task: BackboneTask,
    *,
    cutoff: float = np.inf,
    separate: Callable[[np.ndarray], Iterable[Row]] = lambda _: (),
    on_bound: Callable[[float], None] | None = None,
    effort: Literal["default", "light"] = "default",
) -> Outcome:
    """Solve, and offer every solution. One that met the big-M rows only within the tolerances is cut off."""
    network = task.network
    rules_outside = [rule for rule in task.side_rows if rule.uses and not formulation.columns.flow.size]

    def lazy(values: np.ndarray, integral: bool) -> Iterable[Row]:
        if not integral:
            return separate(values)
        point = Point(formulation, values, task.target)
        if broken := rule_rows(point, rules_outside):
            return broken
        weights, rows = weights_or_objections(point, task)
        if weights is not None:
            routing = task.route(weights)
            if not task.offer(routing, point.counts) and not network.fixed_hardware:
                task.offer(routing)
        return rows

    start = _best_plan_as_values(formulation, task)
    return formulation.model.solve(task, cutoff=cutoff, start=start, lazy=lazy, on_bound=on_bound, effort=effort)
