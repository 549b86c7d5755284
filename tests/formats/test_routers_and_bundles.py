"""Columns for buildings, failover, platforms, transit, LANs, members and drained links."""

import networkx as nx
import pytest

from netdesign import from_networkx
from netdesign.cli.app import run

RING = "from,to,capacity\nAms,Bru,100\nBru,Par,100\nPar,Ams,100\n"


def nodes_of(desk, table, **options):
    return desk.load("l.csv", RING, nodes=desk.write("n.csv", table), **options).to_data()["nodes"]


@pytest.mark.parametrize("suffix", ["yaml", "json"])
def test_every_key_is_read_and_written_back(desk, suffix):
    desk.write(
        "net/nodes.csv",
        "Router,PoP,Failover,Platform,Transit,LAN\n"
        "a1,AMS,a2 NO,Cisco IOS-XR,yes,\na2,AMS,a1;NO,junos,no,\nNO,007,-,own,,no\nix,,,,,x\n",
    )
    desk.write(
        "net/links.csv",
        "from,to,Capacity,Members,Metric,Metric back,Drained\n"
        "a1,a2,300,3,65535,65535,\na2,NO,100,1,5,5,yes\na1,ix,10,,10,0,\na2,ix,10,,10,0,\nNO,ix,10,,10,0,no\n",
    )
    scenario = desk.load("net")
    assert scenario.to_data()["nodes"] == [
        {"id": "a1", "pop": "AMS", "failover": ["a2", "NO"], "platform": "iosxr"},
        {"id": "a2", "pop": "AMS", "failover": ["a1", "NO"], "platform": "junos", "transit": False},
        {"id": "NO", "pop": "007", "platform": "own"},
        {"id": "ix", "lan": True},
    ]
    assert [(link.members, link.drained) for link in scenario.links] == [(3, True), (1, True), *[(1, False)] * 3]
    assert run(["import", str(desk.folder / "net"), "-o", str(desk.folder / f"s.{suffix}")]) == 0
    assert desk.load(f"s.{suffix}") == scenario


@pytest.mark.parametrize(
    ("table", "first"),
    [
        ("PoP,lon,lat\nAms,1,2\nBru,2,3\nPar,3,4\n", {"id": "Ams", "lon": 1, "lat": 2}),
        ("Router,PoP\nr1,Ams\nr2,Bru\nr3,Par\n", {"id": "Ams"}),
        ("PoP,Device name\nX,Ams\nY,Bru\nZ,Par\n", {"id": "Ams", "pop": "X"}),
        ("PoP,Building\nAms,X\nBru,X\nPar,Y\n", {"id": "Ams", "pop": "X"}),
    ],
)
def test_a_pop_names_the_node_if_the_links_do_so(desk, table, first):
    assert nodes_of(desk, table)[0] == first


def test_columns_that_only_share_a_name_are_left_out(desk):
    table = "Name,Transit,LAN,Failover\nAms,Carrier 1,10.0.0.0/24,yes\nBru,,,no\nPar,,,\n"
    assert nodes_of(desk, table)[0] == {"id": "Ams"}
    assert all(desk.noticed(f"left out `{key}`") for key in ("transit", "lan", "failover"))


def test_a_slip_among_good_cells_is_refused(desk):
    nodes = desk.write("n.csv", "Name,Transit,Failover\nAms,no,Bruu\nBru,maybe,\nPar,,\n")
    refusal = desk.refusal("l.csv", RING, nodes=nodes)
    assert "n.csv:2: nodes[0].failover[0]: unknown node 'Bruu'" in refusal and "n.csv:3: nodes[1].transit" in refusal


@pytest.mark.parametrize(
    ("rows", "is_drained"),
    [
        ("A,B,65535,", True),
        ("A,B,16777214,", True),
        ("A,B,10,\nB,A,65535,", True),
        ("A,B,10,no\nB,A,10,yes", True),
        ("A,B,65535,no", False),
        ("A,B,65534,", False),
    ],
)
def test_the_largest_metric_drains_a_link(desk, rows, is_drained):
    (link,) = desk.load("links.csv", f"from,to,metric,drained\n{rows}\n").links
    assert link.drained == is_drained
    assert desk.noticed("taken to be drained") == (is_drained and "yes" not in rows)


@pytest.mark.parametrize(
    ("columns", "cells", "capacity", "members"),
    [
        ("Speed,Members", "100G,4", 400, 4),
        ("Capacity (Gbit/s),Members", "400,4", 400, 4),
        ("Capacity (Gbit/s),Members", "0,0", 0, 1),
        ("Speed (Gbit/s),Members", "2x100,2", 200, 2),
        ("Speed,Members", '100G,"et-0/0/1, et-0/0/2"', 200, 2),
        ("Capacity", "3x10G", 30, 3),
        ("Capacity", "10G (x3)", 30, 3),
        ("Capacity", "10G + 10G", 20, 2),
        ("Capacity", "100G + 10G", 110, 1),
    ],
)
def test_a_bundle_keeps_its_members(desk, columns, cells, capacity, members):
    (link,) = desk.load("links.csv", f"from,to,{columns}\nA,B,{cells}\n").links
    assert (link.capacity, link.members) == ((capacity, capacity), members)
    assert desk.noticed("different sizes") == (cells == "100G + 10G")


def test_graphs_have_the_keys_as_attributes():
    graph = nx.Graph([("A", "B", {"drained": True, "weight": 9})])
    graph.nodes["A"].update(transit=False, failover="B", platform="FRRouting", pop=820_000)
    scenario = from_networkx(graph)
    assert scenario.to_data()["nodes"][0] == {"id": "A", "failover": ["B"], "platform": "frr", "transit": False}
    assert scenario.links[0].drained


def test_the_rules_of_routing_follow_from_pinned_and_drained_links_too(desk):
    header = "from,to,metric,metric back,pinned\n"
    routing = desk.load("links.csv", header + "X,Y,10,70000,yes\n").routing
    assert (routing.symmetric, routing.max_weight) == (False, 16777214)
    routing = desk.load("links.csv", header + "X,Y,10,10,yes\nY,Z,65535,65535,\n", gravity=6).routing
    assert (routing.symmetric, routing.max_weight) == (True, 65534)


def test_a_stated_total_wins_over_speed_times_members(desk):
    (link,) = desk.load("links.csv", "from,to,Speed,Members,Total capacity\nX,Y,100G,3,200G\n").links
    assert link.capacity == (200, 200)


def test_a_table_of_links_to_a_lan(desk):
    nodes = desk.write("nodes.csv", "node,lan\nX,\nY,\nZ,\nsw,yes\n")
    text = "from,to,capacity,metric,Port A,Port B\nX,sw,10,10,e1,\nY,sw,10,20,e2,\nsw,Z,10,30,,e3\n"
    scenario = desk.load("links.csv", text, nodes=nodes, gravity=6)
    assert [(link.weight, link.interfaces) for link in scenario.links] == [
        ((10, 0), ("e1", "")),
        ((20, 0), ("e2", "")),
        ((0, 30), ("", "e3")),
    ]
    assert [row.volume for row in scenario.demands] == [1] * 6 and scenario.routing.symmetric
