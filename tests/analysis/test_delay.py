"""Delay figures, against every path that NetworkX lists and against figures worked out by hand."""

import json
import math
import random
from dataclasses import astuple
from itertools import pairwise

import networkx as nx
import pytest

from netdesign import evaluate, export_plan
from netdesign.analysis import delay_states, stored
from netdesign.cli.app import run
from netdesign.cli.summary import print_plan
from netdesign.network import compile_network
from netdesign.scenario import build_scenario
from netdesign.text import amount
from tests.export.samples import cube, cube_plan, detour_plan, failed_links, planned, rows_of


def random_scenario(seed):
    """With ties, parallel links, links without delay, weights by direction, and parts that a failure cuts off."""
    draw = random.Random(seed)
    nodes = list("abcdefg")
    links = [
        {"id": f"L{number}", "ends": draw.sample(nodes, 2), "capacity": 9, "delay": draw.choice([0, 0.1, 0.7, 3])}
        | {"weight": [draw.randint(1, 3), draw.randint(1, 3)], "srlgs": draw.sample("xy", draw.randint(0, 1))}
        for number in range(draw.randint(6, 14))
    ]
    links[0]["delay"] = 1

    def demands():
        pairs = (draw.sample(nodes, 2) for _ in range(12))
        return [{"from": source, "to": target, "volume": draw.randint(1, 9)} for source, target in pairs]

    data = {"nodes": nodes, "links": links, "demands": demands(), "matrices": [{"name": "night", "demands": demands()}]}
    return build_scenario(data | {"routing": {"mode": "ecmp", "symmetric": False}})


def by_enumeration(scenario, state):
    """{(source, target): (mean, longest)} of the demands that have a path."""
    graph, down = nx.DiGraph(), failed_links(scenario, state)
    graph.add_nodes_from(node.id for node in scenario.nodes)
    for link in scenario.links:
        for side in (0, 1) if link.name not in down else ():
            graph.add_edge(link.ends[side], (link.name, side), weight=link.weight[side], delay=link.delay)
            graph.add_edge((link.name, side), link.ends[1 - side], weight=0, delay=0)
    found = {}
    for pair in {(row.source, row.target) for rows in scenario.traffic.values() for row in rows}:
        if nx.has_path(graph, *pair):
            paths = list(nx.all_shortest_paths(graph, *pair, weight="weight"))
            hops = nx.DiGraph(hop for path in paths for hop in pairwise(path))
            shares = [math.prod(1 / hops.out_degree(node) for node in path[:-1]) for path in paths]
            delays = [nx.path_weight(graph, path, "delay") for path in paths]
            found[pair] = sum(share * delay for share, delay in zip(shares, delays, strict=True)), max(delays)
    return found


@pytest.mark.parametrize("seed", range(15))
def test_every_state_and_pair(seed):
    scenario = random_scenario(seed)
    delays = evaluate(scenario).delay
    rows = [row for matrix in scenario.traffic.values() for row in matrix]
    expected = {state.state: by_enumeration(scenario, state.state) for state in delays.states}
    for state in delays.states:
        pairs = expected[state.state]
        carried = [(row.volume, pairs[row.source, row.target][0]) for row in rows if (row.source, row.target) in pairs]
        assert state.mean == pytest.approx(sum(v * d for v, d in carried) / sum(v for v, _ in carried))
        assert state.worst == pytest.approx(max(longest for _, longest in pairs.values()))
        assert pairs[state.source, state.target][1] == pytest.approx(state.worst)

    fastest = nx.MultiGraph([(*link.ends, {"delay": link.delay}) for link in scenario.links])
    ranked = [pair for pair in delays.stretched(failures=True) if math.isfinite(pair.delay)]
    assert {(pair.source, pair.target) for pair in ranked} == set(expected["normal"])
    assert all(one.peak_stretch >= other.peak_stretch - 1e-9 for one, other in pairwise(ranked))
    for pair in ranked:
        ends = pair.source, pair.target
        longest = {state: pairs[ends][1] for state, pairs in expected.items() if ends in pairs}
        assert pair.least == pytest.approx(nx.shortest_path_length(fastest, *ends, weight="delay"))
        assert pair.delay == pytest.approx(longest["normal"])
        assert pair.peak_delay == pytest.approx(max(longest.values())) == longest[pair.peak_state]


