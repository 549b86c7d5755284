"""Price lists, limits by pair, and the limits on utilization."""

import pytest

from netdesign.cli.app import run

RING = "from,to,capacity (Gbit/s),metric,km,latency (us)\nA,B,100,1,10,1000\nB,C,100,1,10,1000\nC,A,100,1,10,1000\n"
PRICES = "Item,Where,Capacity (Gbit/s),Price (kEUR),Price per km,Ports\n100G,link,100,18,0.03,-1\nLC,node,,45,,4\n"
BY_HAND = """name: net
units: {traffic: Gbit/s, cost: kEUR}
links: net/links.csv
demands: net/demands.csv
hardware:
  resources: {ports: node}
  components:
    100G: {at: link, capacity: 100, cost: 18, cost_per_length: 0.03, uses: {ports: 1}}
    LC: {at: node, cost: 45, provides: {ports: 4}}
"""
GROUPS = "load_groups: [{name: intact, states: normal, max: 0.6}, {name: degraded, states: failures, max: 0.95}]\n"


@pytest.fixture(autouse=True)
def _network(desk, monkeypatch):
    desk.write("net/links.csv", RING)
    desk.write("net/demands.csv", "from,to,Gbps,max hops\nA,B,70,2\nB,A,10,\nB,C,5,\n")
    monkeypatch.chdir(desk.folder)


@pytest.mark.parametrize(
    "prices",
    [
        PRICES,
        "Name;Scope;Speed;Cost;Cost (EUR/km);Uses ports;Provides ports;Watts\n"
        "100G;Link;100GE;18 k€;30;1;;20\nLC;per router;;€45.000,00;;;4;300\n".replace("Cost;", "Cost (k€);"),
        "Prices in kEUR\nPart,Mbps,Unit price,Price per mile,Ports\n100G,100000,18,0.04828032,\u22121\nLC,,45,,4\n",
    ],
)
def test_a_price_list_gives_what_the_scenario_would(desk, prices):
    desk.write("p.csv", prices)
    assert desk.load("net", prices="p.csv") == desk.load("s.yaml", BY_HAND)
    named = BY_HAND.partition("  resources")[0] + "  components: p.csv\n"
    assert desk.load("t.yaml", named) == desk.load("s.yaml")


def test_prices_meet_the_scenario(desk):
    text = (
        "units: {cost: EUR}\nlinks: net/links.csv\nhardware: {budget: 9, resources: {Ports: link}, components: {x: 1}}"
    )
    hardware = desk.load("s.yaml", text, prices=desk.write("p.csv", PRICES)).hardware
    assert (hardware.budget, hardware.resources, list(hardware.components)) == (9, {"Ports": "link"}, ["100G", "LC"])
    assert (hardware.components["100G"].cost, hardware.components["100G"].cost_per_length) == (18_000, 30)
    assert "cannot be converted" in desk.refusal("s.yaml", text.replace("EUR", "USD"), prices="p.csv")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (",45,", ",,", "p.csv:3: 'LC' has no price"),
        ("LC,node", "100G,node", "p.csv:3: the name '100G' is used twice"),
        ("LC,node", "LC,rack", "p.csv:3: hardware.components.LC.at: expected 'node', 'link' or 'global'"),
        (",18,", ",-18,", "p.csv:2: hardware.components.100G.cost: must be at least 0"),
        (",-1", ",1", "every item provides ports and none uses any"),
        (",,4", ",,four", "p.csv:3: Ports: expected a number"),
        ("Item", "Thing", "--column id=HEADING"),
    ],
)
def test_faults_in_a_price_list(desk, old, new, words):
    assert words in desk.refusal("net", prices=desk.write("p.csv", PRICES.replace(old, new)))


