"""Names that look alike stay apart in every output, and names in any script keep their letters."""

from functools import cache
from xml.etree import ElementTree

import networkx as nx
import pytest

from netdesign import evaluate, export_plan, load, write_report
from netdesign.cli.summary import print_busiest
from netdesign.exporting.text import file_names
from netdesign.sweep.chart import as_svg
from netdesign.sweep.results import Sweep, as_csv, run_of
from tests.export.samples import cube, planned, rows_of

ALIKE = ["a\nb", "a\\nb", "a\rb", "a\r\nb", "a b", "ab", "ab\n", "a\u2028b"]
SHOWN = [r"a\nb", r"a\\nb", r"a\rb", r"a\r\nb", "a b", "ab", r"ab\n", r"a\u2028b"]


@cache
def alike_plan():
    return planned(cube(names=ALIKE))


def test_tables_graphs_and_scenarios(tmp_path):
    export_plan(alike_plan(), tmp_path, format="csv")
    assert {row["from"] for row in rows_of(tmp_path / "weights.csv")} == set(SHOWN)
    (graph,) = export_plan(alike_plan(), tmp_path, format="graphml")
    assert list(nx.read_graphml(graph)) == SHOWN
    (scenario,) = export_plan(alike_plan(), tmp_path, format="scenario")
    assert [node.id for node in load(scenario).nodes] == ALIKE


def test_router_files(tmp_path):
    files = export_plan(alike_plan(), tmp_path, format="frr")
    titles = [file.read_text().splitlines()[0] for file in files]
    assert titles == [f"! Router {name}: interface metrics" for name in SHOWN]


def test_the_map(tmp_path):
    write_report(alike_plan(), tmp_path / "map.svg")
    routers = ElementTree.parse(tmp_path / "map.svg").findall(".//*[@id='node-layer']//{*}title")
    assert [title.text for title in routers] == SHOWN


def test_the_terminal(capsys):
    print_busiest(alike_plan().scenario, evaluate(alike_plan()).directions, None, failures=True)
    rows = capsys.readouterr().out.splitlines()[1:]
    assert {row.split(maxsplit=1)[1].partition(" -> ")[0] for row in rows} == set(SHOWN)


def test_a_sweep(tmp_path):
    plan = alike_plan()
    sweep = Sweep(plan.scenario, tmp_path, (run_of({"seed": 0}, plan, tmp_path / "plan", False),))
    headings, _ = as_csv(sweep).splitlines()
    assert {f"site:{name}" for name in SHOWN} <= set(headings.split(","))
    assert ", ".join(SHOWN) in "".join(ElementTree.fromstring(as_svg(sweep)).itertext())


@pytest.mark.parametrize("name", ["दिल्ली", "मुंबई-1", "กรุงเทพฯ", "சென்னை", "القَاهِرَة", "東京", "Köln"])
def test_file_names_keep_the_letters_of_any_script(name):
    assert file_names([name]) == {name: name}
