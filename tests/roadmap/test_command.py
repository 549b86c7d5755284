import csv
import json
import signal
import threading

import pytest
import yaml

import netdesign
from netdesign.cli.app import run
from netdesign.roadmap.solver import Solver

LINE = {
    "nodes": ["A", "B"],
    "links": [{"id": "ab", "ends": ["A", "B"], "capacity": 100, "weight": 1}],
    "demands": [{"from": "A", "to": "B", "volume": 80}],
    "hardware": {
        "components": {
            "small": {"at": "link", "capacity": 100, "cost": 10},
            "large": {"at": "link", "capacity": 600, "cost": 25},
        }
    },
    "failures": "none",
}
DOUBLING = ["--growth", "100%", "--years", "3"]  # 160, 320 and 640


@pytest.fixture
def roadmap(tmp_path, monkeypatch):
    """Runs the command on the line, with some sections replaced, and returns its exit status."""
    monkeypatch.chdir(tmp_path)

    def run_roadmap(*flags, **sections):
        (tmp_path / "line.yaml").write_text(yaml.safe_dump(LINE | sections))
        return run(["roadmap", "line.yaml", "-o", "out", "--threads", "1", *flags])

    return run_roadmap


def plans(folder):
    files = sorted(folder.glob("out/year-*.plan.json"))
    assert [netdesign.verify_plan(file) for file in files] == [[]] * len(files)
    return [netdesign.load_plan(file) for file in files]


def spending(folder):
    return [plan.backbone.objective for plan in plans(folder)]


def line(**sections):
    return netdesign.Scenario(nodes=["A"]).replace(**LINE | sections)


def only(**component):
    return {"components": {"small": LINE["hardware"]["components"]["small"] | component}}


def test_a_large_module_is_bought_ahead(roadmap, tmp_path, capsys):
    assert roadmap(*DOUBLING, "--json") == 0
    told = json.loads(capsys.readouterr().out)
    assert spending(tmp_path) == [25, 0, 0]
    assert (told["total"], told["last_year_first"]) == (25, 25)
    assert told["year_after_year"] == pytest.approx(10 + 20 / 1.08 + 25 / 1.08**2)
    assert told["bound"] == pytest.approx(10 + 15 / 1.08)
    assert told["runs_out"] == {"ab": 1}
    with (tmp_path / "out/roadmap.csv").open() as file:
        rows = [(row["year"], row["component"], row["cost"], row["reason"]) for row in csv.DictReader(file)]
    reason = "in normal operation, the link would be at 160.0%; its limit is 100.0%"
    assert rows == [("1", "large", "25", reason), *((year, "", "0", "nothing is bought") for year in "23")]


def test_each_year_stands_on_the_one_before_at_its_own_prices(roadmap, tmp_path):
    link = LINE["links"][0] | {"srlgs": ["duct"], "interfaces": ["e0", "e1"], "components": {"small": {"cost": 20}}}
    hardware = only(uses={"licences": 1}) | {"resources": {"licences": "global"}}
    hardware["components"]["pack"] = {"at": "global", "cost": 8, "provides": {"licences": 3}}
    assert (
        roadmap(
            *DOUBLING,
            "--price-fall",
            "50%",
            links=[link],
            hardware=hardware,
            igp={"protocol": "isis", "process": "core"},
        )
        == 0
    )
    assert spending(tmp_path) == [28, 20, 17]
    last = plans(tmp_path)[-1].scenario
    assert (last.offered(last.links[0])["small"].installed, last.offered(None)["pack"].installed) == (3, 1)
    assert (last.links[0].srlgs, last.links[0].interfaces, last.igp.process) == (("duct",), ("e0", "e1"), "core")
    assert "licences for link ab" in (tmp_path / "out/roadmap.csv").read_text()


def test_a_tight_budget_is_met_by_buying_ahead(roadmap, tmp_path, capsys):
    assert roadmap(*DOUBLING, "--budget", "20", hardware=only()) == 0
    assert spending(tmp_path) == [20, 20, 20]
    assert "did not get through all years" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("hardware", "year", "cause"),
    [
        (only(max=3), 3, "the components' `max`"),
        (only() | {"budget": 10}, 2, "budget"),
        (only(max=0), 1, "traffic of 160"),
    ],
)
def test_a_year_that_cannot_be_met_is_named(roadmap, tmp_path, capsys, hardware, year, cause):
    assert roadmap(*DOUBLING, hardware=hardware) == 3
    (told,) = (line for line in capsys.readouterr().out.splitlines() if line.startswith(f"Year {year} cannot be met"))
    assert cause in told
    assert len(plans(tmp_path)) == year - 1
    assert year == 1 or f"Year {year} cannot be met" in (tmp_path / "out/roadmap.html").read_text()


def test_forecasts_keep_todays_promises(roadmap, tmp_path):
    for name, volume in (("y1.csv", 250), ("y2.csv", 50)):
        (tmp_path / name).write_text(f"from,to,volume\nA,B,{volume}\n")
    demands = [LINE["demands"][0] | {"max_hops": 1}]
    assert roadmap("--forecast", "y1.csv", "--forecast", "y2.csv", demands=demands) == 0
    assert spending(tmp_path) == [20, 0]
    assert [(plan.scenario.demands[0].volume, plan.scenario.demands[0].max_hops) for plan in plans(tmp_path)] == [
        (250, 1),
        (50, 1),
    ]
    assert netdesign.plan_roadmap(line(), forecasts=["y1.csv"], threads=1).total == 20


