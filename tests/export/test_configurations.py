"""Each vendor's syntax, the protocols' ranges, and roll-out steps."""

import re

import pytest

from netdesign import InputError, export_plan
from tests.export.samples import cube_plan, given_plan, hostile_plan, next_hops, rows_of, weights_of

VENDORS = ["frr", "ios", "iosxr", "nxos", "junos", "arista"]
WRITTEN = {
    ("frr", "ospf"): "interface Gi0/1| ip ospf cost 70|exit",
    ("frr", "isis"): "interface Gi0/1| isis metric 70|exit",
    ("ios", "ospf"): "interface Gi0/1| ip ospf cost 70| exit",
    ("ios", "isis"): "interface Gi0/1| isis metric 70| exit",
    ("iosxr", "ospf"): "router ospf <PLACEHOLDER for process>| area 0|  interface Gi0/1|   cost 70",
    ("iosxr", "isis"): "router isis <PLACEHOLDER for process>| interface Gi0/1|  address-family ipv4 unicast"
    "|   metric 70",
    ("nxos", "ospf"): "interface Gi0/1| ip ospf cost 70| exit",
    ("nxos", "isis"): "interface Gi0/1| isis metric 70 level-1| isis metric 70 level-2| exit",
    ("junos", "ospf"): "set protocols ospf area 0 interface Gi0/1 metric 70",
    ("junos", "isis"): "set protocols isis interface Gi0/1 level 1 metric 70"
    "|set protocols isis interface Gi0/1 level 2 metric 70",
    ("arista", "ospf"): "interface Gi0/1| ip ospf cost 70| exit",
    ("arista", "isis"): "interface Gi0/1| isis metric 70| exit",
}


def commands(file):
    return [line for line in file.read_text().splitlines() if not line.lstrip().startswith(("!", "#"))]


def metrics(file):
    return {
        name: int(metric)
        for name, metric in re.findall(r"interface (\S+).*?(?:cost|metric) (\d+)", " ".join(commands(file)))
    }


def one_link(**extra):
    return given_plan([("ab", 70)], [("a", "b", 50)], 0.5, extras=[extra])


@pytest.mark.parametrize(("vendor", "protocol"), WRITTEN)
def test_syntax(vendor, protocol, tmp_path):
    files = export_plan(one_link(interfaces=["Gi 0/1", "x"]), tmp_path, format=vendor, protocol=protocol)
    assert commands(files[0]) == WRITTEN[vendor, protocol].split("|")


@pytest.mark.parametrize(
    ("vendor", "protocol", "options", "lines"),
    [
        ("frr", "isis", {"level": "2"}, [" isis metric level-2 70"]),
        ("ios", "isis", {"level": 2}, [" isis metric 70 level-2"]),
        ("iosxr", "isis", {"process": "CORE", "level": 1}, ["router isis CORE", "   metric 70 level 1"]),
        ("frr", "ospf", {"ipv6": "true"}, [" ip ospf cost 70", " ipv6 ospf6 cost 70"]),
        ("ios", "isis", {"ipv6": True, "level": 2}, [" isis ipv6 metric 70 level-2"]),
        ("nxos", "ospf", {"ipv6": True}, [" ospfv3 cost 70"]),
        ("arista", "isis", {"ipv6": True}, [" isis ipv6 metric 70"]),
        ("iosxr", "isis", {"ipv6": True}, ["  address-family ipv6 unicast"]),
        ("iosxr", "ospf", {"ipv6": True, "ipv6_process": "six", "vrf": "red"}, ["router ospfv3 six", " vrf red"]),
        ("junos", "isis", {"ipv6": True}, ["set protocols isis interface x level 2 ipv6-unicast-metric 70"]),
        ("junos", "ospf", {"vrf": "red"}, ["set routing-instances red protocols ospf area 0 interface x metric 70"]),
        ("junos", "ospf", {"confirm": 3}, ["commit confirmed 3"]),
        ("iosxr", "ospf", {"confirm": 3}, ["commit confirmed minutes 3"]),
        ("arista", "ospf", {"confirm": 70}, ["commit timer 01:10:00"]),
        ("ios", "ospf", {"confirm": 3}, ["configure terminal revert timer 3", "end"]),
        ("iosxr", "ospf", {"process": 7, "area": "0.0.0.9"}, ["router ospf 7", " area 0.0.0.9"]),
        ("junos", "ospf", {"area": 3}, ["set protocols ospf area 3 interface x metric 70"]),
    ],
)
def test_options(vendor, protocol, options, lines, tmp_path):
    files = export_plan(one_link(interfaces=["x", "x"]), tmp_path, format=vendor, protocol=protocol, options=options)
    assert set(lines) <= set(commands(files[0]))
    with pytest.raises(InputError):
        export_plan(one_link(), tmp_path, format=vendor, options=dict.fromkeys(options, "1\nend"))


