"""Files that are too large or too deep are refused, and damaged ones never crash the readers."""

import contextlib
import io
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import netdesign
from netdesign.cli.app import run
from netdesign.errors import InputError
from netdesign.formats import limits
from netdesign.formats.parsing import source
from tests.data import ROOT
from tests.formats.samples import LINKS, NETWORKS, workbook


def test_yaml_alias_expansion(desk, monkeypatch):
    monkeypatch.setattr("netdesign.formats.parsing.yaml_in.MAX_ALIASED", 50_000)
    levels = [f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 10)}]" for n in range(12)]
    assert "aliases expand to more than" in desk.refusal("s.yaml", "\n".join(["a0: &a0 [x]", *levels]))


def test_xml_entity_expansion(desk):
    entities = "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(12))
    assert "entities" in desk.refusal("n.graphml", f'<!DOCTYPE g [<!ENTITY a0 "x">{entities}]><graphml>&a12;</graphml>')


def test_entities_in_a_workbook(desk):
    with zipfile.ZipFile(desk.folder / "b.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", '<!DOCTYPE w [<!ENTITY a "x">]><workbook>&a;</workbook>')
    assert "DTDForbidden" in desk.refusal("b.xlsx")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.yaml", "nodes: " + "[" * 5000),
        ("s.yaml", "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(200))),
        ("s.json", '{"nodes":' * 5000),
        ("n.graphml", "<graphml>" + "<a>" * 5000),
        ("n.gml", "graph [" * 5000),
    ],
    ids=["yaml", "aliases", "json", "xml", "gml"],
)
def test_nesting(desk, name, text):
    assert "nested deeper than the limit of 64" in desk.refusal(name, text)


def test_sizes(desk, monkeypatch):
    monkeypatch.setitem(limits.MAX_ROWS, "nodes", 2)
    assert "more nodes than the limit of 2" in desk.refusal("s.yaml", "nodes: [A, B, C]")
    monkeypatch.setattr("netdesign.formats.tables.workbook.MAX_BYTES", 1000)
    assert "unpacks to more than" in desk.refusal("b.xlsx", workbook({"links": [["from", "to"], ["A", "B"]]}))
    monkeypatch.setattr(source, "MAX_BYTES", 10)
    assert "larger than the limit" in desk.refusal("s.yaml", "nodes: [A, B]")


def test_a_backbone_too_large_to_hold(desk, capsys):
    scenario = desk.load("l.csv", "from,to,capacity\n" + "".join(f"{n},{n + 1},1\n" for n in range(5_000)))
    with pytest.raises(InputError, match="5,001 nodes; the limit is 5,000"):
        netdesign.solve(scenario.replace(demands=[{"from": "0", "to": "1", "volume": 1}]))
    assert run(["validate", str(desk.folder / "l.csv")]) == 2
    assert "5,001 nodes; the limit is 5,000" in capsys.readouterr().err


SPLINTERS = [*'()[]{}<>"#,;:&*-\t\n\0', "", "nan", "1e999", "-1", "0", "A", "null", "10G", "é", "²", "9" * 5000]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(SPLINTERS)), min_size=1, max_size=3)
seeded = settings(
    derandomize=True, deadline=None, max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
PARTS = {
    "nodes.csv": "Sites\nid;lon;lat\nZürich;8,5;47,4\nNO;10;60\n010;4;52\n",
    "rows.csv": "from,to,volume (Mbit/s),max_hops\nNO,010,1.5,2\n010,Zürich,2G,\nTotal,,3\n",
    "matrix.csv": "Gbit/s,Zürich,NO,010,Sum\nZürich,x,1,2,3\nNO,3,x,4,7\n010,5,6,x,11\n",
    "n.demands": "DEMANDS 2\nlabel src dest bw\nd0 2 0 5\nd1 0 1 7\n",
}


def damaged(text, edits):
    for where, length, splinter in edits:
        start = int(where * len(text))
        text = text[:start] + splinter + text[start + length :]
    return text


def loads_or_is_refused(desk, name, content, **options):
    with contextlib.suppress(InputError):
        assert desk.load(name, content, **options).nodes
    assert not desk.noticed("failed")


@pytest.mark.parametrize("name", [*NETWORKS, "starter.yaml"])
@seeded
@given(EDITS)
def test_damage_gives_a_scenario_or_an_input_error(desk, name, edits):
    text = NETWORKS.get(name) or (ROOT / "netdesign" / "formats" / "writing" / name).read_text(encoding="utf-8")
    loads_or_is_refused(desk, name, damaged(text, edits))


@pytest.mark.parametrize("name", PARTS)
@seeded
@given(EDITS)
def test_damage_to_a_file_of_nodes_or_demands(desk, name, edits):
    part = {"nodes" if name == "nodes.csv" else "demands": desk.write(name, damaged(PARTS[name], edits))}
    loads_or_is_refused(desk, "l.csv", NETWORKS["n.csv"], **part)


@pytest.fixture(scope="module")
def members():
    with zipfile.ZipFile(io.BytesIO(workbook({"links": [["from", "to", "capacity"], *LINKS]}))) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


@seeded
@given(st.sampled_from(["sheet1.xml", "workbook.xml", "workbook.xml.rels", "styles.xml", "sharedStrings.xml"]), EDITS)
def test_damage_inside_a_workbook(desk, members, member, edits):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, damaged(text, edits) if name.endswith(member) else text)
    loads_or_is_refused(desk, "b.xlsx", stream.getvalue())


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("d.csv", "from,to,volume\n" + "A,B,?\n" * 60),
        ("d.csv", ",".join(["", *map("n{}".format, range(12))]) + "".join(f"\nn{n}" + ",1" * 12 for n in range(12))),
        ("d.yaml", "demands:\n" + "- {volume: ?}\n" * 60),
        ("d.txt", "DEMANDS (\n" + "D ( A B ) ?\n" * 60 + ")\n"),
        ("d.demands", "DEMANDS 60\n" + "?\n" * 60),
    ],
    ids=["rows", "matrix", "yaml", "sndlib", "repetita"],
)
def test_too_many_demands_are_refused_before_they_are_read(desk, monkeypatch, name, text):
    """Reading these files would find other faults."""
    desk.write("s.yaml", "nodes: [A, B]")
    monkeypatch.setitem(limits.MAX_ROWS, "demands", 50)
    assert desk.refusal("s.yaml", demands=desk.write(name, text)) == f"{name}: more demands than the limit of 50"
    assert desk.refusal(name) == f"{name}: more demands than the limit of 50"


def test_demands_are_counted_over_all_files_and_not_overcounted(desk, monkeypatch):
    monkeypatch.setitem(limits.MAX_ROWS, "demands", 50)
    files = [desk.write(f"{n}.csv", "# x\nfrom,to,volume\n" + "A,B,1\n,,\n\n" * 25) for n in range(3)]
    assert len(desk.load("s.yaml", "nodes: [A, B]", demands=files[:2]).matrices) == 2
    desk.write("2.csv", "from,to,volume\nA,,1\n")
    assert desk.refusal("s.yaml", demands=files) == "s.yaml: more demands than the limit of 50"
