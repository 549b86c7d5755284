"""Failover, buildings and maintenance: by hand, and against the core's routing. The differential test has them too."""

import json
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netdesign
from netdesign.backbone.testing.samples import tiny_scenarios
from netdesign.cli.app import run
from netdesign.network import compile_network
from netdesign.routing.live import LiveRouting
from netdesign.routing.loads import route
from netdesign.scenario import build_scenario
from netdesign.sdk.testing import check_separator
from netdesign.verify.states import operating_states
from netdesign_plugins.methods.annealing.starts import move_rules
from netdesign_plugins.methods.annealing.walker import Walker
from tests.data import ROOT
from tests.differential import judge
from tests.export.samples import rows_of
from tests.failures.twins import with_failover, with_maintenance
from tests.networks import random_network
from tests.plugins.test_cuts import SEPARATORS

TWINS = ROOT / "scenarios" / "twins.yaml"


def twins(**failures):
    scenario = netdesign.load(TWINS)
    return scenario.replace(failures=failures) if failures else scenario


def test_a_twin_takes_the_traffic_over():
    assert netdesign.evaluate(twins()).loads("node:mad2")["mad1-bcn1"] == (65 + 50 + 15, 0)
    assert netdesign.evaluate(twins(nodes="all")).loads("node:mad2")["mad1-bcn1"] == (65 + 15, 0)


def test_traffic_is_shared_among_the_nodes_that_are_up():
    nodes = [{"id": "a", "pop": "P", "failover": ["b", "c", "d"]}, {"id": "b", "pop": "P", "failover": ["c"]}, "c", "d"]
    demands = [{"from": "a", "to": "d", "volume": 12}, {"from": "d", "to": "a", "volume": 5, "to_failover": []}]
    links = [{"ends": [end, "d"], "capacity": 10, "weight": 1} for end in "abc"]
    failures = {"nodes": ["a"], "pops": "all"}
    scenario = build_scenario({"nodes": nodes, "links": links, "demands": demands, "failures": failures})
    result = netdesign.evaluate(scenario)
    assert result.loads("node:a") == {"a-d": (0, 0), "b-d": (4, 0), "c-d": (4, 0)}
    assert result.loads("pop:P") == {"a-d": (0, 0), "b-d": (0, 0), "c-d": (6, 0)}
    assert [state.dropped.tolist() for state in compile_network(scenario).operating_states] == [[0], [5], [5]]


def test_the_delay_counts_moved_traffic():
    scenario = twins().replace(links=[link.model_copy(update={"delay": 1}) for link in twins().links])
    (state,) = (state for state in netdesign.evaluate(scenario).delay.states if state.state == "node:mad2")
    assert state.mean == pytest.approx((65 * 1 + 50 * 2 + 15 * 3) / 130)
    assert (state.worst, state.source, state.target) == (3, "mad1", "zaz")


def test_verify_refuses_a_plan_that_ignores_failover(tmp_path):
    plan = netdesign.solve(twins(nodes="all"), threads=1, work_limit=0.2)
    plan.save(file := tmp_path / "plan.json")
    data = json.loads(file.read_text())
    data["scenario"]["failures"]["failover"] = "pop"
    file.write_text(json.dumps(data))
    assert any("1.3" in fault for fault in netdesign.verify_plan(file))


def test_the_paths_of_moved_traffic_are_exported(tmp_path):
    plan = netdesign.solve(twins(), threads=1, work_limit=0.2)
    plan.save(file := tmp_path / "plan.json")
    assert run(["export", str(file), "--format", "csv", "--option", "states=all", "-o", str(tmp_path / "out")]) == 0
    rows = [row for row in rows_of(tmp_path / "out" / "paths.csv") if row["state"] == "node:mad2"]
    assert sum(float(row["volume"]) for row in rows if row["link"] == "mad1-bcn1") == 130


def test_further_failures_come_on_top_of_what_is_down():
    result = netdesign.evaluate(twins(), fail=["mad1-bcn1"], failures="all")
    names = {state.state for state in result.states}
    assert len(names) == 2 + 5 + 5 + 2
    assert {"link:mad1-bcn1", "link:mad1-bcn1+pop:BCN"} < names
    assert result.loads("link:mad1-bcn1+link:mad2-bcn2")["mad2-zaz"] == (130, 0)
    assert len(netdesign.evaluate(twins(), fail=["mad1-bcn1"]).states) == 2


