"""Traffic in bit/s, in Tbit/s or in fractions gives the same plan and a true bound."""

import math
from functools import cache

import pytest

import netdesign
from netdesign.scenario import build_scenario
from tests.data import DATA, ROOT, needs_data
from tests.tiny import enumerated_optimum, tiny_scenario

FACTORS = {"bit/s": 1e9, "Tbit/s": 1e-3, "fractions": 1 / 777}


def scaled(scenario, factor):
    def visit(value, key=None):
        if isinstance(value, dict):
            return {name: visit(item, name) for name, item in value.items()}
        if isinstance(value, list):
            return [visit(item, key) for item in value]
        return value * factor if key in ("volume", "capacity") else value

    return build_scenario(visit(scenario.to_data()))


def planned(scenario, **options):
    return netdesign.solve(scenario, threads=1, work_limit=5, **options).backbone


@cache
def in_whole_numbers(seed, mode):
    scenario = tiny_scenario(seed, mode)
    return scenario, planned(scenario), enumerated_optimum(scenario)


@pytest.mark.parametrize("unit", FACTORS)
@pytest.mark.parametrize(("seed", "mode"), [*((n, "single-path") for n in range(3)), (0, "ecmp")])
def test_the_unit_changes_neither_the_optimum_nor_the_bound(seed, mode, unit):
    scenario, reference, enumerated = in_whole_numbers(seed, mode)
    result = planned(scaled(scenario, FACTORS[unit]))
    assert result.status == reference.status
    if enumerated < math.inf or result.found:
        assert result.status == "optimal"
        assert result.objective == pytest.approx(reference.objective, rel=1e-9)
        assert result.bound <= min(enumerated, reference.objective) * (1 + 1e-9)


@pytest.mark.parametrize("unit", FACTORS)
@pytest.mark.parametrize("method", ["auto", "branch-and-cut"])
def test_a_unique_optimum_is_built_in_any_unit(method, unit):
    scenario = netdesign.load(ROOT / "scenarios" / "five-node.yaml")
    result = planned(scaled(scenario, FACTORS[unit]), method=method)
    assert (result.status, result.objective, result.bound) == ("optimal", 65, pytest.approx(65))
    assert [link.components for link in result.links.values()] == [{"100G": 1}] * 6


@needs_data
@pytest.mark.parametrize("unit", FACTORS)
def test_a_published_optimum_in_any_unit(unit):
    scenario = scaled(netdesign.load(DATA / "sndlib" / "di-yuan.txt"), FACTORS[unit])
    result = planned(scenario, capacity=8 * FACTORS[unit], failures="none")
    assert (result.status, result.objective, result.bound) == ("optimal", pytest.approx(0.625), pytest.approx(0.625))
