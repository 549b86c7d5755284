"""A drained link keeps its weight, is no change, and carries nothing while there is a way round."""

import pytest

import netdesign
from netdesign.formats.assembly.review import remarks
from netdesign.scenario import build_scenario
from netdesign.sdk import FIRST_RELEASE, Feature
from netdesign.sdk.exporters import Exporter
from netdesign.sdk.testing import check_separator
from netdesign_plugins.separators import Connectivity, CutSets
from tests.differential import judge

QUICK = {"work_limit": 1, "threads": 1}


def square(drained=None, **changes):
    """The drained diagonal is the widest link, so large enough weights on the others would halve the utilization."""
    links = [
        {"id": "ab", "ends": ["A", "B"], "capacity": 100, "weight": 10},
        {"id": "bc", "ends": ["B", "C"], "capacity": 100, "weight": 10},
        {"id": "ac", "ends": ["A", "C"], "capacity": 400, "weight": 65535, "drained": True} | (drained or {}),
        {"id": "ad", "ends": ["A", "D"], "capacity": 200, "weight": 20},
        {"id": "dc", "ends": ["D", "C"], "capacity": 200, "weight": 20},
    ]
    demands = [{"from": "A", "to": "C", "volume": 90}]
    return build_scenario({"nodes": list("ABCD"), "links": links, "demands": demands, "failures": "none"} | changes)


@pytest.mark.parametrize("no_plugins", [False, True])
@pytest.mark.parametrize(
    ("changes", "optimum"),
    [({}, 0.45), ({"failures": {"links": "all"}}, 0.9), ({"routing": {"mode": "ecmp", "max_weight": 20}}, 0.45)],
)
def test_it_is_not_planned_back_into_service(changes, optimum, no_plugins):
    plan = netdesign.solve(square(**changes), no_plugins=no_plugins, **QUICK)
    result = plan.backbone
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
    assert (result.links["ac"].weight, result.links["ac"].peak_load) == ((65535, 65535), (0, 0))
    assert "ac" not in result.before.changed_links
    assert netdesign.verify_plan(plan) == []


def test_the_certificate_leaves_its_capacity_out():
    result = netdesign.solve(square(routing={"mode": "ecmp"}), **QUICK).backbone
    assert result.certificate.bound == pytest.approx(90 / 300)


def test_it_is_the_last_resort():
    plan = netdesign.solve(square(failures={"nodes": ["B"], "maintenance": ["ad"]}), **QUICK)
    assert plan.backbone.links["ac"].peak_load == (90, 0)
    assert plan.backbone.links["ac"].peak_state[0] == "link:ad+node:B"
    assert netdesign.verify_plan(plan) == []


@pytest.mark.parametrize("separator", [Connectivity, CutSets])
def test_cuts_count_on_it_in_the_failures_that_need_it(separator):
    """A second line on `ab` and on `old` survives all. No design needs the dear `new`."""
    links = [
        {"id": "ab", "ends": ["A", "B"], "capacity": 10},
        {"id": "old", "ends": ["A", "B"], "capacity": 10, "weight": 65535, "drained": True},
        {"id": "new", "ends": ["A", "B"], "components": {"line": {"cost": 9}}},
    ]
    data = {"nodes": ["A", "B"], "links": links, "demands": [{"from": "A", "to": "B", "volume": 15}]}
    data["hardware"] = {"components": {"line": {"at": "link", "capacity": 10, "cost": 1, "max": 2}}}
    check_separator(separator, [build_scenario(data | {"failures": {"links": "all"}})])


@pytest.mark.parametrize(
    "changes",
    [{"nodes": [{"id": "A", "transit": False}, *"BCD"]}, {"drained": {"weight": [65535, 16777215]}}],
    ids=["without transit", "half unused"],
)
def test_it_stays_idle_beside_the_rules_of_forwarding(changes):
    plan = netdesign.solve(square(**changes), **QUICK)
    assert (plan.backbone.status, plan.backbone.objective) == ("optimal", pytest.approx(0.45))
    assert netdesign.verify_plan(plan) == []
    raised = {name: link.model_copy(update={"weight": (40000, 40000)}) for name, link in plan.backbone.links.items()}
    raised["ac"] = plan.backbone.links["ac"]
    drawn = plan.model_copy(update={"backbone": plan.backbone.model_copy(update={"links": raised})})
    assert netdesign.evaluate(drawn).loads()["ac"] == (90, 0)
    assert any("the drained link ac carries traffic" in fault for fault in netdesign.verify_plan(drawn))


def test_a_way_through_a_router_without_transit_is_no_way_round():
    nodes = ["A", {"id": "B", "transit": False}, "C", {"id": "D", "transit": False}]
    plan = netdesign.solve(square(nodes=nodes), **QUICK)
    assert plan.backbone.links["ac"].load == (90, 0)
    assert netdesign.verify_plan(plan) == []


