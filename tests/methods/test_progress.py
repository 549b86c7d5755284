"""A solver shares its bound as soon as it has one: gap limits and times to a gap depend on it."""

import pytest

from netdesign.sdk import LinearModel, Row
from netdesign.solving.task import allowance


def test_the_bound_rises_between_rounds_of_cuts_at_the_root():
    model, bounds, known = LinearModel(), [], []
    columns = model.add_columns(6, upper=5, cost=1, integer=True)
    pairs = [Row([a, b], [2, 2], lower=3) for a, b in zip(columns[::2], columns[1::2], strict=True)]

    def one_pair_at_a_time(values, integral):
        if not integral:
            known.append((max(bounds, default=0), values.sum()))
        return [row for row in pairs if row.violation(values) > 1e-4][:1]

    outcome = model.solve(allowance(60), lazy=one_pair_at_a_time, on_bound=bounds.append, effort="bound")
    assert outcome.objective == pytest.approx(6)
    assert max(bounds) == pytest.approx(6)
    assert any(0 < relaxation < 6 for _, relaxation in known)
    assert all(bound >= relaxation - 1e-6 for bound, relaxation in known)
