"""CSV, GraphML, the next round's scenario, other people's exporters, and the command."""

import json
from collections import Counter

import networkx as nx
import pytest

from netdesign import PluginError, evaluate, export_plan, load, solve
from netdesign.cli.app import run
from netdesign.sdk.exporters import Exporter
from tests.export.samples import HOSTILE, cube_plan, given_plan, hostile_plan, rows_of, two_phase_plan, weights_of


@pytest.mark.parametrize("mode", ["single-path", "ecmp"])
def test_paths_match_the_evaluation(mode, tmp_path):
    export_plan(cube_plan(mode), tmp_path, format="csv", options={"states": "all"})
    evaluation, shares = evaluate(cube_plan(mode)), {}
    for row in rows_of(tmp_path / "paths.csv"):
        shares.setdefault((row["from"], row["to"], row["state"]), {})[row["link"]] = float(row["share"])
    assert len(shares) == 56 * len(evaluation.states) - 8 * 14  # a failed node takes its 14 demands with it
    for demand, found in shares.items():
        assert found == pytest.approx({hop.link: hop.share for hop in evaluation.path(*demand)})


def test_paths_add_up_to_the_loads_and_materials_to_the_cost(tmp_path):
    plan, carried = two_phase_plan(), Counter()
    export_plan(plan, tmp_path, format="csv")
    for row in rows_of(tmp_path / "paths.csv"):
        carried[row["link"], row["hop_from"]] += float(row["volume"]) * float(row["share"])
    loads = {(row["link"], row["from"]): float(row["load"]) for row in rows_of(tmp_path / "loads.csv")}
    assert carried == {way: load for way, load in loads.items() if load}
    assert loads["H2-Spur", "H2"] == 24
    cost = Counter()
    for row in rows_of(tmp_path / "materials.csv"):
        cost[row["phase"]] += float(row["cost"])
    assert cost == {"access": 3 * 11 + 21, "backbone": plan.backbone.cost}
    assert {row["member"]: row["site"] for row in rows_of(tmp_path / "access.csv")} == plan.access.levels[0].parents


def test_no_cell_is_a_formula(tmp_path):
    files = export_plan(hostile_plan(), tmp_path, format="csv")
    files += export_plan(hostile_plan(), tmp_path, format="csv", steps=True)
    cells = {cell for file in files for row in rows_of(file) for cell in row.values()}
    assert "'=SUM(A1:A2)" in cells and "Köln Ê?" in cells
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@")) or not cell.isprintable()]


def test_the_undo_table_reverses_the_steps(tmp_path):
    plan = cube_plan()
    export_plan(plan, tmp_path, format="csv", steps=True)
    weights = {
        (link.name, end): str(link.weight[side]) if link.weight else ""
        for link in plan.scenario.links
        for side, end in enumerate(link.ends)
    }
    today, planned = dict(weights), {key: str(weights_of(plan)[key[0]][0]) for key in weights}
    for table, outcome in (("steps", planned), ("undo", today)):
        for row in rows_of(tmp_path / f"{table}.csv"):
            assert weights[row["link"], row["from"]] == row["weight_before"]
            weights[row["link"], row["from"]] = row["weight_after"]
        assert weights == outcome != (today if table == "steps" else planned)


def test_graphml(tmp_path):
    plan = cube_plan("ecmp")
    graph = nx.read_graphml(*export_plan(plan, tmp_path / "a.graphml", format="graphml"))
    found = {(about["link"], source): about["weight"] for source, _, about in graph.edges(data=True)}
    assert {link.name: tuple(found[link.name, end] for end in link.ends) for link in plan.scenario.links} == weights_of(
        plan
    )
    assert graph.nodes["b"]["lon"] == 14
    links = load(tmp_path / "a.graphml").links
    assert {(link.name, link.ends[side]): link.weight[side] for link in links for side in (0, 1)} == found
    graph = nx.read_graphml(*export_plan(two_phase_plan(), tmp_path, format="graphml"))
    assert graph["t5"]["H2"]["layer"] == "access" and graph.nodes["H2"]["stage"] == "small"
    graph = nx.read_graphml(*export_plan(hostile_plan(), tmp_path, format="graphml"))
    assert len(graph) == 8 and HOSTILE[0] in graph


