"""Drawn graphs, node-link JSON, lab topologies, and details of SNDlib."""

import json

import networkx as nx
import pytest

from netdesign.formats import from_networkx
from tests.formats.samples import NETWORKS, demands_of, links_of


def drawn(nodes, edges):
    return f'<graphml xmlns:y="y"><graph edgedefault="directed">{nodes}{edges}</graph></graphml>'


def box(name, inside=""):
    return f'<node id="{name.lower()}"><data key="d"><y:NodeLabel>{name}</y:NodeLabel></data>{inside}</node>'


def arrow(one, other, label):
    return f'<edge source="{one}" target="{other}"><data key="e"><y:EdgeLabel>{label}</y:EdgeLabel></data></edge>'


def test_a_drawing_with_groups_labels_and_arrows(desk):
    group = box("West", f"<graph>{box('B')}{box('C')}{arrow('b', 'c', '2 x 10G')}</graph>")
    text = drawn(box("A") + group, arrow("a", "b", "100G wave, leased") + arrow("c", "a", "backup"))
    scenario = desk.load("n.graphml", text)
    assert [node.id for node in scenario.nodes] == ["A", "B", "C"]
    assert {link.ends: link.capacity for link in scenario.links} == {
        ("A", "B"): (100, 100),
        ("B", "C"): (20, 20),
        ("C", "A"): (0, 0),
    }
    assert all(map(desk.noticed, ("no edge has a reverse", "nodes in them: West", "no speed in the labels 'backup'")))
    assert desk.load("n.graphml", directed=True).links[0].capacity == (100, 0)


def gml(*edges):
    nodes = "".join(f'node [ id {number} label "N{number}" ] ' for number in range(len(edges) + 1))
    return f"graph [ {nodes}" + "".join(f"edge [ source {n} target {n + 1} {e} ] " for n, e in enumerate(edges)) + "]"


def test_speeds_in_labels(desk):
    labels = {"45 Mbps DS-3": 45, "STM-64x2": 19906.56, "GigE": 1000, "155-622 Mbps": 155, "<10 Mbps": 0, "Red": 0}
    scenario = desk.load("z.gml", gml(*(f'LinkLabel "{label}"' for label in labels)))
    assert [link.capacity[0] for link in scenario.links] == list(labels.values())
    assert desk.noticed("the lowest is taken: '155-622 Mbps'")
    numbered = desk.load("z.gml", gml('label "e1"', 'label "e2"', 'label "30 m"'))
    assert not any(link.capacity[0] for link in numbered.links) and desk.noticed("left out the attributes label")


def test_fractional_weights_are_no_metrics(desk):
    scenario = desk.load("f.gml", gml("weight 212.5", "weight 3"))
    assert [link.weight for link in scenario.links] == [None, None] and desk.noticed("left out all weights")
    assert [link.length for link in desk.load("f.gml", columns={"length": "weight"}).links] == [212.5, 3]


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
@pytest.mark.parametrize("key", ["links", "edges"])
def test_node_link_json_is_read_as_the_graph_is(desk, kind, key):
    graph = kind(nx.grid_2d_graph(2, 2), name="grid")
    nx.set_edge_attributes(graph, 10, "capacity")
    nx.set_node_attributes(graph, {node: node for node in graph}, "pos")
    assert desk.load("g.json", json.dumps(nx.node_link_data(graph, edges=key))) == from_networkx(graph)


def test_node_link_json_with_names_and_demands(desk):
    nodes = [{"id": 0, "name": "Kiel"}, {"id": 1, "name": "Ulm"}]
    data = {"graph": {"demands": {"0": {"1": 5}}}, "nodes": nodes, "links": [{"source": 0, "target": 1, "dist": 7}]}
    scenario = desk.load("g.json", json.dumps(data))
    assert (scenario.links[0].length, demands_of(scenario)) == (7, [("Kiel", "Ulm", 5)])


