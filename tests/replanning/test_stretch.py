import math
import random

import networkx as nx
import numpy as np
import pytest

import netdesign
from netdesign.access import backbone_scenario
from netdesign.cli.app import run
from netdesign.network import compile_network
from netdesign.network.delay import least_delays
from netdesign.scenario import build_scenario
from netdesign.verify.demands import Demands
from netdesign.verify.handover import backbone_scenario as checkers_backbone_scenario
from tests.replanning.networks import Judge, live_scenario


def triangle(demand=None, delays=(1, 1, 1), **sections):
    """The direct link from A to C is thin, and today's weights avoid it."""
    links = zip(("AB", "BC", "AC"), (20, 20, 10), (1, 1, 5), delays, strict=True)
    return {
        "nodes": list("ABC"),
        "links": [{"ends": list(ends), "capacity": c, "weight": w, "delay": d} for ends, c, w, d in links],
        "demands": [{"from": "A", "to": "C", "volume": 8} | (demand or {})],
        "failures": "none",
    } | sections


def solve(data, **arguments):
    scenario = build_scenario(data) if isinstance(data, dict) else data
    return netdesign.solve(scenario, threads=1, work_limit=2, prefer="none", **arguments)


@pytest.mark.parametrize(
    ("data", "flag", "utilization"),
    [
        (triangle(), 2, 0.4),  # a path that meets its limit exactly
        (triangle(), 1.99, 0.8),
        (triangle({"max_stretch": 2}), 1, 0.4),  # the demand's own limit wins
        (triangle({"max_stretch": 2, "max_delay": 1.5}), None, 0.8),
        (triangle({"max_delay": 9}), 1.5, 0.8),
        (triangle(delays=(1, 0, 0)), 100, 0.8),  # a least delay of 0 stays 0
        (triangle(failures={"links": ["A-C"]}), 1, 0.8),  # it does not hold in failures
    ],
)
def test_the_limit_decides_the_path(data, flag, utilization):
    plan = solve(data, max_stretch=flag).backbone
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(utilization))


@pytest.mark.parametrize("seed", range(5))
def test_the_optimum_is_that_of_enumeration_with_the_delays_worked_out(seed):
    rng, scenario = random.Random(seed), live_scenario(seed, plain=True, max_changes=1)
    links = [link.model_copy(update={"delay": rng.choice([0.1, 0.2, 0.3, 0.7])}) for link in scenario.links]
    scenario = scenario.replace(links=links, matrices=[], failures="none")
    graph = nx.MultiGraph([(*link.ends, {"delay": link.delay}) for link in links])
    spelled_out = [
        row.model_copy(update={"max_delay": 3.0001 * nx.shortest_path_length(graph, row.source, row.target, "delay")})
        for row in scenario.demands
    ]
    plan = solve(scenario, max_stretch=3.0001).backbone
    assert plan.status in ("optimal", "infeasible")
    assert (plan.objective or math.inf) == pytest.approx(Judge(scenario.replace(demands=spelled_out)).best(1))


def with_candidates():
    data = triangle(hardware={"components": {"wave": {"at": "link", "capacity": 20, "cost": 1}}})
    data["nodes"].append("D")
    data["links"][2] = {"ends": ["A", "C"], "delay": 0.5}
    data["links"] += [{"ends": ["C", "D"], "delay": 3}, {"ends": ["C", "D"], "delay": 1}]
    return data


def test_candidates_count_only_where_today_has_no_path():
    least = least_delays(compile_network(build_scenario(with_candidates())))
    assert least[0].tolist() == [0, 1, 2, 1.5]
    data = with_candidates()
    assert solve(data, max_stretch=1).backbone.objective == 0
    data["demands"].append({"from": "A", "to": "D", "volume": 1})
    assert set(solve(data, max_stretch=1).backbone.links) == {"A-B", "B-C", "A-C", "C-D-2"}