@pytest.mark.parametrize(
    ("links", "count"), [("all", 6 + 5 + 15 + 30), ("none", 5 + 6 + 30), (["mad2-zaz"], 6 + 5 + 5 + 30)]
)
def test_each_pair_under_maintenance_is_one_state(links, count):
    scenario = twins(links=links, nodes="all", maintenance="all")
    names = compile_network(scenario).state_names
    assert len(set(names)) == len(names) == 1 + count
    assert {state.name for state in operating_states(scenario)} == set(names)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("mad1, pop: MAD", "mad1, failover: [mad3]", ":6: nodes[0].failover[0]: unknown node 'mad3'"),
        ("mad1, pop: MAD", "mad1, failover: [mad1]", ":6: nodes[0].failover[0]: 'mad1' cannot fail over to itself"),
        ("mad1, pop: MAD", "mad1, failover: [zaz, zaz]", "nodes[0].failover[1]: 'zaz' is listed twice"),
        ("volume: 50", "volume: 50, to_failover: [bcn2]", "demands[1].to_failover[0]: 'bcn2' cannot fail over"),
        ("pops: all", "pops: [MDA]", "failures.pops[0]: unknown pop 'MDA'"),
        ("pops: all", "maintenance: [mad]", "failures.maintenance[0]: unknown link 'mad'"),
    ],
)
def test_a_bad_failover_is_an_error_with_its_place(tmp_path, capsys, old, new, words):
    (file := tmp_path / "bad.yaml").write_text(TWINS.read_text().replace(old, new))
    assert run(["validate", str(file)]) == 2
    assert words in capsys.readouterr().err


def test_settings_for_pops_are_noted_if_there_are_none(tmp_path, capsys):
    (file := tmp_path / "bare.yaml").write_text(TWINS.read_text().replace("pop: MAD, ", "").replace("pop: BCN, ", ""))
    assert run(["validate", str(file)]) == 0
    assert capsys.readouterr().err.count("has no effect") == 2


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_the_searches_see_the_loads_and_faults_of_the_core(seed):
    rng = Random(seed)
    routing = {"symmetric": False, "max_hops_on_failure": rng.choice([None, 3])}
    data = random_network(seed, 7, 11, density=0.3, routing=routing).to_data()
    data["nodes"][0]["transit"] = rng.random() < 0.7
    network = compile_network(build_scenario(with_maintenance(rng, with_failover(rng, data))))
    weights = np.random.default_rng(seed).integers(1, rng.choice([4, 30]), network.arcs)
    exact, live, walker = route(network, weights), LiveRouting(network, weights), Walker(network)
    walker.start(move_rules(network, 30, 0.0), weights, -1, np.inf)

    assert np.allclose(walker.walk.failures.state_load[1:] * walker.tables.unit, exact.load[1:, :, 0], atol=1e-7)
    assert walker.valid == (not exact.faulty.any())
    for state in range(1, len(network.state_names)):
        seen = live.failing(state)
        assert np.allclose(seen.load, exact.load[state], atol=1e-7)
        assert (seen.ties > 0, seen.too_long > 0) == (exact.ties[state] > 0, exact.too_long[state] > 0)


def test_cuts_hold_for_all_designs():
    named = {scenario.name: scenario.to_data() for scenario in tiny_scenarios()}
    scenarios = []
    for name in ("cost with failures", "two matrices"):
        data = named[name] | {"failures": {"nodes": ["B", "C"], "maintenance": ["l4"]}}
        data["nodes"][1]["failover"], data["nodes"][2]["failover"] = ["A", "D"], ["B"]
        scenarios.append(build_scenario(data))
    assert sum(check_separator(separator, scenarios) > 0 for separator in SEPARATORS) >= len(SEPARATORS) / 2


@pytest.mark.parametrize("seed", range(4))
def test_no_method_gives_a_false_answer(seed):
    assert judge(seed, cases=3, always={"failover", "maintenance"} if seed % 2 else {"failover"}).faults == []
