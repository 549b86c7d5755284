"""Every backbone feature goes through the years whole, and each year's plan passes `verify`."""

import os
import random
from types import SimpleNamespace

import pytest

import netdesign
from netdesign.api.planning import new_registry
from netdesign.roadmap.findings import Findings
from netdesign.roadmap.horizon import Course, Horizon
from netdesign.roadmap.preferring import seek_preferences
from netdesign.roadmap.schedule import Scheduler
from netdesign.roadmap.search import Search
from netdesign.roadmap.terms import Terms
from netdesign.scenario import build_scenario
from netdesign.scenario.growth import grown
from tests import differential

SEEDS = range(*map(int, os.environ.get("ROADMAP_SEEDS", "0 4").split()))
FEATURES = [
    differential._fail_members,
    differential.add_a_lan,
    differential.with_failover,
    differential._drain_a_link,
    differential.refuse_transit,
    differential.with_maintenance,
    differential.close_a_direction,
]
CARRIED = {"weight", "components"}


def with_room_to_grow(seed):
    rng = random.Random(seed)
    data = differential._features(rng, seed)
    for number, add in enumerate(FEATURES):
        if number == seed % len(FEATURES) or rng.random() < 0.15:
            add(rng, data)
    components = data.setdefault("hardware", {}).setdefault("components", {})
    components.setdefault("small", {"at": "link", "capacity": 7, "cost": 3})["max"] = 6
    return build_scenario(data | {"slack": rng.choice([0, 0, 0.1])})


def rest(scenario):
    """All but the traffic, the hardware and the weights."""
    places = {"nodes": {"__all__": CARRIED}, "links": {"__all__": CARRIED}}
    return scenario.model_dump(exclude=places | dict.fromkeys(("demands", "matrices", "hardware", "objective"), True))


@pytest.mark.parametrize("seed", SEEDS)
def test_each_year_is_a_plan_on_top_of_the_one_before(seed, tmp_path):
    today, plugins = with_room_to_grow(seed), [differential.KeepOff]
    roadmap = netdesign.plan_roadmap(
        today, growth=1.3, years=2, threads=1, work_limit=8, plugins=plugins, folder=tmp_path
    )
    assert roadmap.years or roadmap.status == "infeasible"
    before = None
    for year in roadmap.years:
        plan = netdesign.load_plan(tmp_path / f"year-{year.year}.plan.json")
        assert netdesign.verify_plan(plan, plugins=plugins) == []
        assert rest(plan.scenario) == rest(today)
        for link in plan.scenario.links if before else ():
            if held := before.links.get(link.name):
                installed = {
                    name: part.installed for name, part in plan.scenario.offered(link).items() if part.installed
                }
                assert (link.weight, installed) == (held.weight, held.components)
        before = plan.backbone
    assert all(roadmap.total <= total + 1e-9 for total in (roadmap.year_after_year, roadmap.last_year_first) if total)


def test_a_bundle_is_sized_for_the_loss_of_a_member():
    scenario = build_scenario(
        {
            "nodes": ["A", "B"],
            "links": [{"id": "ab", "ends": ["A", "B"], "capacity": 200, "members": 2, "weight": 1}],
            "demands": [{"from": "A", "to": "B", "volume": 70}],
            "hardware": {"components": {"wave": {"at": "link", "capacity": 100, "cost": 10}}},
            "failures": {"members": "all"},
        }
    )
    roadmap = netdesign.plan_roadmap(scenario, growth=2, years=3, budget=20, threads=1)
    assert [year.spending for year in roadmap.years] == [10, 20, 20]  # 140, 280 and 560 need 3, 4 and 7 members
    assert roadmap.runs_out == {"ab": 1}
    assert "member" in roadmap.years[0].reasons[0]
    assert "140.0%" in roadmap.years[0].reasons[0]


def test_purchases_are_put_off_even_if_no_search_gets_anywhere(monkeypatch):
    """As on a large network with a short limit: only the last year is solved, and no MIP over the years ends."""
    monkeypatch.setattr(Search, "_try", lambda *_, **__: None)
    monkeypatch.setattr(Scheduler, "cheapest", lambda *_, **__: Course())
    parts = {
        "wave": {"at": "link", "capacity": 100, "cost": 10, "uses": {"ports": 1}},
        "card": {"at": "node", "cost": 1, "provides": {"ports": 2}},
    }
    scenario = build_scenario(
        {
            "nodes": ["A", "B"],
            "links": [{"ends": ["A", "B"], "capacity": 100, "weight": 1}],
            "demands": [{"from": "A", "to": "B", "volume": 40}],
            "hardware": {"resources": {"ports": "node"}, "components": parts},
            "failures": "none",
            "load_groups": [{"name": "all", "max": 0.5}],
        }
    )
    roadmap = netdesign.plan_roadmap(scenario, growth=2, years=3, threads=1)
    assert roadmap.last_year_first == pytest.approx(12 + 22 / 1.08 + 32 / 1.08**2)  # 1, 3 and 6 waves


@pytest.mark.parametrize(("slack", "spending"), [(0.07, [0, 10]), (0.09, [10, 0])])
def test_the_slack_is_spent_on_the_roadmap_with_fewer_changes(slack, spending):
    """Two changes put the wave off by a year, which saves 8%."""
    scenario = build_scenario(
        {
            "nodes": ["A", "B"],
            "links": [
                {"id": "used", "ends": ["A", "B"], "capacity": 100, "weight": 1},
                {"id": "idle", "ends": ["A", "B"], "capacity": 100, "weight": 2, "components": []},
            ],
            "demands": [{"from": "A", "to": "B", "volume": 80}],
            "hardware": {"components": {"wave": {"at": "link", "capacity": 300, "cost": 10}}},
            "routing": {"mode": "ecmp"},
            "slack": slack,
            "failures": "none",
        }
    )

    horizon = Horizon([grown(scenario, 2), grown(scenario, 4)], Terms(0.08, 0, (None, None)), new_registry(), 1)

    def design(idle_weight, waves):
        links = {"used": {"weight": (1, 1), "components": {"wave": waves}}, "idle": {"weight": (idle_weight,) * 2}}
        return horizon.design(netdesign.BackbonePlan(status="feasible", links=links))

    found = Findings(horizon)
    for designs in ([design(2, 1), design(2, 1)], [design(1, 0), design(2, 1)]):
        assert len(found.consider(horizon.course(designs))) == 2
    seek_preferences(horizon, found, SimpleNamespace(left=0, shortest=1, has_time=lambda _: False))
    assert [solution.objective for solution in found.best.solutions] == spending
