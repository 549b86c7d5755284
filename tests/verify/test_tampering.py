"""Each way to break a plan by hand is caught, and named."""

import copy

import pytest

from netdesign import Plan, verify_plan
from tests.verify.samples import sample

# A triangle with a stub. A to B takes its own link, and goes round by C when that fails.
PLAN = {
    "scenario": {
        "nodes": ["A", "B", "C", "D"],
        "links": [{"ends": list(ends), "delay": 1} for ends in ("AB", "BC", "CA", "CD")],
        "demands": [{"from": "A", "to": "B", "volume": 8}, {"from": "D", "to": "C", "volume": 1}],
        "hardware": {
            "resources": {"ports": "node"},
            "components": {
                "line": {"at": "link", "capacity": 10, "cost": 1, "uses": {"ports": 1}, "max": 2},
                "card": {"at": "node", "cost": 5, "provides": {"ports": 3}},
            },
        },
        "failures": {"links": "all"},
        "routing": {},
    },
    "backbone": {
        "status": "optimal",
        "objective": 24,
        "bound": 24,
        "gap": 0,
        "links": {name: {"weight": [1, 1], "components": {"line": 1}} for name in ("A-B", "B-C", "C-A", "C-D")},
        "nodes": {name: {"components": {"card": 1}} for name in "ABCD"},
        "unprotectable": [{"state": "link:C-D", "from": "D", "to": "C"}],
    },
}


def faults_after(path, value):
    plan = place = copy.deepcopy(PLAN)
    *parents, last = [int(key) if key.isdigit() else key for key in path.split("/")]
    for key in parents:
        place = place[key]
    if value is None:
        del place[last]
    else:
        place[last] = value
    return "\n".join(verify_plan(Plan.model_validate(plan)))


def test_the_untouched_plan_passes():
    assert verify_plan(Plan.model_validate(PLAN)) == []


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("backbone/purchases", [{"at": "node", "place": "Z", "component": "x", "units": 0, "cost": 0}], "is none"),
        ("scenario/demands/0/volume", 10.001, "carries 10.001"),
        ("scenario/load_groups", [{"name": "g", "states": "failures", "max": 0.7}], "in state link:A-B"),
        ("scenario/matrices", [{"name": "peak", "demands": [{"from": "B", "to": "C", "volume": 11}]}], "matrix peak"),
        ("scenario/demands/0/max_hops_on_failure", 1, "hops"),
        ("scenario/routing/max_delay", 0.5, "delay"),
        ("scenario/hardware/budget", 23, "above the budget"),
        ("backbone/links/A-B/weight", [2, 2], "A has several shortest paths to B"),
        ("backbone/links/A-B/weight", [1, 3], "symmetric"),
        ("backbone/links/A-B/weight", [0, 0], "not within 1 to"),
        ("backbone/links/A-B/weight", [65535, 65535], "not within 1 to"),
        ("backbone/links/B-C", None, "link:A-B"),
        ("backbone/links/A-B/components", {"line": 3}, "at most 2"),
        ("backbone/links/A-B/components", {}, "no capacity"),
        ("backbone/links/A-B/load", [7, 0], "the load of link A-B"),
        ("backbone/nodes/C", None, "ports"),
        ("backbone/unprotectable", [], "not listed"),
        ("backbone/objective", 25, "the objective is stated as 25"),
        ("backbone/bound", 20, "claims to be optimal"),
        ("backbone/bound", 30, "above the objective"),
    ],
)
def test_a_tampered_plan_fails(path, value, words):
    assert words in faults_after(path, value)


def refusal(data):
    return "\n".join(verify_plan(Plan.model_validate(data)))


def test_a_real_state_that_is_not_the_peak_is_refused():
    data = sample("format-1.json")
    data["backbone"]["links"]["NO-007"]["peak_state"][1] = "normal"
    assert "the peak state of link NO-007 from 007 is stated as normal" in refusal(data)


def test_a_plan_cannot_be_optimal_against_its_own_history():
    data = sample("format-1.json")
    del data["backbone"]["history"][-1]
    assert "but the history ends at 96.1486627" in refusal(data)


@pytest.mark.parametrize(
    ("before", "words"),
    [
        ({"faults": []}, "the faults are stated as []"),
        ({"utilization": None}, "the utilization is stated as inf, but is 0.3"),
        ({"objective": 500}, "though today's weights break a rule"),
    ],
)
def test_a_false_before_is_refused(before, words):
    data = sample("format-1.json")
    data["backbone"]["before"] |= before
    assert words in refusal(data)


def test_a_before_without_purchases_passes_unless_it_beats_the_plan():
    data = sample("hardware")
    backbone = data["backbone"]
    del backbone["before"]["purchases"]
    assert refusal(data) == ""
    backbone["before"]["objective"] = backbone["objective"] / 2
    assert "is below the plan's bound" in refusal(data)
    backbone |= {"status": "feasible", "bound": None, "gap": None}
    backbone.pop("certificate", None)
    assert "with no purchases to show for it" in refusal(data)
