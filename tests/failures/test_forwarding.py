"""Planning with routers without transit, LANs and unused directions: optima, cuts, bounds, roll-outs and exports."""

import copy
import csv
import math
import random

import networkx as nx
import pytest

import netdesign
from netdesign.api.planning import new_registry
from netdesign.network import compile_network
from netdesign.scenario import build_scenario
from netdesign.scenario.base import NEVER_USED
from netdesign.sdk.backbone import Separator
from netdesign.sdk.testing import check_separator, tiny_scenarios
from tests.differential import add_a_lan, close_a_direction, judge, refuse_transit
from tests.networks import random_network
from tests.routing.test_transit import campus
from tests.tiny import assert_agrees, enumerated_optimum, tiny_scenario

FEATURES = {"transit": refuse_transit, "lan": add_a_lan, "unused": close_a_direction}


def with_feature(scenario, seed, feature):
    data = scenario.to_data()
    FEATURES[feature](random.Random(seed), data)
    return build_scenario(data)


def solved(scenario, **flags):
    plan = netdesign.solve(scenario, **{"threads": 1, "work_limit": 5, "prefer": "none"} | flags)
    assert not plan.backbone.found or netdesign.verify_plan(plan) == []
    return plan


@pytest.mark.parametrize("mode", ["single-path", "ecmp"])
@pytest.mark.parametrize("feature", FEATURES)
def test_branch_and_cut_finds_the_enumerated_optimum(feature, mode):
    goals = set()
    for seed in (3, 9, 12):
        scenario = with_feature(tiny_scenario(seed, mode), seed, feature)
        optimum = enumerated_optimum(scenario)
        for no_plugins in (True, False):
            assert_agrees(solved(scenario, method="branch-and-cut", no_plugins=no_plugins), optimum)
        goals |= {scenario.goal} if optimum < math.inf else set()
    assert goals == {"cost", "utilization"}


def test_all_methods_agree_with_all_three_features():
    verdict = judge(2, cases=4, always=FEATURES)
    assert verdict.faults == []
    assert "optimal" in {status for _, status in verdict.statuses}


def test_no_separator_cuts_off_a_design():
    samples = {sample.name: sample for sample in tiny_scenarios()}
    cases = ("failures", "transit"), ("failures", "lan"), ("cost with failures", "unused")
    scenarios = [with_feature(samples[name], 1, feature) for name, feature in cases]
    assert sum(check_separator(separator, scenarios) for separator in new_registry().of_kind(Separator)) > 0


def test_a_link_to_a_lan_may_be_left_out_so_that_traffic_keeps_off_it():
    """Were it built, no weight would keep the traffic for `c` off its thin way out of the LAN."""
    line = {"capacity": 10, "components": []}
    links = [{"ends": ends} | line for ends in (("a", "lan"), ("b", "lan"), ("b", "c"))]
    scenario = build_scenario(
        campus(
            nodes=["a", "b", "c", {"id": "lan", "lan": True}],
            links=[*links, {"ends": ["c", "lan"]}],
            demands=[{"from": "a", "to": "c", "volume": 5}],
            hardware={"components": {"thin": {"at": "link", "capacity": 1, "cost": 1, "max": 1}}},
            routing={"mode": "single-path"},
            failures={},
        )
    )
    plan = solved(scenario, method="branch-and-cut", no_plugins=True).backbone
    assert (plan.status, plan.objective, "c-lan" in plan.links) == ("optimal", 0, False)


def test_the_flow_bound_sees_no_way_through_a_router_without_transit():
    """Two rings hang together by one link, and by wide links to routers that pass nothing on."""
    rings = [[f"{side}{k}" for k in range(20)] for side in "ab"]
    ends = [(ring[k - 1], ring[k]) for ring in rings for k in range(20)]
    ends += [(f"edge{k}", ring[5 * k]) for ring in rings for k in range(3)]
    links = [{"ends": pair, "capacity": 1000} for pair in ends] + [{"ends": ["a0", "b0"], "capacity": 100}]
    data = {
        "nodes": [*rings[0], *rings[1], *({"id": f"edge{k}", "transit": False} for k in range(3))],
        "links": links,
        "demands": [{"from": one, "to": other, "volume": 4} for one, other in zip(*rings, strict=True)],
        "routing": {"mode": "ecmp"},
        "failures": {},
    }
    plan = solved(build_scenario(data), method="search").backbone
    assert plan.status == "optimal"
    assert plan.certificate.bound == pytest.approx(0.8)


