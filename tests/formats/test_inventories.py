"""Tables from inventories, pollers and planners' workbooks that would be misread without a word."""

import pytest

from tests.formats.samples import workbook

RING = "from,to,capacity (Gbit/s)\nAms,Bru,100\nBru,Par,100\nPar,Ams,100\n"
RING_ROWS = [line.split(",") for line in RING.splitlines()]


@pytest.mark.parametrize(
    ("cells", "groups"),
    [
        (["ductA ductB"], ("ductA", "ductB")),
        (["north south", "north"], ("north", "south")),
        (["Duct 7 Bridge 2", "Duct 7"], ("Duct 7", "Bridge 2")),
        (["\uff11\uff10\uff11\u3000102"], ("101", "102")),
        (["duct 7", "7"], ("duct 7",)),
        (["Rhine bridge", "Elbe bridge"], ("Rhine bridge",)),
        (["NO"], ("NO",)),
        *(([word], ()) for word in ("no", "not set", "(blank)", "No SRLG")),
    ],
)
def test_cells_of_srlgs(desk, cells, groups):
    rows = "".join(f"n{at},n{at + 1},{cell}\n" for at, cell in enumerate(cells))
    assert desk.load("links.csv", "from,to,SRLG\n" + rows).links[0].srlgs == groups


@pytest.mark.parametrize(
    ("again", "count"),
    [
        ("B,GigabitEthernet0/2,A,GigabitEthernet 0/1", 1),
        ("A,gi0/1,B,GI0/2", 1),
        ("A,Gi0/1.0,B,Gi0/2", 1),
        ("A,Gi0/1,B,", 1),
        ("B,Gi0/2,A.example.net,Gi0/1", 1),
        ("A,Te0/1,B,Te0/2", 2),
        ("A,Gi0/1.10,B,Gi0/2.10", 2),
    ],
)
def test_one_port_in_two_spellings(desk, again, count):
    for rows in (("A,Gi0/1,B,Gi0/2", again), (again, "A,Gi0/1,B,Gi0/2")):
        scenario = desk.load("links.csv", "from,port A,to,port B,speed\n" + "".join(f"{row},1G\n" for row in rows))
        assert [link.capacity for link in scenario.links] == [(1, 1)] * count
        assert all(link.interfaces for link in scenario.links)


def test_a_link_out_of_service_is_pointed_out(desk):
    desk.load("links.csv", "from,to,capacity,Status\nA,B,100,Active\nB,C,100,Decommissioned\n")
    assert desk.noticed("1 link read as in service, whatever 'Status' says: B-C (Decommissioned, line 3)")


@pytest.mark.parametrize("names", [("Current", "New"), ("Option A", "Option B"), ("Links", "Proposed")])
def test_two_versions_are_not_put_together(desk, names):
    assert "two versions" in desk.refusal("b.xlsx", workbook(dict.fromkeys(names, RING_ROWS)))
    assert len(desk.load("b.xlsx", workbook({names[0]: RING_ROWS, names[1]: RING_ROWS[:2]})).links) == 4
    assert desk.noticed("parallel links: Ams-Bru")


def test_another_year_is_not_the_other_direction(desk):
    turned = [RING_ROWS[0], *([other, one, 400] for one, other, _ in RING_ROWS[1:])]
    assert "two versions" in desk.refusal("b.xlsx", workbook({"2026": RING_ROWS, "2027": turned}))


def test_loads_of_links_are_no_demands(desk):
    loads = [["from", "to", "load (Gbps)"], ["Ams", "Bru", 20]]
    assert not desk.load("b.xlsx", workbook({"Links": RING_ROWS, "Link loads": loads})).demands


@pytest.mark.parametrize(("heading", "matrices"), [("Measured at", 2), ("Zeit", 2), ("Created", 1)])
def test_times_are_told_by_their_cells(desk, heading, matrices):
    demands = desk.write("d.csv", f"{heading},from,to,Gbps\n2026-01-01 10:00,Ams,Bru,5\n2026-01-01 10:05,Ams,Bru,7\n")
    assert len(desk.load("l.csv", RING, demands=demands).traffic) == matrices
    assert len(desk.load("l.csv", demands=demands, columns={"time": None}).traffic) == 1


@pytest.mark.parametrize(
    ("corner", "sender"),
    [("Rx \\ Tx", "Bru"), ("Dest. \\ Orig.", "Bru"), ("Z-End \\ A-End", "Bru"), ("A end / B end", "Ams")],
)
def test_corners(desk, corner, sender):
    demands = desk.write("d.csv", f"{corner},Ams,Bru\nAms,,5\nBru,0,\n")
    assert [row.source for row in desk.load("l.csv", RING, demands=demands).demands] == [sender]


