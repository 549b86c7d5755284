"""Scenario files: what they mean, and what is said about their faults."""

import json
import subprocess
import sys

import pytest

PAIR = "nodes: [A, B]\n"


def test_names_stay_as_typed(desk):
    names = ["NO", "on", "010", "1.10", "1e3", "10.0.0.1", "cr1.lon", "Zürich", "null", "12:30", "2024-01-01", "0x1F"]
    rows = "".join(f"- {{from: {name}, to: {name}, volume: 0}}\n" for name in names)
    scenario = desk.load("s.yaml", f"nodes: [{', '.join(names)}]\ndemands:\n{rows}")
    assert [node.id for node in scenario.nodes] == [demand.source for demand in scenario.demands] == names


def test_numbers_nulls_anchors_and_short_forms(desk):
    scenario = desk.load(
        "s.yaml",
        PAIR
        + """
links:
  - &first {ends: [A, B], capacity: 1e10, weight: [010, 1e3], length: null}
  - {<<: *first, capacity: [1, 2]}
demands:
failures: none
plugins: {search: {moves: 3, node: 007, deep: true}}
""",
    )
    assert [(link.id, link.capacity, link.weight) for link in scenario.links] == [
        ("A-B", (1e10, 1e10), (10, 1000)),
        ("A-B-2", (1, 2), (10, 1000)),
    ]
    assert scenario.failures.links == "none"
    assert scenario.plugins == {"search": {"moves": 3, "node": "007", "deep": True}}


def test_json_with_tabs_nulls_and_escapes(desk):
    data = {"nodes": ["A", "📡"], "links": [{"id": None, "ends": ["A", "📡"], "weight": None}]}
    assert desk.load("s.json", json.dumps(data, indent="\t")).links[0].id == "A-📡"


def test_all_faults_come_together_with_their_lines(desk):
    text = """nodes: [Bern, Zürich, {name: Genf}]
links:
  - ends: [Bern]
  - ends: [Bern, Zurich]
    capacty: 5
    weight: 0
  - {ends: [Bern, Genf], delay: 1, delay: 2}
demands:
  - {from: Berne, to: Zürich, volume: -1}
"""
    assert desk.refusal("s.yaml", text).split("\n") == [
        "s.yaml:1: nodes[2].name: unknown key 'name'; did you mean 'id'?",
        "s.yaml:3: links[0].ends: expected a list of two, not a list of 1",
        "s.yaml:4: links[1].ends[1]: unknown node 'Zurich'; did you mean 'Zürich'?",
        "s.yaml:5: links[1].capacty: unknown key 'capacty'; did you mean 'capacity'?",
        "s.yaml:6: links[1].weight: must be at least 1, not 0; routers have no metric of 0",
        "s.yaml:7: the key 'delay' is repeated; it is first given on line 7",
        "s.yaml:9: demands[0].volume: must be at least 0, not -1",
        "s.yaml:9: demands[0].from: unknown node 'Berne'; did you mean 'Bern'?",
    ]


def test_one_slip_in_many_rows_is_told_once(desk):
    refusal = desk.refusal("s.yaml", PAIR + "demands:\n" + "- {from: a, to: B, volume: 1}\n" * 50)
    assert refusal == "s.yaml:3: demands[0].from: unknown node 'a'; did you mean 'A'? (and in 49 more places)"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "the file is empty"),
        ("# nothing\n", "empty but for comments"),
        ("- A\n- B\n", "a scenario is a mapping"),
        ("links: []", "nodes: is missing"),
        ("nodes: []", "nodes: must not be empty"),
        ("nodes: [A, A]", "'A' is used twice"),
        ("nodes: [A, B\nlinks: []\n", "starts on line 1"),
        ("nodes:\n\t- A\n", ":2: not valid YAML: indent with spaces"),
        ("nodes: [A]\n---\nnodes: [B]\n", "second YAML document"),
        ("nodes: !!python/tuple [A]", "tag"),
        ("nodes: &a [*a]", "does not follow a complete anchor"),
        ("nodes: [A\x07]", "control character"),
        ("netdesign: 2\nnodes: [A]\nfuture: 1", "reads format version 1, not 2"),
        ('{"netdesign_plan": 1, "scenario": {}}', "this is a plan"),
        ('{"scenario": {}, "netdesign_plan": 1}', "this is a plan"),
        (PAIR + "failures:", "expected all, none or a mapping"),
        (PAIR + "objective: utilisation", "did you mean 'utilization'?"),
        (PAIR + "demands: absent.csv", ":2: demands: expected a list or the name of a table"),
        (PAIR + "links: [{ends: [A, A]}]", "joins 'A' to itself"),
        (PAIR + "links: [{ends: [A, B], capacity: nan}]", "capacity: must be a finite number"),
        (PAIR + "links: [{ends: [A, B], capacity: [1, 1e999]}]", "capacity[1]: must be a finite number"),
        (PAIR + "links: [{ends: [A, B], capacity: .inf}]", "expected a number"),
        (PAIR + "links: [{ends: [A, B], capacity: true}]", "expected a number"),
        (PAIR + "links: [{ends: [A, B], weight: 1.5}]", "expected a whole number"),
        (PAIR + "demands: [{from: A, to: B, volume: 1,5}]", "decimal point"),
        (PAIR + "hardware: {components: {x: {at: link, price: 1}}}", "did you mean 'cost'?"),
    ],
)
def test_refusals_name_the_cause(desk, text, words):
    assert words in desk.refusal("s.yaml", text)


def test_oddities_are_remarked_on(desk):
    desk.load(
        "s.yaml",
        """nodes: [A, B, C, D, Kiel, kiel]
links: [{ends: [A, B], capacity: 1}, {ends: [C, D], capacity: 0}]
demands: [{from: A, to: A, volume: 1}, {from: A, to: C, volume: 1}]""",
    )
    for words in (
        "ignored 1 demand from a node to itself",
        "spelled alike: 'Kiel' and 'kiel'",
        "nothing to install on C-D",
        "2 nodes without any link",
        "4 nodes with a single link",
        "2 separate networks",
        "no path joins: A to C",
    ):
        assert desk.noticed(words), words


def test_a_scenario_with_tables_loads_without_heavy_libraries(desk):
    desk.write("d.csv", "from,to,volume\nA,B,1\n")
    path = desk.write("s.yaml", PAIR + "demands: d.csv\n")
    program = f"""import sys; from netdesign.formats import load
assert load({str(path)!r}).demands
print(*{{"numba", "scipy", "networkx"}} & sys.modules.keys())"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout == "\n"