def test_shared_segments_of_labs_are_lans(desk):
    netlab = "nodes: [a, b, c]\nlinks:\n- {a: {ospf.cost: 7}, b: , c: , ospf.cost: 20, bandwidth: 1000}\n"
    scenario = desk.load("topology.yml", netlab, gravity=6)
    assert [link.weight for link in scenario.links] == [(7, 0), (20, 0), (20, 0)] and scenario.routing.symmetric
    assert [row.volume for row in scenario.demands] == [1] * 6
    links = ", ".join(f"{{endpoints: ['{name}:e1', 'br:{name}']}}" for name in "abc")
    text = f"topology:\n  nodes: {{a: , b: , c: , br: {{kind: bridge}}}}\n  links: [{links}]\n"
    assert [node.id for node in desk.load("lab.clab.yml", text).nodes if node.lan] == ["br"]


def test_containerlab(desk):
    text = """name: lab
topology:
  nodes: {r1: {kind: linux}, r2: , r3: }
  links:
    - endpoints: ["r1:eth1", "r2:eth1"]
      vars: {speed: 100G, metric: 5}
    - {type: veth, endpoints: [{node: r2, interface: e2}, {node: r3, interface: e1}]}
    - endpoints: ["r1:eth2", "host:veth"]
"""
    links = desk.load("lab.clab.yml", text).links
    assert [(k.ends, k.interfaces, k.capacity[0], k.weight) for k in links] == [
        (("r1", "r2"), ("eth1", "eth1"), 100, (5, 5)),
        (("r2", "r3"), ("e2", "e1"), 0, None),
    ]
    assert desk.noticed("lead out of the lab")
    assert "lab.clab.yml:5: unknown node id 'r9'" in desk.refusal("lab.clab.yml", text.replace("r2:eth1", "r9:eth1"))


def test_netlab(desk):
    text = """module: [ospf]
nodes: {r1: , pe-2: {device: eos}, r3: }
links:
- r1-pe-2
- r3
- {r1: {ospf.cost: 7}, r3: , ospf: {cost: 20}, bandwidth: 100000}
- {group: core, isis.metric: 3, members: [[pe-2, r3]]}
- interfaces: [{node: r1}, {node: pe-2}, {node: r3}]
"""
    scenario = desk.load("topology.yml", text)
    assert [(link.ends, link.weight, link.capacity[0]) for link in scenario.links] == [
        *(((name, "lan-5"), None, 0) for name in ("r1", "pe-2", "r3")),
        (("r1", "pe-2"), None, 0),
        (("r1", "r3"), (7, 20), 100_000),
        (("pe-2", "r3"), (3, 3), 0),
    ]
    assert scenario.units.traffic == "kbit/s" and desk.noticed("stub links at r3")
    assert links_of(desk.load("t.yml", "nodes: [a, b]\nlinks: [a-b]\n")) == [("a", "b", 0)]
    assert "t.yml:4: unknown node 'r9'" in desk.refusal("t.yml", text.replace("- r1-pe", "- r9-pe"))
    assert "did you mean 'ends'" in desk.refusal("s.yaml", "nodes: [a, b]\nlinks: [{from: a, to: b}]\n")


def test_formats_that_are_not_read_are_named(desk):
    text = '<network name="x"><node id="0" xCoord="1" name="A"/><layer id="0"/></network>'
    assert "Net2Plan file, and that format is not read" in desk.refusal("n.n2p", text)
    assert "Net2Plan" in desk.refusal("n.xml", text) and "Graphviz" in desk.refusal("n.dot", "graph g {\n a -- b\n}")


def test_sndlib_routing_units_and_coordinates(desk):
    native = NETWORKS["n.txt"].replace(") 1 7 UNL", ") 155 7 UNL").replace("( 0 50 )", "( 0 50 ) () ()")
    xml = NETWORKS["n.xml"].replace("<demandValue>7", "<routingUnit>155</routingUnit><demandValue>7")
    for name, text in (("n.txt", native), ("n.xml", xml.replace("<nodes>", '<nodes coordinatesType="pixel">'))):
        assert [row[2] for row in demands_of(desk.load(name, text))] == [1.5, 1085] and desk.noticed("routing unit")
    assert desk.noticed("pixels")