@pytest.mark.parametrize("vendor", VENDORS)
def test_each_router_gets_its_outgoing_weights(vendor, tmp_path):
    plan = cube_plan("ecmp")
    found = {file.stem: metrics(file) for file in export_plan(plan, tmp_path, format=vendor)}
    weights = weights_of(plan)
    assert any(forward != backward for forward, backward in weights.values())
    for link in plan.scenario.links:
        assert (
            tuple(found[end][name] for end, name in zip(link.ends, link.interfaces, strict=True)) == weights[link.name]
        )


@pytest.mark.parametrize("vendor", VENDORS)
def test_placeholders_are_marked(vendor, tmp_path):
    notices = []
    text = export_plan(one_link(), tmp_path, format=vendor, on_notice=notices.append)[0].read_text()
    assert "NOT READY TO LOAD" in text and "interface PLACEHOLDER-1" in text and "link L0 to b" in text
    assert any("2 interfaces have no name" in notice for notice in notices)


@pytest.mark.parametrize("name", ["eth0\nshutdown", "eth0\n", "eth0 disable", "a;b", 'a"'])
def test_an_interface_name_is_one_word(name, tmp_path):
    with pytest.raises(InputError, match="no interface name"):
        export_plan(one_link(interfaces=[name, "x"]), tmp_path / "out", format="junos")
    assert not (tmp_path / "out").exists()


def test_an_interface_serves_one_link(tmp_path):
    plan = given_plan([("ab", 1), ("ac", 2)], [("a", "b", 50)], 0.5, extras=[{"interfaces": ["x", "x"]}] * 2)
    with pytest.raises(InputError, match="another link"):
        export_plan(plan, tmp_path, format="frr")


@pytest.mark.parametrize("steps", [False, True])
@pytest.mark.parametrize("vendor", VENDORS)
def test_names_start_no_command_and_choose_no_file(vendor, steps, tmp_path):
    out = tmp_path / "deep" / "down" / "out"
    files = export_plan(hostile_plan(), out, format=vendor, steps=steps)
    assert {file for file in tmp_path.rglob("*") if file.is_file()} == set(files)
    assert all(len(file.resolve().relative_to(out).parts) == (3 if steps else 1) for file in files)
    assert len({file.name.casefold() for file in files}) == 8
    for file in files:
        assert re.fullmatch(r"[ ->@-~\n]+", file.read_text())
        assert all(
            re.match(r" *(interface|ip|exit|router|area|cost|root|no|shutdown|set|delete)\b", line)
            for line in commands(file)
        )


def test_frr_is_warned_of_parallel_links_in_isis(tmp_path):
    for protocol in ("ospf", "isis"):
        notices = []
        export_plan(cube_plan(), tmp_path, format="frr", protocol=protocol, on_notice=notices.append)
        assert any("parallel" in notice for notice in notices) == (protocol == "isis")


def exported_weights(plan, folder, protocol):
    export_plan(plan, folder / "weights.csv", format="csv", protocol=protocol)
    rows = rows_of(folder / "weights.csv")
    return {a["link"]: (int(a["weight"]), int(b["weight"])) for a, b in zip(rows[::2], rows[1::2], strict=True)}


