"""The package works away from the checkout. Its dependencies are taken from the environment of the tests."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.data import ROOT

PROGRAM = """
import sys, netdesign, netdesign_plugins
from netdesign.cli.app import run
assert netdesign.__file__.startswith(sys.argv[1]) and netdesign_plugins.__file__.startswith(sys.argv[1])
for command in ("init s.yaml", "plan all s.yaml -o p.json --gap 0.5", "verify p.json", "report p.json -o r.html"):
    assert run(command.split()) == 0, command
"""


def call(*command, **settings):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, **settings)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_plans_without_writing_to_itself(tmp_path, source):
    copy, site = tmp_path / "copy", tmp_path / "site"
    for folder in ("netdesign", "plugins/netdesign_plugins"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / file, copy)
    if source == "wheel":
        call(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, copy)
        package = next(tmp_path.glob("*.whl"))
    else:
        if not shutil.which("git"):
            pytest.skip("git is not installed")
        for words in ("init", "add .", "-c user.name=test -c user.email=test@localhost commit -m test"):
            call("git", *words.split(), cwd=copy)
        package = f"git+{copy.as_uri()}"
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--target", site, package)
    # Kernels are compiled for each place of installation. Once is enough; the other runs them as plain Python.
    environment = os.environ | {"PYTHONPATH": str(site), "NUMBA_DISABLE_JIT": str(int(source == "git"))}
    before = set(site.rglob("*"))
    output = call(sys.executable, "-c", PROGRAM, site, cwd=tmp_path, env=environment)
    assert "Verified and saved" in output
    assert set(site.rglob("*")) == before
