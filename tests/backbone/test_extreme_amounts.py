"""Prices and resource amounts from 1e-9 to 1e15 give a true answer, or a clear refusal."""

import itertools

import pytest

import netdesign
from netdesign.scenario import build_scenario

SIZES = [1e-9, 1, 1e15]


def planned(goal, volume, capacity, hardware):
    link = {"ends": ["A", "B"], "capacity": capacity}
    data = {"nodes": ["A", "B"], "links": [link], "demands": [{"from": "A", "to": "B", "volume": volume}]}
    scenario = build_scenario(data | {"failures": {}, "objective": goal, "hardware": hardware})
    result = netdesign.solve(scenario, threads=1, work_limit=0.3, prefer="none").backbone
    assert [record.error for record in result.plugins.values() if record.error] == []
    return result


@pytest.mark.parametrize(
    ("price", "ports", "power"), [*itertools.permutations(SIZES), *((size,) * 3 for size in SIZES)]
)
def test_resources_that_go_round_in_a_circle(price, ports, power):
    """Only an LP limits the lines: three racks power six cards, which have a port each."""
    components = {
        "line": {"at": "link", "capacity": 10, "uses": {"ports": ports}},
        "card": {"at": "global", "provides": {"ports": ports}, "uses": {"power": 2 * power}},
        "supply": {"at": "global", "provides": {"power": power}, "uses": {"ports": ports}},
        "rack": {"at": "global", "cost": price, "provides": {"power": 4 * power}},
    }
    resources = {"ports": "global", "power": "global"}
    result = planned("utilization", 7, 10, {"resources": resources, "components": components, "budget": 3 * price})
    assert (result.status, result.objective) == ("optimal", pytest.approx(0.1))


def two_modules(goal, prices, uses):
    """45 to carry on modules of 10 and 25, with money for 3.5 of the dearer and room for 4.5 of the bulkier."""
    components = {
        name: {"at": "link", "capacity": capacity, "cost": price, "uses": {"room": use}}
        for name, capacity, price, use in zip(("small", "large"), (10, 25), prices, uses, strict=True)
    }
    components["rack"] = {"at": "global", "provides": {"room": 4.5 * max(uses)}, "max": 1}
    hardware = {"resources": {"room": "global"}, "components": components, "budget": 3.5 * max(prices)}
    return planned(goal, 45, 0, hardware)


@pytest.mark.parametrize(
    ("goal", "prices", "uses", "optimum"),
    [
        ("utilization", (1, 1), (1e15, 1), 45 / 75),
        ("utilization", (1e-9, 1), (1e15, 1), 45 / 115),
        ("utilization", (1, 1e15), (1e15, 1e-9), 45 / 115),
        ("utilization", (1e15, 1e-9), (1, 1e15), 45 / 130),
        ("cost", (1, 1), (1e-9, 1e15), 2),
        ("cost", (1e-9, 1), (1e15, 1e-9), 1 + 2e-9),
        ("cost", (1e-9, 1e15), (1, 1e15), 5e-9),
    ],
)
def test_amounts_far_apart_in_one_rule(goal, prices, uses, optimum):
    result = two_modules(goal, prices, uses)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-6, abs=0))
    assert result.bound <= optimum * (1 + 1e-9)


def test_a_component_that_is_as_good_as_unlimited_is_refused():
    with pytest.raises(netdesign.InputError, match="1,000,000,000 or less was found on the number of 'small'"):
        two_modules("utilization", (1e-9, 1e15), (1, 1e15))


def test_more_units_than_a_plan_can_state_are_named():
    result = planned("cost", 1e12, 0, {"components": {"line": {"at": "link", "capacity": 100, "cost": 1}}})
    assert not result.found
    assert any("check the units" in notice for notice in result.notices)
