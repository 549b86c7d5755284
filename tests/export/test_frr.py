"""The exported configurations on real routers."""

from collections import defaultdict

import pytest

from netdesign import BackbonePlan, evaluate, export_plan
from tests.export.lab import Lab, why_not
from tests.export.samples import cube_plan, failed_links, next_hops, rows_of, weights_of


def plan_for(protocol, mode):
    """FRR's isisd mixes up parallel links of unequal metrics; the exporter warns of that."""
    return cube_plan(mode) if protocol == "ospf" else cube_plan(mode, parallel=False)


@pytest.fixture(scope="module")
def lab(request):
    if reason := why_not():
        pytest.skip(reason)
    with Lab(plan_for(request.param, "single-path").scenario, request.param) as routers:
        routers.start()
        yield routers


def scaled(plan, factor):
    """The same routing with metrics that IS-IS carries only in the wide style."""
    links = {
        name: link.model_copy(update={"weight": tuple(factor * weight for weight in link.weight)})
        for name, link in plan.backbone.links.items()
    }
    backbone = BackbonePlan(status="feasible", objective=plan.backbone.objective, links=links)
    routing = plan.scenario.routing.model_copy(update={"max_weight": factor * plan.scenario.routing.max_weight})
    return plan.model_copy(update={"backbone": backbone, "scenario": plan.scenario.replace(routing=routing)})


@pytest.mark.parametrize("mode", ["single-path", "ecmp"])
@pytest.mark.parametrize("lab", ["ospf", "isis"], indirect=True)
def test_routers_choose_the_planned_next_hops(lab, mode, tmp_path):
    plan = scaled(plan_for(lab.protocol, mode), 70)
    options = {"metric_style": "wide", "process": "1"} if lab.protocol == "isis" else {}
    export_plan(plan, tmp_path / "frr", format="frr", protocol=lab.protocol, options=options)
    export_plan(plan, tmp_path / "paths.csv", format="csv", options={"states": "all"})
    in_plan = defaultdict(lambda: defaultdict(set))
    for row in rows_of(tmp_path / "paths.csv"):
        in_plan[row["state"]][row["hop_from"], row["to"]].add(row["link"])
    assert any(len(links) > 1 for links in in_plan["normal"].values()) == (mode == "ecmp")
    assert in_plan["normal"] != next_hops(plan.scenario, dict.fromkeys(lab.links, (10, 10))), "defaults must not pass"
    if lab.protocol == "isis" and mode == "single-path":  # the routers are narrow until then
        for stage in sorted((tmp_path / "frr" / "first").iterdir()):
            lab.load(stage)
    lab.load(tmp_path / "frr")
    failures = [summary.state for summary in evaluate(plan).states if in_plan[summary.state] != in_plan["normal"]]
    worst = [next(state for state in failures if state.startswith(kind)) for kind in ("link:", "srlg:", "node:")]
    down = set()
    for state in ["normal", *worst, "normal"]:
        assert in_plan[state] == next_hops(plan.scenario, weights_of(plan), state)
        was, down = down, failed_links(plan.scenario, state)
        lab.switch(was - down, "up")
        lab.switch(down, "down")
        lab.expect(in_plan[state])


@pytest.mark.parametrize("lab", ["ospf"], indirect=True)
def test_steps_lead_to_the_plan_and_their_undo_back_to_today(lab, tmp_path):
    plan = plan_for("ospf", "single-path")
    export_plan(plan, tmp_path / "all", format="frr")
    export_plan(plan, tmp_path, format="frr", steps=True)
    today = next_hops(plan.scenario, {link.name: link.weight for link in plan.scenario.links})
    planned = next_hops(plan.scenario, weights_of(plan))
    assert today != planned
    lab.load(tmp_path / "all")
    for kind, outcome in (("undo", today), ("apply", planned)):
        for step in sorted((tmp_path / kind).iterdir(), reverse=kind == "undo"):
            lab.load(step)
        lab.expect(outcome)
