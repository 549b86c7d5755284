"""What the databases say, on every platform."""

import csv
import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netdesign import load
from tests.data import CASES, DATA, needs_data
from tests.dumps.forwarding import next_hops
from tests.dumps.printing import PLATFORMS, Net, Segment, dump, isis, ospf, random_net, sample, segments_of
from tests.formats.conftest import Desk

each_platform = pytest.mark.parametrize("platform", PLATFORMS)
each_protocol = pytest.mark.parametrize("protocol", ["ospf", "isis"])


@each_platform
@each_protocol
@pytest.mark.parametrize("te", [False, True])
def test_the_network_is_read(desk, platform, protocol, te):
    net = sample()
    scenario = desk.load("dump.txt", dump(net, platform, protocol, te=te))
    assert segments_of(scenario) == net.expected(protocol)
    assert sum(node.lan for node in scenario.nodes) == 1
    assert [node.id for node in scenario.nodes if not node.transit] == ["r2"] * (protocol == "isis")
    assert (scenario.routing.mode, scenario.routing.symmetric, scenario.igp.protocol) == ("ecmp", False, protocol)
    assert {node.platform for node in scenario.nodes} <= {platform, None}
    assert not desk.noticed("left out")
    if te and (platform, protocol) != ("nxos", "isis"):
        assert scenario.units.traffic == "Mbit/s"
        assert sorted(link.capacity[0] for link in scenario.links) == [1000] * 3 + [10_000] * 6 + [100_000]


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(3, 9), st.integers(), st.sampled_from(PLATFORMS), st.sampled_from(["ospf", "isis"]), st.booleans())
def test_random_networks(tmp_path_factory, size, seed, platform, protocol, te):
    net = random_net(size, seed)
    scenario = Desk(tmp_path_factory.mktemp("dump")).load("dump.log", dump(net, platform, protocol, te=te))
    assert segments_of(scenario) == net.expected(protocol)


@each_protocol
def test_next_hops_equal_those_of_the_routers_that_printed_the_dump(protocol):
    scenario = load(CASES / "frr" / f"{protocol}.txt", default_capacity="10G")
    installed = json.loads((CASES / "frr" / f"{protocol}-next-hops.json").read_text())["hops"]
    name = {k: f"r{k}" if protocol == "isis" else f"10.255.0.{k + 1}" for k in range(9)}
    ours = next_hops(scenario)
    assert len(installed) == 72
    for pair, hops in installed.items():
        source, target = (name[int(router)] for router in pair.split(">"))
        theirs = sorted(name[neighbour] for _, neighbour in hops)
        assert sorted(neighbour for _, neighbour in ours[source, target]) == theirs, pair
    assert sum(link.drained for link in scenario.links) == (1 if protocol == "isis" else 3)


@needs_data
def test_public_dumps_have_the_counted_routers_and_links():
    with (DATA / "routers" / "counts.csv").open() as stream:
        rows = [row for row in csv.DictReader(stream) if int(row["two_way_links"]) + int(row["lans"])]
    for row in (row for row in rows if " 656 " not in row["area_or_level"]):  # that one counts IPv6 links
        found = re.fullmatch(r"(?:\w+ ([^\s/]+)(?:/(\S+))? )?(?:L(\d)|area (\S+))", row["area_or_level"])
        choice = dict(zip(("process", "vrf", "level", "area"), found.groups(), strict=True))
        segments = segments_of(scenario := load(DATA / "routers" / row["file"], **choice))
        assert sum(not node.lan for node in scenario.nodes) == int(row["routers"]), row
        assert len(segments) == int(row["two_way_links"]) + int(row["lans"]), row


@each_platform
@pytest.mark.parametrize(
    ("styles", "style", "largest"),
    [(("narrow",), "narrow", 63), (("narrow", "wide"), "transition", 63), (("wide",), "wide", 65534)],
)
def test_the_metric_style_is_kept(desk, platform, styles, style, largest):
    scenario = desk.load("dump.txt", isis(sample(), platform, styles=styles))
    assert segments_of(scenario) == sample().expected("isis")
    assert (scenario.igp.metric_style, scenario.igp.level, scenario.routing.max_weight) == (style, 2, largest)
    assert scenario.igp.process == (None if platform == "junos" else "CORE")


@pytest.mark.parametrize(("protocol", "metric"), [("ospf", 65535), ("isis", 16777214), ("isis", 16777215)])
def test_a_link_that_is_costed_out_at_one_end_is_drained(desk, protocol, metric):
    net = Net(3, [Segment({0: metric, 1: 5}), Segment({0: metric, 2: 5}), Segment({1: 5, 2: 5})])
    scenario = desk.load("dump.txt", dump(net, "iosxr", protocol))
    assert [(link.weight, link.drained) for link in scenario.links] == [((metric, 5), True)] * 2 + [((5, 5), False)]
    assert scenario.routing.max_weight == 65534
    assert desk.noticed("max-metric")


def test_so_is_one_in_a_table(desk):
    scenario = desk.load("links.csv", "from,to,capacity,weight,weight back\nA,B,10,65535,10\n")
    assert scenario.links[0].drained
    assert not scenario.routing.symmetric


