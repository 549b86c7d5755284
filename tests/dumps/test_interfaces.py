"""Interface listings, and capacities where there are none."""

import re

import pytest

from tests.data import DATA, needs_data
from tests.dumps.printing import PLATFORMS, Net, Segment, dump, interfaces, isis, ospf, sample, sent


def by_segment(net, scenario, protocol):
    """Each end of a link at a router, with its segment, which the address tells."""
    for link in scenario.links:
        for side, address in enumerate(link.addresses):
            for segment in net.segments:
                for router in (one for one in segment.metrics if segment.address(one) == address):
                    assert (link.ends[side], link.weight[side]) == (net.name(router, protocol), segment.metrics[router])
                    yield link, side, router, segment


@pytest.mark.parametrize("platform", PLATFORMS)
@pytest.mark.parametrize(("protocol", "te"), [("ospf", False), ("isis", False), ("isis", True)])
def test_names_speeds_members_and_rates(desk, platform, protocol, te):
    net = sample()
    for router in range(net.size):
        desk.write(f"ports/{router}.txt", interfaces(net, platform, router))
    scenario = desk.load("dump.txt", dump(net, "ios", protocol, te=te), interfaces=desk.folder / "ports")
    ends = list(by_segment(net, scenario, protocol))
    assert len(ends) == sum(len(segment.metrics) for segment in net.segments)
    for link, side, router, segment in ends:
        assert link.interfaces[side] == net.port(platform, router, segment)
        assert link.capacity == (segment.mbps, segment.mbps)
        if platform != "frr":
            assert (link.members, link.load[side]) == (2, sent(router, segment))
    assert {node.platform for node in scenario.nodes if not node.lan} == {platform}


@pytest.mark.parametrize("protocol", ["ospf", "isis"])
def test_one_routers_listing_gives_both_directions_of_its_links(desk, protocol):
    net = sample()
    ports = desk.write("ports.txt", interfaces(net, "junos", 2))
    scenario = desk.load("dump.txt", dump(net, "ios", protocol), interfaces=ports, default_capacity="40G")
    measured = [link for link in scenario.links if link.load]
    assert [link.interfaces for link in measured] == [("", "xe-0/0/1.0"), ("xe-0/0/2.0", "")]
    assert [link.load for link in measured] == [(21.5, 22.5), (32.5, 33.5)]
    assert {link.capacity[0] for link in scenario.links if not link.load} == {40_000}
    assert desk.noticed("found no interface")


def test_an_address_in_use_at_another_router_does_not_mislead(desk):
    net = sample()
    customer = f"\nGi9/9 is up, line protocol is up\n  Internet address is {net.segments[3].address(3)}/24\n"
    ports = desk.write("ports.txt", interfaces(net, "ios", 0) + customer)
    scenario = desk.load("dump.txt", ospf(net, "ios"), interfaces=ports)
    assert not any("Gi9/9" in link.interfaces for link in scenario.links if link.interfaces)


def test_a_subnet_that_may_not_be_the_links_names_no_port(desk):
    net = Net(2, [Segment({0: 10, 1: 10}), Segment({0: 10, 1: 10})])
    ports = desk.write("ports.txt", interfaces(net, "ios", 0) + "\n" + interfaces(net, "ios", 1))
    passive = re.sub(r"(.*IS-Extended.*\n).*\n\1", r"\1", isis(net, "ios"))
    (link,) = desk.load("dump.txt", passive, interfaces=ports).links
    assert link.interfaces is None


def test_an_unnumbered_link_is_found_by_its_index(desk):
    net = Net(2, [Segment({0: 10, 1: 10})])
    text = re.sub(r"(Interface address: )10\.0\.0\.\d+", r"\g<1>0.0.0.5", ospf(net, "frr"))
    ports = desk.write("ports.txt", interfaces(net, "frr", 0).replace("10.0.0.1/29", "172.16.0.1/32 unnumbered"))
    assert desk.load("dump.txt", text, interfaces=ports).links[0].interfaces == ("eth1", "")


def test_a_brief_table_gives_names_and_the_lower_speed_counts(desk):
    net = Net(2, [Segment({0: 10, 1: 10})])
    brief = desk.write("a.txt", "Interface    PID   Area  IP Address/Mask  Cost\nTe0/1  1  0.0.0.0  10.0.0.1/29  10\n")
    slow = desk.write("b.txt", interfaces(net, "nxos", 1).replace("BW 10000000", "BW 1000000"))
    (link,) = desk.load("dump.txt", ospf(net, "ios", te=True), interfaces=[brief, slow]).links
    assert (link.interfaces, link.capacity) == (("Te0/1", "Ethernet1/1"), (1000, 1000))
    assert desk.noticed("the ends differ in speed")


def test_rows_of_one_length_are_not_taken_for_a_wrapped_line(desk):
    net = Net(2, [Segment({0: 10, 1: 10}), Segment({0: 20, 1: 20})])
    rows = [f"{name:16}up      default         10.0.0.{host}/29" for name, host in (("west", 1), ("east", 9))]
    ports = desk.write("a.txt", "\n".join(["Interface       Status  VRF         Addresses", *rows]))
    links = desk.load("dump.txt", ospf(net, "frr"), interfaces=ports).links
    assert [link.interfaces[0] for link in links] == ["west", "east"]


@pytest.mark.parametrize(("given", "capacity", "unit"), [(None, 0, None), ("100", 100, None), ("10G", 10, "Gbit/s")])
def test_the_default_capacity(desk, given, capacity, unit):
    scenario = desk.load("dump.txt", ospf(sample(), "frr"), default_capacity=given)
    assert ({link.capacity[0] for link in scenario.links}, scenario.units.traffic) == ({capacity}, unit)
    assert desk.noticed("--default-capacity" if given is None else "gave every link the default capacity")


@needs_data
@pytest.mark.parametrize(
    ("file", "address", "name", "mbps"),
    [
        ("arista-interfaces/interfaces.txt", "172.16.2.1", "Ethernet2", 10_000),
        ("ios-interfaces/interfaces.txt", "10.255.0.16", "Vlan1", 1000),
        ("ios-interfaces/ospf-brief.txt", "10.1.224.218", "Se3/2:0", 0),
        ("iosxr-interfaces/interfaces.txt", "192.168.166.9", "FortyGigE0/0/0/0", 40_000),
        ("junos-interfaces/extensive.txt", "10.145.0.1", "ge-0/0/0.0", 1000),
        ("junos-interfaces/interfaces.txt", "10.169.14.122", "ge-0/0/1.0", 1000),
        ("nxos-interfaces/interfaces.txt", "10.120.248.221", "Vlan248", 1000),
    ],
)
def test_public_listings(desk, file, address, name, mbps):
    text = ospf(Net(2, [Segment({0: 10, 1: 10})]), "frr").replace("address: 10.0.0.1\n", f"address: {address}\n")
    scenario = desk.load("dump.txt", text, interfaces=DATA / "routers" / file)
    assert (scenario.links[0].interfaces[0], scenario.links[0].capacity[0]) == (name, mbps)
    assert "brief" in file or scenario.nodes[0].platform == file.split("-")[0]
