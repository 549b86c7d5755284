"""What a release offered keeps working. The files in `stored/` are never changed, only added to."""

import importlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

import netdesign
from tests.release.surface import surface

STORED = Path(__file__).parent / "stored"


def holds(whole, part):
    """Whether all of `part` is in `whole`, which may have gained keys."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.mark.parametrize("file", sorted(STORED.glob("*.json")), ids=lambda file: file.name)
def test_a_stored_plan_opens_whole_and_verifies(file, tmp_path):
    assert netdesign.verify_plan(file) == []
    netdesign.load_plan(file).save(tmp_path / "again.json")
    assert holds(json.loads((tmp_path / "again.json").read_text()), json.loads(file.read_text()))


@pytest.mark.parametrize("file", sorted(STORED.glob("*.yaml")), ids=lambda file: file.name)
def test_a_stored_scenario_means_what_its_plan_recorded(file):
    assert netdesign.load(file) == netdesign.load_plan(file.with_suffix(".json")).scenario


def test_public_names_stay():
    for line in (STORED / "names.txt").read_text().splitlines():
        module, *names = line.split()
        loaded = importlib.import_module(module)
        assert [name for name in names if name not in loaded.__all__ or not hasattr(loaded, name)] == []


@pytest.mark.parametrize("file", sorted(STORED.glob("surface-*.txt")), ids=lambda file: file.name)
def test_members_parameters_and_flags_stay(file):
    offered, broken = surface(), []
    for line in file.read_text().splitlines():
        name, *released = line.split()
        words = offered[name]
        broken += [f"{name} lacks {word}" for word in released if word not in words]
        if "()" in name or any(":" in word for word in released):
            new = [word for word in words if word.isidentifier() and word not in released]
            broken += [f"{name} needs {word}" for word in new if f"{word}?" not in words]
    assert broken == []


@pytest.mark.parametrize("file", sorted(STORED.glob("program-*.py")), ids=lambda file: file.name)
def test_a_stored_program_passes_its_own_checks(file, tmp_path):
    finished = subprocess.run([sys.executable, file], cwd=tmp_path, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
