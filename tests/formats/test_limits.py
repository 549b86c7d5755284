"""Files that are too large or too deep are refused, and damaged ones never crash the readers."""

import contextlib
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from netdesign.errors import InputError
from netdesign.formats import limits, source
from tests.formats.samples import NETWORKS, workbook


def test_yaml_alias_expansion(desk, monkeypatch):
    monkeypatch.setattr("netdesign.formats.yaml_in.MAX_ALIASED", 50_000)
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
    monkeypatch.setattr("netdesign.formats.workbook.MAX_BYTES", 1000)
    assert "unpacks to more than" in desk.refusal("b.xlsx", workbook({"links": [["from", "to"], ["A", "B"]]}))
    monkeypatch.setattr(source, "MAX_BYTES", 10)
    assert "larger than the limit" in desk.refusal("s.yaml", "nodes: [A, B]")


SPLINTERS = [*'()[]{}<>"#,;:&*-\t\n\0', "", "nan", "1e999", "-1", "0", "A", "null", "10G", "é", "²", "9" * 5000]


@pytest.mark.parametrize("name", NETWORKS)
@settings(derandomize=True, deadline=None, max_examples=80, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(SPLINTERS)), min_size=1, max_size=3))
def test_damage_gives_a_scenario_or_an_input_error(desk, name, edits):
    text = NETWORKS[name]
    for where, length, splinter in edits:
        start = int(where * len(text))
        text = text[:start] + splinter + text[start + length :]
    with contextlib.suppress(InputError):
        assert desk.load(name, text).nodes
    assert not desk.noticed("failed")
