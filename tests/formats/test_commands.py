"""import, validate, init and schema."""

import json

import jsonschema
import pytest
import yaml

from netdesign.cli.app import run
from netdesign.formats import load
from netdesign.scenario import Scenario
from tests.data import ROOT
from tests.formats.samples import NETWORKS


@pytest.fixture(autouse=True)
def _at_the_desk(desk, monkeypatch):
    monkeypatch.chdir(desk.folder)


def test_init_writes_a_valid_scenario_and_spares_an_existing_one(desk, capsys):
    assert run(["init"]) == run(["validate", "scenario.yaml"]) == 0
    output = capsys.readouterr()
    assert "is valid: 5 nodes, 8 links, 6 demands" in output.out and not output.err
    mine = desk.write("scenario.yaml", "mine")
    assert run(["init"]) == 2 and mine.read_text() == "mine"
    assert run(["init", "--force"]) == 0 and load(mine).name == "starter"


def test_import_then_load_gives_the_same_scenario(desk, capsys):
    desk.write("l.csv", NETWORKS["n.csv"] + "NO,NO,1\n")
    desk.write("d.csv", "from,to,volume\nNO,010,1\n")
    arguments = ["import", "l.csv", "--demands", "d.csv", "--undirected"]
    assert run([*arguments, "-o", "s.yaml"]) == 0
    assert load("s.yaml") == load("l.csv", demands="d.csv")
    assert "note: l.csv: left out 1 link" in capsys.readouterr().err
    assert run(arguments) == 0
    written = (desk.folder / "s.yaml").read_text(encoding="utf-8")
    assert capsys.readouterr().out == written and "# l.csv: left out 1 link" in written


def test_the_undirected_flag_reaches_the_reader(desk, capsys):
    desk.write("l.csv", "from,to,capacity\nA,B,1\nB,A,1\n")
    assert run(["validate", "l.csv"]) == 0 and "1 link," in capsys.readouterr().out
    assert run(["validate", "l.csv", "--undirected"]) == 0 and "2 links," in capsys.readouterr().out


def test_import_loses_nothing(desk):
    source, earlier = desk.write("n.yaml", NETWORKS["n.yaml"]), desk.write("out.yaml", "earlier")
    desk.write("bad.csv", "from,to,capacity\nA,B,-1\n")
    assert run(["import", "bad.csv", "-o", "out.yaml"]) == run(["import", "n.yaml", "-o", "./n.yaml"]) == 2
    assert run(["import", "n.yaml", "-o", "bad.csv"]) == 2
    assert (earlier.read_text(), source.read_text(encoding="utf-8")) == ("earlier", NETWORKS["n.yaml"])


def test_validate_checks_plugin_names(desk, capsys):
    desk.write("s.yaml", "nodes: [A]\nplugins: {sndlb: {}}\n")
    assert run(["validate", "s.yaml"]) == 2
    assert "did you mean 'sndlib'" in capsys.readouterr().err


def test_the_schema_follows_the_models_and_has_the_short_forms(capsys):
    assert run(["schema"]) == 0
    schema = json.loads(capsys.readouterr().out)
    assert list(schema["properties"]) == list(Scenario.model_fields) and schema["additionalProperties"] is False
    assert schema["$defs"]["Demand"]["required"] == ["from", "to", "volume"]
    assert [form["type"] for form in schema["properties"]["demands"]["anyOf"]] == ["array", "string"]
    assert "number" in schema["$defs"]["Link"]["properties"]["capacity"]["anyOf"][0]["type"]


def test_an_editor_accepts_good_scenarios_and_marks_bad_ones(desk):
    assert run(["schema", "-o", "schema.json"]) == run(["init"]) == 0
    schema = json.loads((desk.folder / "schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    editor = jsonschema.Draft202012Validator(schema)
    for path in [
        desk.folder / "scenario.yaml",
        desk.write("n.yaml", NETWORKS["n.yaml"]),
        *ROOT.glob("scenarios/*.yaml"),
    ]:
        editor.validate(yaml.safe_load(path.read_text(encoding="utf-8")))
    for text in ("links: [{ends: [A, B], capacty: 1}]", "links: [{ends: [A, B], weight: 0}]", "objective: speed"):
        assert not editor.is_valid(yaml.safe_load(text))
