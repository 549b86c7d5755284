"""The annealing loop: move, repair the trees, evaluate, and accept or undo."""

import numpy as np

from netdesign.sdk import hot_kernel, inline_kernel
from netdesign.sdk.kernels import CUT_OFF, STEPS, Change, copy_tree, reroute
from netdesign_plugins.methods.annealing.evaluation_kernel import evaluate
from netdesign_plugins.methods.annealing.exchange_kernel import IDLE, exchange_links
from netdesign_plugins.methods.annealing.hardware_kernel import NO_LOAD, THINNED, Goal, LinkOptions, Parts, capacity_in
from netdesign_plugins.methods.annealing.moves_kernel import (
    Rules,
    count_changes,
    move_sizing,
    move_weights,
)
from netdesign_plugins.methods.annealing.position_kernel import OBJECTIVE, PENALTY, Problem, Walk, copy_position
from netdesign_plugins.methods.annealing.preference_kernel import (
    CHANGES,
    Aim,
    is_preferred,
    wants_capacity,
    watches_intact,
)
from netdesign_plugins.methods.annealing.score_kernel import Tuning

NO_CAPACITY = 1e-12
"""Added to a capacity before dividing by it."""
IMPROVEMENT = 1 - 1e-10
"""A better objective is below this share of the old one; anything closer is rounding drift."""

# The shares of moves that change the sizing.
_SIZING_FOR_UTILIZATION = 0.25  # nothing else decides what is bought
_SIZING_FOR_COST = 0.1  # the cheapest option is right, unless another spares a card
_SIZING_ALONE = 0.6  # the share of sizing moves that leave the weights as they are

_EMPTY_MODULE = 2  # as a utilization: a module that is half empty outweighs a full link

# Work is counted in steps, the time of one node in a tree's repair.
_MOVE_STEPS, _ARCS_PER_MOVE_STEP = 8, 20
_NODES_PER_COPY_STEP = 60


@inline_kernel
def _is_better(evaluation: np.ndarray, best: np.ndarray) -> bool:
    if evaluation[PENALTY] == best[PENALTY]:
        return evaluation[OBJECTIVE] < best[OBJECTIVE] * IMPROVEMENT
    return evaluation[PENALTY] < best[PENALTY]


@inline_kernel
def _measure_utilization(
    options: LinkOptions, chosen: np.ndarray, peak: np.ndarray, intact_only: bool, utilization: np.ndarray
) -> None:
    for arc in range(len(utilization)):
        capacity = options.fixed[arc] + options.capacity[chosen[arc >> 1]]
        load = peak[0, arc] if intact_only else max(peak[0, arc], peak[1, arc])
        # Rounding noise over no capacity would make an unbuilt link look used, and no exchange would open it.
        utilization[arc] = load / (capacity + NO_CAPACITY) if load > NO_LOAD else 0.0
        if len(peak) > THINNED and not intact_only and peak[THINNED, arc] > NO_LOAD:
            left = capacity_in(options, chosen[arc >> 1], THINNED, arc)
            utilization[arc] = max(utilization[arc], peak[THINNED, arc] / (left + NO_CAPACITY))


@inline_kernel
def _mark_empty_modules(fill: np.ndarray, utilization: np.ndarray) -> None:
    """Make a link look busier the less it needs its last module, so that moves try to take that load off it."""
    for arc in range(len(utilization)):
        if utilization[arc] > IDLE:
            utilization[arc] += _EMPTY_MODULE * (1 - fill[arc >> 1])


@inline_kernel
def _sizing_share(goal: Goal, parts: Parts, aim: Aim) -> float:
    if not goal.choose:
        return 0.0
    if not goal.by_cost or wants_capacity(aim):
        return _SIZING_FOR_UTILIZATION
    return _SIZING_FOR_COST if len(parts.scope) else 0.0


@inline_kernel
def _list_changes(old: np.ndarray, new: np.ndarray, arcs: np.ndarray) -> int:
    count = 0
    for arc in range(len(new)):
        if new[arc] != old[arc]:
            arcs[count] = arc
            count += 1
    return count


@hot_kernel
def anneal(
    problem: Problem, rules: Rules, tuning: Tuning, walk: Walk, temperature: float, steps: int, seed: int
) -> tuple[int, int]:
    """Evaluate the trial in full and take it as the current position, then move for about `steps`.

    The temperature is a share of the current score or, with an aim, of 1. Returns the steps spent and the moves.
    """
    np.random.seed(seed)
    graph, traffic, _in_failures, _moved, states, targets, options, parts, goal, _uses, _use_factors, aim = problem
    current, trial, best, trees, saved, repair, sizing, _failures, utilization, changed_arcs, repaired_targets = walk
    old, new = current.weights, trial.weights
    faults = trial.faults
    preferring, intact_only = len(aim.order) > 0, watches_intact(aim)
    sizing_share = _sizing_share(goal, parts, aim)
    normal = np.int64(0)  # with a literal, Numba would compile `reroute` once more
    move_steps = _MOVE_STEPS + len(new) // _ARCS_PER_MOVE_STEP
    copy_steps = 1 + len(trees.hop) // _NODES_PER_COPY_STEP

    spent = moves = 0
    while moves == 0 or spent < steps:
        first = moves == 0  # the full evaluation is in this loop, so that `evaluate` is compiled only once
        moves += 1

        # Metropolis's rule, drawn before the move, so that the evaluation can stop early.
        heat = temperature * (1.0 if preferring else current.scores[-1])
        threshold = current.scores[-1] - heat * np.log(1 - np.random.random())
        draw = np.random.random()
        resized = draw < sizing_share
        changed = repaired = 0
        if not first:
            if resized:
                move_sizing(options, goal, sizing)
            if draw > _SIZING_ALONE * sizing_share:
                if rules.exchanges and np.random.random() < rules.exchanges:
                    exchange_links(graph, rules, trees, utilization, new)
                else:
                    move_weights(graph, rules, trees, utilization, old, new)
            changed = _list_changes(old, new, changed_arcs)
        trial.figures[CHANGES] = count_changes(rules, new)
        threshold -= aim.temperatures_per_change * heat * (trial.figures[CHANGES] - current.figures[CHANGES])

        faults[STEPS] = 0
        if changed:
            change = Change(changed_arcs[:changed], old, new)
            repaired = reroute(
                graph, traffic, states, normal, change, targets, trees, repair, trial.load, faults, repaired_targets
            )

        moved = changed > 0 or resized
        accepted = first or (moved and faults[CUT_OFF] <= current.faults[CUT_OFF])
        if accepted:
            accepted = evaluate(problem, rules.ecmp, tuning, walk, threshold, first)
        spent += faults[STEPS] + move_steps + repaired * copy_steps

        source, copy = (trees, saved) if accepted else (saved, trees)
        for target in repaired_targets[:repaired]:
            copy_tree(source, copy, target)
        if accepted:
            copy_position(trial, current)
            mine, theirs = trial.evaluation, best.evaluation
            if preferring and mine[PENALTY] == theirs[PENALTY] == 0:
                better = is_preferred(aim, mine[OBJECTIVE], trial.figures, theirs[OBJECTIVE], best.figures)
            else:
                better = _is_better(mine, theirs)
            if better:
                copy_position(trial, best)
            _measure_utilization(options, sizing.chosen, trial.peak, intact_only, utilization)
            if rules.drains:
                _mark_empty_modules(sizing.fill, utilization)
        else:
            copy_position(current, trial)
    return spent, moves
