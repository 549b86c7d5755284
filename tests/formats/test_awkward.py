"""Input that has broken other tools, followed from the file to the plan."""

import json

import pytest

import netdesign
from netdesign.cli.app import run
from tests.formats.samples import NETWORKS, links_of


def planned(desk, links, demands, **options):
    scenario = desk.load("links.csv", links, demands=desk.write("demands.csv", "from,to,volume\n" + demands))
    return netdesign.solve(scenario, threads=1, method="branch-and-cut", work_limit=60, **options).backbone


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize("number", ["-1", "NaN", "inf", "1e999", "many"])
def test_impossible_capacities_are_refused_with_their_line(desk, name, number):
    text = NETWORKS[name]
    line = text.count("\n", 0, text.index("2.5")) + 1
    refusal = desk.refusal(name, text.replace("2.5", number))
    assert refusal.startswith(f"{name}:{line}: ") and "capacity" in refusal and number in refusal


@pytest.mark.parametrize("name", NETWORKS)
def test_exponents_zero_capacity_and_empty_files(desk, name):
    assert links_of(desk.load(name, NETWORKS[name].replace("2.5", "1e10")))[2] == ("NO", "010", 1e10)
    assert links_of(desk.load(name, NETWORKS[name].replace("2.5", "0")))[2] == ("NO", "010", 0)
    assert desk.noticed("no capacity and nothing to install") == (name != "n.txt")  # that one has modules
    assert desk.refusal(name, "") == desk.refusal(name, b"\xef\xbb\xbf\r\n") == f"{name}: the file is empty"


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize("node", ["cr1.lon", "10.0.0.1", "1.10", "true", "1e3"])
def test_names_stay_as_typed_in_every_format(desk, name, node):
    assert links_of(desk.load(name, NETWORKS[name].replace("010", node)))[2] == ("NO", node, 2.5)


def test_repeated_names(desk):
    assert "n.csv:3: nodes[1]: the name 'A' is used twice" in desk.refusal(
        "l.csv", "from,to\nA,B\n", nodes=desk.write("n.csv", "id\nA\nA\nB\n")
    )
    assert "l.csv:3: links[1]: the name 'x' is used twice" in desk.refusal("l.csv", "id,from,to\nx,A,B\nx,A,B\n")
    scenario = desk.load("n.graph", NETWORKS["n.graph"].replace("010 0 0", "NO 0 0"))
    assert [node.id for node in scenario.nodes] == ["Zürich", "NO#1", "NO#2"] and desk.noticed("repeated labels")


def test_typos_where_no_list_of_names_can_catch_them(desk):
    rows = "from,to,srlg\nKiel,Bonn,duct 7\nBonn,Hamburg,Duct-7\nHamburg,Kiel,\nKiel,Hambrug,\nKiel,Hamburg2,\n"
    desk.load("links.csv", rows)
    assert desk.noticed("links.csv:5: the node 'Hambrug' is named only here; did you mean 'Hamburg'?")
    assert desk.noticed("different SRLGs, though spelled alike: 'duct 7' and 'Duct-7'")
    assert not desk.noticed("'Hamburg2'")
    assert len(desk.load("links.csv", "from,to\nNew York,Bonn\nNew\u00a0York,Kiel\n").nodes) == 3


def test_a_weight_of_zero(desk):
    assert "l.csv:2: links[0].weight: must be at least 1" in desk.refusal("l.csv", "from,to,weight\nA,B,0\n")


def test_parallel_links_protect_each_other(desk):
    result = planned(desk, "from,to,capacity\nA,B,10\nA,B,40\n", "A,B,8\n")
    assert (result.objective, result.unprotectable, len(result.links)) == (pytest.approx(0.8), (), 2)
    assert planned(desk, "from,to,capacity\nA,B,10\nA,B,40\n", "A,B,8\n", failures="none").objective == 0.2


def test_each_direction_has_its_own_capacity(desk):
    links = "from,to,capacity\nA,B,10\nB,A,40\n"
    assert [planned(desk, links, demand).objective for demand in ("A,B,5\n", "B,A,5\n")] == [0.5, 0.125]


def test_loops_idle_demands_islands_and_single_homed_nodes(desk):
    links = "from,to,capacity\nA,B,10\nB,C,10\nC,A,10\nC,stub,10\nX,Y,10\nalone,alone,10\n"
    result = planned(desk, links, "A,stub,2\nX,Y,1\nB,B,99\nA,X,0\n", failures="links")
    assert (result.status, result.objective) == ("optimal", pytest.approx(0.2))
    assert {(row.state, row.source) for row in result.unprotectable} == {("link:C-stub", "A"), ("link:X-Y", "X")}
    assert "the demand from A to X has no path" in planned(desk, links, "A,X,1\n").reason


def test_an_isolated_node_and_a_link_without_capacity_take_no_part(desk):
    desk.write("net/nodes.csv", "id\nA\nB\nC\nalone\n")
    desk.write("net/links.csv", "from,to,capacity\nA,B,10\nB,C,10\nA,C,\n")
    desk.write("net/demands.csv", "from,to,volume\nA,C,5\n")
    result = netdesign.solve(desk.load("net"), threads=1, method="branch-and-cut", work_limit=60).backbone
    assert (result.objective, list(result.links)) == (0.5, ["A-B", "B-C"])
    assert desk.noticed("without any link: alone") and desk.noticed("nothing to install on A-C")


@pytest.mark.parametrize("name", ["n.graph", "pyntm.csv"])
def test_plan_and_evaluate_take_foreign_files(desk, name, capsys):
    demands = desk.write("d.csv", "from,to,volume\nNO,010,2\n")
    arguments = [str(desk.write(name, NETWORKS[name])), "--demands", str(demands), "--failures", "none"]
    assert run(["evaluate", *arguments]) == 0
    assert "80.0%" in capsys.readouterr().out  # 2 on the direct link of 2.5
    assert run(["plan", "backbone", *arguments, "--work-limit", "1", "--threads", "1", "-o", f"{demands}.json"]) == 0
    assert json.loads((desk.folder / "d.csv.json").read_text())["backbone"]["objective"] <= 0.2
