"""How tables are laid out: matrices, several tables in one file, times, and links that are listed twice."""

import datetime

import pytest

from tests.formats.samples import NETWORKS, demands_of, links_of, workbook

RING = "from,to,capacity (Gbit/s)\nAms,Bru,100\nBru,Par,100\nPar,Ams,100\n"
RING_ROWS = [line.split(",") for line in RING.splitlines()]
TRAFFIC = {("Ams", "Bru", 10), ("Ams", "Par", 20), ("Bru", "Ams", 5), ("Par", "Bru", 2)}


def traffic(desk, table):
    scenario = desk.load("l.csv", RING, demands=desk.write("d.csv", table))
    return {name: {(d.source, d.target, d.volume) for d in rows} for name, rows in scenario.traffic.items()}


@pytest.mark.parametrize(
    "table",
    [
        "From \\ To,Ams,Bru,Par\nAms,,10,20\nBru,5,n/a,\nPar,,2,\n",
        "To \\ From,Ams,Bru,Par\nAms,,5,\nBru,10,,2\nPar,20,,\n",
        "dst/src,Ams,Bru,Par\nAms,,5,\nBru,10,,2\nPar,20,,\n",
        "To \u2192,Ams,Bru,Par\nAms,,10,20\nBru,5,,\nPar,,2,\n",
        ",Source,,\n,Ams,Bru,Par\nAms,,5,\nBru,10,,2\nPar,20,,\n",
        "Rows: destination\n,Ams,Bru,Par\nAms,,5,\nBru,10,,2\nPar,20,,\n",
        "dst,Ams,Bru,Par\nsrc,,,\nAms,,10,20\nBru,5,,\nPar,,2,\n",
        ",,From\n,,Ams,Bru,Par\nTo,Ams,,5,\n,Bru,10,,2\n,Par,20,,\n",
        ",Ams,Bru,Par,Total out\nAms,,10,20,30\nBru,5,,,5\nPar,,2,,2\nTotal in,5,12,20,37\n",
        ",Ams,Bru,Par,Sent\nAms,,10,20,30\nBru,5,,,5\nPar,,2,,2\nReceived,5,12,20,37\n",
        ",Ams,Bru,Par\nAms,,10,20,30\nBru,5,,,5\nPar,,2,,2\n,5,12,20,37\n",
        ",Ams,Bru,Par\nAms,,10,20\nBru,5,,\nPar,,2,\n\nSource: NetFlow\nMeasured in March, at the busy hour\n",
        "0,10,20\n5,0,0\n0,2,0\n",
        "0 10 20\n5 0 0\n0 2 0\n",
        "Par,Bru,Ams\n0,2,0\n0,0,5\n20,10,0\n",
        "     Ams  Bru  Par\nAms        10   20\nBru    5\nPar         2\n",
        "from to volume\nAms Bru 10\nAms Par 20\nBru Ams 5\nPar Bru 2\n",
        "from,to,volume\nAms,Bru,10\nAms,Par,20\nAms,Total,30\nBru,Ams,5\nPar,Bru,2\n,,37\n",
        "from,to,volume\nAms,Bru,10\nAms,Par,20\nfrom,to,volume\nBru,Ams,5\nPar,Bru,2\n(4 rows)\n",
        "A,Z,Traffic A to Z,Traffic Z to A\nAms,Bru,10,5\nAms,Par,20,\nPar,Bru,2,\n",
        "from,to,volume,Date\nAms,Bru,10,1 May\nAms,Par,20,2 May\nBru,Ams,5,2 May\nPar,Bru,2,9 May\n",
    ],
)
def test_layouts_of_one_matrix(desk, table):
    assert traffic(desk, table) == {"base": TRAFFIC}


def test_rectangles_and_squares_of_numbers(desk):
    assert traffic(desk, "Gbit/s,Par\nAms,1\nBru,2\n") == {"base": {("Ams", "Par", 1), ("Bru", "Par", 2)}}
    book = workbook({"Peak": [[None, "Par"], ["Ams", 1], ["Bru", 2]], "Links": RING_ROWS})
    assert demands_of(desk.load("b.xlsx", book)) == [("Ams", "Par", 1), ("Bru", "Par", 2)]
    square = desk.write("m.csv", "0,1,2,3\n1,0,3,2\n2,1,0,1\n3,2,1,0\n")
    demands = demands_of(desk.load("l.csv", "from,to\n2,3\n1,2\n0,1\n", demands=square))
    assert len(demands) == 12 and ("1", "2", 3) in demands and desk.noticed("in order: 0, 1, 2, 3")
    rows = desk.write("m.csv", "1,2,10\n2,3,5\n3,1,4\n")
    assert "found no header row" in desk.refusal("l.csv", "from,to\n1,2\n2,3\n", demands=rows)