def test_the_folder_holds_one_roadmap_and_loses_nothing_else(roadmap, tmp_path, capsys):
    assert roadmap(*DOUBLING) == 0
    (tmp_path / "out/notes.txt").write_text("mine")
    assert roadmap("--growth", "2", "--years", "1") == 0
    assert {file.name for file in (tmp_path / "out").iterdir()} == {
        "notes.txt",
        "year-1.plan.json",
        "roadmap.csv",
        "roadmap.html",
    }
    (tmp_path / "out/roadmap.csv").write_text("my,own\n")
    assert roadmap(*DOUBLING) == 2
    assert "would be lost" in capsys.readouterr().err


@pytest.fixture
def _usual_ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell may have it ignored
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("_usual_ctrl_c")
@pytest.mark.parametrize(("stage", "years"), [("planning year 1", 0), ("checking year 2", 2), ("within year 3", 3)])
def test_an_interruption_keeps_what_is_done(tmp_path, stage, years):
    def interrupt(name, _):
        if stage in name and not stages:
            stages.append(name)
            signal.raise_signal(signal.SIGINT)

    stages = []
    result = netdesign.plan_roadmap(
        line(), growth=2, years=3, folder=tmp_path / "out", on_progress=interrupt, threads=1
    )
    assert result.interrupted
    assert len(result.years) == len(plans(tmp_path)) == years
    assert (tmp_path / "out/roadmap.html").exists() == bool(years)


def test_cancel_ends_it_like_a_signal():
    (cancel := threading.Event()).set()
    result = netdesign.plan_roadmap(line(), growth=2, years=3, cancel=cancel)
    assert (result.interrupted, result.status, result.unmet_year) == (True, "unknown", 1)


def with_hubs(provides):
    sites = {"A": ["small", "large"], "B": ["small", "large"]}
    homes = [{"from": "a", "to": "A", "unit_cost": {"traffic": 0.01}}, {"from": "b", "to": "B"}]
    stages = {
        "small": {"cost": 1, "provides": {"traffic": 200}},
        "large": {"cost": 5, "provides": {"traffic": provides}},
    }
    return {
        "nodes": list("ABab"),
        "demands": [{"from": "a", "to": "b", "volume": 80}],
        "access": {"stages": stages, "levels": [{"name": "core", "sites": sites, "connections": homes}]},
    }


@pytest.mark.parametrize(("provides", "status", "costs"), [(700, 0, [11.6, 13.2, 16.4]), (400, 3, [11.6, 13.2])])
def test_hubs_are_planned_for_the_last_year_and_kept(roadmap, tmp_path, capsys, provides, status, costs):
    assert roadmap(*DOUBLING, **with_hubs(provides)) == status
    assert "hubs are planned for the last year and kept" in capsys.readouterr().out
    assert [plan.access.objective for plan in plans(tmp_path)] == pytest.approx(costs)
    assert all(plan.access.levels[0].stages == {"A": "large", "B": "large"} for plan in plans(tmp_path))


def test_a_single_hub_needs_no_backbone(roadmap, tmp_path):
    sections = with_hubs(2000)
    sections["access"]["levels"][0]["connections"][1]["to"] = "A"
    assert roadmap(*DOUBLING, **sections) == 0
    assert spending(tmp_path) == [0, 0, 0]


def test_hubs_serve_a_peak_before_the_last_year():
    today = line(**with_hubs(700))
    forecasts = [today.replace(demands=[{"from": "a", "to": "b", "volume": volume}]) for volume in (300, 100)]
    result = netdesign.plan_roadmap(today, forecasts=forecasts, threads=1)
    assert [year.plan.access.levels[0].stages["A"] for year in result.years] == ["large", "large"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "give the traffic to come"),
        ("--growth 30%", "needs the number of years"),
        ("--growth 30% --years 0", "from 1 to 30"),
        ("--growth 30% --years 2030", "from 1 to 30"),
        ("--growth fast --years 3", "the growth is a factor"),
        ("--growth 1e6 --years 30", "cannot grow"),
        ("--growth 30% --years 3 --discount 8", "write 8%"),
        ("--growth 30% --years 3 --discount -1%", "at least 0%"),
        ("--growth 30% --years 3 --price-fall 100%", "under 100%"),
        ("--growth 30% --years 3 --price-fall nan", "under 100%"),
        ("--growth 30% --years 3 --budget 1 --budget 2", "2 budgets for 3 years"),
        ("--growth 30% --years 3 --budget -1", "at least 0"),
        ("--growth 30% --years 3 --time-limit 0", "positive"),
        ("--growth 30% --years 3 -o line.yaml", "needs a folder"),
        ("--growth 30% --years 3 -o line.yaml/out", "cannot be written"),
        ("--growth 30% --forecast good.csv", "not both"),
        ("--forecast good.csv --years 2", "2 years cannot be planned with 1 forecast"),
        ("--forecast good.csv --forecast none.csv", "none.csv"),
        ("--forecast good.csv --forecast stranger.csv", "stranger.csv:2"),
        ("--forecast good.csv --forecast zero.csv", "year 2: it holds no traffic"),
    ],
)
def test_bad_input_is_refused_before_any_solve(roadmap, tmp_path, capsys, monkeypatch, flags, cause):
    for name, row in (("good", "A,B,1"), ("stranger", "A,C,1"), ("zero", "A,B,0")):
        (tmp_path / f"{name}.csv").write_text(f"from,to,volume\n{row}\n")
    monkeypatch.delattr(Solver, "begin")
    assert roadmap(*flags.split()) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