def test_verify_and_evaluate_find_a_broken_limit():
    plan = solve(triangle())
    stricter = plan.model_copy(update={"scenario": build_scenario(triangle(routing={"max_stretch": 1.5}))})
    assert "the demand from A to C breaks its max_stretch" in netdesign.verify_plan(stricter)[0]
    (finding,) = netdesign.evaluate(stricter).findings
    assert finding.detail == "2, above the limit of 1.5 that a max_stretch of 1.5 sets"


def test_infeasibility_is_traced_to_the_limit():
    plan = solve(triangle(load_groups=[{"name": "all", "max": 0.5}]), max_stretch=1.5).backbone
    assert plan.status == "infeasible"
    assert "from A to C" in plan.reason and "max_stretch" in plan.reason


def test_the_strictest_limit_passes_the_hand_over():
    level = {"name": "core", "sites": {"A": ["hub"], "C": ["hub"]}}
    level["connections"] = [{"from": town, "to": site, "cost": 1} for town, site in ("xA", "yA", "zC")]
    data = triangle(access={"stages": {"hub": {"cost": 1, "provides": {"traffic": 99}}}, "levels": [level]})
    data["nodes"] = ["A", {"id": "B", "backbone": True}, *"Cxyz"]
    data["demands"] = [{"from": a, "to": "z", "volume": 4, "max_stretch": most} for a, most in (("x", 3), ("y", 1.5))]
    plan = solve(data)
    assert plan.backbone.objective == pytest.approx(0.8)
    for handed_over in (backbone_scenario, checkers_backbone_scenario):
        assert [row.max_stretch for row in handed_over(plan.scenario, plan.access).demands] == [1.5]


@pytest.mark.parametrize(
    ("data", "value", "cause"),
    [
        *((triangle(), value, "must be at least 1") for value in ("0.5", "0", "-2")),
        *((triangle(), value, "must be a finite number") for value in ("nan", "inf")),
        (triangle(delays=(0, 0, 0)), "1.5", "no link has a `delay`"),
    ],
)
def test_a_bad_flag_gets_a_clear_error(data, value, cause, tmp_path, capsys):
    netdesign.save_scenario(build_scenario(data), file := tmp_path / "network.yaml")
    assert run(["plan", "backbone", str(file), "--max-stretch", value]) == 2
    error = capsys.readouterr().err
    assert "max_stretch" in error and cause in error


def test_a_demands_limit_needs_delays_too():
    with pytest.raises(netdesign.InputError, match="no link has a `delay`"):
        build_scenario(triangle({"max_stretch": 2}, delays=(0, 0, 0)))


@pytest.mark.parametrize("seed", range(10))
def test_the_solver_and_the_checker_agree_with_networkx_on_the_limits(seed):
    rng, data = random.Random(seed), with_candidates()
    for link in data["links"]:
        link["delay"] = rng.choice([0, 0, 1, 2.5])
        link["capacity"] = rng.choice([0, 10]) * (seed > 0)
    data["links"].append({"ends": ["B", "A"], "delay": 2})
    data["demands"] = [{"from": a, "to": b, "volume": 1} for a in "ABCD" for b in "ABCD" if a != b]
    scenario = build_scenario(data | {"routing": {"max_stretch": 2}})

    def least(links):
        graph = nx.MultiGraph([(*link.ends, {"weight": link.delay}) for link in links])
        graph.add_nodes_from("ABCD")
        return nx.floyd_warshall_numpy(graph, "ABCD") if links else np.where(np.eye(4), 0, np.inf)

    today = least([link for link in scenario.links if any(link.capacity)])
    expected = np.where(np.eye(4), np.inf, 2 * np.where(np.isfinite(today), today, least(scenario.links)))
    assert compile_network(scenario).traffic.max_delay[0] == pytest.approx(expected)
    assert Demands(scenario).limits["max_stretch"] == pytest.approx(expected)
