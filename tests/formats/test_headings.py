"""Which column gives which field: by its name, its words, or the user's word."""

import pytest

from netdesign.formats.fields.columns import column
from tests.formats.samples import demands_of, links_of, workbook

RING = "from,to,capacity (Gbit/s)\nAms,Bru,100\nBru,Par,100\nPar,Ams,100\n"


@pytest.mark.parametrize(
    ("heading", "field", "unit"),
    [
        *((text, "from", None) for text in ("Side A", "A-End Site", "source_id", "side_a_device", "LocalSysName")),
        *((text, "to", None) for text in ("Location Z", "Peer", "Far end", "Remote System Name", "Endpoint 2")),
        ("Neighbor Interface", "interface_back", None),
        ("Local Intf", "interface", None),
        ("Link Bandwidth (Gbps)", "capacity", "Gbit/s"),
        ("Commit Rate (Kbps)", "capacity", "kbit/s"),
        ("Capacity (planned)", "capacity", None),
        ("Capacity (planned, Mbit/s)", "capacity", "Mbit/s"),
        ("Capacity (Erlang)", "capacity", "Erlang"),
        ("Capacity\uff08\uff2dbps\uff09", "capacity", "Mbit/s"),
        ("Speed Z to A [G]", "capacity_back", "Gbit/s"),
        ("IS-IS L2 metric", "weight", None),
        ("OSPF interface cost", "weight", None),
        ("One-way latency in microseconds", "delay", "us"),
        ("Fibre (km)", "length", "km"),
        ("Shared risk groups", "srlgs", None),
        ("Number of links", "members", None),
    ],
)
def test_headings_of_links(heading, field, unit):
    assert column(heading, "links")[:2] == (field, unit)


@pytest.mark.parametrize(
    "heading",
    [
        *("Source IP", "Remote AS", "side_a_type", "Cost", "TE metric", "RTT (ms)", "Jitter (ms)", "Prefix length"),
        *("Used capacity", "Capacity (used)", "Capacity %", "Peak (Gbps)", "In (Mbps)", "Speed unit", "Cost per Mbps"),
    ],
)
def test_headings_that_only_look_alike(heading):
    assert column(heading, "links") is None


@pytest.mark.parametrize(
    "table",
    [
        "Hostname,Local Interface,Neighbor,Neighbor Interface\nams,e1,bru,e2\n",
        "side_a_device,side_a_type,side_a_name,side_b_device,side_b_type,side_b_name\nams,if,e1,bru,if,e2\n",
        "Device A,Termination A,Device B,Termination B\nams,e1,bru,e2\n",
        "A Site,A Device,A Port,Z Site,Z Device,Z Port\nAMS,ams,e1,BRU,bru,e2\n",
        "Node A,Port,Node Z,Port\nams,e1,bru,e2\n",
        "A-End,,Z-End,\nRouter,Port,Router,Port\nams,e1,bru,e2\n",
        "Router,,Port,\nA,Z,A,Z\nams,bru,e1,e2\n",
    ],
)
def test_inventories_give_routers_and_ports(desk, table):
    (link,) = desk.load("l.csv", table).links
    assert (link.ends, link.interfaces) == (("ams", "bru"), ("e1", "e2"))


def test_an_exact_heading_wins_and_a_guess_is_told(desk):
    table = "from,to,Planned capacity,Capacity,Latency class,Min latency,Avg latency\nA,B,400,100,gold,1,2\n"
    (link,) = desk.load("l.csv", table).links
    assert (link.capacity[0], link.delay) == (100, 0) and desk.noticed("may give `delay`, and none is read")
    assert links_of(desk.load("l.csv", "from,to,Planned capacity\nA,B,400\n")) == [("A", "B", 400)]
    assert desk.noticed("read 'Planned capacity' as `capacity`")
    assert "--column 'capacity=Port speed'" in desk.refusal("l.csv", "from,to,Port speed,Commit rate\nA,B,10,1\n")


def test_traffic_beside_bandwidth_and_a_length_for_each_direction(desk):
    table = "from,to,Bandwidth (Gbps),Traffic (Gbps),Distance (km),Distance (km)\nAms,Bru,100,40,210,212\n"
    (link,) = desk.load("with-traffic.csv", table).links
    assert (link.capacity[0], link.length) == (100, 212)
    both = desk.load("l.csv", RING, demands=desk.folder / "with-traffic.csv")
    assert demands_of(both) == [("Ams", "Bru", 40)]


@pytest.mark.parametrize("header", ["Peak Traffic (Mbps)", "Busy hour Mbit/s", "95th percentile (Mbps)"])
def test_the_only_column_with_a_unit_of_traffic_is_the_volume(desk, header):
    demands = desk.write("d.csv", f"Source,Destination,{header},Avg latency\nAms,Par,600,3\n")
    assert demands_of(desk.load("l.csv", RING, demands=demands)) == [("Ams", "Par", 0.6)]