def with_delays(**routing):
    """The drained link takes 1, the way by B takes 2, and the wider one by D takes 4."""
    data = square().to_data()
    for link in data["links"]:
        link["delay"] = 2 if "D" in link["ends"] else 1
    return build_scenario(data | {"routing": routing})


@pytest.mark.parametrize(("stretch", "optimum"), [(1, 0.9), (2, 0.45)])
def test_stretch_is_not_measured_against_it(stretch, optimum):
    plan = netdesign.solve(with_delays(max_stretch=stretch), **QUICK)
    assert (plan.backbone.status, plan.backbone.objective) == ("optimal", pytest.approx(optimum))
    assert netdesign.evaluate(plan).delay.stretched()[0].stretch == stretch
    assert netdesign.verify_plan(plan) == []


def test_the_reason_for_no_plan_names_it():
    too_slow = netdesign.solve(with_delays(max_delay=1.5), **QUICK).backbone
    assert too_slow.reason.endswith("a delay of 2; drained links that have a way round carry nothing (ac)")

    # Each way round has room for one of the two demands, but single paths to C cannot part at A.
    demands = [{"from": "A", "to": "C", "volume": 150}, {"from": "E", "to": "C", "volume": 100}]
    data = square(load_groups=[{"name": "all", "max": 1}]).to_data()
    data["nodes"].append("E")
    data["links"].append({"ends": ["E", "A"], "capacity": 100})
    too_full = netdesign.solve(build_scenario(data | {"demands": demands}), **QUICK).backbone
    assert too_full.reason.startswith("the traffic does not fit while links are drained")


def with_weights(plan, **weights):
    links = {name: {"weight": [weights.get(name, link.weight[0])] * 2} for name, link in plan.backbone.links.items()}
    bare = type(plan.backbone).model_validate({"status": "feasible", "links": links})
    return plan.model_copy(update={"backbone": bare})


def test_verify_refuses_another_weight_and_traffic_on_it():
    plan = netdesign.solve(square(), **QUICK)
    lowered = netdesign.verify_plan(with_weights(plan, ac=500))
    assert "backbone: link ac is drained at [65535, 65535], but has [500, 500]" in lowered
    drawn = netdesign.verify_plan(with_weights(plan, **dict.fromkeys(("ab", "bc", "ad", "dc"), 40000)))
    assert "backbone: in state normal, the drained link ac carries traffic that has a way round" in drawn


def test_exports_leave_it_alone_or_say_why_not(tmp_path):
    plan = netdesign.solve(square(), **QUICK)
    netdesign.export_plan(plan, tmp_path / "all", format="frr")
    configuration = (tmp_path / "all" / "A.conf").read_text()
    assert "link ac to C is costed out, and is left as it is" in configuration
    assert configuration.count("ip ospf cost") == 2
    netdesign.export_plan(plan, tmp_path / "steps", format="frr", steps=True)
    assert not any("interface of link ac" in file.read_text() for file in (tmp_path / "steps").rglob("*.conf"))
    with pytest.raises(netdesign.InputError, match="link ac is drained at the weight 65535"):
        netdesign.export_plan(plan, tmp_path / "narrow", format="frr", protocol="isis-narrow")


def test_an_exporter_of_metrics_that_does_not_know_it_gets_a_note(tmp_path):
    class Metrics(Exporter):
        name, protocol = "metrics", "ospf"

        def export(self, job):
            return str([way.weight for way in job.evaluation.directions])

    class Aware(Metrics):
        name, understands = "aware", FIRST_RELEASE | {Feature.DRAINED}

    plan, notes = netdesign.solve(square(), **QUICK), []
    for kind in (Metrics, Aware):
        netdesign.export_plan(plan, tmp_path / "x", format=kind.name, plugins=[kind], on_notice=notes.append)
    assert [note.partition(":")[0] for note in notes] == ["exporter 'metrics' does not understand drained links"]


def test_graphml_keeps_it_and_the_buildings(tmp_path):
    plan = netdesign.solve(square(nodes=[{"id": "A", "pop": "west"}, *"BCD"]), **QUICK)
    again = netdesign.load(*netdesign.export_plan(plan, tmp_path / "a.graphml", format="graphml"))
    assert [link.name for link in again.links if link.drained] == ["ac"]
    assert again.node("A").pop == "west"


def test_the_weight_alone_gets_a_note():
    assert any("looks drained: ac (weight 65535)" in remark for remark in remarks(square({"drained": False})))
    assert not any("drained" in remark for remark in remarks(square()))


@pytest.mark.parametrize(("weight", "cause"), [(None, "needs the `weight`"), ([65535, 10], "differ by direction")])
def test_a_weight_that_cannot_be_kept_is_an_error(weight, cause):
    with pytest.raises(netdesign.InputError, match=rf"links\[2\].*{cause}"):
        square({"weight": weight})


@pytest.mark.parametrize("seed", range(4))
def test_no_method_gives_a_false_answer(seed):
    assert judge(seed, cases=3, always={"drained"}).faults == []