@pytest.mark.parametrize(
    ("table", "names"),
    [
        ("timestamp,src,dst,Gbps\n20:00,Ams,Par,60\n20:05,Ams,Par,80\n", ["20:00", "20:05"]),
        ("Date,Hour,src,dst,Gbps\nMon,8,Ams,Par,60\nTue,8,Ams,Par,80\n", ["Mon 8", "Tue 8"]),
        ("from,to,2026,2027\nAms,Par,60,80\n", ["2026", "2027"]),
        ("from,to,Q1 (Mbps),Q2 (Gbps)\nAms,Par,60000,80\n", ["Q1 (Mbps)", "Q2 (Gbps)"]),
        ("2026\nfrom,to,Gbps\nAms,Par,60\n\nfrom,to,Gbps\nAms,Par,80\n", ["2026", "line 5"]),
        ("from,to,Gbps\n\nDay\nAms,Par,60\n\nNight\nAms,Par,80\n", ["Day", "Night"]),
        (
            "Day\nGbps,Ams,Par\nAms,,60\nPar,0,\n\nNight\nMbps,Ams,Par\nAms,,80000\nPar,0,\n",
            ["Day", "Night"],
        ),
    ],
)
def test_samples_become_matrices(desk, table, names):
    assert traffic(desk, table) == {names[0]: {("Ams", "Par", 60)}, names[1]: {("Ams", "Par", 80)}}
    assert desk.noticed("matrix")


def test_times_that_are_no_matrices_as_they_stand(desk):
    polled = "time,from,to,Gbps\n8:00:01,Ams,Par,1\n8:00:02,Bru,Par,2\n8:05:01,Ams,Par,3\n8:05:03,Bru,Par,4\n"
    assert [sum(row[2] for row in rows) for rows in traffic(desk, polled).values()] == [3, 7]
    added = desk.load("l.csv", demands=desk.folder / "d.csv", columns={"time": ""})
    assert len(added.demands) == 4 and desk.noticed("rows with the same ends are added up: Ams to Par (2 rows)")
    scattered = polled + "9:00,Par,Ams,1\n9:10,Par,Ams,1\n9:20,Par,Ams,1\n"
    assert "--column 'matrix=time'" in desk.refusal("l.csv", demands=desk.write("d.csv", scattered))
    days = [[datetime.datetime(2026, 3, day, 20), "Ams", to, 1] for day in (1, 2) for to in ("Bru", "Par")]
    book = desk.write("d.xlsx", workbook({"d": [["time", "from", "to", "Gbps"], *days]}))
    assert list(desk.load("l.csv", demands=book).traffic) == ["2026-03-01 20:00", "2026-03-02 20:00"]


@pytest.mark.parametrize(
    ("sheet", "title", "corner"),
    [
        ("Sheet3", None, "km"),
        ("IGP metrics", None, None),
        ("Sheet3", "Latency between sites", None),
        ("Capacity", None, "Gbps"),
    ],
)
def test_a_square_sheet_need_not_be_traffic(desk, sheet, title, corner):
    square = [[corner, "Ams", "Bru"], ["Ams", 0, 210], ["Bru", 210, 0]]
    peak = [[None, "Ams", "Bru"], ["Ams", 0, 1], ["Bru", 0, 0]]
    scenario = desk.load("b.xlsx", workbook({"Links": RING_ROWS, "Peak": peak, sheet: [[title], *square]}))
    assert demands_of(scenario) == [("Ams", "Bru", 1)] and not scenario.matrices
    assert desk.noticed(f"left out the sheet {sheet!r}") and desk.noticed("'Links' as links; 'Peak' as demands")
    named = {"demands": f"{desk.folder}/b.xlsx#{sheet}"}
    if corner == "km":
        assert "this is no traffic" in desk.refusal("l.csv", RING, **named)
    else:
        assert len(desk.load("l.csv", RING, **named).demands) == 2 and desk.noticed("read as traffic, though")


