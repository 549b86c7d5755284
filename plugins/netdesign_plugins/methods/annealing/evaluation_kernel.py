"""Scoring a trial in all states.

It is scored in the normal state first and then in the failures, the most critical first. It is dropped as soon as the
score so far makes acceptance unlikely, so most trials see only a few states.
"""

import numba
import numpy as np

from netdesign.sdk import inline_kernel
from netdesign.sdk.kernels import CUT_OFF, STEPS, TIES, TOO_LONG, Change, Graph, add_moved, arc_length, reroute
from netdesign_plugins.methods.annealing.hardware_kernel import THINNED
from netdesign_plugins.methods.annealing.position_kernel import (
    FAULTS,
    OBJECTIVE,
    PENALTY,
    RESOURCE,
    SOURCE,
    TARGET,
    USED_LINK,
    Problem,
    Walk,
    copy_array,
)
from netdesign_plugins.methods.annealing.preference_kernel import preference_score
from netdesign_plugins.methods.annealing.score_kernel import Tuning, score

_CUT_OFF_FAULTS = 10  # a demand without a path saves capacity, so it must cost more than a tie does

# Work is counted in steps, the time of one node in a tree's repair.
_SCORE_STEPS, _ARCS_PER_SCORE_STEP = 3, 12
_FAILURE_STEPS, _ARCS_PER_FAILURE_STEP = 1, 40

_merged = numba.njit(inline="always")  # never compiled alone, which takes seconds with arguments this large


@inline_kernel
def _next_arc(graph: Graph, distance: np.ndarray, weights: np.ndarray, node: int, target: int) -> int:
    """The first of a node's next hops."""
    position = graph.first_out[node]
    while True:
        arc = graph.out_arcs[position]
        if distance[graph.head[arc]] + arc_length(graph, weights, arc, target) == distance[node]:
            return arc
        position += 1


@inline_kernel
def _side_use(
    graph: Graph, uses: np.ndarray, factors: np.ndarray, distances: np.ndarray, weights: np.ndarray, use: np.ndarray
) -> None:
    """Set use[resource] to what the paths add to the side rows."""
    for resource in range(len(use)):
        use[resource] = 0.0
    for term in range(len(uses)):
        node = uses[term, SOURCE]
        distance = distances[uses[term, TARGET]]
        while 0 < distance[node] < np.inf:  # at a split this follows one branch; the core checks them all
            arc = _next_arc(graph, distance, weights, node, uses[term, TARGET])
            if arc >> 1 == uses[term, USED_LINK]:
                use[uses[term, RESOURCE]] += factors[term]
            node = graph.head[arc]


@inline_kernel
def _clear(peak: np.ndarray) -> None:
    for arc in range(len(peak)):
        peak[arc] = 0.0


@inline_kernel
def _raise_peak(peak: np.ndarray, load: np.ndarray) -> None:
    """Raise peak[arc] to load[arc, matrix]."""
    for matrix in range(load.shape[1]):
        for arc in range(len(peak)):
            peak[arc] = max(peak[arc], load[arc, matrix])


@inline_kernel
def _count_faults(faults: np.ndarray, ecmp: bool) -> int:
    """In a failure, ties and cuts are counted from the normal state's, and may be fewer."""
    ties = 0 if ecmp else max(faults[TIES], 0)
    return faults[TOO_LONG] + ties + _CUT_OFF_FAULTS * max(faults[CUT_OFF], 0)


@_merged
def evaluate(problem: Problem, ecmp: bool, tuning: Tuning, walk: Walk, threshold: float, full: bool) -> bool:
    """Score the trial, whose normal state is routed. False if it is dropped or scores above `threshold`.

    A `full` evaluation drops nothing, and records each failure's loads and faults.
    """
    graph, _traffic, traffic, moved, states, targets, options, parts, goal, uses, use_factors, aim = problem
    current, trial, _best, trees, _saved, repair, sizing, failures, _utilization, _changed, _repaired = walk
    weights, normal_load, normal_faults, peak, scores, evaluation, figures = trial[:7]
    order, state_load, state_faults, load, faults, lengths, repaired, same_loads = failures
    arcs = len(weights)
    current_scores = current.scores
    faultless = current.evaluation[FAULTS] == 0

    _clear(peak[0])
    _clear(peak[1])
    _raise_peak(peak[0], normal_load)
    if same_loads[0]:
        copy_array(peak[0], peak[THINNED])
    copy_array(weights, lengths)
    _side_use(graph, uses, use_factors, trees.distance, weights, sizing.side_use)
    all_faults = _count_faults(normal_faults, ecmp)

    too_long = 0  # normal paths that break the limits for failures
    if traffic.limited:
        for target in targets:
            too_long += trees.too_long[target, 1]

    last = len(order)
    checkpoint = 0
    for seen in range(last + 1):
        if seen == min(checkpoint, last):
            checkpoint = seen + 1 + seen // 2  # ever rarer: a trial that got this far is likely to go on
            value, objective, penalty = score(options, parts, goal, tuning, sizing, peak, all_faults)
            if len(aim.order):
                preference, excess = preference_score(
                    options, aim, tuning, sizing, peak, normal_load, objective, figures
                )
                penalty += excess
                value = preference + aim.guide * value / aim.objective_scale + tuning.penalty_weight * penalty
                normal_faults[STEPS] += arcs // _ARCS_PER_SCORE_STEP
            scores[seen] = value
            evaluation[OBJECTIVE] = objective
            evaluation[PENALTY] = penalty
            evaluation[FAULTS] = all_faults
            normal_faults[STEPS] += _SCORE_STEPS + arcs // _ARCS_PER_SCORE_STEP

            # The failures still to come are expected to add most of what they add to the current position.
            still_to_come = current_scores[last] - current_scores[seen]
            if not full and value + tuning.screening * still_to_come > threshold:
                return False
            if seen == last:
                break

        state = order[seen]
        down = states.down_arcs[states.first_down[state] : states.first_down[state + 1]]
        copy_array(normal_load, load)
        faults[TIES] = faults[CUT_OFF] = faults[STEPS] = 0
        faults[TOO_LONG] = too_long

        for arc in down:
            lengths[arc] = np.inf
        change = Change(down, weights, lengths)
        reroute(graph, traffic, states, state, change, targets, trees, repair, load, faults, repaired)
        if moved.case[state]:
            add_moved(graph, traffic, moved, states, state, change, trees, repair, load, faults)
        for arc in down:
            lengths[arc] = weights[arc]
        normal_faults[STEPS] += faults[STEPS] + _FAILURE_STEPS + arcs // _ARCS_PER_FAILURE_STEP

        if faults[CUT_OFF] > 0 and faultless and not full:
            return False
        own_faults = _count_faults(faults, ecmp)
        all_faults += own_faults
        _raise_peak(peak[1], load)
        if same_loads[state]:
            _raise_peak(peak[THINNED], load)
        if full:
            state_faults[state] = own_faults
            _clear(state_load[state])
            _raise_peak(state_load[state], load)
    return True
