"""What cells say: speeds, units, SRLGs, and what a workbook keeps beside the value."""

import datetime
import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netdesign.formats.fields.quantities import size_of
from netdesign.formats.fields.speeds import speed_in_label, speed_named
from tests.formats.samples import demands_of, links_of, workbook

RING = "from,to,capacity (Gbit/s)\nAms,Bru,100\nBru,Par,100\nPar,Ams,100\n"
MEGABITS = {
    200_000: [
        "2x100G",
        "2*100GE",
        "100G x2",
        "2\u00d7100G",
        "2 X 100 Gbps",
        "200G (2x100G)",
        "100G+100G",
        "2x100G LAG",
    ],
    110_000: ["100G + 10G", "1x100GE+10000M"],
    100_000: ["100GigE", "100 Gig", "100GBASE-LR4", "100gbase-x-qsfp28", "HundredGigE", "100G-LR4", "100G LR4", "OTU4"],
    10_000: ["10 Gigabit Ethernet", "TenGigabitEthernet", "\uff11\uff10\uff27", "4 x 2,5G", "10 gigabits per second"],
    1000: ["GigE", "GE", "1 GigE", "1000BASE-T"],
    100: ["FastEthernet", "FE", "100BaseTX"],
    9953.28: ["OC192/STM64", "OC-192c", "STM-16x4"],
    45: ["45 Mbps DS-3"],
    44.736: ["DS3", "T3", "DS-3"],
    2.048: ["E1"],
    3.088: ["2xT1"],
}


@pytest.mark.parametrize(("text", "megabits"), [(text, size) for size, texts in MEGABITS.items() for text in texts])
def test_speeds(text, megabits):
    assert size_of(text, "traffic") == pytest.approx(megabits * 1e6, rel=1e-12)


@pytest.mark.parametrize(
    "text", ["1-10G", "<10G", "10G or 100G", "10G/100G", "10 GB", "-2x10G", "2x", "10G down", "n x 10G"]
)
def test_what_is_no_single_speed(text):
    assert speed_named(text) is None


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(st.tuples(st.integers(1, 64), st.integers(1, 800), st.sampled_from("MGT")), min_size=1, max_size=3),
    st.sampled_from(["{}x{}{}", "{} x {} {}bps", "{1}{2}b/s*{0}"]),
    st.text("0123456789 xGE+-./,()OC", max_size=12),
)
def test_a_bundle_is_the_sum_of_its_members(members, pattern, noise):
    text = " + ".join(pattern.format(*member) for member in members)
    bits = sum(count * size * 1000 ** (" kMGT".index(prefix)) for count, size, prefix in members)
    assert size_of(text, "traffic") == pytest.approx(bits, rel=1e-12)
    assert not speed_named(noise) or speed_in_label(noise)


@pytest.mark.parametrize(
    ("cells", "groups", "words"),
    [
        (["101 102", "101"], [("101", "102"), ("101",)], "several SRLGs"),
        (['"north\nsouth"', "a;b|c"], [("north", "south"), ("a", "b", "c")], None),
        (["east west", "east", "west"], [("east", "west"), ("east",), ("west",)], "several SRLGs"),
        (["duct-a and duct-b", "d1/d2", "d1"], [("duct-a", "duct-b"), ("d1", "d2"), ("d1",)], "several SRLGs"),
        (["duct 1 duct 2", "duct 1"], [("duct 1", "duct 2"), ("duct 1",)], "several SRLGs"),
        (["Rhine bridge", "1/1/2"], [("Rhine bridge",), ("1/1/2",)], "one SRLG each: 'Rhine bridge', '1/1/2'"),
        (["-", "n/a", "None", "#N/A", "?"], [()] * 5, "taken to mean no SRLG: 'n/a', 'None', '#N/A', '?'"),
        (["\"['a', 'b']\"", "a\u3001b", "[]"], [("a", "b"), ("a", "b"), ()], None),
    ],
)
def test_srlg_cells(desk, cells, groups, words):
    table = "from,to,SRLG\n" + "".join(f"n{number},m,{cell}\n" for number, cell in enumerate(cells))
    assert [link.srlgs for link in desk.load("l.csv", table).links] == groups
    assert desk.noticed(words) if words else not desk.noticed("SRLG")


