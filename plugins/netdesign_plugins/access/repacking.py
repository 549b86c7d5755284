"""Annealing the homings of a design whose sites, stages and upper connections stay."""

import numpy as np

from netdesign.sdk.access import AccessProblem, AccessTask, Choices, Design
from netdesign_plugins.access.packing import packing_of
from netdesign_plugins.access.packing_kernel import anneal_packing

# Temperatures and penalties are shares of the cost for each demand node.
_COLD = 0.005
_FIRST_PENALTY, _LEAST_PENALTY, _MOST_PENALTY = 0.3, 0.01, 1e6
_VALID_SHARE = 0.1  # of the steps. Tight sites fill only by way of slight overloads
_RAISE, _LOWER = 1.1, 0.9  # the penalty, after each temperature
_TEMPERATURES = 200  # in one run
_LEAST_STEPS, _MOST_STEPS = 1000, 200_000  # at one temperature: worth a call, and short enough to stop in time
_SECONDS_PER_STEP, _SECONDS_PER_CALL, _SECONDS_PER_PACKING = 1e-7, 5e-5, 1e-3  # measured, for the work limit


def repack(problem: AccessProblem, design: Design, choices: Choices, task: AccessTask, hot: float) -> None:
    """Cool over the task's allowance, and offer the best homings found. `design` may be overloaded."""
    nodes = problem.demand_nodes
    usable = choices.connections & (problem.child < nodes) & (design.stage[problem.parent] >= 0)
    usable[design.connection[:nodes]] = True
    connections = np.flatnonzero(usable)
    packing = packing_of(problem, design, connections, int(task.rng.integers(2**62)))
    task.spend(_SECONDS_PER_PACKING)

    totals = packing.totals[0]
    scale = (totals["cost"] + problem.stage_cost[design.stage[design.stage >= 0]].sum()) / nodes or 1.0
    length, penalty = task.remaining, _FIRST_PENALTY
    steps = int(np.clip(length / _TEMPERATURES / _SECONDS_PER_STEP, _LEAST_STEPS, _MOST_STEPS))
    while True:
        progress = 1 - task.remaining / length if length > 0 else 1
        temperature = hot * (_COLD / hot) ** progress
        valid_steps = anneal_packing(packing, scale * temperature, scale * penalty, steps)
        task.spend(_SECONDS_PER_CALL + _SECONDS_PER_STEP * steps)
        if task.should_stop():
            break
        penalty *= _RAISE if valid_steps < _VALID_SHARE * steps else _LOWER
        penalty = min(max(penalty, _LEAST_PENALTY), _MOST_PENALTY)
    if totals["best"] < np.inf:
        homings = connections[packing.nodes["best"]]
        task.offer(Design(np.concatenate([homings, design.connection[nodes:]]), design.stage))