@pytest.mark.parametrize("header", ["ID,Name", "Number,City", "PoP,Device name"])
def test_nodes_are_named_as_the_links_name_them(desk, header):
    rows = [[*header.split(","), "Latitude", "Longitude"], [1, "Ams", 52, 4], [2, "Bru", 50, 4], [3, "Par", 48, 2]]
    nodes = desk.write("n.csv", "".join(",".join(map(str, row)) + "\n" for row in rows))
    book = workbook({"Sites": rows, "Links": [["from", "to"], ["Ams", "Bru"], ["Bru", "Par"]]})
    for scenario in (desk.load("l.csv", RING, nodes=nodes), desk.load("b.xlsx", book)):
        assert [(node.id, node.lat) for node in scenario.nodes] == [("Ams", 52), ("Bru", 50), ("Par", 48)]


def test_the_user_names_the_columns(desk):
    desk.write("l.csv", "Départ,Arrivée,Taille (Mbit/s),Cost,Metric\nAms,Bru,400,7,9\n")
    demands = desk.write("d.csv", "De,Vers,Taille\nAms,Bru,3\n")
    assert "None of 'Départ', 'Arrivée', 'Taille (Mbit/s)'" in desk.refusal("l.csv")
    columns = {"from": ["Départ", "De"], "links.to": "arrivée", "demands.to": "Vers", "weight": "Cost"}
    columns |= {"links.capacity": "Taille", "volume": "Taille"}
    scenario = desk.load("l.csv", demands=demands, columns=columns)
    assert (links_of(scenario), demands_of(scenario)) == ([("Ams", "Bru", 400)], [("Ams", "Bru", 3)])
    assert (scenario.links[0].weight, scenario.units.traffic) == ((7, 7), "Mbit/s")

    text = "name: l\nlinks: l.csv\ndemands: d.csv\ncolumns: " + str(columns).replace("'", '"')
    assert desk.load("s.yaml", text) == scenario
    assert desk.load("s.yaml", columns={"weight": None}).links[0].weight is None


def test_a_choice_that_meets_nothing_is_an_error(desk):
    assert "has a column 'IGP'; the headings are 'from'" in desk.refusal("l.csv", RING, columns={"weight": "IGP"})
    assert "'speed' for a column; did you mean 'capacity'" in desk.refusal("l.csv", columns={"speed": "x"})
    assert "s.yaml:2: columns: expected a mapping" in desk.refusal("s.yaml", "links: l.csv\ncolumns: [a]")


@pytest.mark.parametrize(
    "table",
    [
        "RouterA,RouterB\nRouterB,RouterC\nRouterC,RouterA\n",
        "Site-A,Site-B,10\nSite-C,Site-D,10\n",
        "node1,node2\nnode3,node4\n",
        "Hub,Core\nRouterA,RouterB,GigE\nRouterB,Hub,GigE\n",
    ],
)
def test_a_row_of_data_is_no_header(desk, table):
    assert "found no header row" in desk.refusal("links.csv", table)


@pytest.mark.parametrize(
    ("columns", "cells", "capacity"),
    [
        ("Speed,Members", "100G,4", 400),
        ("Member capacity (Gbit/s),LAG members", "100,4", 400),
        ("Port speed (Gbit/s),Number of links", "100,4", 400),
        ("Speed,Members", "4x100G,4", 400),
        ("Speed,Members", "100G,0", 0),
        ("Capacity (Gbit/s),Members", "400,4", 400),
        ("Total bandwidth (Gbit/s),Members", "400,4", 400),
        ("Speed (Gbit/s),Capacity (Gbit/s),Members", "100,400,4", 400),
        ("Bandwidth (Gbit/s),Members", "100,1", 100),
        ("Capacity (Gbit/s),Remark", "4x100,", 400),
    ],
)
def test_members_never_count_twice(desk, columns, cells, capacity):
    assert links_of(desk.load("links.csv", f"from,to,{columns}\nA,B,{cells}\n")) == [("A", "B", capacity)]


def test_members_ask_where_the_heading_does_not_tell(desk):
    assert "--column 'member_capacity=Bandwidth'" in desk.refusal("links.csv", "from,to,Bandwidth,Members\nA,B,100,4\n")
    for field, capacity, words in (("capacity", 100, "whole bundle's, and"), ("member_capacity", 400, "member's, and")):
        assert links_of(desk.load("links.csv", columns={field: "Bandwidth"}))[0][2] == capacity and desk.noticed(words)
    assert "one member's or the whole" in desk.refusal("links.csv", "from,to,Capacity,Qty\nA,B,100,4\n")
    assert "has 2 members, but 'Members' says 4" in desk.refusal("links.csv", "from,to,Speed,Members\nA,B,2x10G,4\n")
