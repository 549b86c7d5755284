"""Invented networks, printed the way each platform prints its databases and interfaces."""

import random
from dataclasses import dataclass, field
from functools import cached_property
from ipaddress import IPv4Address

PLATFORMS = ("frr", "ios", "iosxr", "nxos", "junos", "arista")
_PROMPTS = {"iosxr": "RP/0/RP0/CPU0:{}#", "junos": "admin@{}> "}
_PORTS = {"frr": "eth{}", "ios": "TenGigabitEthernet0/{}", "iosxr": "TenGigE0/0/0/{}", "junos": "xe-0/0/{}.0"}


@dataclass
class Segment:
    """A link, or a LAN if `broadcast`."""

    metrics: dict[int, int]
    """By router."""
    broadcast: bool = False
    mbps: int = 10_000
    number: int = 0

    @property
    def subnet(self):
        return IPv4Address("10.0.0.0") + 8 * self.number

    def address(self, router):
        return str(self.subnet + 1 + list(self.metrics).index(router))

    def other(self, router):
        return next(one for one in self.metrics if one != router)

    @property
    def designated(self):
        return max(self.metrics)


@dataclass
class Net:
    size: int
    segments: list[Segment]
    overloaded: set[int] = field(default_factory=set)
    names: str = "r{}"

    def __post_init__(self):
        for number, segment in enumerate(self.segments):
            segment.number = number

    @cached_property
    def at(self):
        found = [[] for _ in range(self.size)]
        for segment in self.segments:
            for router in segment.metrics:
                found[router].append(segment)
        return found

    def name(self, router, protocol="isis"):
        return self.names.format(router) if protocol == "isis" else router_id(router)

    def port(self, platform, router, segment):
        return _PORTS.get(platform, "Ethernet1/{}").format(self.at[router].index(segment) + 1)

    def circuit(self, segment):
        return f"{self.at[segment.designated].index(segment) + 1:02x}"

    def expected(self, protocol):
        """Each segment as its routers with their metrics."""
        return sorted(sorted((self.name(r, protocol), m) for r, m in s.metrics.items()) for s in self.segments)


def segments_of(scenario):
    lans = {node.id: [] for node in scenario.nodes if node.lan}
    plain = []
    for link in scenario.links:
        if link.ends[1] in lans:
            assert link.weight[1] == 0
            lans[link.ends[1]].append((link.ends[0], link.weight[0]))
        else:
            plain.append(zip(link.ends, link.weight, strict=True))
    return sorted(map(sorted, [*plain, *lans.values()]))


def router_id(router):
    return str(IPv4Address("172.16.0.1") + router)


def system_id(router):
    return f"0000.0000.{router + 1:04}"


def sample():
    """Parallel links whose metrics differ by direction, and LANs of two and of three."""
    links = [{0: 10, 1: 40}, {0: 30, 1: 20}, {1: 5, 2: 5}, {2: 7, 3: 8}, {4: 12, 0: 12}]
    lans = [Segment({3: 9, 4: 11}, True), Segment({1: 21, 3: 22, 5: 23}, True, 1000)]
    return Net(6, [*map(Segment, links), *lans, Segment({5: 3, 0: 3}, mbps=100_000)], {2})


