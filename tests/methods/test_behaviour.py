"""Helper plugins, the restricted big-M, the hybrid, and refusals."""

import itertools

import pytest

import netdesign
from netdesign.cli import main
from netdesign.errors import InputError
from netdesign.scenario import build_scenario
from netdesign.sdk.backbone import Separator
from netdesign_plugins.methods.reference.tree_dp import method, tables
from tests.data import ROOT
from tests.methods.networks import few_demands, solved

HELPERS = {
    "single-path": {"transit", "cycle", "subpaths", "node-precedence", "rounded-weights"},
    "ecmp": {"single-node", "two-nodes", "short-paths", "least-share", "weight-adjustment", "total-load"},
}


def called(plan):
    return {name for name, record in plan.backbone.plugins.items() if record.calls}


@pytest.mark.parametrize("mode", HELPERS)
def test_helpers_can_be_turned_off_while_the_method_stays_on(mode):
    scenario, helpers = few_demands(4, nodes=6, chords=3, demands=9, mode=mode, symmetric=True), HELPERS[mode]
    one = min(helpers)
    assert called(solved(scenario, "compact", work_limit=0.6)) == {"compact", *helpers}
    assert called(solved(scenario, "compact", work_limit=0.6, disable=[one])) == {"compact", *helpers} - {one}
    assert called(solved(scenario, "compact", work_limit=0.6, no_plugins=True)) == {"compact"}
    assert called(solved(scenario, "branch-and-cut", work_limit=0.3)) & helpers <= {"subpaths"}


def test_a_helper_that_raises_is_named_and_the_solve_goes_on():
    class Broken(Separator):
        name, serves, priority = "broken", ("compact",), 1000

        def separate(self, point, task):
            raise RuntimeError("no cut today")

    scenario = few_demands(4, nodes=6, chords=3, demands=9, symmetric=True)
    result = netdesign.solve(scenario, method="compact", plugins=[Broken], threads=1, work_limit=60).backbone
    assert result.status == "optimal"
    assert "no cut today" in result.plugins["broken"].error


def detour():
    """The narrow link from a to e is avoided only if its weight is at least 5."""
    links = [{"ends": list(ends), "capacity": 10} for ends in ("ab", "bc", "cd", "de")]
    links.append({"ends": ["a", "e"], "capacity": 1})
    demands = [{"from": "a", "to": "e", "volume": 1}]
    return build_scenario({"nodes": list("abcde"), "links": links, "demands": demands, "failures": {}})


def test_a_small_big_m_says_so_and_proves_nothing():
    result = solved(detour(), "compact", no_plugins=True, options={"compact": {"max_weight": 3}}).backbone
    assert (result.status, result.bound) == ("feasible", 0)
    assert result.objective == pytest.approx(1)
    assert "proves no bound" in result.notices[0]
    whole = solved(detour(), "compact", no_plugins=True).backbone
    assert (whole.status, whole.objective) == ("optimal", pytest.approx(0.1))


@pytest.mark.parametrize("seed", range(4))
def test_the_hybrid_hands_over_when_time_or_room_runs_out(seed, monkeypatch):
    scenario = few_demands(seed, nodes=9, chords=4, demands=6, symmetric=True)
    optimum = solved(scenario, "branch-and-cut", no_plugins=True).backbone.objective
    if seed % 2:
        monkeypatch.setattr(tables, "MOST_ENTRIES", 20)
    options = {"tree-dp": {"share": 0.5 if seed % 2 else 1e-4}}
    result = solved(scenario, "tree-dp", no_plugins=True, options=options).backbone
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
    assert "branch-and-cut goes on" in result.notices[-1]
    assert result.plugins[method.RuledOut.name].calls


def test_the_program_alone_claims_nothing_when_it_is_stopped(monkeypatch):
    monkeypatch.setattr(tables, "MOST_ENTRIES", 2)
    scenario = few_demands(1, nodes=9, chords=4, demands=6, symmetric=True)
    result = solved(scenario, "tree-dp", no_plugins=True, options={"tree-dp": {"hybrid": False}}).backbone
    assert not result.bound
    assert "a table has over 2 entries" in result.notices[0]


def clique(nodes, demands):
    names = [f"n{k}" for k in range(nodes)]
    links = [{"ends": ends, "capacity": 1} for ends in itertools.combinations(names, 2)]
    rows = [{"from": s, "to": t, "volume": 1} for s, t in itertools.islice(itertools.combinations(names, 2), demands)]
    return build_scenario({"nodes": names, "links": links, "demands": rows, "failures": {}})


@pytest.mark.parametrize(
    ("name", "scenario", "flags", "cause"),
    [
        ("tree-dp", clique(7, 2), {}, "width 6, and the limit is 4"),
        ("tree-dp", clique(6, 13), {}, "13 node pairs to route, and the limit is 12"),
        ("tree-dp", clique(5, 10), {}, "a table could have"),
        ("tree-dp", clique(4, 2), {"routing": "ecmp"}, "single paths"),
        ("tree-dp", clique(4, 2), {"failures": "links"}, "without failures"),
        ("compact", clique(16, 100), {"failures": "all"}, "variables"),
    ],
)
def test_inputs_past_a_limit_are_refused(name, scenario, flags, cause):
    with pytest.raises(InputError, match=cause):
        solved(scenario, name, **flags)


@pytest.mark.parametrize("name", ["tree-dp", "hill-hopping"])
def test_a_refusal_exits_with_2(name, monkeypatch, capsys):
    scenario = str(ROOT / "scenarios" / "five-node.yaml")
    monkeypatch.setattr("sys.argv", ["netdesign", "plan", "backbone", scenario, "--method", name])
    with pytest.raises(SystemExit) as stop:
        main()
    assert stop.value.code == 2
    assert "does not support this scenario" in capsys.readouterr().err