def test_limits_by_pair(desk):
    table = "From,To,Max latency (ms),Hops,Stretch,Latency in a failure (ms)\nA,B,4,3,1.5,9\nA,B,2,,,\nC,A,1,,,\n"
    scenario = desk.load("net", limits=desk.write("m.csv", table))
    limited = {"max_hops": 2, "max_delay": 2000, "max_delay_on_failure": 9000, "max_stretch": 1.5}
    assert scenario.to_data()["demands"][:2] == [
        {"from": "A", "to": "B", "volume": 70, **limited},
        {"from": "B", "to": "A", "volume": 10},
    ]
    assert desk.noticed("1 pair without traffic have no effect: C to A") and desk.noticed("none for B to A")
    text = "name: net\nlinks: net/links.csv\ndemands: net/demands.csv\nlimits: m.csv"
    assert desk.load("s.yaml", text) == scenario
    for options in ({"gravity": 6}, {"demands": ["net/demands.csv", desk.write("d.csv", "from,to,Gbps\nA,B,1\n")]}):
        matrices = desk.load("net", limits="m.csv", **options).traffic.values()
        assert {row.max_delay for rows in matrices for row in rows if row.source + row.target == "AB"} == {2000}


def test_faults_in_limits(desk):
    refusal = desk.refusal("net", limits=desk.write("m.csv", "from,to,max hops\nA,D,1\nA,B,0\n"))
    assert "m.csv:2: limits[0].to: unknown node 'D'" in refusal and "m.csv:3: limits[1].max_hops: must be" in refusal
    assert "--limits reads it" in desk.refusal("net", demands="m.csv")
    assert "no column of limits" in desk.refusal("net", limits=desk.write("m.csv", "from,to,volume\nA,B,1\n"))
    desk.load("net", demands=desk.write("d.csv", "from,to,volume,max hops\nA,B,0,1\nA,B,5,\n"))
    assert desk.noticed("the limits on a row of volume 0 have no effect: A to B")


def test_limits_on_utilization(desk):
    limits = {"max_utilization": "60%", "max_utilization_on_failure": 0.95}
    assert desk.load("net", prices=desk.write("p.csv", PRICES), **limits) == desk.load("s.yaml", BY_HAND + GROUPS)
    own = "load_groups: [{name: sea, links: [A-B], max: 0.7}, {name: rest, states: normal, max: 0.1}]"
    groups = desk.load("s.yaml", BY_HAND + own, **limits).load_groups
    assert [(group.states, group.links, group.max, group.weight) for group in groups] == [
        ("normal", ("A-B",), 0.6, 1),
        ("failures", ("A-B",), 0.7, 1),
        ("normal", None, 0.6, 1),
        ("failures", None, 0.95, 0),
    ]
    for wrong in (60, "most", 0, "nan"):
        assert "such as 0.6 or 60%" in desk.refusal("net", max_utilization=wrong)


def test_the_flags_and_the_account(desk, capsys):
    desk.write("p.csv", PRICES.replace("Item", "Thing"))
    desk.write("m.csv", "from,to,max hops\nB,C,1\n")
    flags = ["--prices", "p.csv", "--limits", "m.csv", "--column", "id=Thing", "--max-utilization", "60%"]
    assert run(["import", "net", *flags, "--max-utilization-on-failure", "0.95", "-o", "s.yaml"]) == 0
    account = capsys.readouterr().out.splitlines()[1:]
    assert account == [
        "Read from:",
        "  net/links.csv: 3 rows of links; from, to, capacity, weight = metric, length = km, delay = latency (us)",
        "  the links' ends: 3 nodes",
        "  net/demands.csv: 3 demands; from, to, volume = Gbps, max_hops",
        "  p.csv: 2 rows of prices; id = Thing, at = Where, capacity, cost = Price (kEUR),"
        " cost_per_length = Price per km; resources: ports",
        "  m.csv: 1 row of limits; from, to, max_hops",
        "Units: traffic in Gbit/s, delay in us, length in km, cost in kEUR.",
    ]
    scenario = desk.load("s.yaml")
    assert ([group.max for group in scenario.load_groups], scenario.demands[2].max_hops) == ([0.6, 0.95], 1)
    assert run(["validate", "net", *flags]) == 0 and capsys.readouterr().out.splitlines()[-7:] == account
    assert run(["validate", "net", "--column", "Thing"]) == 2 and "FIELD=HEADING" in capsys.readouterr().err
