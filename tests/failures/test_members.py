"""When a member of a bundle fails, the link keeps its traffic and loses its largest member."""

import pytest

import netdesign
from netdesign.formats.assembly.review import remarks
from netdesign.scenario import build_scenario
from tests.differential import judge
from tests.tiny import assert_agrees, enumerated_optimum, tiny_scenario

QUICK = {"work_limit": 1, "threads": 1}


def triangle(direct=None, **changes):
    """The direct link is the wider way until it loses one of its two members."""
    links = [
        {"id": "ab", "ends": ["A", "B"], "capacity": 200, "members": 2, "weight": 10} | (direct or {}),
        {"id": "ac", "ends": ["A", "C"], "capacity": 160, "members": 4, "weight": 10},
        {"id": "cb", "ends": ["C", "B"], "capacity": 150, "weight": 10},
    ]
    demands = [{"from": "A", "to": "B", "volume": 90}]
    data = {"nodes": list("ABC"), "links": links, "demands": demands, "failures": {"members": "all"}}
    return build_scenario(data | changes)


def one_link(volume, components, **changes):
    data = {
        "nodes": list("AB"),
        "links": [{"id": "ab", "ends": ["A", "B"]}],
        "demands": [{"from": "A", "to": "B", "volume": volume}],
        "hardware": {"components": {name: {"at": "link"} | part for name, part in components.items()}},
        "failures": {"members": "all"},
    }
    return build_scenario(data | changes)


def by_state(evaluation):
    return {state.state: pytest.approx(state.utilization) for state in evaluation.states}


def test_evaluate_keeps_the_paths_and_lowers_the_capacity():
    evaluation = netdesign.evaluate(triangle())
    assert by_state(evaluation) == {"normal": 0.45, "member:ab": 0.9, "member:ac": 0.45}
    assert evaluation.loads("member:ab") == evaluation.loads()
    assert evaluation.directions[0].peak_state == "member:ab"
    assert evaluation.growth == pytest.approx(1 / 0.9)


def test_a_member_fails_during_maintenance():
    evaluation = netdesign.evaluate(triangle(failures={"members": "all", "maintenance": ["ab"]}))
    assert by_state(evaluation)["link:ab+member:ac"] == 90 / 120
    assert "link:ab+member:ab" not in by_state(evaluation)


def test_what_if_names_a_member():
    assert netdesign.evaluate(triangle(failures="none"), fail=["member:ab"]).peak_utilization == pytest.approx(0.9)
    with pytest.raises(netdesign.InputError, match="link cb has only one member"):
        netdesign.evaluate(triangle(), fail=["member:cb"])


@pytest.mark.parametrize("settings", [{}, {"no_plugins": True}, {"method": "cp"}])
def test_the_plan_takes_the_way_that_keeps_more(settings):
    plan = netdesign.solve(triangle(), **QUICK | settings)
    assert (plan.backbone.status, plan.backbone.objective) == ("optimal", pytest.approx(90 / 120))
    assert netdesign.verify_plan(plan) == []


@pytest.mark.parametrize("method", ["search", "gradient"])
def test_the_searches_see_it_too(method):
    links = [
        {"id": "two", "ends": ["A", "B"], "capacity": 200, "members": 2},
        {"id": "nine", "ends": ["A", "B"], "capacity": 180, "members": 9},
    ]
    plan = netdesign.solve(triangle(nodes=list("AB"), links=links), method=method, **QUICK)
    assert plan.backbone.objective == pytest.approx(90 / 160)


def test_the_certificate_thins_all_bundles_at_once():
    plan = netdesign.solve(triangle(routing={"mode": "ecmp"}), **QUICK)
    assert plan.backbone.certificate.bound == pytest.approx(90 / (100 + 120))
    assert netdesign.verify_plan(plan) == []


SMALL, LARGE = {"capacity": 10, "cost": 3}, {"capacity": 40, "cost": 8}


@pytest.mark.parametrize("settings", [{}, {"no_plugins": True}, {"method": "search"}])
@pytest.mark.parametrize(
    ("volume", "large", "bought"),
    [
        (35, LARGE, {"large": 1}),  # a sole member has no failure of this kind
        (45, LARGE, {"small": 6}),  # without such failures: one of each
        (45, LARGE | {"installed": 1}, {"large": 2, "small": 1}),
        (75, LARGE, {"large": 3}),  # more than all traffic needs
        (15, {"capacity": 20, "cost": 7}, {"large": 1}),  # two small ones are cheaper, but need a third
    ],
)
def test_it_buys_the_cheapest_bundle_that_survives(volume, large, bought, settings):
    plan = netdesign.solve(one_link(volume, {"small": SMALL, "large": large}), prefer="none", **QUICK | settings)
    assert plan.backbone.links["ab"].components == bought
    assert plan.backbone.status == "optimal" or "method" in settings
    assert netdesign.verify_plan(plan) == []


@pytest.mark.parametrize("settings", [{}, {"no_plugins": True}, {"method": "search"}])
def test_more_hardware_can_be_worse(settings):
    scenario = one_link(8, {"small": SMALL | {"max": 1}, "large": LARGE | {"max": 1}}, objective="utilization")
    plan = netdesign.solve(scenario, **QUICK | settings)
    assert (plan.backbone.objective, plan.backbone.links["ab"].components) == (pytest.approx(0.2), {"large": 1})
    assert netdesign.verify_plan(plan) == []


def test_the_reason_for_no_design_names_the_members():
    result = netdesign.solve(one_link(25, {"small": SMALL | {"max": 3}}), **QUICK).backbone
    assert result.status == "infeasible"
    assert result.reason.startswith("if any bundle may lose a member, traffic of 25 must leave A")


def test_verify_refuses_a_plan_made_without_such_failures():
    plan = netdesign.solve(one_link(25, {"small": SMALL}, failures="none"), **QUICK)
    faults = netdesign.verify_plan(plan.model_copy(update={"scenario": one_link(25, {"small": SMALL})}))
    assert any("in state member:ab, link ab carries 25 from A on a capacity of 20" in fault for fault in faults)


@pytest.mark.parametrize(
    ("direct", "cause"),
    [({"members": 100_000}, "at most 256 members"), ({"members": 0}, ""), ({"capacity": 0}, "it has none")],
)
def test_members_that_make_no_sense_are_an_error(direct, cause):
    with pytest.raises(netdesign.InputError, match=rf"links\[0\]\.members.*{cause}"):
        triangle(direct)


def test_a_list_is_checked():
    with pytest.raises(netdesign.InputError, match=r"failures\.members\[0\]"):
        triangle(failures={"members": ["ba"]})
    assert any("several members: cb" in remark for remark in remarks(triangle(failures={"members": ["ab", "cb"]})))


@pytest.mark.parametrize("no_plugins", [False, True])
@pytest.mark.parametrize(("seed", "mode"), [(1, "ecmp"), (3, "single-path"), (6, "single-path"), (8, "ecmp")])
def test_the_optimum_is_that_of_enumeration(seed, mode, no_plugins):
    scenario = tiny_scenario(seed, mode, failures={"members": "all", "maintenance": ["l0"] * (seed % 2)})
    plan = netdesign.solve(scenario, no_plugins=no_plugins, prefer="none", work_limit=20, threads=1)
    assert_agrees(plan, enumerated_optimum(scenario))


@pytest.mark.parametrize("seed", range(3))
def test_no_method_gives_a_false_answer(seed):
    assert judge(seed, cases=3, always={"members"}).faults == []
