"""`Scenario.replace` checks what `load` checks."""

import pickle

import pydantic
import pytest
import yaml

import netdesign

BASE = {"nodes": ["Bern", "Genf"], "links": [{"ends": ["Bern", "Genf"], "capacity": 1}]}
FAULTS = [
    {"demands": [{"from": "Bern", "to": "Genff", "volume": 1}]},
    {"demands": [{"from": "Bern", "to": "Genff", "volume": -1}]},
    {"nodes": ["Bern"]},
    {"nodes": ["Bern", "Genf", "Bern"]},
    {"failures": {"links": ["nowhere"]}},
    {"routing": {"max_changes": 1}},
    {"routing": {"mode": "ecpm"}},
    {"rooting": {}},
    {"netdesign": 2},
]


@pytest.mark.parametrize("changes", FAULTS)
def test_the_problems_are_those_of_load(desk, changes):
    with pytest.raises(netdesign.InputError) as loaded:
        desk.load("s.yaml", yaml.dump(BASE | changes))
    with pytest.raises(netdesign.InputError) as replaced:
        desk.load("s.yaml", yaml.dump(BASE)).replace(**changes)
    expected = {(problem.place, problem.cause) for problem in loaded.value.problems}
    for error in (replaced.value, pickle.loads(pickle.dumps(replaced.value))):
        assert set(str(error).splitlines()) == {f"{place}: {cause}" for place, cause in expected}
        assert isinstance(error, pydantic.ValidationError) and isinstance(error, ValueError)
        assert error.errors() and error.json()


def test_models_are_checked_too_and_pydantic_details_stay(desk):
    scenario = desk.load("s.yaml", yaml.dump(BASE))
    with pytest.raises(pydantic.ValidationError, match=r"links\[0\].delay: must be at least 0") as caught:
        scenario.replace(links=(link.model_copy(update={"delay": -1}) for link in scenario.links))
    assert [(d["type"], d["loc"]) for d in caught.value.errors()] == [("greater_than_equal", ("links", 0, "delay"))]
    assert scenario.replace(**dict(scenario)) == scenario
