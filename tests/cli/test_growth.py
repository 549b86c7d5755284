import json

import pytest

import netdesign
from netdesign.cli.app import run
from netdesign.scenario import build_scenario
from netdesign.scenario.growth import grown

LINE = "nodes: [A, B]\nlinks: [{ends: [A, B], capacity: 110, weight: 1}]\ndemands: [{from: A, to: B, volume: 100}]\n"


@pytest.fixture
def line(tmp_path):
    file = tmp_path / "line.yaml"
    file.write_text(LINE + "hardware: {components: {wave: {at: link, capacity: 50, cost: 7}}}\n")
    return str(file)


@pytest.mark.parametrize(("growth", "load"), [("1.3", 130), ("30%", 130), ("-10%", 90), (" 10 % ", 110)])
def test_evaluate_routes_the_grown_traffic(line, capsys, growth, load):
    assert run(["evaluate", line, "--growth", growth, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["directions"][0]["load"] == load


@pytest.mark.parametrize(("growth", "volume", "cost"), [("10%", 110, 0), ("1.7", 170, 14)])
def test_a_plan_holds_the_grown_traffic(line, tmp_path, growth, volume, cost):
    assert run(["plan", "backbone", line, "--growth", growth, "--threads", "1", "-o", str(tmp_path / "p.json")]) == 0
    plan = netdesign.load_plan(tmp_path / "p.json")
    assert (plan.scenario.demands[0].volume, plan.backbone.objective) == (volume, cost)
    assert netdesign.evaluate(plan, growth=2).directions[0].load == 2 * volume


@pytest.mark.parametrize("growth", ["0", "-1", "-100%", "nan", "inf", "1,3", "much", "", "1e7"])
@pytest.mark.parametrize("command", [["evaluate"], ["plan", "backbone"]])
def test_a_bad_growth_is_refused(line, capsys, command, growth):
    assert run([*command, line, "--growth", growth]) == 2
    assert "error: the growth" in capsys.readouterr().err


@pytest.mark.parametrize("growth", ["0.3", "30"])
def test_a_factor_that_looks_like_a_share_gets_a_note(line, capsys, growth):
    assert run(["evaluate", line, "--growth", growth]) == 0
    assert "to add 30%, write 30%" in capsys.readouterr().err


def test_growth_scales_every_matrix_and_the_traffic_that_access_nodes_need():
    def rows(volume):
        return [{"from": "A", "to": "B", "volume": volume}]

    access = {
        "needs": {"A": {"traffic": 20, "ports": 1}},
        "stages": {"hub": {"cost": 1, "provides": {"traffic": 99, "ports": 9}}},
        "levels": [{"name": "core", "sites": {"B": ["hub"]}, "connections": [{"from": "A", "to": "B"}]}],
    }
    data = {"nodes": ["A", "B"], "demands": rows(100), "matrices": [{"name": "night", "demands": rows(10)}]}
    larger = grown(build_scenario(data | {"access": access}), 1.1)
    assert (larger.demands[0].volume, larger.matrices[0].demands[0].volume) == (110, 11)
    assert larger.access.needs["A"] == {"traffic": 22, "ports": 1}
