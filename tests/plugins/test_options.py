"""Options, switches and records, from the scenario and from the command line."""

import json
import sys

import pytest

import netdesign
from netdesign.cli import main
from tests.plugins.support import SCENARIOS, TREE_PLUGINS, tree

FLAGS = ["--method", "branch-and-cut", "--threads", "1", "--work-limit", "60", "--quiet"]


@pytest.fixture
def run(monkeypatch, capsys):
    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["netdesign", *map(str, arguments)])
        try:
            main()
        except SystemExit as end:
            return end.code or 0, *capsys.readouterr()
        return 0, *capsys.readouterr()

    return command


@pytest.fixture
def file(tmp_path):
    options = {"branch-and-cut": {"nodes": 1}}
    scenario = SCENARIOS["full mesh of demands"].model_copy(update={"plugins": options})
    netdesign.save_scenario(scenario, tmp_path / "scenario.yaml")
    return tmp_path / "scenario.yaml"


def records(run, file, *flags):
    status, _, messages = run("plan", "backbone", file, "-o", file.with_suffix(".json"), *FLAGS, *flags)
    assert status == 0, messages
    return netdesign.load_plan(file.with_suffix(".json")).backbone.plugins


def test_the_command_line_wins_over_the_scenario(run, file):
    few = ["--no-plugins", "--enable", "random-weights"]
    assert records(run, file, *few)["branch-and-cut"].nodes == 1
    assert records(run, file, *few, "--option", "branch-and-cut.nodes=2")["branch-and-cut"].nodes == 2


def test_plugins_are_switched_from_the_command_line(run, file):
    assert "random-weights" in records(run, file)
    assert "random-weights" not in records(run, file, "--disable", "random-weights")
    assert set(records(run, file, "--no-plugins", "--option", "branch-and-cut.nodes=9999")) == {"branch-and-cut"}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--option", "subpaths.threshold=7"], "subpaths.threshold"),
        (["--option", "subpaths.treshold=0.2"], "treshold"),
        (["--option", "subpath.threshold=0.2"], "subpaths"),
        (["--disable", "subpath"], "subpaths"),
    ],
)
def test_a_wrong_name_or_value_is_bad_input(run, file, flags, words):
    status, _, messages = run("plan", "backbone", file, *flags)
    assert status == 2
    assert words in messages


def test_the_list_has_name_kind_package_and_options(run):
    listed = {plugin["name"]: plugin for plugin in json.loads(run("plugins", "--json")[1])}
    assert (listed["subpaths"]["kind"], listed["subpaths"]["package"]) == ("separator", "netdesign")
    assert listed["subpaths"]["options"]["threshold"]["default"] == 0.1
    assert all(listed[plugin.name]["summary"] for plugin in TREE_PLUGINS)
    assert "threshold=0.1" in run("plugins")[1]


def test_a_plan_records_what_each_plugin_did():
    done = tree("failures", no_plugins=True, enable=["linking", "random-weights"]).plugins
    assert set(done) == {"branch-and-cut", "linking", "random-weights"}
    assert done["linking"].calls > 0 < done["linking"].cuts
    assert (done["random-weights"].calls, done["random-weights"].cuts) == (1, 0)
    assert done["random-weights"].improvements > 0 < done["branch-and-cut"].seconds
