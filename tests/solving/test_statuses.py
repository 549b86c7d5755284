"""A solver's error or doubt is never read as a proof."""

import math
import random

import numpy as np
import pytest

from netdesign.sdk import IncrementalLP, LinearModel, Row
from netdesign.solving.settings import Settings
from netdesign.solving.shared import SharedState
from netdesign.solving.task import allowance


def task():
    return allowance(100, counts_work=True)


def knapsack(size, worth=1.0):
    """The most of x + y with 2x + y <= 10, x + 3y <= 15: 7, at (3, 4). The first row is in units of `size`."""
    model = LinearModel()
    columns = model.add_columns(2, cost=-worth)
    model.add_row(columns, [2 * size, size], upper=10 * size)
    model.add_row(columns, [1, 3], upper=15)
    return model


@pytest.mark.parametrize("worth", [1e-12, 1, 1e21])
@pytest.mark.parametrize("size", [1e-14, 1e-9, 1, 1e15, 1e22])
def test_an_lp_has_the_same_optimum_and_duals_in_any_units(size, worth):
    outcome = knapsack(size, worth).solve_relaxation(task())
    assert outcome.status == "optimal"
    assert outcome.values == pytest.approx([3, 4])
    assert outcome.bound / worth == pytest.approx(-7)
    assert outcome.duals * [size, 1] / worth == pytest.approx([-0.4, -0.2])


@pytest.mark.parametrize(
    ("coefficients", "sides"),
    [([1e-20, 1e20], {"lower": 1}), ([1, 1], {"lower": 1e21}), ([-1, -1], {"lower": -1e21})],
    ids=["too wide a row", "a side that HiGHS refuses", "a side that HiGHS overlooks"],
)
def test_a_model_that_highs_cannot_read_gets_no_verdict(coefficients, sides):
    model = LinearModel()
    model.add_row(model.add_columns(2, cost=-np.sign(-coefficients[0])), coefficients, **sides)
    outcome = model.solve_relaxation(task())
    assert (outcome.status, outcome.bound) == ("stopped", -math.inf)


@pytest.mark.parametrize("solve", [LinearModel.solve, LinearModel.solve_relaxation])
@pytest.mark.parametrize(("least", "status"), [(3, "infeasible"), (1, "unbounded")])
def test_infeasible_is_told_from_unbounded(solve, least, status):
    """Presolving sees the free column first. Three numbers with pairwise sums of at most 1 cannot add up to 3."""
    model = LinearModel()
    model.add_columns(1, cost=-1)
    columns = model.add_columns(3, integer=True)
    for left_out in range(3):
        model.add_row(np.delete(columns, left_out), upper=1)
    model.add_row(columns, lower=least)
    assert solve(model, task()).status == status


@pytest.mark.parametrize("seed", range(40))
def test_the_three_solvers_agree_and_the_culprits_alone_are_infeasible(seed):
    rng = random.Random(seed)
    rows = [
        Row(np.arange(4), np.array([rng.randint(-2, 2) for _ in range(4)], float), lower=rng.randint(-3, 3))
        for _ in range(6)
    ]

    def model(rows):
        made = LinearModel()
        made.add_columns(4, cost=1)
        for row in rows:
            made.add_row(row.columns, row.coefficients, lower=row.lower)
        return made

    warm = IncrementalLP(np.ones(4), np.zeros(4), np.full(4, np.inf))
    warm.add_rows(rows)
    point, highs, scip = warm.solve(), model(rows).solve_relaxation(task()), model(rows).solve(task())
    assert highs.status == scip.status == ("infeasible" if point is None else "optimal")
    if point is None:
        assert model([rows[at] for at in warm.culprits()]).solve(task()).status == "infeasible"
    else:
        assert [highs.bound, scip.bound] == pytest.approx([point.sum()] * 2, abs=1e-7)


def test_a_bound_that_is_rounding_noise_does_not_stay_above_the_plan():
    shared = SharedState(Settings(work_limit=1))
    shared.improve("dear", 4.0, "search")
    shared.prove(8e-16, "tree")
    shared.improve("free", 0.0, "search")
    assert [(entry.bound, entry.gap) for entry in shared.outcome()["history"]] == [(0, 1), (0, 1), (0, 0)]
