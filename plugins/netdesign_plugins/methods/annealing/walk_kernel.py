"""The annealing loop.

A move is judged in the normal state first and then in the failures, the most telling first. It is dropped as soon
as the score so far makes acceptance unlikely, so most moves see only a few states.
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


class Walk(NamedTuple):
    current: Position
    trial: Position
    best: Position
    trees: Trees
    saved: Trees
    repair: Repair
    sizing: Sizing
    order: np.ndarray
    """The failure states, the most telling first."""
    heat: np.ndarray
    """[arc]: how much is gained by relieving it."""
    state_load: np.ndarray
    """[state, arc]: filled by a survey."""
    state_faults: np.ndarray
    load: np.ndarray
    faults: np.ndarray
    lengths: np.ndarray
    changed: np.ndarray
    repaired: np.ndarray
    unused: np.ndarray


OBJECTIVE, PENALTY, BROKEN = 0, 1, 2
_merged = numba.njit(inline="always")  # never compiled alone, which takes seconds with arguments this large


@inline_kernel
def _copy(source: np.ndarray, copy: np.ndarray) -> None:
    for index in range(source.size):
        copy.flat[index] = source.flat[index]


@inline_kernel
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


@_merged
def _side_use(problem: Problem, walk: Walk) -> None:
    use, graph = walk.sizing.side_use, problem.graph
    for resource in range(len(use)):
        use[resource] = 0.0
    for term in range(len(problem.uses)):
        node, target = problem.uses[term, 0], problem.uses[term, 1]
        distance = walk.trees.distance[target]
        while 0 < distance[node] < np.inf:  # at a split this follows one branch; the core checks them all
            position = graph.first_out[node]
            while (
                distance[graph.head[graph.out_arcs[position]]] + walk.trial.weights[graph.out_arcs[position]]
                != distance[node]
            ):
                position += 1
            arc = graph.out_arcs[position]
            use[problem.uses[term, 3]] += problem.use_factors[term] * (arc >> 1 == problem.uses[term, 2])
            node = graph.head[arc]


@_merged
def _judge(problem: Problem, ecmp: bool, tuning: Tuning, walk: Walk, allowed: float, survey: bool) -> bool:
    """Score the trial, whose normal state is routed. False if it is dropped or scores above `allowed`."""
    trial, current, states = walk.trial, walk.current, problem.states
    arcs, matrices = trial.load.shape
    for arc in range(arcs):
        trial.peak[0, arc] = trial.load[arc, 0]
        for matrix in range(1, matrices):
            trial.peak[0, arc] = max(trial.peak[0, arc], trial.load[arc, matrix])
        trial.peak[1, arc] = 0.0
        walk.lengths[arc] = trial.weights[arc]
    _side_use(problem, walk)
    broken = trial.faults[TOO_LONG] + (0 if ecmp else trial.faults[TIES]) + 10 * trial.faults[CUT_OFF]
    too_long = 0
    if problem.traffic.limited:
        for target in problem.targets:
            too_long += walk.trees.too_long[target, 1]
    failures, checkpoint = len(walk.order), 0
    for seen in range(failures + 1):
        if seen == min(checkpoint, failures):
            checkpoint = seen + 1 + seen // 2
            value, objective, penalty = score(
                problem.options, problem.parts, problem.goal, tuning, walk.sizing, trial.peak, broken
            )
            trial.scores[seen], trial.faults[STEPS] = value, trial.faults[STEPS] + 3 + arcs // 12
            trial.verdict[OBJECTIVE], trial.verdict[PENALTY], trial.verdict[BROKEN] = objective, penalty, broken
            # The failures still to come are expected to add most of what they add to the current position.
            if not survey and value + tuning.screening * (current.scores[failures] - current.scores[seen]) > allowed:
                return False
            if seen == failures:
                break
        state = walk.order[seen]
        down = states.down_arcs[states.first_down[state] : states.first_down[state + 1]]
        for arc in down:
            walk.lengths[arc] = np.inf
        _copy(trial.load, walk.load)
        walk.faults[TIES], walk.faults[CUT_OFF], walk.faults[TOO_LONG], walk.faults[STEPS] = 0, 0, too_long, 0
        change = Change(down, trial.weights, walk.lengths)
        reroute(
            problem.graph, problem.traffic, states, state, change, problem.targets,
            walk.trees, walk.repair, walk.load, walk.faults, walk.unused
        )  # fmt: skip
        for arc in down:
            walk.lengths[arc] = trial.weights[arc]
        trial.faults[STEPS] += walk.faults[STEPS] + 1 + arcs // 40
        if walk.faults[CUT_OFF] > 0 and not survey and current.verdict[BROKEN] == 0:
            return False
        faults = walk.faults[TOO_LONG] + (0 if ecmp else max(walk.faults[TIES], 0)) + 10 * max(walk.faults[CUT_OFF], 0)
        broken += faults
        for matrix in range(matrices):
            for arc in range(arcs):
                trial.peak[1, arc] = max(trial.peak[1, arc], walk.load[arc, matrix])
        if survey:
            walk.state_faults[state] = faults
            for arc in range(arcs):
                walk.state_load[state, arc] = walk.load[arc, 0]
                for matrix in range(1, matrices):
                    walk.state_load[state, arc] = max(walk.state_load[state, arc], walk.load[arc, matrix])
    return True


@_merged
def _accept(problem: Problem, walk: Walk) -> None:
    trial, sizing, options = walk.trial, walk.sizing, problem.options
    copy_position(trial, walk.current)
    best = walk.best.verdict
    if trial.verdict[PENALTY] < best[PENALTY] or (
        trial.verdict[PENALTY] == best[PENALTY] and trial.verdict[OBJECTIVE] < best[OBJECTIVE] * (1 - 1e-10)
    ):
        copy_position(trial, walk.best)
    for arc in range(len(walk.heat)):
        capacity = options.fixed[arc] + options.capacity[sizing.chosen[arc >> 1]]
        walk.heat[arc] = max(trial.peak[0, arc], trial.peak[1, arc]) / (capacity + 1e-12)


@hot_kernel
def anneal(
    problem: Problem, rules: Rules, tuning: Tuning, walk: Walk, temperature: float, steps: int, seed: int
) -> tuple[int, int]:
    """Survey the trial in all states and take it as the current position, then move for about `steps`.

    Returns the steps spent and the moves. `walk.sizing` shares its choices with the trial.
    """
    np.random.seed(seed)
    trial, current = walk.trial, walk.current
    spent = moves = 0
    sizing_share = (
        0.0 if not problem.goal.choose else 0.25 if not problem.goal.by_cost else 0.1 * (len(problem.parts.scope) > 0)
    )
    while moves == 0 or spent < steps:
        survey = moves == 0  # in this loop, so that the judge is compiled only once
        moves += 1
        allowed = current.scores[len(walk.order)] * (1 - temperature * np.log(1 - np.random.random()))
        draw, changed, repaired = np.random.random(), 0, 0
        if not survey:
            if draw < sizing_share:
                move_sizing(problem.options, problem.goal, walk.sizing)
            if draw > 0.6 * sizing_share:
                move_weights(problem.graph, rules, walk.trees, walk.heat, current.weights, trial.weights)
            # A change that gains nothing would use up the limit on changes.
            more = count_changes(rules, trial.weights) - count_changes(rules, current.weights)
            allowed *= 1 - 4 * temperature * more
            for arc in range(len(trial.weights)):
                if trial.weights[arc] != current.weights[arc]:
                    walk.changed[changed] = arc
                    changed += 1
        trial.faults[STEPS] = 0
        if changed:
            change = Change(walk.changed[:changed], current.weights, trial.weights)
            repaired = reroute(
                problem.graph, problem.traffic, problem.states, np.int64(0), change, problem.targets,
                walk.trees, walk.repair, trial.load, trial.faults, walk.repaired
            )  # fmt: skip
        taken = survey or ((changed > 0 or draw < sizing_share) and trial.faults[CUT_OFF] <= current.faults[CUT_OFF])
        if taken:
            taken = _judge(problem, rules.ecmp, tuning, walk, allowed, survey)
        spent += trial.faults[STEPS] + 8 + len(trial.weights) // 20 + repaired * (1 + len(walk.trees.hop) // 60)
        source, copy = (walk.trees, walk.saved) if taken else (walk.saved, walk.trees)
        for target in walk.repaired[:repaired]:
            copy_tree(source, copy, target)
        if taken:
            _accept(problem, walk)
        else:
            copy_position(current, trial)
    return spent, moves
