"""Among equal plans, the one that an operator prefers."""

import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import netdesign
from netdesign.cli.app import run
from netdesign.routing.rounding import roundest
from netdesign.scenario import build_scenario
from tests.data import ROOT
from tests.preferences.enumeration import counted, enumerated_best, in_service

QUICK = {"work_limit": 10, "threads": 1}


@pytest.mark.parametrize("seed", [*range(16), 45, 380])  # annealing alone misses the last two
def test_the_plan_is_the_best_of_all_in_the_order_of_the_preferences(seed):
    scenario = in_service(seed)
    plan, best = netdesign.solve(scenario, **QUICK).backbone, enumerated_best(scenario)
    if best is None:
        assert plan.status == "infeasible"
        return
    least, figures = best
    assert plan.bound == pytest.approx(least, rel=2e-6)
    assert plan.objective <= least * (1 + scenario.slack) * (1 + 1e-9)
    assert (plan.status == "optimal") == math.isclose(plan.objective, least, rel_tol=1e-6)
    assert counted(scenario, plan.preferences) == pytest.approx(figures, abs=1e-6)


def triangle(weights=(200, 200, 200), stub=0, **changes):
    """The traffic of 12 from A to B fits only if it goes round by C. D hangs on one link, with `stub` on it."""
    ends = [("A", "B", 10), ("A", "C", 20), ("C", "B", 20)]
    links = [
        {"ends": pair, "capacity": capacity, "weight": weight, "delay": 1}
        for (*pair, capacity), weight in zip(ends, weights, strict=True)
    ]
    links.append({"ends": ["D", "C"], "capacity": 10, "weight": 37, "delay": 1})
    demands = [{"from": "A", "to": "B", "volume": 12}, {"from": "D", "to": "C", "volume": stub}]
    return build_scenario({"nodes": list("ABCD"), "links": links, "demands": demands, "failures": "none"} | changes)


@pytest.mark.parametrize("flags", [{}, {"no_plugins": True}, {"method": "branch-and-cut"}, {"method": "cp"}])
def test_a_cut_that_nothing_helps_does_not_excuse_other_overloads(flags):
    plan = netdesign.solve(triangle(stub=15), **QUICK | flags).backbone
    assert (plan.status, plan.objective) == ("optimal", 1.5)
    assert plan.preferences["overload"] == pytest.approx(0.5)
    assert plan.preferences["changes"] == 1


def test_without_preferences_it_does():
    plan = netdesign.solve(triangle(stub=15), prefer="none", **QUICK).backbone
    assert plan.preferences["overload"] == pytest.approx(0.7)
    assert plan.preferences["changes"] == 0


def test_a_changed_metric_is_round_and_near_todays_and_the_others_stay():
    plan = netdesign.solve(triangle(), **QUICK).backbone
    assert [link.weight[0] for link in plan.links.values()] == [450, 200, 200, 37]


def test_slack_buys_fewer_changes_and_the_status_says_so():
    today = netdesign.solve(triangle(), prefer="changes", slack=1, **QUICK).backbone
    assert (today.status, today.objective, today.preferences["changes"]) == ("feasible", 1.2, 0)
    assert (today.bound, today.gap) == pytest.approx((0.6, 0.5))
    assert netdesign.solve(triangle(), prefer="changes", slack="99%", **QUICK).backbone.objective == 0.6


def test_slack_does_not_make_the_result_worse_than_a_start():
    start = netdesign.solve(triangle(), **QUICK)
    assert netdesign.solve(triangle(), prefer="changes", slack=1, start=start, **QUICK).backbone.objective == 0.6


def test_without_weights_today_they_stay_small():
    plan = netdesign.solve(triangle().replace(links=_unweighted(triangle())), **QUICK).backbone
    assert max(link.weight[0] for link in plan.links.values()) == 3


def _unweighted(scenario):
    return [link.model_copy(update={"weight": None}) for link in scenario.links]


@given(st.integers(1, 70_000), st.integers(0, 5000), st.integers(1, 70_000))
def test_a_round_weight_is_in_its_range_and_is_the_aim_where_it_can_be(low, width, aim):
    chosen = roundest(low, low + width, aim)
    assert low <= chosen <= low + width
    assert (chosen == aim) == (low <= aim <= low + width)


@pytest.mark.parametrize(
    ("low", "high", "aim", "chosen"),
    [(214, 9999, 200, 220), (1, 187, 200, 180), (7, 9999, 5, 10), (111, 114, 80, 111), (20137, 65534, 20000, 21000)],
)
def test_round_weights(low, high, aim, chosen):
    assert roundest(low, high, aim) == chosen


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--prefer", "chnges"], "prefer: unknown preference 'chnges'"),
        (["--prefer", "delay,delay"], "named twice"),
        (["--prefer", "none,delay"], "none cannot stand beside"),
        (["--prefer", ""], "unknown preference"),
        (["--slack", "-0.1"], "slack: expected a share from 0 to 1"),
        (["--slack", "5"], "such as 0.01 or 1%, not 5"),
        (["--slack", "nan"], "slack"),
        (["--slack", "much"], "slack"),
    ],
)
def test_bad_preferences_get_a_clear_error(flags, message, capsys):
    assert run(["plan", "backbone", str(ROOT / "scenarios/five-node.yaml"), *flags]) == 2
    assert message in capsys.readouterr().err


def test_the_plan_file_keeps_the_preferences(tmp_path):
    file = tmp_path / "plan.json"
    flags = ["--prefer", "delay, intact", "--slack", "2%", "--work-limit", "5", "--threads", "1", "-o", str(file)]
    assert run(["plan", "backbone", str(ROOT / "scenarios/five-node.yaml"), *flags]) == 0
    stored = json.loads(file.read_text())
    assert (stored["scenario"]["prefer"], stored["scenario"]["slack"]) == (["delay", "intact"], 0.02)
    assert set(stored["backbone"]["preferences"]) == {"intact_overload", "overload", "intact", "changes", "delay"}