@pytest.mark.parametrize("sample", [cube_plan, hostile_plan])
def test_the_next_round_starts_from_the_plan(sample, tmp_path):
    plan = sample()
    today = load(*export_plan(plan, tmp_path / "next.yaml", format="scenario"))
    assert evaluate(today).directions == evaluate(plan).directions


def test_the_next_round_buys_nothing_twice(tmp_path):
    plan = two_phase_plan()
    today = load(*export_plan(plan, tmp_path / "next.json", format="scenario"))
    again = solve(today, method="search", work_limit=0.1, threads=1)
    assert (again.access.objective, again.backbone.objective) == (0, 0) and plan.backbone.objective > 0
    assert [list(today.offered(link)) for link in today.links] == [["10G", "dear"]] * 4


@pytest.mark.parametrize("output", [{"../x": ""}, {"/x": ""}, {"a\\..\\..\\x": ""}, {"x": 1}, None, KeyError("oops")])
def test_a_faulty_exporter_writes_nothing(output, tmp_path):
    class Faulty(Exporter):
        name = "faulty"

        def export(self, job):
            if isinstance(output, Exception):
                raise output
            return output and {str(tmp_path / "x") if name == "/x" else name: text for name, text in output.items()}

    with pytest.raises(PluginError, match="faulty"):
        export_plan(cube_plan(), tmp_path / "out", format="faulty", plugins=[Faulty])
    assert not list(tmp_path.iterdir())


def test_another_package_adds_a_format(tmp_path):
    class Busiest(Exporter):
        name = "busiest"

        def export(self, job):
            return f"{job.evaluation.utilization}"

    export_plan(given_plan([("ab", 1)], [("a", "b", 50)], 0.5), tmp_path / "x", format="busiest", plugins=[Busiest])
    assert (tmp_path / "x").read_text() == "0.5"


@pytest.mark.parametrize("name", ["frr", "ios", "iosxr", "junos", "csv", "graphml", "scenario"])
def test_the_command_exports_only_a_valid_plan(name, tmp_path, capsys):
    file, out = tmp_path / "plan.json", tmp_path / "out"
    cube_plan().save(file)
    data = json.loads(file.read_text())
    data["scenario"]["demands"][0]["volume"] = 1e4
    (tmp_path / "broken.json").write_text(json.dumps(data))
    assert run(["export", str(tmp_path / "broken.json"), "--format", name, "-o", str(out)]) == 1
    assert "fails the check" in capsys.readouterr().err and not out.exists()
    assert run(["export", str(file), "--format", name, "-o", str(out)]) == 0
    assert out.is_file() or len(list(out.iterdir())) >= 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-f jnuos -o out", "did you mean 'junos'"),
        ("-f graphml -o plan.json", "the plan itself"),
        ("-f csv -o plan.json", "this is a file"),
        ("-f graphml -o out --steps", "no roll-out steps"),
        ("-f frr -o out", "only an access part"),
        ("-f csv -o weights.csv", "no table weights"),
        ("-f csv -o out --option colour=red", "colour"),
        ("-f csv -o out --option colour", "NAME=VALUE"),
    ],
)
def test_bad_requests(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    two_phase_plan("access").save("plan.json")
    before = (tmp_path / "plan.json").read_text()
    assert run(["export", "plan.json", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert [file.read_text() for file in tmp_path.iterdir()] == [before]


def test_other_files_are_kept_and_named(tmp_path):
    (tmp_path / "old.conf").write_text("mine")
    notices = []
    export_plan(cube_plan(), tmp_path, format="frr", on_notice=notices.append)
    assert (tmp_path / "old.conf").read_text() == "mine" and "old.conf" in notices[0]


def test_the_summary_table(tmp_path):
    plan = two_phase_plan()
    export_plan(plan, tmp_path / "summary.csv", format="csv")
    figures = {(row["phase"], row["figure"]): row["value"] for row in rows_of(tmp_path / "summary.csv")}
    assert float(figures["access", "objective"]) == plan.access.objective
    assert figures["backbone", "status"] == plan.backbone.status
    assert float(figures["backbone", "preference_delay"]) == pytest.approx(evaluate(plan).delay.intact.mean)
