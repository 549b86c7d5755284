"""The SVG map, its layout and its colours, and the words about a result."""

from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from netdesign import VerificationError, evaluate, write_report
from netdesign.cli.app import run
from netdesign.report.drawing import BANDS, band_of
from netdesign.report.layout import positions
from netdesign.scenario import Node
from tests.export.samples import cube_plan, given_plan, hostile_plan

SVG = "{http://www.w3.org/2000/svg}"
# Machado, Oliveira and Fernandes, "A Physiologically-based Model for Simulation of Color Vision Deficiency".
SIGHT = {
    "full": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


@pytest.mark.parametrize("state", ["normal", "link:L3", "node:c", "worst"])
def test_the_svg_shows_a_state(state, tmp_path):
    write_report(cube_plan(), tmp_path / "map.svg", state=state)
    root, evaluation = ElementTree.parse(tmp_path / "map.svg").getroot(), evaluate(cube_plan())
    lines = {line[0].text.split(":")[0]: line for line in root.iter(f"{SVG}path") if line.get("class") == "link"}
    loads = {name: link.peak_load for name, link in cube_plan().backbone.links.items()}
    failed = {"link:L3": {"L3"}, "node:c": {"L1", "L2", "L10", "L13"}}.get(state, set())
    assert {name for name, line in lines.items() if line.get("stroke-dasharray")} == failed
    for name, pair in (loads if state == "worst" else evaluation.loads(state)).items():
        assert name in failed or lines[name].get("stroke") == band_of(max(pair) / 100).colour
    assert lines["L0"].get("d") != lines["L12"].get("d"), "parallel links must not hide each other"
    assert {*"abcdefgh", "new link", *(band.label for band in BANDS)} <= {text.text for text in root.iter(f"{SVG}text")}


def test_names_stay_text_in_the_svg(tmp_path):
    write_report(hostile_plan(), tmp_path / "map.svg")
    tags = {shape.tag.removeprefix(SVG) for shape in ElementTree.parse(tmp_path / "map.svg").iter()}
    assert tags == {"svg", "title", "rect", "text", "g", "path", "circle"}


def placed(coordinates):
    nodes = [Node(id=str(n), lon=at and at[0], lat=at and at[1]) for n, at in enumerate(coordinates)]
    return positions(nodes, [(n, n - 1, 1.0) for n in range(1, len(nodes))], (800, 600))


def test_north_is_up_and_the_date_line_splits_nothing():
    (tokyo, honolulu, seattle), geographic = placed([(139.7, 35.7), (-157.9, 21.3), (-122.3, 47.6)])
    assert geographic and tokyo[0] < honolulu[0] < seattle[0] and seattle[1] < tokyo[1] < honolulu[1]


@pytest.mark.parametrize(
    "coordinates",
    [[None] * 2, [None] * 30, [(0, 0)] * 9, [(1, 1), (1, 1), (1, 1), (9, 5), None, None], [(900, 4e3), (0, 1)]],
)
def test_every_place_gets_a_spot_of_its_own(coordinates):
    points, _ = placed(coordinates)
    assert pdist(points).min() > 10 and points.min() >= 0 and (points <= (800.001, 600.001)).all()


@pytest.mark.parametrize("sight", SIGHT)
def test_the_bands_differ_for_colour_blind_readers(sight):
    def lab(colour):
        linear = ((np.array(list(bytes.fromhex(colour[1:]))) / 255 + 0.055) / 1.055) ** 2.4
        to_xyz = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
        x, y, z = np.cbrt(to_xyz @ np.clip(SIGHT[sight] @ linear, 0, 1) / to_xyz.sum(axis=1))
        return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])

    assert min(np.linalg.norm(lab(one.colour) - lab(other.colour)) for one, other in combinations(BANDS, 2)) > 15


@pytest.mark.parametrize(
    ("claims", "words"),
    [
        ({"status": "optimal", "bound": 0.5}, "It is proved that no design does better."),
        ({"bound": 0.4}, "below 40.0% (the bound), so a longer search could improve on it by at most 20.0%"),
        ({"bound": 0.49999}, "by less than 0.1%"),
        ({}, "No lower bound was proved"),
    ],
)
def test_the_gap_in_words(claims, words, tmp_path):
    plan = given_plan([("ab", 1)], [("a", "b", 50)], 0.5)
    write_report(plan.model_copy(update={"backbone": plan.backbone.model_copy(update=claims)}), tmp_path / "r.html")
    assert words in (tmp_path / "r.html").read_text()


def test_a_false_plan_gets_no_report(tmp_path):
    with pytest.raises(VerificationError, match="objective"):
        write_report(given_plan([("ab", 1)], [("a", "b", 50)], 0.3), tmp_path / "r.html")
    assert not list(tmp_path.iterdir())


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    cube_plan().save("plan.json")
    assert run(["report", "plan.json"]) == 0
    assert "Permission to use, copy" in (tmp_path / "plan.html").read_text(), "D3's licence goes with it"
    for arguments, message in (
        ("-o plan.json", "the plan itself"),
        ("-o no/r.html", "no folder"),
        ("--state link:l3", "link:L3"),
    ):
        assert run(["report", "plan.json", *arguments.split()]) == 2
        assert message in capsys.readouterr().err
