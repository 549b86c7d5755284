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
