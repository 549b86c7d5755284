import json

import pytest

import netdesign
from netdesign.cli.app import run
from tests.data import needs_data
from tests.replanning.networks import abilene, worst_case


@needs_data
def test_abilene_weights_for_all_matrices_are_no_worse_than_those_for_any_one():
    scenario = abilene()
    assert len(scenario.matrices) == 12
    joint = netdesign.solve(scenario, threads=1, work_limit=3)
    singles = [
        worst_case(
            scenario, netdesign.solve(scenario.replace(matrices=[m]), method="search", threads=1, work_limit=0.1)
        )
        for m in scenario.matrices
    ]
    assert joint.backbone.objective == pytest.approx(worst_case(scenario, joint))
    assert joint.backbone.objective <= min(singles) * (1 + 1e-9)


@pytest.fixture
def two_matrices(tmp_path):
    """Link A-B carries 6 by day and 8 by night, and never their sum."""
    (tmp_path / "links.csv").write_text("from,to,capacity,weight\nA,B,10,1\nB,C,10,1\n")
    (tmp_path / "day.csv").write_text("from,to,volume\nA,C,6\n")
    (tmp_path / "night.csv").write_text("from,to,volume\nA,B,8\n")
    demands = [word for name in ("day", "night") for word in ("--demands", str(tmp_path / f"{name}.csv"))]
    return [str(tmp_path / "links.csv"), *demands, "--failures", "none"]


def test_each_command_names_the_worst_matrix(two_matrices, tmp_path, capsys):
    saved = str(tmp_path / "plan.json")
    for command in (["plan", "backbone", *two_matrices, "-o", saved], ["verify", saved], ["evaluate", *two_matrices]):
        assert run(command) == 0
        (line,) = (line for line in capsys.readouterr().out.splitlines() if "of 2 traffic matrices" in line)
        assert "night" in line
    assert run(["evaluate", saved, "--json"]) == 0
    evaluation = json.loads(capsys.readouterr().out)
    assert (evaluation["worst_matrix"], evaluation["matrices"]) == ("night", {"day": 0.6, "night": 0.8})

    plan = netdesign.load_plan(saved)
    for lie in ({"worst_matrix": "day"}, {"matrices": {"day": 0.5}}, {"matrices": {"noon": 0.8}}):
        (fault,) = netdesign.verify_plan(plan.model_copy(update={"backbone": plan.backbone.model_copy(update=lie)}))
        assert "matrix" in fault
