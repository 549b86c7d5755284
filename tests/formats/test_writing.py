"""Written scenarios load back equal, and every public network imports."""

import networkx as nx
import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from netdesign.formats import load, save_scenario, scenario_yaml
from netdesign.scenario import Scenario, build_scenario
from tests.data import DATA, needs_data

PUBLIC = ("sndlib/*.txt", "sndlib/xml/*", "repetita/*.graph", "zoo/*ml", "pyntm/*.csv", "access/*.yaml")
TRICKY = [
    "NO",
    "null",
    "~",
    "010",
    "1e3",
    "a: b",
    "a #b",
    "<<",
    "- a",
    " a",
    "a\n",
    "e\u0301",
    "\x85",
    "\\",
    "*a",
    "📡",
]
names = st.sampled_from(TRICKY) | st.text(min_size=1, max_size=150)
amounts = st.floats(0, 1e30)


def everything(one, other, name, amount):
    demands = [{"from": one, "to": other, "volume": amount, "max_hops": 2}]
    return {
        "name": name,
        "units": {"cost": name},
        "nodes": [{"id": one, "lon": -1.5, "lat": 2, "components": {}}, other],
        "links": [
            {"id": name, "ends": [one, other], "capacity": [amount, 1], "weight": 2, "srlgs": [name, one]},
            {"ends": [other, one], "components": {name: {"cost": 0}}, "interfaces": [name, one]},
        ],
        "demands": demands,
        "matrices": [{"name": f"{name}2", "demands": demands}],
        "hardware": {"resources": {one: "node"}, "components": {name: {"at": "link", "uses": {one: amount}}}},
        "igp": {"protocol": "isis", "process": one, "level": 2},
        "routing": {"mode": "ecmp", "max_changes": 0},
        "failures": {"links": [name], "nodes": []},
        "objective": "cost",
        "prefer": ["delay"],
        "slack": 0.01,
        "load_groups": [{"name": name, "links": [name], "max": 0.5}],
        "access": {
            "needs": {one: {"traffic": 1}},
            "stages": {name: {"provides": {"traffic": 2}}},
            "levels": [{"name": name, "sites": {other: [name]}, "connections": [{"from": one, "to": other}]}],
        },
        "constraints": [{"plugin": "mine", "links": [name], "limit": amount}],
        "plugins": {"mine": {"flag": True, "text": name, "none": None}},
    }


@settings(derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(names, min_size=3, max_size=3, unique=True), amounts)
def test_any_scenario_loads_back_equal(desk, three, amount):
    data = everything(*three, amount)
    assert data.keys() | {"netdesign"} == Scenario.model_fields.keys()
    scenario = build_scenario(data)
    text = scenario_yaml(scenario, [three[0]])
    assert desk.load("s.yaml", text) == scenario
    assert yaml.safe_load(text)["links"][0]["ends"] == three[:2]  # and other tools see the same names
    save_scenario(scenario, desk.folder / "s.json")
    assert desk.load("s.json") == scenario


@needs_data
@pytest.mark.parametrize(
    "path", [path for pattern in PUBLIC for path in sorted(DATA.glob(pattern))], ids=lambda p: p.name
)
def test_every_public_network_imports_and_loads_back_equal(desk, path):
    scenario = load(path)
    assert scenario.links or scenario.access
    assert desk.load("s.yaml", scenario_yaml(scenario)) == scenario


@needs_data
@pytest.mark.parametrize(("name", "links"), [("polska", 18), ("ta1", 55), ("zib54", 81), ("sun", 51), ("janos-us", 42)])
def test_sndlib_parallel_links_stay_and_directions_pair(name, links):
    assert len(load(DATA / "sndlib" / f"{name}.txt").links) == links


@needs_data
@pytest.mark.parametrize("name", ["abilene", "di-yuan", "geant", "germany50", "polska"])
def test_sndlib_native_and_xml_agree(name):
    native, xml = load(DATA / "sndlib" / f"{name}.txt"), load(DATA / "sndlib" / "xml" / f"{name}.xml")
    assert (native.links, native.demands, native.hardware) == (xml.links, xml.demands, xml.hardware)


@needs_data
def test_measured_matrices():
    scenario = load(DATA / "sndlib" / "abilene.txt", demands=DATA / "sndlib" / "matrices" / "abilene")
    assert (len(scenario.traffic), scenario.demands, scenario.units.traffic) == (12, (), "Mbit/s")


@needs_data
@pytest.mark.parametrize("name", ["Dfn", "Geant2012", "Interoute"])
def test_zoo_formats_agree_with_each_other_and_with_networkx(name):
    graphml, gml = load(DATA / "zoo" / f"{name}.graphml"), load(DATA / "zoo" / f"{name}.gml")
    assert graphml.nodes == gml.nodes
    assert sorted((k.ends, k.capacity) for k in graphml.links) == sorted((k.ends, k.capacity) for k in gml.links)
    peer = nx.read_graphml(DATA / "zoo" / f"{name}.graphml", force_multigraph=True)
    assert len(gml.links) == peer.number_of_edges() - nx.number_of_selfloops(peer)
