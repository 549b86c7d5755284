"""The foreign formats, on small files of our own."""

import codecs
import unicodedata

import networkx as nx
import numpy as np
import pytest

from netdesign.errors import InputError, PluginError
from netdesign.formats import from_networkx
from netdesign.sdk.readers import Draft, Reader
from tests.formats.samples import DEMANDS, LINKS, NAMES, NETWORKS, demands_of, links_of

SAVED = {
    "clean": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "Windows-1252": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "carriage returns": lambda text: text.replace("\n", "\r").encode(),
    "empty rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "split accents": lambda text: unicodedata.normalize("NFD", text).encode(),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", NETWORKS)
def test_every_format_gives_the_same_network_however_it_is_saved(desk, name, saved):
    scenario = desk.load(name, SAVED[saved](NETWORKS[name]))
    assert [node.id for node in scenario.nodes] == NAMES
    assert links_of(scenario) == LINKS
    assert demands_of(scenario) == (DEMANDS if name in ("n.yaml", "n.txt", "n.xml", "pyntm.csv") else [])
    assert desk.noticed("Windows-1252") == (saved == "Windows-1252")


@pytest.mark.parametrize("name", NETWORKS)
def test_content_tells_the_format(desk, name):
    assert links_of(desk.load("network.dat", NETWORKS[name])) == LINKS


def test_other_code_pages(desk):
    assert desk.load("s.yaml", "nodes: [Łódź]".encode("cp1250"), encoding="cp1250").nodes[0].id == "Łódź"
    assert ":2: the text mixes UTF-8" in desk.refusal("s.yaml", "nodes: [Köln,\n".encode() + b" Z\xfcrich]")
    for name, encoding in (("Wrocław", "cp1250"), ("Москва", "cp1251"), ("北京", "gbk")):
        content = f"# sites\nnodes: [{name}]".encode(encoding)
        assert ":2: the text is not UTF-8, and Windows-1252 would give" in desk.refusal("s.yaml", content)
        assert desk.load("s.yaml", content, encoding=encoding).nodes[0].id == name
    assert desk.load("s.yaml", "nodes: [A, Besançon]".encode("cp1252")) and desk.noticed("line 1 has 'Besançon'")
    assert "unknown encoding" in desk.refusal("s.yaml", "nodes: [A]", encoding="martian")


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("n.txt", "L1 ( Zürich NO )", "L1 ( Zurich NO )", ":9: links[1].ends[0]: unknown node 'Zurich'; did you mean"),
        ("n.txt", "( 155 7 )", "( 155 )", ":8: expected `name ( source target ) capacity"),
        ("n.txt", "UNLIMITED\n)", "UNLIMITED", ":13: the DEMANDS section is never closed"),
        ("n.txt", "type: network", "type: solution", "SNDlib solution file"),
        ("n.xml", "</demands>", "", ":13: not valid XML: mismatched tag"),
        ("n.xml", "<demandValue>7</demandValue>", "", ":12: this <demand> has no demandValue"),
        ("n.graph", "EDGES 8", "EDGES 9", ":7: EDGES announces 9 rows, but 8 follow"),
        ("n.graph", "e0 0 1", "e0 0 -1", ":9: there is no node number -1"),
        ("n.graphml", 'target="2"', 'target="7"', ":8: unknown node id '7'"),
        ("n.gml", "]\n]\n", "]\n", ":1: `graph [` is never closed"),
        ("pyntm.csv", "if0\t10", "if0\t0", ":3: links[0].weight: must be at least 1"),
    ],
)
def test_faults_name_their_line(desk, name, old, new, words):
    assert words in desk.refusal(name, NETWORKS[name].replace(old, new))