@each_platform
@each_protocol
def test_the_newest_copy_wins_and_a_one_sided_adjacency_is_left_out(desk, platform, protocol):
    old, new = sample(), sample()
    new.segments[3].metrics[2] = 50
    first = 0x80000009 if protocol == "ospf" else 9
    later = 0x00000002 if protocol == "ospf" else 10  # OSPF's numbers are signed
    files = [desk.write("old", dump(old, platform, protocol, sequence=first))]
    files += [desk.write("new", dump(new, platform, protocol, sequence=later, viewer=1))]
    for order in (files, files[::-1]):
        assert segments_of(load(order)) == new.expected(protocol)

    del new.at[2][1]
    scenario = desk.load("dump.txt", dump(new, platform, protocol))
    del new.segments[3]
    assert segments_of(scenario) == new.expected(protocol)
    assert desk.noticed(f"only one end lists: {new.name(3, protocol)} to {new.name(2, protocol)}")


@pytest.mark.parametrize(
    ("protocol", "alive", "dead"), [("ospf", "age: 42", "age: MAXAGE(3601)"), ("isis", "1100/", "0/")]
)
def test_an_advertisement_that_has_aged_out_is_void(desk, protocol, alive, dead):
    net = sample()
    scenario = desk.load("dump.txt", dump(net, "ios", protocol).replace(alive, dead, 1))
    assert segments_of(scenario) == [one for one in net.expected(protocol) if one[0][0] != net.name(0, protocol)]


def test_unnumbered_parallel_links_are_paired_by_metric(desk):
    net = Net(2, [Segment({0: 10, 1: 10}), Segment({0: 20, 1: 20})])
    text = re.sub(r"(Interface address: )10\.0\.0\.(\d+)", r"\g<1>0.0.0.\2", ospf(net, "ios"))
    assert [(link.weight, link.addresses) for link in desk.load("a", text).links] == [
        ((10, 10), None),
        ((20, 20), None),
    ]
    assert not desk.noticed("paired by metric")
    desk.load("a", text.replace("Metrics: 20", "Metrics: 30", 1))
    assert desk.noticed("paired by metric")


@pytest.mark.parametrize("platform", ["frr", "ios"])
def test_hostnames_that_are_printed_short_and_then_alike(desk, platform):
    net = sample() if platform == "frr" else Net(5, sample().segments[:5])  # a LAN's LSP has no addresses
    net.names = "core-frankfurt-{}.example.net"
    assert segments_of(desk.load("dump.txt", isis(net, platform, te=True))) == net.expected("isis")


def test_neighbours_that_cannot_be_told_apart_are_refused(desk):
    net = sample()
    net.names = "core-frankfurt-{}"
    assert "the neighbour core-frankfurt may be" in desk.refusal("dump.txt", isis(net, "ios"))


def test_junos_detail_with_two_topologies(desk):
    text = "IS-IS level 2 link-state database:\nISIS instance: Default, Routing Instance: blue\n"
    for name, other in ("ab", "ba"):
        text += f"{name}.00-00 Sequence: 0x7, Checksum: 0xc47b, Lifetime: 900 secs\n"
        text += "".join(f"   IPV{v} Unicast IS neighbor: {other}.00     Metric:       {v}\n" for v in (4, 6))
    scenario = desk.load("dump.txt", text)
    assert ([link.weight for link in scenario.links], scenario.igp.vrf) == ([(4, 4)], "blue")
    assert desk.noticed("hides the overload bit")


def test_frr_without_its_table_of_hostnames(desk):
    text = isis(sample(), "frr")
    text = text[text.index("r0#show isis database") :]
    assert segments_of(desk.load("dump.txt", text)) == sample().expected("isis")
    assert "`show isis hostname`" in desk.refusal("dump.txt", text.replace("0000.0000.0001", "0000.0000.0099"))


class TestSeveralAreas:
    small = Net(2, [Segment({0: 1, 1: 2})])

    def test_the_backbone_is_taken_and_the_rest_is_named(self, desk):
        desk.write("dump.txt", ospf(sample(), "ios", area="7") + "\n" + ospf(self.small, "ios", area="0"))
        assert len(desk.load("dump.txt").links) == 1
        assert desk.noticed("also holds OSPF area 7 of process 1 (6 routers: --area 7)")
        assert desk.load("dump.txt", area="0.0.0.7").igp.area == "7"
        assert "nothing here fits --area 3; the dump holds OSPF area 7" in desk.refusal("dump.txt", area=3)

    def test_levels_processes_and_protocols(self, desk):
        parts = [isis(sample(), "ios", level=1), isis(self.small, "ios"), isis(self.small, "ios", process="EDGE")]
        desk.write("dump.txt", "\n".join([*parts, ospf(sample(), "ios")]))
        assert desk.load("dump.txt", format="ospf").igp.protocol == desk.load("dump.txt", area=0).igp.protocol == "ospf"
        assert (desk.load("dump.txt").igp.level, desk.load("dump.txt", level=1).igp.level) == (2, 1)
        assert desk.load("dump.txt", process="EDGE").igp.process == "EDGE"

    def test_each_router_keeps_its_own_name_for_the_process(self, desk):
        files = [desk.write("a", ospf(sample(), "ios")), desk.write("b", ospf(sample(), "nxos", process="X", viewer=1))]
        scenario = load(files)
        assert scenario.igp.process == "1"
        assert [(node.platform, node.process) for node in scenario.nodes[:2]] == [("ios", None), ("nxos", "X")]
