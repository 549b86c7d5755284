"""Branch-and-cut on the access model: on all that is left for a proof, or on a part for a better design."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from netdesign.access.model import AccessModel, Pattern
from netdesign.access.problem import AccessProblem, Choices, Design, cost_of
from netdesign.access.totals import simple_bound
from netdesign.solving.task import Task

_SOLVER_ERROR = 1e-6  # SCIP's tolerance, in the model's scaled costs
_SAME_COST = 1e-8  # relative: a design this near the solver's bound is the optimum that it found
_CHEAPER = 1 - 1e-9  # a factor that turns a cost into a cutoff
_OFF_SCALE = 1e3  # a factor: an optimum this far from the cost that the model was scaled for is solved again
_WORK_PER_MODEL, _WORK_PER_ROW = 1e-3, 1e-5  # measured seconds


def branch_and_cut(
    problem: AccessProblem,
    choices: Choices,
    task: Task,
    cutoff: float,
    on_design: Callable[[Design], object],
    on_bound: Callable[[float], None] | None = None,
    most_steps: int = 0,
    excluded: Sequence[Pattern] = (),
) -> bool:
    """Look for the cheapest design below `cutoff`. True if nothing better than what it reported is left.

    `on_bound` gets bounds that hold for the designs below `cutoff`. Without it the solver works lightly.
    The designs of the `excluded` patterns do not count.
    """
    affordable = Choices(problem.cost < cutoff, problem.stage_cost < cutoff, problem.closing_cost < cutoff)
    choices = (choices & affordable).tidied(problem)
    if choices.leave_a_gap(problem):
        return True
    reference = cutoff if math.isfinite(cutoff) else _typical_cost(problem, choices)
    if math.isinf(reference):  # a level needs more sites than the choices leave
        return True
    model = AccessModel(problem, choices, reference, most_steps)
    for pattern in excluded:
        model.exclude(pattern)
    task.spend(_WORK_PER_MODEL + _WORK_PER_ROW * len(model.linear.rows))

    def share(bound: float) -> None:
        if on_bound:
            on_bound((bound - _SOLVER_ERROR) / model.scale + model.offset)

    while True:
        outcome = model.linear.solve(
            task,
            cutoff=(cutoff - model.offset) * model.scale,
            on_bound=share,
            on_solution=lambda values: _ignore(on_design(model.design(values))),
            effort="default" if on_bound else "light",
        )
        if outcome.status != "optimal" or outcome.values is None:
            return outcome.status == "infeasible"
        design = model.design(outcome.values)
        cost = cost_of(problem, design)
        too_coarse = 0 < cost < reference / _OFF_SCALE  # to tell such costs apart
        too_fine = math.isinf(cutoff) and reference * _OFF_SCALE < cost < math.inf  # so that dear prices were capped
        if too_coarse or too_fine:
            return branch_and_cut(problem, choices, task, cost * _CHEAPER, on_design, on_bound, most_steps, excluded)
        if cost <= (outcome.bound / model.scale + model.offset) * (1 + _SAME_COST) or cost == 0:
            return True
        model.forbid(design)
        cutoff = min(cutoff, cost)


def _typical_cost(problem: AccessProblem, choices: Choices) -> float:
    flow = problem.unit_cost[choices.connections] @ problem.need.mean(axis=0)
    prices = np.concatenate([problem.cost[choices.connections], problem.stage_cost, problem.closing_cost, flow])
    return max(simple_bound(problem, choices), float(np.median(prices[prices > 0])) if prices.any() else 1.0)


def _ignore(_: object) -> None:
    pass