def mesh(mode, symmetric=True):
    """Twelve routers with today's weights, two LANs, two routers without transit and a direction that is never used."""
    data = random_network(3, 12, 26, density=0.6, routing={"mode": mode, "symmetric": symmetric}).to_data()
    rng, names = random.Random(0), [node["id"] for node in data["nodes"]]
    for link in data["links"]:
        link["weight"] = rng.randrange(2000, 9000)
    data["links"][-1]["weight"] = [NEVER_USED, 5000]
    data["nodes"][2]["transit"] = data["nodes"][7]["transit"] = False
    for lan, routers in (("east", names[:4]), ("west", names[6:9])):
        data["nodes"].append({"id": lan, "lan": True})
        for router in routers:
            ends = rng.sample([lan, router], 2)
            data["links"].append(
                {"ends": ends, "capacity": data["links"][0]["capacity"], "weight": rng.randrange(2000, 9000)}
            )
    return build_scenario(data)


@pytest.mark.parametrize("mode", ["single-path", "ecmp"])
@pytest.mark.parametrize(
    "flags", [{"method": "search"}, {"method": "gradient"}, {"max_changes": 1}, {"safe_rollout": True}], ids=str
)
def test_each_search_improves_on_today_with_a_roll_out(mode, flags):
    plan = solved(mesh(mode, symmetric=mode != "ecmp"), work_limit=0.3, **flags).backbone
    assert plan.utilization < plan.before.utilization
    assert plan.rollout


@pytest.mark.parametrize("seed", range(4))
def test_the_best_single_change_is_the_enumerated_one(seed):
    rng, mode = random.Random(seed), ("ecmp", "single-path")[seed % 2]
    routing = {"mode": mode, "symmetric": False, "max_weight": 2, "max_changes": 1}
    data = tiny_scenario(seed).to_data()
    links = [{"ends": link["ends"], "capacity": 9, "weight": [rng.randint(1, 2), 2]} for link in data["links"]]
    data = {"nodes": data["nodes"], "links": links, "demands": data["demands"], "routing": routing, "failures": {}}
    add_a_lan(rng, data)
    scenario = build_scenario(data)
    assert_agrees(solved(scenario, method="single-change"), enumerated_optimum(scenario))


@pytest.fixture(scope="module")
def campus_plan():
    data = campus()
    data["nodes"][1] = {"id": "b", "transit": False}
    data["links"][3]["weight"] = [1, NEVER_USED]
    return solved(build_scenario(data | {"failures": {}}), method="search", work_limit=0.1)


@pytest.mark.parametrize(
    ("link", "weight", "words"),
    [("a-lan", (1, 1), "from lan must stay 0"), ("a-d", (1, 1), f"from d must stay {NEVER_USED}")],
)
def test_verify_holds_a_plan_to_the_fixed_weights(campus_plan, link, weight, words):
    data = copy.deepcopy(campus_plan.model_dump(mode="json"))
    data["backbone"]["links"][link]["weight"] = weight
    assert any(words in fault for fault in netdesign.verify_plan(netdesign.Plan.model_validate(data)))


def test_exports_state_the_weights_that_routers_have(campus_plan, tmp_path):
    netdesign.export_plan(campus_plan, tmp_path / "tables", format="csv")
    with (tmp_path / "tables" / "weights.csv").open(encoding="utf-8-sig") as table:
        weights = {(row["from"], row["to"]): int(row["weight"]) for row in csv.DictReader(table)}
    assert (weights["lan", "a"], weights["d", "a"]) == (0, NEVER_USED)

    netdesign.export_plan(campus_plan, tmp_path / "plan.graphml", format="graphml")
    nodes = nx.read_graphml(tmp_path / "plan.graphml").nodes
    assert nodes["lan"]["lan"] is True and nodes["b"]["transit"] is False

    netdesign.export_plan(campus_plan, tmp_path / "next.yaml", format="scenario")
    assert netdesign.evaluate(tmp_path / "next.yaml").directions == netdesign.evaluate(campus_plan).directions


def test_no_plan_takes_a_direction_out_of_use():
    assert compile_network(build_scenario(campus(routing={"max_weight": NEVER_USED}))).max_weight < NEVER_USED


def test_a_demand_with_no_way_round_is_explained():
    data = campus()
    data["nodes"][1:4] = [{"id": name, "transit": False} for name in "bcd"]
    plan = solved(build_scenario(data)).backbone
    assert plan.status == "infeasible"
    assert "`transit: false` (b, c, d)" in plan.reason
