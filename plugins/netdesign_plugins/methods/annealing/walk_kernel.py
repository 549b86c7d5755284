"""The annealing loop.

A move is judged in the normal state first and then in the failures, the most telling first. It is dropped as soon
as the score so far makes acceptance unlikely, so most moves see only a few states.

Each read of a field copies the whole tuple until the optimiser undoes it, so large tuples are unpacked only once.
"""

from typing import NamedTuple

import numba
import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign.sdk.kernels import (
    CUT_OFF,
    STEPS,
    TIES,
    TOO_LONG,
    Change,
    Graph,
    Repair,
    States,
    Traffic,
    Trees,
    copy_tree,
    reroute,
)
from netdesign_plugins.methods.annealing.moves_kernel import Rules, count_changes, move_sizing, move_weights
from netdesign_plugins.methods.annealing.score_kernel import Goal, LinkOptions, Parts, Sizing, Tuning, score


class Problem(NamedTuple):
    graph: Graph
    traffic: Traffic
    states: States
    targets: np.ndarray
    options: LinkOptions
    parts: Parts
    goal: Goal
    uses: np.ndarray
    """[term, 4]: source, target, link and resource of each side-row term on a path."""
    use_factors: np.ndarray


class Position(NamedTuple):
    """One point of the search."""

    weights: np.ndarray
    load: np.ndarray
    """[arc, matrix], in the normal state."""
    faults: np.ndarray
    peak: np.ndarray
    """[state class, arc]"""
    scores: np.ndarray
    """[failures seen]: the score after that many, where it was taken; the last is the full score."""
    verdict: np.ndarray
    """The objective, the penalty and the routing faults in all states."""
    preferred: np.ndarray
    aim: np.ndarray
    chosen: np.ndarray
    counts: np.ndarray


class Failures(NamedTuple):
    order: np.ndarray
    """The failure states, the most telling first."""
    state_load: np.ndarray
    """[state, arc]: filled by a survey."""
    state_faults: np.ndarray
    load: np.ndarray
    """[arc, matrix]: this and the rest is scratch for one failure."""
    faults: np.ndarray
    lengths: np.ndarray
    repaired: np.ndarray


class Walk(NamedTuple):
    current: Position
    trial: Position
    best: Position
    trees: Trees
    saved: Trees
    repair: Repair
    sizing: Sizing
    failures: Failures
    heat: np.ndarray
    """[arc]: how much is gained by relieving it."""
    changed: np.ndarray
    repaired: np.ndarray


OBJECTIVE, PENALTY, BROKEN = 0, 1, 2
_merged = numba.njit(inline="always")  # never compiled alone, which takes seconds with arguments this large


@inline_kernel
def _copy(source: np.ndarray, copy: np.ndarray) -> None:
    for index in range(source.size):
        copy.flat[index] = source.flat[index]


@hot_kernel
def copy_position(source: Position, copy: Position) -> None:
    _copy(source.weights, copy.weights)
    _copy(source.load, copy.load)
    _copy(source.faults, copy.faults)
    _copy(source.peak, copy.peak)
    _copy(source.scores, copy.scores)
    _copy(source.verdict, copy.verdict)
    _copy(source.preferred, copy.preferred)
    _copy(source.aim, copy.aim)
    _copy(source.chosen, copy.chosen)
    _copy(source.counts, copy.counts)


@inline_kernel
def _side_use(
    graph: Graph, uses: np.ndarray, factors: np.ndarray, distances: np.ndarray, weights: np.ndarray, use: np.ndarray
) -> None:
    for resource in range(len(use)):
        use[resource] = 0.0
    for term in range(len(uses)):
        node, distance = uses[term, 0], distances[uses[term, 1]]
        while 0 < distance[node] < np.inf:  # at a split this follows one branch; the core checks them all
            position = graph.first_out[node]
            while distance[graph.head[graph.out_arcs[position]]] + weights[graph.out_arcs[position]] != distance[node]:
                position += 1
            arc = graph.out_arcs[position]
            use[uses[term, 3]] += factors[term] * (arc >> 1 == uses[term, 2])
            node = graph.head[arc]


@inline_kernel
def _raise_peak(peak: np.ndarray, load: np.ndarray, anew: bool) -> None:
    for arc in range(len(peak) * anew):
        peak[arc] = 0.0
    for matrix in range(load.shape[1]):
        for arc in range(len(peak)):
            peak[arc] = max(peak[arc], load[arc, matrix])


