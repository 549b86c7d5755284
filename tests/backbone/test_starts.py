"""A valid start bounds the result, and one that does not fit is repaired or dropped, with a note."""

import threading

import pytest

import netdesign
from netdesign import Plan
from netdesign.scenario import build_scenario
from netdesign.sdk.backbone import Method
from tests.verify.samples import sample, square

IDLE = type("Idle", (Method,), {"name": "idle", "run": lambda *_: None})


def ring(links=("AB", "BC", "CA"), volume=8, **sections):
    """One `large` is dearer than two `small`, so no optimum needs it."""
    small, large = {"at": "link", "capacity": 10, "cost": 1}, {"at": "link", "capacity": 20, "cost": 3}
    data = {
        "nodes": list("ABC"),
        "links": [{"id": "".join(sorted(ends)), "ends": list(ends)} for ends in links],
        "demands": [{"from": "A", "to": "B", "volume": volume}],
        "hardware": {"components": {"small": small, "large": large}},
        "failures": {},
        "routing": {"symmetric": False},
    }
    return build_scenario(data | sections)


def detour(part="small"):
    """From A to B by way of C."""
    links = {"BC": {"weight": [2, 3], "components": {part: 1}}, "AC": {"weight": [4, 5], "components": {part: 1}}}
    return Plan(scenario=ring(), backbone={"status": "feasible", "links": links})


def without_search(scenario, start, **settings):
    """All that this result has comes from the start."""
    settings = {"threads": 1, "work_limit": 5, "prefer": "none"} | settings
    return netdesign.solve(scenario, start=start, plugins=[IDLE], method="idle", **settings).backbone


@pytest.mark.parametrize(
    ("scenario", "start", "objective", "words"),
    [
        (ring(), detour(), 2, "is valid, with a cost of 2"),
        (ring(), detour("large"), 6, "is valid, with a cost of 6"),
        (ring(("AB", "CB", "AC"), routing={"symmetric": False, "max_weight": 5}), detour(), 2, "is valid"),
        (ring(volume=15), detour(), 4, "(it overloads a link, or breaks a constraint), and was repaired"),
        (ring(routing={}), detour(), 2, "`symmetric`"),
        (ring(), detour("huge"), 2, "no huge at BC"),
        (ring(("AB", "BC")), detour(), 1, "no link AC"),
        (ring(failures={"links": "all"}), detour(), 3, "(it leaves demands without a path), and was repaired"),
        (ring(("AB",)), detour(), None, "none of the backbone's links, and was dropped"),
        (ring(routing={"max_hops": 1}), Plan(scenario=ring()), None, "the start has no backbone design"),
    ],
)
def test_a_start_is_taken_repaired_or_dropped(scenario, start, objective, words):
    notes = []
    assert without_search(scenario, start, on_notice=notes.append).objective == objective
    assert words in "\n".join(notes)


def test_a_start_that_cannot_be_repaired_is_dropped_and_the_search_goes_on():
    start = Plan.model_validate(sample("new weights"))
    plan = netdesign.solve(build_scenario(square()), start=start, max_changes=0, threads=1, work_limit=1).backbone
    assert (plan.status, plan.before.changed_links) == ("optimal", ())
    assert any("and was dropped" in note for note in plan.notices)


def test_the_claims_of_a_start_are_not_believed():
    start = detour()
    forged = start.backbone.model_copy(update={"status": "optimal", "objective": 0.5, "bound": 2})
    plan = netdesign.solve(ring(), start=start.model_copy(update={"backbone": forged}), threads=1, work_limit=5)
    assert (plan.backbone.status, plan.backbone.objective) == ("optimal", 1)


def test_a_start_holds_for_a_target_and_for_a_run_cancelled_at_once():
    start, scenario = Plan.model_validate(sample("a target")), build_scenario(square())
    found = without_search(scenario, start, target_utilization=1.0)
    assert found.fewest_changes.changes <= start.backbone.fewest_changes.changes
    (cancel := threading.Event()).set()
    assert without_search(scenario, start, cancel=cancel).objective <= start.backbone.objective


def test_a_start_keeps_its_hubs_where_cheaper_ones_cost_more_in_all():
    """The hub `far` saves 1 in access, and costs 9 more to connect."""

    def scenario(*sites):
        level = {"name": "core", "sites": {site: {"hub": {"cost": cost}} for site, cost in sites}, "connect": {}}
        return {
            "nodes": ["town", "near", "far", {"id": "uplink", "backbone": True}],
            "links": [{"ends": ["near", "uplink"], "length": 1}, {"ends": ["far", "uplink"], "length": 10}],
            "demands": [{"from": "town", "to": "uplink", "volume": 1}],
            "hardware": {"components": {"line": {"at": "link", "capacity": 1, "cost_per_length": 1}}},
            "failures": {},
            "access": {"stages": {"hub": {"provides": {"traffic": 1}}}, "levels": [level]},
        }

    def costs(data, **settings):
        plan = netdesign.solve(build_scenario(data), threads=1, work_limit=5, **settings)
        return plan, (plan.access.objective, plan.access.bound, plan.backbone.objective)

    start, _ = costs(scenario(("near", 2)))
    both = scenario(("near", 2), ("far", 1))
    assert costs(both)[1] == (1, 1, 10)
    assert costs(both, start=start)[1] == (2, 1, 1)


def test_slack_gives_up_nothing_of_a_valid_start():
    start = Plan.model_validate(sample("a target"))
    settings = {"prefer": "changes", "slack": 1, "threads": 1, "work_limit": 1}
    alone = netdesign.solve(build_scenario(square()), **settings).backbone
    started = netdesign.solve(build_scenario(square()), start=start, **settings).backbone
    assert started.objective <= start.backbone.objective < alone.objective


def test_a_start_with_a_safe_rollout_outlasts_a_cancelled_run():
    scenario, settings = build_scenario(square()), {"safe_rollout": True, "threads": 1, "work_limit": 1}
    start = netdesign.solve(scenario, prefer="delay", **settings)
    assert len(start.backbone.rollout) > 1
    (cancel := threading.Event()).set()
    result = netdesign.solve(scenario, start=start, cancel=cancel, **settings).backbone
    assert result.objective == start.backbone.objective < result.before.objective
