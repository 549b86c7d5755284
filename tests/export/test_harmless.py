"""A configuration changes the planned metrics and nothing else unless asked, guesses no process, and has an undo."""

import re

import pytest

from netdesign import InputError, Plan, export_plan
from netdesign.sdk.exporters import RouterExporter
from tests.export.samples import cube_plan, given_plan
from tests.export.test_configurations import VENDORS, commands, metrics

NAMED = {"interfaces": ["x", "y"]}


def exported(plan, folder, format, **arguments):
    """The commands of each file by its path without the suffix, and the notices."""
    notices = []
    files = export_plan(plan, folder, format=format, on_notice=notices.append, **arguments)
    return {str(file.relative_to(folder).with_suffix("")): commands(file) for file in files}, " ".join(notices)


def one_step(weight=70, today=5, **sections):
    plan = given_plan([("ab", weight)], [("a", "b", 50)], 0.5, extras=[NAMED | {"weight": today}], **sections)
    step = {"link": "L0", "before": [today] * 2, "after": [weight] * 2, "utilization": 0.5, "peak_utilization": 0.5}
    return Plan(scenario=plan.scenario, backbone=plan.backbone.model_dump() | {"rollout": [step]})


def fan(paths):
    """The widest split arises only once the direct link has failed."""
    links = [("ab", 1), *[("ab", 2)] * paths]
    return given_plan(links, [("a", "b", 50)], 0.5, routing={"mode": "ecmp"}, failures={"links": ["L0"]})


@pytest.mark.parametrize("steps", [False, True])
@pytest.mark.parametrize("protocol", ["ospf", "isis"])
@pytest.mark.parametrize("vendor", VENDORS)
def test_unasked_only_metrics_and_new_links_change(vendor, protocol, steps, tmp_path):
    files, _ = exported(cube_plan("ecmp"), tmp_path, vendor, protocol=protocol, steps=steps)
    context = r"interface \S+|exit|root|area 0|address-family ipv4 unicast|router \w+ <PLACEHOLDER for process>"
    change = r".*\b(cost|metric)( \d+)?( level-\d)?|(no )?shutdown|.* unit 0 disable"
    for lines in files.values():
        assert [line for line in lines if not re.fullmatch(f"{context}|{change}", line.strip())] == []
    if steps:
        assert {name.replace("apply/", "undo/") for name in files} == {name for name in files if "undo/" in name}


@pytest.mark.parametrize(("weight", "warned"), [(63, False), (64, True)])
def test_metrics_that_need_the_wide_style_say_so(weight, warned, tmp_path):
    _, notices = exported(one_step(weight), tmp_path, "frr", protocol="isis", steps=True)
    assert ("need the wide style" in notices) == warned
    assert ("NEEDS: wide metrics" in (tmp_path / "apply/01-L0/a.conf").read_text()) == warned


def test_narrow_routers_stay_narrow(tmp_path):
    plan = one_step(igp={"protocol": "isis", "metric_style": "narrow", "level": 2})
    files, notices = exported(plan, tmp_path, "frr")
    assert files["a"] == ["interface x", " isis metric level-2 1", "exit"] and "refitted" in notices
    with pytest.raises(InputError, match="narrow metrics allows at most 63"):
        exported(plan, tmp_path, "frr", protocol="isis", steps=True)


def test_the_style_changes_through_transition_before_any_metric(tmp_path):
    plan = one_step(igp={"protocol": "isis", "metric_style": "narrow", "process": "CORE"})
    files, _ = exported(plan, tmp_path, "frr", steps=True, options={"metric_style": "wide"})
    of_a = [(name.split("/")[:2], lines[:2]) for name, lines in sorted(files.items()) if name.endswith("/a")]
    assert of_a == [
        (["apply", "00-1-transition"], ["router isis CORE", " metric-style transition"]),
        (["apply", "00-2-wide"], ["router isis CORE", " metric-style wide"]),
        (["apply", "01-L0"], ["interface x", " isis metric 70"]),
        (["undo", "00-1-transition"], ["router isis CORE", " metric-style narrow"]),
        (["undo", "00-2-wide"], ["router isis CORE", " metric-style transition"]),
        (["undo", "01-L0"], ["interface x", " isis metric 5"]),
    ]


