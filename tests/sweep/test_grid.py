import json

import pytest

import netdesign
from netdesign.cli.app import run
from netdesign.scenario import build_scenario
from netdesign.sweep.grid import variants
from tests.data import ROOT

FILE = ROOT / "scenarios" / "five-node.yaml"


def scenarios(grid, scenario=None, **fixed):
    found = variants(scenario or netdesign.load(FILE), grid, fixed)
    return [build_scenario(json.loads(variant.order["scenario"])) for variant in found]


def test_paths_reach_entries_by_name_and_win_over_fixed_flags():
    base = netdesign.load(FILE)
    base = base.replace(links=[base.links[0].model_copy(update={"id": "10.0.0.1"}), *base.links[1:]])
    grid = {"links.*.delay": ["2"], "links.10.0.0.1.capacity": [["40", "10"]], "routing.mode": ["single-path"]}
    (changed,) = scenarios(grid | {"hardware.components.100G.cost": [7], "budget": [99]}, base, routing="ecmp")
    assert {link.delay for link in changed.links} == {2}
    assert [link.capacity for link in changed.links[:2]] == [(40, 10), (0, 0)]
    assert (changed.hardware.components["100G"].cost, changed.hardware.budget) == (7, 99)
    assert changed.routing.mode == "single-path"


def test_a_run_is_known_by_all_that_bears_on_its_result():
    base = netdesign.load(FILE)

    def digest(scenario=base, grid=None, **fixed):
        return variants(scenario, grid or {"growth": [1]}, fixed)[0].digest

    assert digest() == digest(threads=2) == digest(grid={"seed": ["0"]})
    others = digest(base.replace(demands=base.demands[1:])), digest(time_limit=5), digest(grid={"growth": [2]})
    assert len({digest(), digest(failures="none"), *others}) == 5


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "nothing to sweep"),
        (["--growth", "1,much"], "growth"),
        (["--growth", "0"], "growth"),
        (["--growth", ""], "no values"),
        (["--growth", "[1"], "well-formed"),
        (["--budget", "50,-1"], "budget=-1"),
        (["--set", "growht=2"], "did you mean 'growth'"),
        (["--set", "routing.mdoe=ecmp"], "did you mean 'mode'"),
        (["--set", "links.ham-bre.delay=1"], "did you mean 'ham-ber'"),
        (["--set", "name.first=x"], "is a value"),
        (["--set", "seed"], "NAME=A,B"),
        (["--seed", "1", "--workers", "0"], "at least 1 worker"),
        (["--seed", "1", "--time-limit", "0"], "time_limit"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(flags, cause, tmp_path, capsys):
    assert run(["sweep", str(FILE), "-o", str(tmp_path / "out"), *flags]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
