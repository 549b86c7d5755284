"""`netdesign deduce` on files as users have them."""

import json
from pathlib import Path

import openpyxl
import pytest

import netdesign
from netdesign.cli.app import run
from tests.data import ROOT
from tests.release.test_docs import shown

NETWORK = """
units: {traffic: Gbit/s}
nodes: [ams, bru, par]
links:
  - {ends: [ams, bru], capacity: 10, weight: 1, interfaces: [e1, e1], load: [3, 1]}
  - {ends: [ams, bru], capacity: 10, weight: 1, interfaces: [e2, e2], load: [3, null]}
  - {ends: [bru, par], capacity: 10, weight: 1, interfaces: [e3, e1], load: [4, 0]}
routing: {mode: ecmp}
failures: {links: all}
"""
COUNTERS = "from,to,load\nams,bru,6\nbru,ams,2\nbru,par,4\npar,bru,0\n"
TOTALS = "node,sent,received\nams,6,2\nbru,5,5\npar,0,4\n"
TRAFFIC = {("ams", "bru"): 5, ("ams", "par"): 1, ("bru", "ams"): 2, ("bru", "par"): 3}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"net.yaml": NETWORK, "c.csv": COUNTERS, "t.csv": TOTALS}.items():
        Path(name).write_text(text)


def deduce(*words):
    return run(["deduce", "net.yaml", "--totals", "t.csv", "-o", "out.csv", *words])


def written():
    traffic = netdesign.load("net.yaml", demands="out.csv").traffic
    return {name: {(row.source, row.target): row.volume for row in rows} for name, rows in traffic.items()}


def test_the_output_is_traffic_and_the_text_says_what_is_proved(capsys):
    assert deduce("--counters", "c.csv") == 0
    assert written() == {"base": pytest.approx(TRAFFIC, rel=1e-6)}
    said = capsys.readouterr().out
    assert "Single demands are estimates" in said
    assert "utilization 60.0% on link ams-bru" in said
    assert "59.9% to 60.1%" in said


def test_without_a_table_the_links_have_the_counters(capsys):
    assert deduce("--json") == 0
    data = json.loads(capsys.readouterr().out)
    assert data["peak_utilization"] == pytest.approx({"estimate": 0.6, "at_least": 0.6, "at_most": 0.6}, rel=1e-5)
    assert (data["counters"], data["unmeasured"]) == (5, 1)


@pytest.mark.parametrize(
    "table",
    [
        "Busy hour\n\nSource;Destination;Out (Mbps);In (Mbps)\nams;bru;6000,0;1\nbru;ams;2000;1\nbru;par;4000;1\n",
        "Router,Interface,Out\nams,E1,3G\nams,e2,3000 Mbit/s\nbru,e3,4G\nbru,e1,\n",
        "from,to,link,load\nams,bru,ams-bru-2,3\nbru,par,,4\nbru,ams,ams-bru,n/a\npar,bru,,NaN\nTotal,,,7\n",
        "from,to,load\nams,bru,2.5\nams,bru,3.5\nbru,par,4\nbru,par,4\n",
        "time,from,to,load\n12:00:01,ams,bru,6\n12:00:01,bru,par,4\n",
        "from  to   load\nams   bru  6\nbru   par  4\n",
    ],
)
def test_tables_of_other_shapes(table):
    Path("c.csv").write_text(table)
    assert deduce("--counters", "c.csv") == 0
    assert written() == {"base": pytest.approx(TRAFFIC, rel=1e-6)}


def test_a_workbook_and_a_chosen_column():
    book = openpyxl.Workbook()
    for name, text in {"polled": COUNTERS.replace("load", "P95"), "edge": TOTALS}.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save("b.xlsx")
    assert deduce("--counters", "b.xlsx", "--totals", "b.xlsx#edge", "--column", "load=P95") == 0
    assert written() == {"base": pytest.approx(TRAFFIC, rel=1e-6)}


def test_each_time_is_a_matrix_and_the_range_is_over_all(capsys):
    Path("c.csv").write_text("time,from,to,load\nam,ams,bru,6\nam,bru,par,4\npm,ams,bru,9\npm,bru,par,4\n")
    Path("t.csv").write_text(
        "node,sent,received,time\nams,6,2,am\nbru,5,5,am\npar,0,4,am\nams,9,2,pm\nbru,5,8,pm\npar,0,4,pm\n"
    )
    assert deduce("--counters", "c.csv", "--json") == 0
    assert written() == {"am": pytest.approx(TRAFFIC), "pm": pytest.approx(TRAFFIC | {("ams", "bru"): 8})}
    assert json.loads(capsys.readouterr().out)["peak_utilization"]["at_least"] == pytest.approx(0.9, rel=1e-5)


def test_a_contradiction_is_printed(capsys):
    Path("c.csv").write_text(COUNTERS.replace("par,4", "par,40"))
    assert deduce("--counters", "c.csv") == 0
    assert "bru -> par bru-par 40 4" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("from,to,load\nams,brux,1\n", "c.csv:2: unknown node 'brux'; did you mean 'bru'?"),
        ("from,to,load\nams,par,1\n", "c.csv:2: there is no link from 'ams' to 'par'; did you mean 'bru'?"),
        ("from,to,link,load\nbru,par,bru-pra,1\n", "unknown link 'bru-pra'; did you mean 'bru-par'?"),
        ("from,to,link,load\nams,bru,bru-par,1\n", "link 'bru-par' does not end at 'ams'"),
        ("from,to,interface,load\nams,bru,e11,1\n", "unknown interface 'e11'; did you mean 'e1'?"),
        ("from,to,load\nams,bru,-1\n", "c.csv:2: load: expected an amount of traffic of at least 0"),
        ("from,to,load\nams,bru,inf\n", "expected an amount of traffic"),
        ("from,to,load\nams,bru,45%\n", "expected an amount of traffic"),
        ("from,to,load (MB/s)\nams,bru,1\n", "MB/s cannot be converted"),
        ("from,to,load\nbru,par,1\nbru,par,2\n", "c.csv:3: line 2 has another reading"),
        ("from,to,load\nams,bru,\n", "no row has a `load`"),
        ("from,to,load\n,bru,1\n", "the row has no `from`"),
        ("from,to,load\n", "no rows"),
        ("from,to,speed\nams,bru,1\n", "there is no `load`"),
        ("ams,bru,1\nbru,par,1\n", "there is no `from`"),
        ("from,to,load,time\nams,bru,1,a\nams,bru,2,b\n", "t.csv:2: other readings have a `time`"),
    ],
)
def test_bad_counters(table, cause, capsys):
    Path("c.csv").write_text(table)
    assert deduce("--counters", "c.csv") == 2
    assert cause in capsys.readouterr().err
    assert not Path("out.csv").exists()


@pytest.mark.parametrize("words", ["-o c.csv", "-o x.yaml", "--tolerance 5", "--gravity 9", "--column load=No"])
def test_bad_flags(words):
    assert deduce("--counters", "c.csv", *words.split()) == 2
    assert Path("c.csv").read_text() == COUNTERS


def test_the_manual_shows_what_its_example_prints(capsys):
    folder = ROOT / "scenarios" / "counters"
    tables = ["--counters", str(folder / "counters.csv"), "--totals", str(folder / "totals.csv")]
    assert run(["deduce", str(folder.parent / "replanning.yaml"), *tables]) == 0
    assert "\n".join(shown("deduce.md", "Intact network")) in capsys.readouterr().out