def test_files_that_are_no_network(desk):
    assert "neither a scenario nor" in desk.refusal("photo.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
    assert "save it as xlsx" in desk.refusal("old.xls", b"\xd0\xcf\x11\xe0\xa1\xb1")
    assert "No such file" in desk.refusal("absent.yaml")
    assert "only demands" in desk.refusal("d.csv", "from,to,volume\nA,B,1\n")


def test_sndlib_modules_limits_and_setup_costs(desk):
    text = NETWORKS["n.txt"].replace("100 0 0 0 ( 155 7 )", "0 0 3 50 ( 2 7 622 20 )").replace("7 UNLIMITED", "7 2")
    scenario = desk.load("n.txt", text.replace("40 0 0 0 ( 155 7 )", "40 0 0 0 ( )"))
    offered = [[(part.capacity, part.cost, part.max) for part in scenario.offered(k).values()] for k in scenario.links]
    assert offered[:2] == [[(2, 7, None), (622, 20, None)], []]
    assert [demand.max_hops for demand in scenario.demands] == [None, 2]
    assert desk.noticed("left out: routing costs, set-up costs")
    # The set-up must leave room for enough of the smallest module to carry all traffic, whichever that is.
    more = desk.write("d.csv", "from,to,volume\nNO,010,101\n")
    for options, room in (({}, 5), ({"demands": more}, 51), ({"gravity": 31}, 16)):
        scenario = desk.load("n.txt", text, setup_costs=True, **options)
        parts = scenario.offered(scenario.links[0])
        assert (parts["setup"].cost, parts["setup"].max, parts["setup"].provides) == (50, 1, {"modules": room})
        assert parts["module-2"].uses == parts["module-622"].uses == {"modules": 1}
    assert "only SNDlib" in desk.refusal("n.gml", NETWORKS["n.gml"], setup_costs=True)


def test_repetita_finds_its_demands_and_keeps_directions(desk):
    desk.write("n.demands", "DEMANDS 1\nlabel src dest bw\nd0 2 0 5\n")
    scenario = desk.load("n.graph", NETWORKS["n.graph"].replace("e5 2 1 10 2.5", "e5 2 1 30 9"))
    assert (scenario.links[2].capacity, scenario.links[2].weight) == ((2.5, 9), (10, 30))
    assert (scenario.routing.mode, scenario.routing.symmetric, scenario.failures.links) == ("ecmp", False, "all")
    assert demands_of(scenario) == [("010", "Zürich", 5)]
    assert scenario.nodes[0].lon is None
    other = desk.write("other.demands", "DEMANDS 1\nlabel src dest bw\nd0 1 0 6\n")
    assert demands_of(desk.load("n.graph", demands=other)) == [("NO", "Zürich", 6)]


def test_zoo_quirks(desk):
    scenario = desk.load(
        "z.gml",
        """graph [ node [ id 0 label "Paris" Longitude 2.3 Latitude 48.9 ] node [ id 1 label "Paris" ]
        node [ id 2 label "K&#246;ln" ] edge [ source 0 target 1 LinkSpeedRaw 2500000000.0 ]
        edge [ source 1 target 0 LinkLabel "OC-12" ] edge [ source 1 target 1 ] edge [ source 1 target 2 ] ]""",
    )
    assert links_of(scenario) == [("Paris#0", "Paris#1", 2500), ("Paris#1", "Paris#0", 622.08), ("Paris#1", "Köln", 0)]
    assert scenario.units.traffic == "Mbit/s"
    assert all(map(desk.noticed, ("share a label", "to itself", "no coordinates", "nothing to install")))


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_graphs_and_their_files_agree(desk, kind):
    graph = kind()
    for one, other, size in LINKS:
        for ends in [(one, other), (other, one)][: 1 + graph.is_directed()]:
            graph.add_edge(*ends, capacity=size, weight=3)
    nx.write_graphml(graph, desk.folder / "g.graphml")
    nx.write_gml(graph, desk.folder / "g.gml")
    for scenario in (from_networkx(graph), desk.load("g.graphml"), desk.load("g.gml")):
        found = [(set(link.ends), link.capacity, link.weight) for link in scenario.links]
        assert len(found) == 4
        assert all(({one, other}, (size, size), (3, 3)) in found for one, other, size in LINKS)


def test_networkx_with_demands_and_sections():
    graph = nx.DiGraph(
        [(1, 2, {"capacity": np.float32(4), "weight": np.int64(1)}), (2, 1, {"capacity": 8, "weight": 2})]
    )
    graph.nodes[1].update(city="Kiel", pos=np.array([10.1, 54.3]))
    scenario = from_networkx(graph, label="city", demands={(1, 2): 3}, failures="none")
    assert (scenario.links[0].capacity, scenario.links[0].weight, scenario.routing.symmetric) == ((4, 8), (1, 2), False)
    assert (demands_of(scenario), scenario.nodes[0].lat, scenario.failures.nodes) == ([("Kiel", "2", 3)], 54.3, "none")
    with pytest.raises(InputError, match="unknown node '3'"):
        from_networkx(graph, demands={(1, 3): 1})


def test_gravity(desk):
    # Masses are 1, 4 and 3, so the products are 4, 3 and 12 each way; D-E adds 1 each way.
    scenario = desk.load("l.csv", "from,to,capacity\nA,B,1G\nB,C,3G\nD,E,1G\n", gravity="40000M")
    expected = {"AB": 4, "AC": 3, "BC": 12, "DE": 1}
    assert {a + b: volume for a, b, volume in demands_of(scenario)} == expected | {
        k[::-1]: v for k, v in expected.items()
    }
    assert "positive amount" in desk.refusal("l.csv", gravity=-1)


class Pairs(Reader):
    name = "pairs"

    def recognises(self, source):
        return source.path.suffix == ".pairs"

    def read(self, source):
        draft = Draft(source)
        for line, text in enumerate(source.text.splitlines(), 1):
            one, other, capacity = text.split()
            draft.add("links", {"ends": [one, other], "capacity": capacity}, line)
        return draft


def test_a_third_party_reader(desk):
    assert links_of(desk.load("n.pairs", "A B 10G\nB C 500M", plugins=[Pairs])) == [("A", "B", 10), ("B", "C", 0.5)]
    assert desk.refusal("n.pairs", "A B 1\nB C -1", plugins=[Pairs]).startswith("n.pairs:2: links[1].capacity")
    with pytest.raises(PluginError, match="plugin 'pairs' failed: ValueError"):
        desk.load("n.pairs", "A B", plugins=[Pairs])