def random_net(size, seed, degree=4):
    rng = random.Random(seed)
    groups = [(router, (router + 1) % size) for router in range(size)]
    groups += [rng.sample(range(size), 3 if rng.random() < 0.1 else 2) for _ in range(size * (degree - 2) // 2)]
    segments = [
        Segment({r: rng.randint(1, 60) for r in group}, len(group) > 2 or rng.random() < 0.1) for group in groups
    ]
    return Net(size, segments, {router for router in range(size) if rng.random() < 0.1})


def dump(net, platform, protocol, **options):
    return (isis if protocol == "isis" else ospf)(net, platform, **options)


def prompt(net, platform, router=0):
    return _PROMPTS.get(platform, "{}#").format(net.name(router))


def ospf(net, platform, area="0.0.0.0", process="1", sequence=0x80000005, te=False, viewer=0):
    ask = prompt(net, platform, viewer)
    if platform == "junos":
        return "\n".join([f"{ask}show ospf database extensive", "", *_junos_ospf(net, area, sequence, te), "", ask])
    heading = f"            OSPF Router with ID ({router_id(viewer)})" + {
        "frr": "",
        "nxos": f" (Process ID {process} VRF default)",
        "arista": f" (Instance ID {process}) (VRF default)",
    }.get(platform, f" (Process ID {process})")
    heading = heading.replace("ID (", "ID(") if platform == "arista" else heading

    def head(kind, name, origin, length):
        number = f"{'0x' * (platform in ('nxos', 'arista'))}{sequence:x}"
        age = "LS Age" if platform == "arista" else "LS age"
        yield from ("", f"  {age}: 42", f"  LS Type: {kind}", f"  Link State ID: {name}")
        yield from (f"  Advertising Router: {origin}", f"  LS Seq Number: {number}", "  Checksum: 0x1a2b")
        yield f"  Length: {length}"

    lines = [f"{ask}show ip ospf database router", "", heading, "", f"                Router Link States (Area {area})"]
    to_router = "a Point-to-point Network" if platform == "arista" else "another Router (point-to-point)"
    own = "" if platform == "arista" else "Router Interface address:"
    words = {
        "PointToPoint": (to_router, "Neighboring Router ID:", own),
        "Transit": ("a Transit Network", "Designated Router address:", own),
        "Stub": ("a Stub Network", "Network/subnet number:", "Network Mask:"),
    }
    for router in range(net.size):
        links = list(_ospf_links(net, router))
        lines += head("router-LSA" if platform == "frr" else "Router Links", *[router_id(router)] * 2, 0)
        lines.append(f"  Number of {'links' if platform == 'nxos' else 'Links'}: {len(links)}")
        for kind, name, data, metric in links:
            lines += ["", f"    Link connected to: {words[kind][0]}", f"     (Link ID) {words[kind][1]} {name}"]
            lines += [f"     (Link Data) {words[kind][2]} {data}"]
            lines += [f"      Number of {'MTID' if platform == 'ios' else 'TOS'} metrics: 0"]
            lines += [f"       TOS 0 Metric{'s' * (platform not in ('frr', 'nxos'))}: {metric}"]
    lines += ["", f"{ask}show ip ospf database network", heading, f"                Net Link States (Area {area})"]
    for lan in (segment for segment in net.segments if segment.broadcast):
        name = f"{lan.address(lan.designated)} (address of Designated Router)"
        kind = "network-LSA" if platform == "frr" else "Network Links"
        lines += head(kind, name, router_id(lan.designated), 24 + 4 * len(lan.metrics))
        lines += ["  Network Mask: /29", *(f"        Attached Router: {router_id(one)}" for one in lan.metrics)]
    if te:
        lines += [f"{ask}show ip ospf database opaque-area", heading, f"   Type-10 Opaque Link States (Area {area})"]
        for router in range(net.size):
            for segment in net.at[router]:
                lines += head("Opaque Area Link", f"1.0.0.{net.at[router].index(segment)}", router_id(router), 124)
                lines += ["    Link connected to Point-to-Point network"]
                lines += [f"      Interface Address : {segment.address(router)}"]
                lines += [f"      Maximum bandwidth : {segment.mbps * 125_000}"]
                lines += ["      Maximum reservable bandwidth : 1000", "    Number of Links : 1"]
    return "\n".join([*lines, "", ask])


def _ospf_links(net, router):
    yield "Stub", router_id(router), "255.255.255.255", 1
    for segment in net.at[router][:: -1 if router % 2 else 1]:
        metric = segment.metrics[router]
        if segment.broadcast:
            yield "Transit", segment.address(segment.designated), segment.address(router), metric
        else:
            yield "PointToPoint", router_id(segment.other(router)), segment.address(router), metric
            yield "Stub", segment.subnet, "255.255.255.248", metric


def _junos_ospf(net, area, sequence, te):
    def head(kind, name, router, length):
        return f"{kind:8} {name:16} {router_id(router):16} 0x{sequence:x}   271  0x22 0xb233 {length:3}"

    yield from (f"    OSPF database, Area {area}", " Type       ID               Adv Rtr           Seq      Age  Opt")
    for router in range(net.size):
        links = list(_ospf_links(net, router))
        yield from (head("Router", router_id(router), router, 24), f"  bits 0x0, link count {len(links)}")
        for kind, name, data, metric in links:
            yield from (
                f"  id {name}, data {data}, Type {kind} (1)",
                f"    Topology count: 0, Default metric: {metric}",
            )
        yield from ("  Topology default (ID 0)", "      Metric: 1, Bidirectional", "  Aging timer 00:55:29")
        for number, segment in enumerate(net.at[router] if te else ()):
            yield from (head("OpaqArea", f"1.0.0.{number}", router, 136), "  Link (2), length 112:")
            yield from ("    LocIfAdr (3), length 4:", f"      {segment.address(router)}")
            yield from (
                "    MaxBW (6), length 4:",
                f"      {segment.mbps}Mbps",
                "    MaxRsvBW (7), length 4:",
                "      1Mbps",
            )
    for lan in (segment for segment in net.segments if segment.broadcast):
        yield head("Network", lan.address(lan.designated), lan.designated, 24 + 4 * len(lan.metrics))
        yield from ("  mask 255.255.255.248", *(f"  attached router {router_id(one)}" for one in lan.metrics))


_CISCO = {
    "head": "{lsp:20} {own} 0x{sequence:08X}   0x2165                {life:4}/1200      0/0/{overload:d}",
    "hostname": "  Hostname: {}",
    "wide": "  Metric: {1:<10} IS-Extended {0}",
    "narrow": "  Metric: {1:<10} IS {0}",
    "te": "    Interface IP Address: {0}\n    Neighbor IP Address: {1}\n    Physical BW: {2}000 kbits/sec",
    "prefix": "  Metric: {1:<10} IP {0}",
}
_ISIS = {
    "frr": {
        "title": "Area {process}:\nIS-IS Level-{level} link-state database:",
        "head": "{lsp:20} {own}    129   0x{sequence:08x}  0x68be    {life:4}    0/0/{overload:d}",
        "hostname": "  Hostname: {}",
        "wide": "  Extended Reachability: {0} (Metric: {1})",
        "narrow": "  IS Reachability: {0} (Metric: {1})",
        "ipv6": "  MT Reachability: {0} (Metric: 61) ipv6-unicast",
        "te": "    Local Interface IP Address(es): {0}\n    Remote Interface IP Address(es): {1}\n"
        "    Maximum Bandwidth: {3:g} (Bytes/sec)",
        "prefix": "  Extended IP Reachability: {0} (Metric: {1})",
        "end": "    {} LSPs",
    },
    "ios": _CISCO
    | {"title": "Tag {process}:\nIS-IS Level-{level} Link State Database:", "ipv6": "  Metric: 61   IS (MT-IPv6) {0}"},
    "iosxr": _CISCO
    | {
        "title": "IS-IS {process} (Level-{level}) Link State Database",
        "ipv6": "  Metric: 61         MT (IPv6 Unicast) IS-Extended {0}",
        "end": " Total Level-2 LSP count: {}     Local Level-2 LSP count: 1",
    },
    "nxos": {
        "title": "IS-IS Process: {process} LSP database VRF: default\nIS-IS Level-{level} Link State Database",
        "head": "  {lsp:20} {own} 0x{sequence:08X}   0xAD22    {life:4}       0/0/{overload:d}/3",
        "hostname": "    Hostname      :  {:18} Length : 5",
        "wide": "    Extended IS   :  {0:18} Metric : {1}",
        "narrow": "    IS            :  {0:18} Metric : {1}",
        "ipv6": "    TopoId: 2\n    MtExtend IS   :  {0:18} Metric : 61\n                     {0:18} Metric : 61",
        "te": "      Interface IP Address :  {0}\n      IP Neighbor Address :  {1}",
        "prefix": "    Extended IP   :  {0:>18}  Metric : {1}          (U)",
    },
    "junos": {
        "title": "IS-IS level {level} link-state database:",
        "head": "\n{lsp} Sequence: 0x{sequence:x}, Checksum: 0x4c04, Lifetime: {life} secs\n"
        "   IS neighbor: elsewhere.00                  Metric:       10\n\n"
        "  Packet: LSP ID: {lsp}, Length: 122 bytes, Lifetime : 1198 secs\n"
        "    Checksum: 0x4c04, Sequence: 0x{sequence:x}, Attributes: {attributes}\n\n  TLVs:",
        "hostname": "    Hostname: {}",
        "wide": "    IS extended neighbor: {0}, Metric: default {1}",
        "narrow": "    IS neighbor: {0}, Internal, Metric: default {1}",
        "ipv6": "    IPV6 unicast IS neighbor: {0}, Metric: default 61",
        "te": "      IP address: {0}\n      Neighbor's IP address: {1}\n      Maximum bandwidth: {2}Mbps",
        "prefix": "   IP prefix: {0:32} Metric: {1:8} Internal Up",
    },
    "arista": {
        "title": "IS-IS Instance: {process} VRF: default\n  IS-IS Level {level} Link State Database",
        "head": "    {lsp:24} {sequence:6}   9987  {life:4}    275 L2  {system}.00-00  <{flags}>",
        "hostname": "      Hostname: {}",
        "wide": "      IS Neighbor          : {0:19} Metric: {1}",
        "narrow": "      IS Neighbor (Narrow metrics, unsupported): {0:19} Metric: {1}",
        "ipv6": "      IS Neighbor (MT-IPv6): {0:19} Metric: 61",
        "te": "        IPv4 Neighbor Address: {1}\n        IPv4 Interface Address: {0}\n"
        "        Maximum link BW: {2}.00 Mbps",
        "prefix": "      Reachability         : {0} Metric: {1} Type: 1 Up",
    },
}


def isis(net, platform, level=2, process="CORE", sequence=5, te=False, styles=("wide",), viewer=0):
    """Each router has two fragments, and its adjacencies again in the IPv6 topology."""
    words, ask = _ISIS[platform], prompt(net, platform, viewer)
    lines, count = [], 0

    def shown(router):
        return net.name(router)[:14] if platform in ("frr", "ios") else net.name(router)

    def head(router, circuit, fragment):
        nonlocal count
        count += 1
        overload = router in net.overloaded and (circuit, fragment) == ("00", "00")
        fields = {"own": "*" if router == viewer else " ", "life": 1100, "system": system_id(router)}
        fields |= {
            "flags": "DBOverload" * overload,
            "attributes": "0x7 <L1 L2 Overload>" if overload else "0x3 <L1 L2>",
        }
        lsp = f"{shown(router)}.{circuit}-{fragment}"
        lines.append(words["head"].format(lsp=lsp, sequence=sequence, overload=overload, **fields))

    def neighbour(router, circuit="00"):
        return f"{system_id(router) if platform == 'frr' else shown(router)}.{circuit}"

    if platform == "frr":
        lines += [f"{ask}show isis hostname", "Level  System ID      Dynamic Hostname"]
        lines += [f"2      {system_id(router)} {net.name(router)}" for router in range(net.size)]
    lines += [f"{ask}show isis database detail", words["title"].format(process=process, level=level)]
    for router in range(net.size):
        segments = net.at[router][:: -1 if router % 2 else 1]
        for fragment, part in (("00", segments[:2]), ("01", segments[2:])):
            head(router, "00", fragment)
            if fragment == "00":
                lines.append(words["hostname"].format(net.name(router)))
            for segment in part:
                other = segment.designated if segment.broadcast else segment.other(router)
                name = neighbour(other, net.circuit(segment) if segment.broadcast else "00")
                lines += [words[style].format(name, segment.metrics[router]) for style in styles]
                addresses = segment.address(router), segment.address(segment.other(router))
                lines += [words["te"].format(*addresses, segment.mbps, segment.mbps * 125_000)] * te
                lines += [words["ipv6"].format(name)]
            lines += [words["prefix"].format(f"{segment.subnet}/29", segment.metrics[router]) for segment in part]
        for lan in (segment for segment in net.at[router] if segment.broadcast and segment.designated == router):
            head(router, net.circuit(lan), "00")
            lines += [words[style].format(neighbour(one), 0) for style in styles for one in lan.metrics]
    return "\n".join([*lines, words.get("end", "").format(count), ask])


_CISCO_RATES = (
    "  5 minute input rate {into} bits/sec, 9 packets/sec\n  5 minute output rate {out} bits/sec, 9 packets/sec"
)
_CISCO_PORT = (
    "{port} is up, line protocol is up\n  Internet address is {address}/29\n  MTU 1500 bytes, BW {mbps}000 Kbit"
)
_INTERFACES = {
    "frr": "Interface {port} is up, line protocol is up\n  index 5 metric 0 mtu 1500 speed {mbps}\n  inet {address}/29",
    "ios": f"{_CISCO_PORT}/sec\n  Members in this channel: Te1/1 Te1/2\n"
    f"  Last input 00:00:01, output 00:00:02, output hang never\n{_CISCO_RATES}",
    "iosxr": f"{_CISCO_PORT} (Max: 1 Kbit)\n  Interface state transitions: 1\n    No. of members in this bundle: 3\n"
    + "".join(
        f"      TenGigE0/1/0/{n}  Full-duplex  5000Mb/s  {s}\n" for n, s in enumerate(["Active"] * 2 + ["Standby"])
    )
    + _CISCO_RATES,
    "nxos": "{port} is up\nadmin state is up,\n  Internet Address is {address}/29\n"
    "  MTU 1500 bytes, BW {mbps}000 Kbit\n"
    "  Members in this channel: Eth2/1, Eth2/2\n    30 seconds input rate 1 bits/sec, 0 packets/sec\n"
    "    300 seconds input rate {into} bits/sec, 0 packets/sec\n"
    "    300 seconds output rate {out} bits/sec, 0 packets/sec",
    "junos": "Physical interface: {bare}, Enabled, Physical link is Up\n"
    "  Link-level type: Ethernet, MTU: 1514, MRU: 1522, LAN-PHY mode, BPDU Error: None, Speed: {mbps}mbps,\n"
    "  Input rate     : {into} bps (5 pps)\n  Output rate    : {out} bps (3 pps)\n\n"
    "  Logical interface {port} (Index 333) (SNMP ifIndex 606)\n    Aggregate member links: 2\n"
    "        Destination: {subnet}/29, Local: {address}, Broadcast: 10.255.255.255",
    "arista": "{port} is up, line protocol is up (connected)\n  Internet address is {address}/29\n"
    "  IP MTU 1500 bytes , BW {mbps}000 kbit\n  Active members in this channel: 2\n"
    "  1 link status changes since last clear\n  5 minutes input rate {into} bps (0.0% with framing overhead)\n"
    "  5 minutes output rate {out_mbps} Mbps (0.1% with framing overhead), 0 packets/sec",
}


def sent(router, segment):
    """In Mbit/s."""
    return 10 * segment.number + router + 0.5


def interfaces(net, platform, router):
    ask = prompt(net, platform, router)
    lines = [f"{ask}show interfaces"]
    for segment in net.at[router]:
        port, out = net.port(platform, router, segment), sent(router, segment)
        rates = {"out": int(out * 1e6), "out_mbps": out, "into": int(sent(segment.other(router), segment) * 1e6)}
        fields = {"address": segment.address(router), "subnet": segment.subnet, "mbps": segment.mbps}
        lines.append(_INTERFACES[platform].format(port=port, bare=port.removesuffix(".0"), **fields, **rates))
    return "\n".join([*lines, ask])
