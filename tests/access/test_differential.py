"""A quick slice of `python -m tests.benchmarks.access differential`."""

import pytest

from tests.access.differential import case, disagreements

CAPPED_PRICE = 38  # its optimum needs a price far above the typical one


@pytest.mark.parametrize("seed", [*range(100, 124), CAPPED_PRICE])
def test_every_method_agrees_with_enumeration(seed):
    assert list(disagreements(seed, work_limit=0.5)) == []


def test_the_cases_use_every_key_of_a_level():
    levels = [level for seed in range(100, 124) for level in case(seed).access.levels]
    unused = [
        key
        for key, field in type(levels[0]).model_fields.items()
        if all(getattr(level, key) == field.default for level in levels)
    ]
    assert unused == []