def test_a_plan_stands_beside_today():
    delays = evaluate(detour_plan()).delay
    assert (delays.today.intact.mean, delays.intact.mean) == ((10 * 0.5 + 30 * 3) / 40, (10 * 7 + 30 * 3) / 40)
    assert (delays.today.intact.worst, delays.intact.worst) == (3, 7)
    assert (delays.today.worst_by_pair.state, delays.today.worst_by_pair.worst) == ("link:L0", 7)
    (slowed,) = delays.slowed()
    assert (slowed.source, slowed.target, slowed.delay_today, slowed.delay, slowed.stretch) == ("A", "B", 0.5, 7, 14)
    assert evaluate(detour_plan().scenario).delay.today is None


@pytest.mark.parametrize(
    ("extras", "measure", "worst", "words"),
    [
        ([{"length": 5}, {"length": 30}, {"length": 40}], "length", 70, "Delay by length (km)"),
        ([{"length": 5}, {}, {}], "hops", 2, "Delay by hops"),
    ],
)
def test_what_stands_for_delay_is_named(extras, measure, worst, words, capsys):
    delays = evaluate(detour_plan(*extras)).delay
    assert (delays.measure, delays.intact.worst) == (measure, worst)
    print_plan(detour_plan(*extras))
    assert words in capsys.readouterr().out


def test_a_state_without_traffic_has_no_delay():
    delays = evaluate(detour_plan(), fail=["A"]).delay
    assert (delays.states[1].mean, delays.worst_by_mean, delays.worst_by_pair) == (None, None, None)


def test_the_summary_the_json_and_the_tables_show_a_detour(tmp_path, capsys):
    detour_plan().save(file := tmp_path / "plan.json")
    for show in (lambda: print_plan(detour_plan()), lambda: run(["evaluate", str(file)])):
        show()
        lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
        assert "Slowed most against today: A -> B, from 0.5 to 7 ms." in lines
        assert {"Mean, intact 2.38 4", "Worst pair, intact 3 7 A -> B", "A -> B 0.5 0.5 7 14.00"} <= set(lines)
        assert "A -> C 3 4.5 4.5 1.50 link:L1" in lines

    run(["evaluate", str(file), "--json"])
    data = json.loads(capsys.readouterr().out)["delay"]
    assert data["intact"] == {"state": "normal", "mean": 4, "worst": 7, "from": "A", "to": "B"}
    assert (data["today"]["intact"]["mean"], data["stretched"][0]["stretch"]) == (2.375, 14)

    export_plan(file, tmp_path, format="csv")
    assert list(rows_of(tmp_path / "delay.csv")[0].values()) == ["normal", "delay", "4", "7", "A", "B", "2.375", "3"]
    pair = rows_of(tmp_path / "stretch.csv")[0]
    assert [pair[key] for key in ("to", "least", "delay_today", "delay", "stretch")] == ["B", "0.5", "0.5", "7", "14"]


def test_a_large_network_names_the_failures_that_it_leaves_out(monkeypatch, tmp_path, capsys):
    exact = evaluate(cube_plan())
    assert exact.delay.all_failures
    monkeypatch.setattr(delay_states, "_MOST_WORK", 0)
    sampled = evaluate(cube_plan()).delay
    assert not sampled.all_failures and len(sampled.states) == 21 < len(exact.states)
    assert set(sampled.states) < set(exact.delay.states) and set(sampled.today.states) < set(exact.delay.today.states)
    fullest = max(exact.states, key=lambda state: state.utilization).utilization
    measured = {state.state for state in sampled.states}
    assert fullest in {state.utilization for state in exact.states if state.state in measured}
    assert sampled.in_all_failures().stretched(failures=True) == exact.delay.stretched(failures=True)
    print_plan(cube_plan())
    assert "measured in the 20 failures" in capsys.readouterr().out
    export_plan(cube_plan(), tmp_path / "delay.csv", format="csv")
    assert len(rows_of(tmp_path / "delay.csv")) == len(exact.states)


def test_the_summary_reads_the_loads_and_preferences_that_an_evaluation_finds(monkeypatch, capsys):
    plan = planned(cube("ecmp") | {"matrices": [], "prefer": ["delay", "changes"], "slack": 0.05})
    evaluation, network = evaluate(plan), compile_network(plan.scenario)
    monkeypatch.delattr(stored, "route")
    found = stored.planned_directions(network, plan.backbone, None, None)
    assert [astuple(way) for way in found] == [pytest.approx(astuple(way)) for way in evaluation.directions]
    assert plan.backbone.preferences["delay"] == pytest.approx(evaluation.delay.intact.mean)
    print_plan(plan)
    values = f"mean delay {amount(evaluation.delay.intact.mean)}; {len(plan.backbone.before.changed_links)} changed"
    assert f"Preferences, in their order, for up to 5% of the objective: {values}" in capsys.readouterr().out