@_merged
def _judge(problem: Problem, ecmp: bool, tuning: Tuning, walk: Walk, allowed: float, survey: bool) -> bool:
    """Score the trial, whose normal state is routed. False if it is dropped or scores above `allowed`."""
    graph, traffic, states, targets, options, parts, goal, uses, use_factors = problem
    current, trial, _best, trees, _saved, repair, sizing, failures, _heat, _changed, _repaired = walk
    weights, normal_load, normal_faults, peak, scores, verdict = trial[:6]
    order, state_load, state_faults, load, faults, lengths, repaired = failures
    arcs, expected, sound = len(weights), current.scores, current.verdict[BROKEN] == 0
    _raise_peak(peak[0], normal_load, np.bool_(True))
    for arc in range(arcs):
        peak[1, arc], lengths[arc] = 0.0, weights[arc]
    _side_use(graph, uses, use_factors, trees.distance, weights, sizing.side_use)
    broken = normal_faults[TOO_LONG] + (0 if ecmp else normal_faults[TIES]) + 10 * normal_faults[CUT_OFF]
    too_long = 0
    if traffic.limited:
        for target in targets:
            too_long += trees.too_long[target, 1]
    last, checkpoint = len(order), 0
    for seen in range(last + 1):
        if seen == min(checkpoint, last):
            checkpoint = seen + 1 + seen // 2
            value, objective, penalty = score(options, parts, goal, tuning, sizing, peak, broken)
            scores[seen], normal_faults[STEPS] = value, normal_faults[STEPS] + 3 + arcs // 12
            verdict[OBJECTIVE], verdict[PENALTY], verdict[BROKEN] = objective, penalty, broken
            # The failures still to come are expected to add most of what they add to the current position.
            if not survey and value + tuning.screening * (expected[last] - expected[seen]) > allowed:
                return False
            if seen == last:
                break
        state = order[seen]
        down = states.down_arcs[states.first_down[state] : states.first_down[state + 1]]
        for arc in down:
            lengths[arc] = np.inf
        _copy(normal_load, load)
        faults[TIES], faults[CUT_OFF], faults[TOO_LONG], faults[STEPS] = 0, 0, too_long, 0
        change = Change(down, weights, lengths)
        reroute(graph, traffic, states, state, change, targets, trees, repair, load, faults, repaired)
        for arc in down:
            lengths[arc] = weights[arc]
        normal_faults[STEPS] += faults[STEPS] + 1 + arcs // 40
        if faults[CUT_OFF] > 0 and not survey and sound:
            return False
        own = faults[TOO_LONG] + (0 if ecmp else max(faults[TIES], 0)) + 10 * max(faults[CUT_OFF], 0)
        broken += own
        _raise_peak(peak[1], load, np.bool_(False))
        if survey:
            state_faults[state] = own
            _raise_peak(state_load[state], load, np.bool_(True))
    return True


@inline_kernel
def _is_better(verdict: np.ndarray, best: np.ndarray) -> bool:
    return verdict[PENALTY] < best[PENALTY] or (
        verdict[PENALTY] == best[PENALTY] and verdict[OBJECTIVE] < best[OBJECTIVE] * (1 - 1e-10)
    )


@inline_kernel
def _measure_heat(options: LinkOptions, chosen: np.ndarray, peak: np.ndarray, heat: np.ndarray) -> None:
    for arc in range(len(heat)):
        capacity = options.fixed[arc] + options.capacity[chosen[arc >> 1]]
        heat[arc] = max(peak[0, arc], peak[1, arc]) / (capacity + 1e-12)


@hot_kernel
def anneal(
    problem: Problem, rules: Rules, tuning: Tuning, walk: Walk, temperature: float, steps: int, seed: int
) -> tuple[int, int]:
    """Survey the trial in all states and take it as the current position, then move for about `steps`.

    Returns the steps spent and the moves. `walk.sizing` shares its choices with the trial.
    """
    np.random.seed(seed)
    graph, traffic, states, targets, options, parts, goal, _uses, _use_factors = problem
    current, trial, best, trees, saved, repair, sizing, _failures, heat, changed_arcs, repaired_targets = walk
    old, new, faults = current.weights, trial.weights, trial.faults
    spent = moves = 0
    sizing_share = 0.0 if not goal.choose else 0.25 if not goal.by_cost else 0.1 * (len(parts.scope) > 0)
    while moves == 0 or spent < steps:
        survey = moves == 0  # in this loop, so that the judge is compiled only once
        moves += 1
        allowed = current.scores[-1] * (1 - temperature * np.log(1 - np.random.random()))
        draw, changed, repaired = np.random.random(), 0, 0
        if not survey:
            if draw < sizing_share:
                move_sizing(options, goal, sizing)
            if draw > 0.6 * sizing_share:
                move_weights(graph, rules, trees, heat, old, new)
            # A change that gains nothing would use up the limit on changes.
            allowed *= 1 - 4 * temperature * (count_changes(rules, new) - count_changes(rules, old))
            for arc in range(len(new)):
                if new[arc] != old[arc]:
                    changed_arcs[changed] = arc
                    changed += 1
        faults[STEPS] = 0
        if changed:
            change, normal = Change(changed_arcs[:changed], old, new), np.int64(0)
            repaired = reroute(
                graph, traffic, states, normal, change, targets, trees, repair, trial.load, faults, repaired_targets
            )
        taken = survey or ((changed > 0 or draw < sizing_share) and faults[CUT_OFF] <= current.faults[CUT_OFF])
        if taken:
            taken = _judge(problem, rules.ecmp, tuning, walk, allowed, survey)
        spent += faults[STEPS] + 8 + len(new) // 20 + repaired * (1 + len(trees.hop) // 60)
        source, copy = (trees, saved) if taken else (saved, trees)
        for target in repaired_targets[:repaired]:
            copy_tree(source, copy, target)
        if taken:
            copy_position(trial, current)
            if _is_better(trial.verdict, best.verdict):
                copy_position(trial, best)
            _measure_heat(options, sizing.chosen, trial.peak, heat)
        else:
            copy_position(current, trial)
    return spent, moves
