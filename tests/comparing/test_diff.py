"""`diff` on plans, networks and dumps."""

import json
import random

import networkx as nx
import pytest

import netdesign
from netdesign.cli.app import run
from tests.data import CASES
from tests.export.samples import two_phase_plan
from tests.networks import modules, random_network


def weighted(seed):
    rng = random.Random(seed)
    plain = random_network(seed, 9, 15, density=0.7, routing={"mode": "ecmp", "symmetric": False})
    weights = ({"weight": (rng.randint(1, 3), rng.randint(1, 3))} for _ in plain.links)
    return plain.replace(links=[link.model_copy(update=next(weights)) for link in plain.links])


def relisted(scenario):
    """The same network as another import may have it: in another order, the ends turned, and the ids derived anew."""
    links = [
        {"ends": link.ends[::-1], "capacity": link.capacity[::-1], "weight": link.weight[::-1]}
        | ({"interfaces": link.interfaces[::-1]} if link.interfaces else {})
        for link in scenario.links[::-1]
    ]
    return scenario.replace(nodes=scenario.nodes[::-1], links=links)


def shortest_paths(scenario):
    graph = nx.DiGraph()
    for link in scenario.links:
        graph.add_weighted_edges_from([(*link.ends, link.weight[0]), (*link.ends[::-1], link.weight[1])])
    pairs = ((row.source, row.target) for row in scenario.demands)
    return {pair: sorted(nx.all_shortest_paths(graph, *pair, "weight")) for pair in pairs}


def rows(changes):
    return [(change.name, change.what, change.old, change.new) for change in changes]


@pytest.mark.parametrize("seed", range(6))
def test_the_demands_that_move_are_those_with_other_shortest_paths(seed):
    old = weighted(seed)
    first, *others, _ = old.links
    new = relisted(old.replace(links=[first.model_copy(update={"weight": (4, first.weight[1])}), *others]))
    difference = netdesign.diff(old, new)

    before, after = shortest_paths(old), shortest_paths(new)
    assert {(row.source, row.target) for row in difference.moved} == {p for p in before if before[p] != after[p]}
    assert rows(difference.metrics) == [("n1-n0", "weight", first.weight[::-1], (first.weight[1], 4))]
    assert rows(difference.links) == [(old.links[-1].name, "removed", (100, 100), None)]
    assert difference.new.peak_utilization == netdesign.evaluate(new).peak_utilization


def test_parallel_links_are_told_apart_in_any_order():
    def network(*links):
        parallel = [{"ends": ["a", "b"], "capacity": 10} | link for link in links]
        return netdesign.Scenario.model_validate({"nodes": ["a", "b"], "links": parallel})

    unnamed = network({"weight": 1}, {"weight": 2})
    assert netdesign.diff(unnamed, relisted(unnamed)).same_design
    assert netdesign.diff(unnamed, network({"weight": 2}, {"weight": 1})).same_design

    one, other = {"interfaces": ["e1", "e7"]}, {"interfaces": ["e2", "e8"]}
    swapped = relisted(network(one | {"weight": 2}, other | {"weight": 1}))
    difference = netdesign.diff(network(one | {"weight": 1}, other | {"weight": 2}), swapped)
    assert (len(difference.metrics), difference.moved_count) == (2, 2)


def test_a_side_without_traffic_gets_the_others_in_its_own_unit():
    old = weighted(0).replace(units={"traffic": "Gbit/s"})
    links = [link.model_copy(update={"capacity": (1e5, 1e5)}) for link in old.links]
    difference = netdesign.diff(old, old.replace(units={"traffic": "Mbit/s"}, links=links, demands=()))
    assert difference.same_design
    assert not difference.loads
    assert difference.new.traffic == pytest.approx(difference.old.traffic)
    assert difference.new.peak_utilization == pytest.approx(difference.old.peak_utilization)


def test_a_plan_against_the_empty_network_lists_what_it_buys(tmp_path, capsys):
    empty = random_network(0, 4, 5, **modules(failures="none"))
    plan = netdesign.solve(empty, method="search", work_limit=0.3, threads=1)
    difference = netdesign.diff(empty, plan)
    assert difference.new.cost == pytest.approx(plan.backbone.objective)
    assert {change.name for change in difference.links} == set(plan.backbone.links)
    assert rows(difference.hardware) == [
        (each.place, each.component, 0, each.units) for each in plan.backbone.purchases
    ]
    assert difference.moved_count is None

    plan.save(file := tmp_path / "plan.json")
    netdesign.export_plan(plan, built := tmp_path / "built.yaml", format="scenario")
    assert run(["diff", str(file), str(built), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["same_design"], printed["moved_count"], printed["new"]["cost"]) == (True, 0, None)


def test_access_plans_differ_in_who_hangs_where():
    whole = two_phase_plan()
    assert not netdesign.diff(whole.scenario, whole).nodes

    old = whole.model_copy(update={"backbone": None})
    first, *others = old.access.levels
    member, site = next(iter(first.parents.items()))
    another = next(name for name in first.stages if name != site)
    levels = (first.model_copy(update={"parents": first.parents | {member: another}}), *others)
    new = old.model_copy(update={"access": old.access.model_copy(update={"levels": levels})})
    difference = netdesign.diff(old, new)
    assert rows(difference.access) == [(member, f"{first.name} site", site, another)]
    assert difference.old.cost == old.access.objective


def test_two_dumps_show_their_drift(tmp_path, capsys):
    dump = CASES / "frr" / "isis.txt"
    later = json.loads(json.dumps(netdesign.load(dump).to_data()).replace("lan-r7.04", "lan-r1.02"))
    next(link for link in later["links"] if link["id"] == "r3-r8")["weight"] = 70
    next(node for node in later["nodes"] if node["id"] == "r5")["transit"] = True
    (file := tmp_path / "later.json").write_text(json.dumps(later))

    assert run(["diff", str(dump), str(file)]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "Differences: 1 node, 1 metric." in said
    assert "r3-r8 10 70" in said
    assert "r5 transit no yes" in said
    assert "Paths move for" in said


def test_a_plan_without_a_design_is_refused():
    scenario = weighted(0)
    with pytest.raises(netdesign.InputError, match="the new plan holds no design"):
        netdesign.diff(scenario, netdesign.Plan(scenario=scenario, backbone=netdesign.BackbonePlan(status="unknown")))
