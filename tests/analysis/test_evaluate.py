"""What-if analysis of a square with a stub, whose figures can be worked out by hand."""

import json

import pytest

from netdesign import InputError, evaluate, save_scenario, solve
from netdesign.cli.app import run
from netdesign.scenario import build_scenario
from tests.data import DATA, needs_data


def square(mode="ecmp", **limits):
    """A to C splits evenly over B and D."""
    links = [{"ends": list(ends), "capacity": 10, "weight": 1} for ends in ("AB", "BC", "AD", "DC", "CE")]
    links[0]["srlgs"] = links[2]["srlgs"] = ["duct"]
    demands = [{"from": "A", "to": "C", "volume": 8}, {"from": "E", "to": "C", "volume": 1}]
    data = {"nodes": list("ABCDE"), "links": links, "demands": demands, "routing": {"mode": mode} | limits}
    return build_scenario(data | {"failures": {"links": "all"}})


def test_loads_worst_failures_and_growth():
    result = evaluate(square())
    assert (result.utilization, result.peak_utilization, result.growth) == (0.4, 0.8, 1.25)
    assert result.loads()["A-B"] == (4, 0)
    assert result.loads("link:A-D")["A-B"] == (8, 0)
    assert result.directions[0].peak_state == "link:A-D"
    assert (result.states[1].state, result.states[1].cut_off_volume) == ("link:C-E", 1)
    assert {(hop.link, hop.share) for hop in result.path("A", "C")} == {(x, 0.5) for x in ("A-B", "B-C", "A-D", "D-C")}


@pytest.mark.parametrize("fail", [["duct"], ["B", "D-C"], ["A-B", "A-D"]])
def test_any_set_of_failures(fail):
    result = evaluate(square(), fail=fail)
    assert result.states[1].cut_off_volume == 8
    assert result.path("A", "C", result.states[1].state) == ()


def test_ties_and_broken_limits_are_found():
    findings = evaluate(square("single-path", max_hops=1)).findings
    assert {(f.kind, f.source, f.target) for f in findings if f.state == "normal"} == {
        ("tie", "A", "C"),
        ("hops", "A", "C"),
    }


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(InputError, match="duct"):
        evaluate(square(), fail=["dcut"])


def test_a_plan_evaluates_to_its_own_figures_and_is_no_worse_than_today():
    plan = solve(square(), work_limit=5, threads=1)
    assert evaluate(plan).peak_utilization == plan.backbone.objective == plan.backbone.before.objective == 0.8
    assert plan.backbone.before.changed_links == ()


def test_json_from_the_command_line(tmp_path, capsys):
    save_scenario(square(), tmp_path / "square.yaml")
    assert run(["evaluate", str(tmp_path / "square.yaml"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["peak_utilization"] == 0.8


@needs_data
def test_germany50_has_the_loads_that_pyntm_gives():
    result = evaluate(DATA / "sndlib" / "germany50.txt", routing="ecmp", failures="links", capacity=1, default_weight=1)
    assert result.utilization == pytest.approx(218.5)
    assert (result.states[1].state, result.peak_utilization) == ("link:L2", pytest.approx(324.17, abs=0.005))