def test_srlgs_in_several_columns_and_errors_in_cells(desk):
    assert desk.load("l.csv", "from,to,SRLG 1,SRLG 2\nA,B,x,y\n").links[0].srlgs == ("x", "y")
    for row in ("A,#REF!,1,x", "A,B,#N/A,x", "A,B,1,#VALUE!"):
        refusal = desk.refusal("b.xlsx", workbook({"links": [["from", "to", "capacity", "srlg"], row.split(",")]}))
        assert refusal.startswith("b.xlsx#links:2: ") and "the spreadsheet's error #" in refusal
    dated = workbook({"links": [["from", "to", "srlg"], ["A", "B", datetime.date(2026, 1, 2)]]})
    assert "expected a name, not a date in cell C2" in desk.refusal("b.xlsx", dated)


def test_merged_cells_count_wherever_they_reach(desk):
    def merge(book):
        for cells in ("A1:F1", "A2:B2", "C2:D2", "E2:E3", "F2:F3", "A4:A5", "F4:F5"):
            book["links"].merge_cells(cells)
        book["demands"].merge_cells("D2:D3")

    links = [["Core"], ["A-End", None, "Z-End", None, "Capacity", "SRLG"], ["Router", "Port", "Router", "Port"]]
    links += [["A", "e1", "B", "e1", 1, "duct"], [None, "e2", "C", "e1", 2], ["B", "e2", "C", "e2", 3]]
    demands = [["from", "to", "volume", "matrix"], ["A", "C", 8, "day"], ["B", "C", 8], ["A", "C", 1, "night"]]
    scenario = desk.load("b.xlsx", workbook({"links": links, "demands": demands}, merge))
    assert links_of(scenario) == [("A", "B", 1), ("A", "C", 2), ("B", "C", 3)]
    assert [link.srlgs for link in scenario.links] == [("duct",), ("duct",), ()]
    assert {name: len(rows) for name, rows in scenario.traffic.items()} == {"day": 2, "night": 1}
    assert scenario.links[1].interfaces == ("e2", "e1") and desk.noticed("merged cells")


@pytest.mark.parametrize(
    ("number", "code", "gigabits"),
    [
        (400, '0" Mbps"', 0.4),
        (400, r"0\ \M\b\i\t\/\s", 0.4),
        (4e8, '0.0,,," Gbit/s"', 0.4),
        (400, '[>=1000]0.0," G";0" M"', 0.4),
        (4000, '[>=1000]0.0," G";0" M"', 4),
        (4000, '0.0,"K"', 4000),
        (4, '0" links"', 4),
    ],
)
def test_a_unit_in_the_number_format(desk, number, code, gigabits):
    def formatted(book):
        book["links"]["C2"].number_format = code

    book = workbook({"links": [["from", "to", "capacity (Gbit/s)"], ["A", "B", number]]}, formatted)
    assert links_of(desk.load("b.xlsx", book))[0][2] == gigabits


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("d.csv", "from,to,volume,unit\nAms,Bru,400,Mbps\n"),
        ("d.csv", "from,to,Traffic unit,Traffic,Business unit\nAms,Bru,megabits,400,retail\n"),
        ("d.csv", "From \\ To (Mbit),Ams,Bru\nAms,,400\nBru,0,\n"),
        ("d.csv", "Forecast 2027 Mbit/s, 100 Gbps core\nfrom,to,volume\nAms,Bru,400\n"),
        ("d.csv", "from,to,volume\nAms,Bru,400*\n\n* All values in Mbit/s\n"),
        ("d.csv", "from,to,volume,hop limit\n-,\u2014,\uff08Mbps\uff09,-\nAms,Bru,\uff14\uff10\uff10\uff0e\uff10,\n"),
        ("d.csv", "from,to,Mbps\n-,-,-\nAms,Bru,400\n"),
        ("d.csv", "|from|to|Mbps|\n|---|:--|--:|\n|Ams|Bru|400|\n"),
        ("traffic_mbps.csv", "from,to,volume\nAms,Bru,400\n"),
    ],
)
def test_a_stated_unit_is_seen(desk, name, table):
    assert demands_of(desk.load("l.csv", RING, demands=desk.write(name, table))) == [("Ams", "Bru", 0.4)]