def test_wide_routers_are_not_taken_back_through_transition(tmp_path):
    files, notices = exported(one_step(today=900), tmp_path, "ios", protocol="isis", options={"metric_style": "wide"})
    assert "wide metrics already" in notices and "style" not in str(files)
    with pytest.raises(InputError, match="needs `--protocol isis`"):
        exported(one_step(), tmp_path, "ios", options={"metric_style": "wide"})


@pytest.mark.parametrize("vendor", ["frr", "ios", "iosxr", "nxos"])
def test_a_process_is_never_guessed(vendor, tmp_path):
    files, notices = exported(one_step(), tmp_path, vendor, protocol="isis", options={"metric_style": "wide"})
    openings = {line for lines in files.values() for line in lines if line.startswith("router")}
    assert openings == {"router isis <PLACEHOLDER for process>"} and "--option process=NAME" in notices
    assert "NOT READY TO LOAD" in next(tmp_path.glob("first/2-wide/a.*")).read_text()


def test_the_option_wins_over_the_node_and_the_node_over_the_igp(tmp_path):
    plan = one_step(igp={"protocol": "ospf", "process": 7, "area": "0.0.0.3"}, nodes=[{"id": "a", "process": 9}, "b"])
    files, notices = exported(plan, tmp_path, "iosxr")
    assert files["a"][:2] == ["router ospf 9", " area 0.0.0.3"] and files["b"][0] == "router ospf 7" and not notices
    files, _ = exported(plan, tmp_path, "iosxr", options={"process": 1})
    assert files["a"][0] == files["b"][0] == "router ospf 1"
    files, notices = exported(plan, tmp_path, "iosxr", protocol="isis")
    assert "PLACEHOLDER" in files["a"][0] and "routers run ospf" in notices


def test_a_process_from_the_scenario_starts_no_command(tmp_path):
    with pytest.raises(InputError, match="node a, process"):
        exported(one_step(nodes=[{"id": "a", "process": "1\nend"}, "b"]), tmp_path / "out", "iosxr")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("vendor", "protocol", "paths", "line", "undo"),
    [
        ("ios", "ospf", 5, " maximum-paths 5", " no maximum-paths"),
        ("nxos", "isis", 9, " maximum-paths 9", " no maximum-paths"),
        ("iosxr", "ospf", 9, " maximum paths 9", " no maximum paths"),
        ("iosxr", "isis", 9, "  maximum-paths 9", "  no maximum-paths"),
        ("junos", "ospf", 2, "set routing-options forwarding-table export NETDESIGN-ECMP", None),
        ("junos", "ospf", 17, "set chassis maximum-ecmp 32", "delete chassis maximum-ecmp"),
    ],
)
def test_more_paths_are_stated_and_set_only_on_request(vendor, protocol, paths, line, undo, tmp_path):
    files, notices = exported(fan(paths), tmp_path, vendor, protocol=protocol)
    assert line not in files["a"] and "more equal-cost paths than the default at a." in notices
    assert f"NEEDS: forwarding over {paths} equal-cost paths" in next(tmp_path.glob("a.*")).read_text()
    files, _ = exported(fan(paths), tmp_path, vendor, protocol=protocol, options={"ecmp": True})
    assert line in files["a"] and line not in files["b"]
    assert (undo or line.replace("set", "delete")) in files["undo/a"]
    files, _ = exported(fan(paths), tmp_path, vendor, protocol=protocol, options={"ecmp": True, "paths_today": 32})
    assert line not in files["a"]


def test_the_undo_of_more_paths_restores_todays_number(tmp_path):
    files, _ = exported(fan(9), tmp_path, "ios", options={"ecmp": True, "paths_today": 6, "process": 1})
    assert " maximum-paths 9" in files["a"] and " maximum-paths 6" in files["undo/a"]


