"""Each failure shows the sites and the traffic that go down with it, beside what it cuts off."""

import csv
import json
import random

import pytest

import netdesign
from netdesign.cli.app import run
from netdesign.scenario import build_scenario
from tests.differential import _features
from tests.failures.twins import with_failover, with_maintenance

QUICK = {"work_limit": 0.3, "threads": 1}


def chain(nodes=None, **changes):
    """A triangle with D behind C. The volumes are powers of two, so each sum tells its parts."""
    links = [{"ends": list(ends), "capacity": 100, "weight": 1 + i} for i, ends in enumerate(("AB", "BC", "CD"))]
    links.append({"ends": ["A", "C"], "capacity": 100, "weight": 7})
    demands = [
        {"from": a, "to": b, "volume": volume} for (a, b), volume in {"AB": 1, "BC": 2, "AD": 4, "DC": 8}.items()
    ]
    nodes = [{"id": name} | (nodes or {}).get(name, {}) for name in "ABCD"]
    return build_scenario({"nodes": nodes, "links": links, "demands": demands} | changes)


def losses(evaluation):
    return {state.state: (state.lost_sites, state.lost_volume, state.cut_off_volume) for state in evaluation.states}


def test_failures_are_ranked_by_all_that_they_lose():
    evaluation = netdesign.evaluate(chain())
    assert list(losses(evaluation).items())[1:3] == [("node:C", (("C",), 10, 4)), ("link:C-D", ((), 0, 12))]
    assert losses(evaluation)["node:B"] == (("B",), 3, 0)
    worst = evaluation.single_point_of_failure
    assert (worst.state, worst.share) == ("node:C", pytest.approx(14 / 15))


def test_what_fails_over_is_not_lost():
    twins = {"A": {"pop": "P"}, "B": {"pop": "P"}}
    found = losses(netdesign.evaluate(chain(twins, failures={"nodes": "all", "pops": "all", "failover": "pop"})))
    assert found["node:A"] == found["node:B"] == ((), 0, 0)
    assert found["pop:P"] == (("A", "B"), 7, 0)


def test_two_outages_are_no_single_point_of_failure():
    evaluation = netdesign.evaluate(chain(failures={"links": ["A-B"], "maintenance": ["A-C"]}))
    assert losses(evaluation)["link:A-C+link:A-B"] == ((), 0, 5)
    assert evaluation.single_point_of_failure is None


def towns(homing=1, **changes):
    """Two hubs. The towns a and b are near H, and c is near K."""
    near = {"a": "H", "b": "H", "c": "K"}
    connections = [{"from": town, "to": hub, "cost": 1 + (hub != near[town])} for town in near for hub in "HK"]
    level = {"name": "core", "sites": {"H": ["hub"], "K": ["hub"]}, "connections": connections, "homing": homing}
    demands = [{"from": a, "to": b, "volume": volume} for (a, b), volume in {"ab": 1, "ac": 2, "cb": 4}.items()]
    data = {
        "nodes": [*near, "H", "K"],
        "links": [{"ends": ["H", "K"], "capacity": 100}],
        "demands": demands,
        "access": {"stages": {"hub": {"cost": 0.1, "provides": {"traffic": 100}}}, "levels": [level]},
        "failures": {"nodes": "all"},
    }
    return build_scenario(data | changes)


def stated(plan):
    return [(loss.state, loss.sites, loss.traffic) for loss in plan.backbone.losses]


def test_a_hub_takes_its_towns_along(tmp_path, capsys):
    plan = netdesign.solve(towns(), **QUICK)
    assert stated(plan) == [("node:H", ("H", "a", "b"), 7), ("node:K", ("K", "c"), 6)]
    assert losses(netdesign.evaluate(plan, growth=2))["node:H"] == (("H", "a", "b"), 14, 0)

    plan.save(file := tmp_path / "plan.json")
    run(["evaluate", str(file)])
    summary = " ".join(capsys.readouterr().out.split())
    assert "single point of failure: node:H loses 3 sites (H, a, b) with traffic of 7, which is 100.0%" in summary
    run(["evaluate", str(file), "--json"])
    assert json.loads(capsys.readouterr().out)["single_point_of_failure"]["sites"] == ["H", "a", "b"]
    netdesign.export_plan(plan, tmp_path / "csv", format="csv")
    worst = list(csv.DictReader((tmp_path / "csv" / "failures.csv").read_text("utf-8-sig").splitlines()))[1]
    assert (worst["state"], worst["lost_sites"]) == ("node:H", "H; a; b")


def test_backups_and_failover_save_the_towns():
    assert stated(netdesign.solve(towns(homing=2), **QUICK)) == [("node:H", ("H",), 0), ("node:K", ("K",), 0)]
    nodes = [*"abc", {"id": "H", "failover": ["K"]}, "K"]
    assert stated(netdesign.solve(towns(nodes=nodes), **QUICK)) == [("node:K", ("K", "c"), 6)]


def test_verify_refuses_a_hub_without_its_towns_and_a_wrong_order():
    plan = netdesign.solve(towns(), **QUICK)
    first, second = plan.backbone.losses

    def faults(*losses):
        backbone = plan.backbone.model_copy(update={"losses": losses})
        return " ".join(netdesign.verify_plan(plan.model_copy(update={"backbone": backbone})))

    assert "the traffic lost in state node:H is stated as 6" in faults(first.model_copy(update={"traffic": 6}), second)
    assert "the sites lost in state node:H" in faults(first.model_copy(update={"sites": ("H",)}), second)
    assert "not ranked" in faults(second, first)
    assert "node:K is not listed" in faults(first)


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_the_evaluation_and_the_checker_agree(seed):
    rng = random.Random(seed)
    data = _features(rng, seed)
    data = {key: data[key] for key in ("nodes", "links", "demands", "matrices") if key in data}
    data |= {"routing": {"mode": "ecmp"}, "failures": {"nodes": "all"}}
    for link in data["links"]:
        link.update(capacity=10, components=None, weight=1, pinned=False)
    for add in (with_failover, with_maintenance):
        add(rng, data)
    for matrix in (data, *data.get("matrices", ())):
        matrix["demands"] = [{k: v for k, v in row.items() if not k.startswith("max")} for row in matrix["demands"]]
    plan = netdesign.solve(build_scenario(data), method="search", prefer="none", work_limit=0.02, threads=1)
    assert netdesign.verify_plan(plan) == []
    evaluated = {state.state: state.lost_share for state in netdesign.evaluate(plan).states if state.lost_share}
    assert evaluated == pytest.approx({loss.state: loss.share for loss in plan.backbone.losses if loss.share})