def test_one_sender_between_sums(desk):
    demands = desk.write("d.csv", "Gbps,Bru,Par,Sum\nAms,1,2,3\nTotal,1,2,3\n")
    assert [row.volume for row in desk.load("l.csv", RING, demands=demands).demands] == [1, 2]


@pytest.mark.parametrize("heading", ["Einheit", ""])
def test_units_are_told_by_their_cells(desk, heading):
    scenario = desk.load("links.csv", f"from,to,capacity,{heading}\nA,B,1,Gbps\nB,C,400,Mbps\n")
    assert [link.capacity[0] for link in scenario.links] == [1, 0.4]


def test_a_kind_of_port_is_no_unit(desk):
    assert desk.load("links.csv", "from,to,capacity (Mbps),type\nA,B,1000,GE\n").units.traffic == "Mbit/s"
    assert desk.load("links.csv", "from,to,ifHighSpeed\nA,B,1000\n").units.traffic == "Mbit/s"


@pytest.mark.parametrize(
    ("cells", "groups"),
    [
        (["101", "101102"], ("101", "102")),
        (["101", "102", "101.102"], ("101", "102")),
        (["101", "101.0"], ("101",)),
        (["d1;d2", "\u3003", "ditto"], ("d1", "d2")),
    ],
)
def test_srlgs_that_a_spreadsheet_or_a_typist_shortened(desk, cells, groups):
    rows = "".join(f"n{at},n{at + 1},{cell}\n" for at, cell in enumerate(cells))
    assert desk.load("links.csv", "from,to,SRLG\n" + rows).links[-1].srlgs == groups
    assert desk.noticed(repr(cells[-1]))


def test_long_numbers_stay_whole_srlgs(desk):
    links = desk.load("links.csv", "from,to,SRLG\nX,Y,101102\nY,Z,1.2\nZ,X,1\n").links
    assert [link.srlgs for link in links] == [("101102",), ("1.2",), ("1",)]


@pytest.mark.parametrize("ends", ["Hostname,Neighbor", "Local Device,Device ID", "Local host,System Name"])
def test_a_neighbours_port_may_have_no_side(desk, ends):
    rows = "r1,r2,Gi0/1,Gi0/2\nr2,r1,Gi0/2,GigabitEthernet0/1\nr2,r3,Gi0/3,Gi0/1\n"
    links = desk.load("lldp.csv", f"{ends},Local Intf,Port ID\n{rows}").links
    assert [(link.ends, link.interfaces) for link in links] == [
        (("r1", "r2"), ("Gi0/1", "Gi0/2")),
        (("r2", "r3"), ("Gi0/3", "Gi0/1")),
    ]


def test_a_footnote_with_a_comma_is_no_link(desk):
    assert len(desk.load("links.csv", RING + "Source: NOC, March\n").links) == 3
    assert desk.noticed("left out the text 'Source: NOC March'")


def test_a_row_whose_columns_are_only_one_blank_apart(desk):
    text = "from       to         capacity\nAms        Bru        10\nAmstelveen Bruxelles1 40\n"
    assert desk.load("links.txt", text).links[1].ends == ("Amstelveen", "Bruxelles1")
    desk.write("links.csv", RING)
    matrix = desk.write("m.txt", "     Ams  Bru  Par\nAms    0    1    2\nBru    3 0 4\nPar 5 6 0\n")
    assert [row.volume for row in desk.load("links.csv", demands=matrix).demands] == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(("units", "volumes"), [(",-,-", [500, 250]), (",Mbit/s,Mbit/s", [0.5, 0.25])])
def test_a_matrix_with_a_row_of_units(desk, units, volumes):
    matrix = desk.write("m.csv", f",Ams,Bru\n{units}\nAms,,500\nBru,250,\n")
    assert [row.volume for row in desk.load("links.csv", RING, demands=matrix).demands] == volumes


def test_prices_whose_cells_contradict_their_heading(desk):
    prices = desk.write("p.csv", "Item,Capacity,Price (kEUR)\n100G,100,\u20ac18\n")
    assert "the heading says kEUR, and every cell says EUR" in desk.refusal("links.csv", RING, prices=prices)


def test_a_bundle_that_states_its_sum_too(desk):
    (link,) = desk.load("links.csv", "from,to,speed\nX,Y,200G (2x100G)\n").links
    assert (link.capacity, link.members) == ((200, 200), 2)


def test_platforms_and_buildings_as_inventories_spell_them(desk):
    nodes = desk.write("n.csv", "Router,PoP,Platform\nAms,AMS,Arista EOS\nBru,ams,Cisco NX-OS\nPar,PAR,\n")
    assert [node.platform for node in desk.load("links.csv", RING, nodes=nodes).nodes] == ["arista", "nxos", None]
    assert desk.noticed("different PoPs, though spelled alike")