@pytest.mark.parametrize("vendor", VENDORS)
def test_the_final_state_has_an_undo(vendor, tmp_path):
    plan = cube_plan("ecmp")
    export_plan(plan, tmp_path, format=vendor, options={"undo": True})
    undone = {file.stem: file for file in (tmp_path / "undo").iterdir()}
    for link in plan.scenario.links:
        for side, (router, interface) in enumerate(zip(link.ends, link.interfaces, strict=True)):
            if link.weight:
                assert metrics(undone[router])[interface] == link.weight[side]
            else:
                assert re.search(
                    rf"interface {interface}\s+no .*cost|delete .* {interface} ", undone[router].read_text()
                )


@pytest.mark.parametrize("keys", [{"drained": True}, {"pinned": True}])
def test_a_link_that_is_costed_out_is_left_alone(keys, tmp_path):
    extras = [NAMED, {"interfaces": ["out", "out"], "weight": 65535} | keys]
    sections = {"extras": extras, "routing": {"max_weight": 65535}}
    files, _ = exported(given_plan([("ab", 7), ("ab", 65535)], [("a", "b", 50)], 0.5, **sections), tmp_path, "frr")
    assert files["a"] == ["interface x", " ip ospf cost 7", "exit"]
    assert "link L1 to b is costed out" in (tmp_path / "a.conf").read_text()


def test_junos_warns_of_interface_all(tmp_path):
    _, notices = exported(one_step(), tmp_path, "junos", steps=True)
    text = (tmp_path / "apply/01-L0/a.set").read_text()
    assert "interface all" in notices and "interface all" in text and "commit confirmed" in text


def mixed(a="junos", b="iosxr"):
    return one_step(nodes=[{"id": "a", "platform": a}, {"id": "b", "platform": b}])


@pytest.mark.parametrize("steps", [False, True])
def test_mixed_gives_each_router_its_platforms_file(steps, tmp_path):
    options = {"area": 4, "iosxr.area": 5, "process": "CORE"}
    files = export_plan(mixed(), tmp_path / "mixed", format="mixed", steps=steps, options=options)
    export_plan(mixed(), tmp_path / "alone", format="junos", steps=steps, options={"area": 4})
    export_plan(mixed(), tmp_path / "alone", format="iosxr", steps=steps, options={"area": 5, "process": "CORE"})
    assert {file.name for file in files} == {"a.set", "b.cfg"}
    for file in files:
        assert file.read_text() == (tmp_path / "alone" / file.relative_to(tmp_path / "mixed")).read_text()


@pytest.mark.parametrize(
    ("plan", "options", "cause"),
    [
        (mixed(b=None), {}, "node b: no `platform`"),
        (mixed(b="junus"), {}, "did you mean 'junos'"),
        (mixed(b="csv"), {}, "unknown platform 'csv'"),
        (mixed(), {"aera": 1}, "did you mean 'area'"),
    ],
)
def test_mixed_refuses_what_it_cannot_tell(plan, options, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        export_plan(plan, tmp_path / "out", format="mixed", options=options)
    assert not (tmp_path / "out").exists()


class FirstRelease(RouterExporter):
    """A vendor with only the three methods that the first release had."""

    name = "old"

    def settings(self, protocol, next_hops):
        return [f"paths {next_hops}"]

    def metrics(self, protocol, interfaces):
        return [f"cost {interface.name} {interface.metric}" for interface in interfaces]

    def switch(self, interface, up):
        return [f"switch {interface.name} {up}"]


def test_a_vendor_of_the_first_release_works_alone_and_mixed(tmp_path):
    files, _ = exported(one_step(), tmp_path / "alone", "old", plugins=[FirstRelease])
    assert files == {"a": ["paths 1", "cost x 70"], "b": ["paths 1", "cost y 70"]}
    arguments = {"plugins": [FirstRelease], "steps": True, "options": {"platform": "old"}}
    files, _ = exported(mixed(b=None), tmp_path / "mixed", "mixed", **arguments)
    assert files["apply/00-prepare/b"] == ["paths 1"] and files["undo/01-L0/b"] == ["cost y 5"]
