"""A quick slice of the differential test. `tests/benchmarks/differential.py` runs it at length."""

import pytest

from tests.differential import judge


@pytest.mark.parametrize("seed", range(12))
def test_no_method_gives_a_false_answer(seed):
    assert judge(seed, cases=4).faults == []


def test_the_gradient_stays_finite_behind_a_router_without_transit():
    assert judge(5006, cases=2).faults == []
