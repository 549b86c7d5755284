"""Every command and program in the manual runs, and its links and folder names are true."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from netdesign.cli.app import run
from tests.data import ROOT, needs_data

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture
def _beside_the_scenarios(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)


def shown(page, start):
    """The lines of the page's text block that starts so."""
    blocks = re.findall(r"^```text\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.S | re.M)
    (block,) = (block for block in blocks if block.startswith(start))
    return block.splitlines()


def command(page, part):
    (line,) = (
        line for line in (ROOT / "docs" / page).read_text().splitlines() if re.match(f"netdesign .*{part}", line)
    )
    return shlex.split(line)[1:]


@each_page
@pytest.mark.usefixtures("_beside_the_scenarios")
def test_commands_and_programs_run(page, capsys):
    names = {"__name__": "manual"}
    for language, block in re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.S | re.M):
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
            continue
        for line in block.replace("\\\n", " ").splitlines():
            words = shlex.split(line, comments=True)
            if words[:1] == ["netdesign"]:
                assert run(words[1:]) == 0, line
    if page.name == "tutorial.md":  # it shows only what its commands print, read or write
        files = [*Path("scenarios/tutorial").iterdir(), *Path("configs").iterdir()]
        lines = "\n".join([*capsys.readouterr(), *(file.read_text() for file in files)]).splitlines()
        blocks = re.findall(r"^```text\n(.*?)^```", page.read_text(), re.S | re.M)
        assert [line for line in "".join(blocks).splitlines() if line not in lines] == []


@pytest.mark.usefixtures("_beside_the_scenarios")
class TestTextBlocks:
    """Output that a page shows, and commands that need files of the reader's own or too much time."""

    def test_the_generator(self):
        generate, plan = (shlex.split(line)[1:] for line in shown("access.md", "python scenarios/"))
        subprocess.run([sys.executable, *generate, "--sites", "30"], check=True)
        assert run([*plan, "--gap", "1", "--threads", "1"]) == 0

    def test_several_matrices(self, capsys):
        Path("network.yaml").write_text("nodes: [A, B]\nlinks: [{ends: [A, B], capacity: 10, weight: 1}]\n")
        Path("measurements").mkdir()
        for name, volume in (("day.csv", 6), ("night.csv", 8)):
            for file in (Path(name), Path("measurements", name)):
                file.write_text(f"from,to,volume\nA,B,{volume}\n")
        for line in shown("replanning.md", "netdesign plan"):
            assert run(shlex.split(line)[1:]) == 0
            assert "Worst of 2 traffic matrices: night" in capsys.readouterr().out

    def test_the_matrix_table(self, capsys):
        Path("matrix.csv").write_text("\n".join(shown("import.md", "Mbit/s,")), encoding="utf-8")
        assert run(["validate", "scenarios/spreadsheets/links.csv", "--demands", "matrix.csv"]) == 0
        assert "6 demands" in capsys.readouterr().out

    def test_the_price_list(self, capsys):
        Path("prices.csv").write_text("\n".join(shown("import.md", "Item,")))
        assert run(["import", "scenarios/tutorial", "--prices", "prices.csv"]) == 0
        assert "provides: {ports: 4}" in capsys.readouterr().out

    def test_the_errors_of_a_scenario(self, capsys):
        links = "  - {ends: [Bern, Basel]}\n  - ends: [Bern, Zurich]\n    capacty: 10\n    weight: 0\n"
        Path("s.yaml").write_text("nodes: [Zürich, Bern, Basel]\nlinks:\n" + links, encoding="utf-8")
        assert run(["validate", "s.yaml"]) == 2
        assert capsys.readouterr().err.splitlines() == shown("scenario.md", "error: s.yaml")

    def test_the_fewest_changes_and_their_roll_out(self, capsys):
        def without_weights(line):  # many weights give the same paths
            return re.sub(r"(?<=\d) +\d+(?= +[\d.]+%)", "", line)

        assert run(command("replanning.md", "--target-utilization")) == 0
        printed = set(map(without_weights, capsys.readouterr().out.splitlines()))
        lines = shown("replanning.md", "Changes to") + shown("replanning.md", "Roll-out")
        assert [line for line in lines if without_weights(line) not in printed] == []

    def test_the_sweep(self, capsys):
        assert run([*command("sweep.md", "--budget"), "--work-limit", "20", "--workers", "1"]) == 0
        printed = capsys.readouterr().out.replace("plan found costs", "plan costs")  # that proof is against the clock
        assert printed.splitlines() == shown("sweep.md", "Run ")


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="the comparison pins its runs to cores")
class TestComparison:
    """The commands of the methods page, cut short. Their times are not looked at."""

    def rows(self, line, *shorter):
        words = [sys.executable, *shlex.split(line, comments=True)[1:], *shorter]
        printed = subprocess.run(words, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
        return [row.strip("| ").split(" | ") for row in printed.splitlines() if row.startswith("|")]

    @needs_data
    def test_the_methods(self, tmp_path):
        *lines, _ = shown("methods.md", "python -m tests.benchmarks")
        # Each run starts a process, so the commands share the methods out; `auto` and the baseline run in both.
        shares = (["tree-dp", "cp", "hill-hopping"], ["tree-dp", "search", "branch-and-cut", "compact"])
        for line, share in zip(lines, shares, strict=True):
            shorter = ["pdh", "--seconds", "3", "--results", tmp_path, "--only", *share]
            header, _, pdh, *_, mean = self.rows(line, *shorter)
            cells = dict(zip(header, pdh, strict=True))
            assert cells["`auto`"].startswith("**384 / 384 /")
            assert set(cells) == {"Network", *(f"`{name}`" for name in ("auto", "compact --no-plugins", *share))}
            assert [name for name, cell in cells.items() if cell == "refused"] == ["`tree-dp`"]
            assert mean[0] == "Geometric mean"

    def test_parmar(self):
        *_, line = shown("methods.md", "python -m tests.benchmarks")
        header, _, *cases, mean = self.rows(line, "--seconds", "0.2", "--cases", "1")
        assert header[1:] == ["Plain", "Cuts", "Heuristics", "Both"]
        assert [(row[0], len(row)) for row in cases] == [("10, 5", 5)]
        assert mean[0] == "Mean gap"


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
