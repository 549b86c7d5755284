"""Tables as planners keep them."""

import datetime
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netdesign.errors import InputError
from netdesign.formats.fields.numerals import Numerals
from tests.formats.samples import demands_of, links_of, workbook

TABLES = {
    "nodes": [["id", "lon", "lat"], ["Zürich", 8.541, 47.37], ["NO", -0.5, 59], ["010", 4.5, 51.9]],
    "links": [["from", "to", "capacity"], ["Zürich", "NO", 2500.5], ["NO", "010", 10000], ["010", "Zürich", 0.25]],
    "demands": [["from", "to", "volume"], ["Zürich", "010", 1234.5], ["NO", "Zürich", 7]],
    "matrix": [["", "Zürich", "NO", "010"], ["Zürich", 0, "", 1234.5], ["NO", 7, "-", 0], ["010", 0, 0, 0]],
}
SCENARIO = "nodes: nodes.csv\nlinks: links.csv\ndemands: demands.csv\n"


def text(rows, delimiter=",", number=str, name=str):
    return "".join(delimiter.join((name if isinstance(c, str) else number)(c) for c in row) + "\n" for row in rows)


def german(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


SPELLINGS = {
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "Excel's Unicode text": lambda rows: text(rows, "\t").replace("\n", "\r\n").encode("utf-16"),
    "German Excel": lambda rows: text(rows, ";", german).replace("\n", "\r\n").encode("cp1252"),
    "French spaces": lambda rows: text(rows, ";", lambda n: german(n).replace(".", "\u202f")),
    "quoted thousands": lambda rows: text(rows, ",", '"{:,}"'.format, '"{}"'.format),
    "exponents": lambda rows: text(rows, number="{:.6E}".format),
    "title": lambda rows: "Our network, as planned\nsource: NOC,,\n\n" + text(rows),
    "capital headings": lambda rows: text(rows[:1]).upper() + text(rows[1:]),
    "code fence": lambda rows: f"```csv\n{text(rows)}```\n",
    "separator hint": lambda rows: "sep=|\n" + text(rows, "|"),
    "empty rows and margins": lambda rows: "".join(f",,,\n\n,{line},,\n" for line in text(rows).splitlines()),
    "padding": lambda rows: text(rows, " , ", name='"{}"'.format),
    "workbook": lambda rows: workbook({"Sheet1": [["A title"], [], *rows]}),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("table", TABLES)
def test_an_ordinary_table_gives_what_a_clean_one_does(desk, table, spelling):
    for name in ("nodes", "links", "demands"):
        desk.write(f"{name}.csv", text(TABLES[name]))
    clean = desk.load("s.yaml", SCENARIO)
    assert links_of(clean) == [tuple(row) for row in TABLES["links"][1:]]
    desk.write(f"{table.replace('matrix', 'demands')}.csv", SPELLINGS[spelling](TABLES[table]))
    assert desk.load("s.yaml") == clean


@pytest.mark.parametrize(
    "header", ["FROM,TO,CAPACITY", "Source,Destination,Speed", "A-End,Z-End,Bandwidth", "node_a,node_b,cap", "A,B,bw"]
)
def test_headings(desk, header):
    assert links_of(desk.load("links.csv", f"{header}\nA,B,1\nB,TO,2\nTO,A,3\n"))[1] == ("B", "TO", 2)


def test_a_folder_and_a_workbook_hold_a_whole_network(desk):
    sheets = {name: TABLES[name] for name in ("nodes", "links", "demands")}
    for name, rows in sheets.items():
        desk.write(f"net/{name}.csv", text(rows))
    assert desk.load("net") == desk.load("net.xlsx", workbook({"Notes": [["ask Finance"]], **sheets}))
    assert desk.noticed("left out the sheet 'Notes'")
    assert desk.load("s.yaml", "name: net\n" + "".join(f"{name}: net.xlsx\n" for name in sheets)) == desk.load("net")


def test_several_matrices(desk):
    links = desk.write("links.csv", "from,to,capacity\nA,B,9\n")
    times = {"day": 5, "night": 2}
    files = [desk.write(f"tm/{name}.csv", f"from,to,volume\nA,B,{size}\n") for name, size in times.items()]
    book = desk.write("b.xlsx", workbook({k: [["from", "to", "volume"], ["A", "B", v]] for k, v in times.items()}))
    column = desk.write("c.csv", "matrix,from,to,volume\nday,A,B,5\nnight,A,B,2\n")
    for demands in (files, desk.folder / "tm", book, column, [f"{book}#day", f"{book}#night"]):
        traffic = desk.load(links.name, demands=demands).traffic
        assert {name: rows[0].volume for name, rows in traffic.items()} == times
    scenario = desk.load("s.yaml", "links: links.csv\nmatrices: [{name: peak, demands: b.xlsx#day}]")
    assert scenario.matrices[0].demands[0].volume == 5


def test_workbook_cells(desk):
    def padded(book):
        book["links"]["A2"].number_format = "000"

    def book(capacity):
        return workbook({"links": [["from", "to", "capacity"], [10, 7, capacity]]}, padded)

    assert links_of(desk.load("b.xlsx", book("2,5"))) == [("010", "7", 2.5)]
    assert "b.xlsx#links:2: links[0].capacity: expected a number, not 'a date in cell C2'" in desk.refusal(
        "b.xlsx", book(datetime.date(2026, 5, 2))
    )
    assert "links!C2 has no stored result" in desk.refusal("b.xlsx", book("=1+1"))
    assert "not a readable xlsx" in desk.refusal("b.xlsx", book(1)[:900])


@pytest.mark.parametrize("chunk", [7, 100, 1000])
def test_a_workbook_is_read_in_pieces_without_losing_a_row(desk, monkeypatch, chunk):
    monkeypatch.setattr("netdesign.formats.tables.workbook._CHUNK", chunk)
    rows = [(f"n{number}", f"n{number + 1}", number + 0.5) for number in range(30)]
    assert links_of(desk.load("b.xlsx", workbook({"links": [["from", "to", "capacity"], *rows]}))) == rows


def test_a_workbook_as_excel_writes_it(desk):
    """With shared strings, runs in different fonts, stored formula results and cells that only have a style."""
    main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    strings = "".join(f"<si><t>{text}</t></si>" for text in ("from", "to", "capacity", "NO"))
    parts = {
        "workbook.xml": f'<workbook {main} xmlns:r="r"><sheets><sheet name="Links" r:id="1"/></sheets></workbook>',
        "_rels/workbook.xml.rels": '<Relationships><Relationship Id="1" Type="x/worksheet" Target="one.xml"/>'
        '<Relationship Id="2" Type="x/sharedStrings" Target="text.xml"/></Relationships>',
        "text.xml": f"<sst {main}>{strings}<si><r><rPr><b/></rPr><t>Zü</t></r><r><t>rich</t></r></si></sst>",
        "one.xml": f'<worksheet {main}><sheetData><row r="2">'
        '<c r="B2" t="s"><v>0</v></c><c r="C2" t="s"><v>1</v></c><c r="E2" t="s"><v>2</v></c></row><row r="3">'
        '<c r="B3" t="s"><v>4</v></c><c r="C3" t="s"><v>3</v></c><c r="D3" s="1"/><c r="E3"><f>5/2</f><v>2.5</v></c>'
        "</row></sheetData><pageMargins/></worksheet>",
    }
    with zipfile.ZipFile(desk.folder / "b.xlsx", "w") as archive:
        for name, content in parts.items():
            archive.writestr(f"xl/{name}", content)
    assert links_of(desk.load("b.xlsx")) == [("Zürich", "NO", 2.5)]


def test_matrix_forms(desk):
    def read(content):
        return demands_of(desk.load("s.yaml", "nodes: [A, B, 1, 2]", demands=desk.write("m.csv", content)))

    expected = [("A", "B", 1), ("B", "A", 2)]
    assert read("from/to,A,B\nA,x,1\nB,2,x\n") == read("A,B\nA,0,1\nB,2,0\n") == read(",B,A\nA,1\nB,,2\n") == expected
    assert read("from,A,B,Total\nA,0,1,1\nB,2,0,2\nTotal,2,1,3\n") == expected
    assert desk.noticed("left out the sums")
    assert read("from,a,b,Remarks\nA,0,1,checked\nB,2,0\n") == expected
    assert desk.noticed("left out the text under 'Remarks'")
    with pytest.raises(InputError, match="unknown node 'C'"):
        read("from,A,B,C\nA,0,1,3\nB,2,0,0\n")
    assert read(",1,2\n1,0,5\n2,6,0\n") == [("1", "2", 5), ("2", "1", 6)]


def test_links_listed_per_direction(desk):
    rows = "from,to,capacity,weight\nA,B,10,1\nA,B,40,2\nB,A,40,2\nB,A,10,1\nB,C,5,3\nC,B,6,4\n"
    scenario = desk.load("l.csv", rows)
    assert [(link.capacity, link.weight) for link in scenario.links] == [
        ((10, 10), (1, 1)),
        ((40, 40), (2, 2)),
        ((5, 6), (3, 4)),
    ]
    assert desk.noticed("6 rows make 3 links") and not scenario.routing.symmetric
    assert len(desk.load("l.csv", directed=False).links) == 6
    assert "l.csv:8: 6 of 7 links are also listed in reverse, but C to A" in desk.refusal("l.csv", rows + "C,A,1,1\n")
    assert desk.load("l.csv", directed=True).links[3].capacity == (1, 0)


def test_parallel_links_loops_and_columns_per_direction(desk):
    scenario = desk.load("l.csv", "from,to,capacity,Capacity back,cost\nA,B,1,2,5\nA,B,1,2,5\nB,A,3,,5\nB,B,1,1,5\n")
    assert [(k.id, k.capacity) for k in scenario.links] == [("A-B", (1, 2)), ("A-B-2", (1, 2)), ("B-A", (3, 3))]
    assert desk.noticed("1 link from a node to itself") and desk.noticed("'cost' (it may be a price")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("from,to,volume\nBern,Genff,1\n", "d.csv:2: demands[0].to: unknown node 'Genff'; did you mean 'Genf'?"),
        ('from,to,volume\nBern,Genf,"1,234"\n', "d.csv:2: volume: '1,234' may mean 1.234 or 1234: say --decimal"),
        ("from;to;volume\nBern;Genf;1.234\n", "may mean 1.234 or 1234"),
        ("from,to,volume\nBern,Genf,1,5\n", "d.csv:2: the row has 4 cells, but the header has 3"),
        ('from,to,volume\n"Bern,Genf,1\nGenf,Bern,2\n', "d.csv:2: a quotation mark"),
        ("from,to,volume\nBern,Genf,\n", "d.csv:2: demands[0].volume: is missing"),
        ("from,to,volume\n,Genf,1\n", "d.csv:2: the cell under 'from' is empty"),
        ("from,to,volume\nBern,Genf,NaN\n", "must be a finite number"),
        ("from,to,volume\nBern,Genf,\u22121\n", "must be at least 0"),
        ("from,to,volume,traffic\nBern,Genf,1,2\n", "both give `volume`"),
        ("from,to,size\nBern,Genf,1\n", "no `volume` column"),
        ("from,to,capacity\nBern,Genf,1\n", "no demands in this file; it holds links"),
        ("from,to,volume\n", "a header but no rows"),
        ("Bern,Genf,1\nGenf,Bern,2\nBern,Genf,3\n", "found no header row"),
        (",Bern,Genf\nBern,0,1\nGenf,1,0\nGenf,2,0\n", "d.csv:4: the matrix has a second row 'Genf'"),
        (" \n", "d.csv: the file is empty"),
    ],
)
def test_refusals_name_the_cause(desk, content, words):
    assert words in desk.refusal("s.yaml", "nodes: [Bern, Genf]", demands=desk.write("d.csv", content))


def test_what_cannot_be_told_is_not_guessed(desk):
    assert "links or of demands" in desk.refusal("t.csv", "from,to,bandwidth\nA,B,1\n")
    assert "found no header row" in desk.refusal("links.csv", "A,B,10\nB,C,10\nC,A,10\n")
    for decimal, capacity in (("point", 1234), ("comma", 1.234)):
        assert links_of(desk.load("l.csv", "from\tto\tcap\nA\tB\t1,234\n", decimal=decimal)) == [("A", "B", capacity)]


@settings(derandomize=True, deadline=None)
@given(st.lists(st.decimals(0, 10**7, places=3), min_size=1), st.sampled_from([",.", ".,", " ,", "'."]), st.booleans())
def test_numbers_are_read_right_or_refused_or_remarked_on(numbers, marks, grouped):
    cells = [f"{n.normalize():{',' * grouped}f}".translate(str.maketrans(",.", marks)) for n in numbers]
    numerals = Numerals(cells, ";", None)
    try:
        found = [float(numerals.plain(cell)) for cell in cells]
    except ValueError as error:
        assert "may mean" in str(error)
    else:
        assert found == [float(number) for number in numbers] or (marks == ",." and numerals.assumed)
