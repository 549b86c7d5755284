"""Every command and program in the manual runs, and its links and folder names are true."""

import re
import shlex
import shutil

import pytest

from netdesign.cli.app import run
from tests.data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@each_page
def test_commands_and_programs_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "manual"}
    for language, block in re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.S | re.M):
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
            continue
        for line in block.replace("\\\n", " ").splitlines():
            words = shlex.split(line, comments=True)
            if words[:1] == ["netdesign"]:
                assert run(words[1:]) == 0, line


@each_page
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", re.sub(r"`[^`]*`", "", page.read_text())):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings], anchor


def test_the_readme_lists_every_page():
    assert all(f"docs/{page.name}" in PAGES[0].read_text() for page in PAGES[1:])


def test_the_architecture_page_matches_the_folders():
    listed = set(re.findall(r"^\| `((?:netdesign|plugins)/\S+)/`", (ROOT / "docs/architecture.md").read_text(), re.M))
    packages = [*ROOT.glob("netdesign/*/__init__.py"), *ROOT.glob("plugins/netdesign_plugins/*/__init__.py")]
    assert listed == {str(file.parent.relative_to(ROOT)) for file in packages} | {"plugins/example"}