def test_several_sheets_of_links(desk):
    assert "as in 'b.xlsx#2027'" in desk.refusal("b.xlsx", workbook({"2026": RING_ROWS, "2027": RING_ROWS}))
    assert len(desk.load("b.xlsx#2027").links) == 3
    sheets = {
        "Latency": [["from", "to", "ms"], ["Bru", "Ams", 2], ["Ams", "Lux", 9]],
        "Core": RING_ROWS,
        "Metro": [RING_ROWS[0], ["Par", "Lux", 10]],
        "More": [["from", "to", "metric", "srlg"], ["Ams", "Bru", 5, "x"], ["Bru", "Ams", 7, "y"]],
        "Candidates": [["from", "to"], ["Ams", "Bru"]],
    }
    first, *others = desk.load("b.xlsx", workbook(sheets)).links
    assert (first.delay, first.weight, first.srlgs) == (2, (5, 7), ("x", "y"))
    assert [(link.id, link.delay) for link in others] == [
        ("Bru-Par", 0),
        ("Par-Ams", 0),
        ("Par-Lux", 0),
        ("Ams-Bru-2", 0),
    ]
    assert desk.noticed("no link matches: Ams-Lux") and desk.noticed("put together")


def test_tables_of_several_kinds_in_one_file(desk):
    text = "id,lon,lat\nAms,4,52\nBru,4,50\nPar,2,48\n\n" + RING + "\nTraffic\nfrom,to,Gbps\nAms,Par,6\n\nSource:,NOC\n"
    scenario = desk.load("all.csv", text)
    assert (scenario.nodes[2].lon, len(scenario.links), demands_of(scenario)) == (2, 3, [("Ams", "Par", 6)])
    assert "l.csv:6: the cell under 'to' is empty" in desk.refusal("l.csv", RING + "\nPar\n")


def test_columns_split_by_blanks(desk):
    table = "From      To     Capacity (Gbit/s)  SRLG  Metric\nNew York  Bern   100                      5\n"
    (link,) = desk.load("l.txt", table).links
    assert (link.ends, link.capacity[0], link.srlgs, link.weight) == (("New York", "Bern"), 100, (), (5, 5))
    assert "do not line up" in desk.refusal("l.dat", "from to capacity metric\nBern Genf 1 1\nBasel Genf 5\n")


def test_one_link_on_two_rows(desk):
    header = "local,local port,remote,remote port,capacity,metric\n"
    rows = "A,e1,B,f1,100,1\nA,e2,B,f2,100,2\nA,e3,C,g1,100,3\nB,f2,A,e2,100,4\nA,e1,B,f1,100,1\nB,f3,A,e4,100,5\n"
    for options in ({}, {"directed": False}):
        links = desk.load("l.csv", header + rows, **options).links
        assert [link.weight for link in links] == [(1, 1), (2, 4), (3, 3), (5, 5)]
        assert desk.noticed("as the same link: A-B (line 6)") and desk.noticed("listed from both ends")
    assert "l.csv:3: A e1 leads to B on line 2 too" in desk.refusal("l.csv", header + "A,e1,B,f1,1,1\nA,e1,B,f1,2,1\n")
    kinds = "A,GE,B,GE,1,1\nA,GE,B,GE,1,1\nA,GE,C,GE,1,1\n"  # these are no names of ports
    assert len(desk.load("l.csv", header + kinds).links) == 3 and desk.noticed("several links use one port")
    assert len(desk.load("l.csv", RING + "Ams,Bru,100\n").links) == 4 and desk.noticed("alike in every column")
    assert links_of(desk.load("l.csv", "id,from,to\nx,A,B\nx,B,A\ny,B,C\n")) == [("A", "B", 0), ("B", "C", 0)]


def test_nothing_in_a_folder_is_passed_over_in_silence(desk):
    desk.write("net/links.csv", NETWORKS["n.csv"])
    desk.write("net/Traffic.csv", "from,to,volume\nNO,010,1\n")
    desk.write("net/prices.csv", "item,price\nx,1\n")
    assert demands_of(desk.load("net")) == [("NO", "010", 1)]
    assert desk.noticed("read Traffic.csv as the demands") and desk.noticed("passed over prices.csv")
    files = {"a.csv": "from,to,volume\nNO,010,1\n", "b.csv": "from,to,volume\n", "c.csv": "", "README": "x"}
    for name, text in (files | {"d.txt": "NODES (\n NO\n)\nDEMANDS (\n)\n"}).items():
        desk.write(f"tm/{name}", text)
    assert list(desk.load("net", demands=desk.folder / "tm").traffic) == ["a"]
    assert desk.noticed("3 files without any demand") and desk.noticed("passed over README")