def test_units_that_are_refused_or_assumed(desk):
    for table in ("Traffic in MB/s\n,Ams,Bru\nAms,,4\nBru,1,\n", "from,to,volume,unit\nAms,Bru,4,MB/s\n"):
        assert "cannot be converted" in desk.refusal("l.csv", RING, demands=desk.write("d.csv", table))
    desk.load("l.csv", demands=desk.write("d.tsv", "from\tto\tvolume\nAms\tPar\t12.000\nPar\tAms\t800\n"))
    assert desk.noticed("'12.000' is read as 12")
    sheets = {
        "links": [["from", "to", "capacity (Gbps)"], ["A", "B", 1]],
        "tm": [["from", "to", "volume"], ["A", "B", 5]],
    }
    assert demands_of(desk.load("b.xlsx", workbook(sheets)))[0][2] == 5
    assert desk.noticed("sheet 'tm': traffic has no unit here and is taken to be in Gbit/s")
    assert demands_of(desk.load("b.xlsx", traffic_unit="Mbit/s"))[0][2] == 0.005


def test_each_amount_has_its_own_column_of_units(desk):
    table = "from,to,Speed,Unit,Length,Unit\nA,B,100,G,30,m\nB,C,400,M,2,Kilometers\nC,A,10,G,1000,Feet\n"
    links = desk.load("l.csv", table).links
    assert [(link.capacity[0], link.length) for link in links] == [(100, 0.03), (0.4, 2), (10, 0.3048)]


def test_names_that_differ_by_a_line_break_stay_apart(desk):
    names = ["a b", "a\nb", "ab", "ab\n"]
    scenario = "nodes: [z, " + ", ".join(f'"{name}"'.replace("\n", "\\n") for name in names) + "]"
    text = "from,to,volume\n" + "".join(f'"{name}",z,1\n' for name in names)
    book = workbook({"d": [["from", "to", "volume"], *([name, "z", 1] for name in names)]})
    for demands in (desk.write("d.csv", text), desk.write("d.xlsx", book)):
        assert [demand.source for demand in desk.load("s.yaml", scenario, demands=demands).demands] == names
    links = "from,to\n" + "".join(f'"{name}",z\n' for name in names)
    assert [link.ends[0] for link in desk.load("l.csv", links).links] == names
    assert links_of(desk.load("l.csv", 'from,to\n"ab\n",z\n')) == [("ab", "z", 0)] and desk.noticed("line breaks")
    listed = desk.load("l.csv", 'from,to\n"ab\n",z\nab,z\n', nodes=desk.write("n.csv", "id\nab\nz\n"))
    assert links_of(listed) == [("ab", "z", 0)] * 2 and desk.noticed("line break")


def test_rows_that_are_only_formatted_do_not_count(desk, monkeypatch):
    monkeypatch.setattr("netdesign.formats.tables.workbook.MAX_BYTES", 100_000)
    monkeypatch.setattr("netdesign.formats.tables.workbook._CHUNK", 4096)
    empty = "".join(f'<row r="{n}" s="1"><c r="A{n}" s="1"/><c r="B{n}" s="1"/></row>' for n in range(3, 9000))
    last = '<row r="9000"><c r="A9000"><v>7</v></c><c r="B9000"><v>8</v></c><c r="C9000"><v>-1</v></c></row>'
    with (
        zipfile.ZipFile(io.BytesIO(workbook({"links": [["from", "to", "capacity"], ["A", "B", 1]]}))) as plain,
        zipfile.ZipFile(desk.folder / "b.xlsx", "w") as padded,
    ):
        for name in plain.namelist():
            padded.writestr(name, plain.read(name).decode().replace("</sheetData>", f"{empty}{last}</sheetData>"))
    assert desk.refusal("b.xlsx").startswith("b.xlsx#links:9000: links[1].capacity: must be at least 0")