@pytest.mark.parametrize(("protocol", "most"), [("ospf", 65534), ("isis-narrow", 63)])
def test_large_weights_are_refitted_with_the_same_paths(protocol, most, tmp_path):
    links = [("ab", 70001), ("bc", 70003), ("ac", 150007), ("cd", 90001), ("ad", 400009)]
    demands = [(source, target, 1) for source in "abcd" for target in "abcd" if source != target]
    sections = {"routing": {"max_weight": 10**6}, "failures": {"links": "all"}}
    plan, notices = given_plan(links, demands, 0.04, **sections), []
    weights = exported_weights(plan, tmp_path, protocol)
    assert max(max(weights.values())) <= most
    for state in ("normal", *(f"link:{name}" for name in weights)):
        assert next_hops(plan.scenario, weights, state) == next_hops(plan.scenario, weights_of(plan), state)
    files = export_plan(plan, tmp_path / "out", format="ios", protocol=protocol, on_notice=notices.append)
    assert list(metrics(files[0]).values()) == [weights[name][0] for name in ("L0", "L2", "L4")]
    assert "refitted" in notices[0]
    assert exported_weights(plan, tmp_path, "isis") == weights_of(plan)


def chain(length, weight):
    return [((f"n{at:02}", f"n{at + 1:02}"), weight - at % 2) for at in range(length)]


def test_a_narrow_path_is_kept_short(tmp_path):
    plan = given_plan(chain(20, 63), [("n00", "n20", 50)], 0.5)
    assert sum(weight for weight, _ in exported_weights(plan, tmp_path, "isis-narrow").values()) <= 1023


def test_weights_that_cannot_fit_are_refused(tmp_path):
    """Traffic takes 64 hops past a direct link, so that link needs a weight of 65."""
    plan = given_plan([*chain(64, 2), (("n00", "n64"), 500)], [("n00", "n64", 50)], 0.5)
    with pytest.raises(InputError, match=r"L64 has the weight 500.*No smaller weights"):
        export_plan(plan, tmp_path / "out", format="junos", protocol="isis-narrow")
    assert not (tmp_path / "out").exists()


def test_a_refit_keeps_pinned_weights(tmp_path):
    def pinned(weight):
        links = [("ab", weight), ("bc", 300), ("ac", 901)]
        return given_plan(links, [("a", "c", 50)], 0.5, extras=[{"weight": weight, "pinned": True}])

    weights = exported_weights(pinned(40), tmp_path, "isis-narrow")
    assert weights["L0"] == (40, 40) and 40 + weights["L1"][0] < weights["L2"][0] <= 63
    for weight in (62, 64):
        with pytest.raises(InputError, match="pinned"):
            exported_weights(pinned(weight), tmp_path, "isis-narrow")


@pytest.mark.parametrize("vendor", VENDORS)
def test_steps_and_their_undo(vendor, tmp_path):
    plan = cube_plan("ecmp")
    export_plan(plan, tmp_path, format=vendor, protocol="isis", steps=True)
    folders = [folder for folder in sorted((tmp_path / "apply").iterdir()) if folder.name != "00-prepare"]
    links = {link.name: link for link in plan.scenario.links}
    assert any(step.before is None for step in plan.backbone.rollout)
    for folder, step in zip(folders, plan.backbone.rollout, strict=True):
        link = links[step.link]
        for side, (router, interface) in enumerate(zip(link.ends, link.interfaces, strict=True)):
            (apply,) = folder.glob(f"{router}.*")
            undo = tmp_path / "undo" / folder.name / apply.name
            assert metrics(apply) == {interface: step.after[side]}
            if step.before:
                assert metrics(undo) == {interface: step.before[side]}
            else:
                assert re.search(r"no shutdown|delete .* disable", apply.read_text())
                assert re.search(r"^( shutdown|set .* disable)$", undo.read_text(), re.MULTILINE)
                assert re.search(r"^ *(no|delete) .*metric", undo.read_text(), re.MULTILINE)


def test_steps_are_never_refitted(tmp_path):
    plan = given_plan([("ab", 70)], [("a", "b", 50)], 0.5, extras=[{"weight": 5}])
    with pytest.raises(InputError, match="no steps"):
        export_plan(plan, tmp_path, format="frr", steps=True)
    step = {"link": "L0", "before": [5, 5], "after": [70, 70], "utilization": 0.5, "peak_utilization": 0.5}
    plan = type(plan)(scenario=plan.scenario, backbone=plan.backbone.model_dump() | {"rollout": [step]})
    with pytest.raises(InputError, match="after step 1, link L0 has the weight 70"):
        export_plan(plan, tmp_path, format="frr", protocol="isis-narrow", steps=True)
