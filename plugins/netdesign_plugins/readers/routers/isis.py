"""IS-IS databases. Each vendor has its own words for the same TLVs. Only the IPv4 topology is read."""

import re
from typing import Literal

from netdesign_plugins.readers.routers.commands import advice
from netdesign_plugins.readers.routers.database import MAIN, Adjacency, Advertisement, Database, Subnet, Vertex
from netdesign_plugins.readers.routers.parser import IP, NUMBER, Parser, bits_per_second, rule
from netdesign_plugins.readers.routers.terminal import Log

MARK = r"I[S-]+IS .{0,60}[Ll]evel[- ][12]\)? [Ll]ink[- ][Ss]tate [Dd]atabase"
HOSTNAMES_MARK = r"System ID +(?:Dynamic )?[Hh]ostname"
SYSTEM_ID = r"[0-9A-Fa-f]{4}\.[0-9A-Fa-f]{4}\.[0-9A-Fa-f]{4}"

_OCTET = r"[0-9A-Fa-f]{2}"
_NEIGHBOUR = rf"(\S+)\.({_OCTET})"
_LSP_ID = rf"{_NEIGHBOUR}-({_OCTET})"
_SEQUENCE = r"0x([0-9A-Fa-f]{1,8})"
_METRIC = r"(\d{1,9})"
_PREFIX = rf"({IP})/(\d\d?)"
_ROUTER = "00"  # the circuit of an LSP that is not a LAN's

Style = Literal["narrow", "wide"]


class IsisParser(Parser):
    def __init__(self, log: Log) -> None:
        super().__init__(log)
        self.databases: list[Database] = []
        self.hostnames: set[tuple[str, str]] = set()
        """Pairs of system id and name, from `show isis hostname`."""
        self._database: Database | None = None
        self._process: str | None = None
        self._vrf: str | None = None
        self._platform: str | None = None
        self._lsp: Advertisement | None = None
        self._adjacency: Adjacency | None = None
        """The one that sub-TLVs belong to. None in another topology's."""
        self._list_style: Style | None = None
        """NX-OS names the TLV at its first neighbour only."""
        self._in_other_topology = False

    def end_output(self, has_command: bool) -> None:
        if self._database:
            self._database.is_closed = True
        if has_command:
            self._database = self._lsp = self._adjacency = self._process = self._vrf = self._platform = None

    # Headings

    @rule(r"Area (\S+):$")
    def _frr_process(self, process: str) -> None:
        self._process, self._platform = None if process == "null" else process, "frr"

    @rule(r"Tag (\S+):$")
    def _ios_process(self, process: str) -> None:
        self._process, self._platform = None if process == "null" else process, "ios"

    @rule(r"ISIS instance: \S+ Routing Instance: (\S+)")
    def _junos_routing_instance(self, vrf: str) -> None:
        """It stands below the level."""
        if self._database and not self._database.advertisements:
            self._database.vrf = None if vrf == "master" else vrf

    @rule(r"IS-?IS (Process|Instance): *(\S+)(?:.* VRF: *(\S+))?")
    def _process_and_vrf(self, word: str, process: str, vrf: str | None) -> None:
        self._process, self._vrf = process, None if vrf == "default" else vrf
        self._platform = "nxos" if word == "Process" else "arista"

    @rule(r"IS-IS (\S+) \(Level-([12])\) Link State Database")
    def _iosxr_level(self, process: str, level: str) -> None:
        self._process, self._platform = process, "iosxr"
        self._level(level, "")

    @rule(r"IS-?IS ([Ll]evel[- ])([12]) ([Ll]ink[- ][Ss]tate [Dd]atabase:?)")
    def _other_level(self, word: str, level: str, rest: str) -> None:
        by_spelling = {"level link-state database:": "junos", "Level-link-state database:": "frr"}
        self._level(level, (by_spelling | {"Level-Link State Database:": "ios"}).get(word + rest, ""))

    def _level(self, level: str, platform: str) -> None:
        self.end_output(has_command=False)
        self._database = Database("isis", level, self.log.name, self.number, self._process, self._vrf)
        self._database.platform, self._database.host = platform or self._platform, self.host
        self._lsp = self._adjacency = None
        self.databases.append(self._database)

    @rule(r"(\d{1,9}) LSPs$", r"Total Level-[12] LSP count: (\d{1,9})", r"Total LSP count:()")
    def _count(self, count: str) -> None:
        if self._database:
            self._database.announced, self._database.is_closed = int(count or 0), True
        self._lsp = self._adjacency = None

    @rule(rf"(?:L?[12][\w,/-]* +)?\*? *({SYSTEM_ID})(?:\.00)? ?\*? +(\S+)(?: +(?:Static|Dynamic))?$")
    def _hostname_row(self, system_id: str, name: str) -> None:
        self.hostnames.add((system_id.lower(), name))

    # The head of an LSP

    @rule(rf"{_LSP_ID} *(\*?) +(?:\d+ +)?{_SEQUENCE} +0x\w+ +(\(? *\d+)\b.*?\b[01]/[01]/([01])")
    def _lsp_head(self, name: str, circuit: str, part: str, own: str, sequence: str, life: str, overload: str) -> None:
        """FRR, IOS, IOS XR and NX-OS. FRR has the time that a purged LSP has left in brackets."""
        self._begin(name, circuit, part, int(sequence, 16), 0 if "(" in life else int(life[:9]))
        if self._lsp and self._database:
            self._lsp.overloaded = overload == "1"
            if own and circuit == _ROUTER:
                self._database.printer = name

    @rule(rf"{_LSP_ID}(?: +\(?[HU]\)?)* +(\d{{1,10}}) +\d+ +(\d{{1,9}}) .*?(?:({SYSTEM_ID})\S+ +)?<(.*)>")
    def _arista_head(self, name: str, circuit: str, part: str, sequence: str, life: str, sid: str, flags: str) -> None:
        self._begin(name, circuit, part, int(sequence), int(life))
        if self._lsp:
            self._lsp.overloaded, self._lsp.system_id = "overload" in flags.lower(), sid and sid.lower()

    @rule(rf"{_LSP_ID} +Sequence: {_SEQUENCE}, Checksum: \w+, Lifetime: (\d{{1,9}})")
    def _junos_head(self, name: str, circuit: str, part: str, sequence: str, life: str) -> None:
        self._begin(name, circuit, part, int(sequence, 16), int(life))
        if self._database and len(self._database.advertisements) == 1:
            self._database.hides_overload = True  # until the lines of `extensive` show up

    @rule(rf"{_LSP_ID} +{_SEQUENCE} +0x\w+ +\d+(?: +L[12]|$)")
    def _junos_summary_row(self, *_: str) -> None:
        if self._database and self._database.platform != "junos":
            self._unreadable_head()

    @rule(rf"\S+\.{_OCTET}-{_OCTET}(?: +(?:\*|\d|Seq)|$)")
    def _unreadable_head(self) -> None:
        """Its TLVs would be taken for those of the LSP above."""
        if self._database:
            raise self._unreadable()

    def _begin(self, name: str, circuit: str, part: str, sequence: int, life: int) -> None:
        self._adjacency, self._list_style, self._in_other_topology = None, None, False
        if self._database:
            self._lsp = Advertisement(_vertex(name, circuit), part.lower(), self.log.name, self.number, sequence)
            self._lsp.withdrawn = life == 0
            self._database.advertisements.append(self._lsp)
            self._database.is_closed = False

    @rule(r"Header: LSP ID")
    def _junos_more_follows(self) -> None:
        if self._lsp:
            self._lsp.looks_finished = False

    @rule(r"Checksum: \w+, Sequence: \w+, Attributes: 0x([0-9a-f]{1,2})")
    def _junos_attributes(self, attributes: str) -> None:
        if self._lsp and self._database:
            self._lsp.overloaded = bool(int(attributes, 16) & 0x4)
            self._database.hides_overload = False

    @rule(r"TLVs:")
    def _junos_tlvs(self) -> None:
        """They repeat the neighbours that stand above them, with more detail."""
        if self._lsp:
            self._lsp.adjacencies.clear()

    @rule(r"LSP generation remaining wait time")
    def _arista_own_lsp(self) -> None:
        if self._lsp and self._database and self._lsp.part == MAIN:
            self._database.printer = self._lsp.origin.name

    # Neighbours

    @rule(rf"Metric: *{_METRIC} +IS(-Extended)? +{_NEIGHBOUR}\b")
    def _cisco_neighbour(self, metric: str, extended: str | None, name: str, circuit: str) -> None:
        self._add(name, circuit, metric, "wide" if extended else "narrow")

    @rule(
        rf"Extended Reachability: {_NEIGHBOUR} \(Metric: {_METRIC}\)",  # FRR
        rf"Extended IS *: *{_NEIGHBOUR} +Metric *: *{_METRIC}",  # NX-OS
        rf"IS Neighbor *: *{_NEIGHBOUR} +Metric: *{_METRIC}",  # Arista
        rf"IS extended neighbor: {_NEIGHBOUR}, Metric: default {_METRIC}",  # Junos
    )
    def _wide_neighbour(self, name: str, circuit: str, metric: str) -> None:
        self._add(name, circuit, metric, "wide")

    @rule(
        rf"IS Reachability: {_NEIGHBOUR} \(Metric: {_METRIC}\)",  # FRR
        rf"IS(?: Neighbou?r)? *: *{_NEIGHBOUR} +Metric +: *{_METRIC}",  # NX-OS
        rf"IS Neighbor \(Narrow[^)]*\) *: *{_NEIGHBOUR} +Metric: *{_METRIC}",  # Arista
        rf"IS neighbor: {_NEIGHBOUR}, \w+, Metric: default {_METRIC}",  # Junos
    )
    def _narrow_neighbour(self, name: str, circuit: str, metric: str) -> None:
        self._add(name, circuit, metric, "narrow")

    @rule(rf"(?:IPV4 Unicast )?IS neighbor: {_NEIGHBOUR} +Metric: *{_METRIC}")
    def _junos_neighbour(self, name: str, circuit: str, metric: str) -> None:
        self._add(name, circuit, metric, None)

    @rule(rf"{_NEIGHBOUR} +Metric +: *{_METRIC}")
    def _further_neighbour(self, name: str, circuit: str, metric: str) -> None:
        if self._list_style:
            self._add(name, circuit, metric, self._list_style)

    @rule(r"[\w -]+ TLV, Type: (\d+)")
    def _junos_tlv(self, number: str) -> None:
        self._adjacency, self._in_other_topology = None, number == "222"

    @rule(
        r"Metric: *\d+ +(?:IS \(|MT )",
        r"(?:MT Reachability|MtExtend IS|IS Neighbor \(MT|(?:MT|IPV[46] \w+) IS (?:extended )?neighbor)",
    )
    def _other_topology(self) -> None:
        self._adjacency = self._list_style = None
        self._has_details()

    @rule(r"Metric: *\d+ +IS\b", r"(?:Extended Reachability|IS Reachability|Extended IS|IS [\w ]*[Nn]eighbor) *[:(]")
    def _unreadable_neighbour(self) -> None:
        if self._lsp:
            raise self._unreadable()

    def _add(self, name: str, circuit: str, metric: str, style: Style | None) -> None:
        if self._lsp and not self._in_other_topology:
            self._adjacency = Adjacency(_vertex(name, circuit), int(metric), self.number, style)
            self._list_style = style
            self._lsp.adjacencies.append(self._adjacency)
            self._lsp.looks_finished = False
            self._has_details()

    # What a neighbour's sub-TLVs add

    @rule(rf"(?:(?:Local )?Interface IP|IPv4 Interface) Address(?:\(es\))? *: *({IP})")
    def _address(self, address: str) -> None:
        if self._database and self._database.platform == "frr" and "IPv4" in self.line:
            self._own_address(address)  # Arista's words for a link's address are FRR's for a router's
        elif self._adjacency:
            self._adjacency.address = self._adjacency.address or address

    @rule(rf"IP address: ({IP})")
    def _junos_address(self, address: str) -> None:
        if self._adjacency and _indent(self.line) > _indent(self.log.lines[self._adjacency.line - 1]):
            self._address(address)
        else:
            self._own_address(address)

    @rule(rf"(?:Neighbor(?:'s)? IP|IP(?:v4)? Neighbor|Remote Interface IP) [Aa]ddress(?:\(es\))? *: *({IP})")
    def _remote_address(self, address: str) -> None:
        if self._adjacency:
            self._adjacency.remote_address = self._adjacency.remote_address or address

    @rule(r"Local [Ii]nterface (?:ID|index): (\d{1,10}), Remote [Ii]nterface (?:ID|index): (\d{1,10})")
    def _indexes(self, local: str, remote: str) -> None:
        if self._adjacency and self._adjacency.index is None:
            self._adjacency.index, self._adjacency.remote_index = int(local), int(remote) or None

    @rule(rf"(?:Physical(?: LINK)? BW|Max(?:imum)? (?:[Ll]ink )?(?:BW|[Bb]andwidth)) *: *({NUMBER}) *\(?(\w+)")
    def _bandwidth(self, number: str, unit: str) -> None:
        if self._adjacency:
            self._adjacency.bandwidth = self._adjacency.bandwidth or bits_per_second(number, unit)

    # The router's own TLVs

    @rule(r"Hostname *: *(\S+)")
    def _hostname(self, name: str) -> None:
        if self._lsp:
            self._lsp.hostname = self._lsp.hostname or name
            self._has_details()

    @rule(rf"(?:TE Router ID|Router ID|IP router id) *: *({IP})")
    def _router_id(self, address: str) -> None:
        if self._lsp:
            self._lsp.router_id = address

    @rule(rf"(?:IP Address|Interface address) *: *({IP})")
    def _own_address(self, address: str) -> None:
        if self._lsp:
            self._lsp.addresses.append(address)

    @rule(rf"Metric: *{_METRIC} +IP(?:-Extended)? +{_PREFIX}")
    def _cisco_subnet(self, metric: str, address: str, length: str) -> None:
        self._subnet(address, length, metric)

    @rule(
        rf"(?:(?:Extended )?IP(?: Reachability)?|Reachability) *: *{_PREFIX}[ (]+Metric *: *{_METRIC}",
        rf"IP (?:IPV4 Unicast )?prefix: {_PREFIX} +Metric: *{_METRIC}",
    )
    def _subnet(self, address: str, length: str, metric: str) -> None:
        self._adjacency = self._list_style = None
        if self._lsp:
            self._lsp.subnets[Subnet.around(address, int(length))] = int(metric)
            self._lsp.looks_finished = bool(self._lsp.adjacencies)
            self._has_details()

    @rule(r"Digest Offset", r"No queued transmissions")
    def _last_line(self) -> None:
        if self._lsp:
            self._lsp.looks_finished = True

    def _has_details(self) -> None:
        if self._database:
            self._database.has_details = True

    def _unreadable(self) -> Exception:
        platform = self._database.platform if self._database else None
        cause = f"this line is cut off or wrapped: {self.line.strip()[:80]!r}; widen the terminal"
        return self.error(f"{cause}, {advice('isis', platform)}")


def _vertex(name: str, circuit: str) -> Vertex:
    is_system_id = len(name) == 14 and re.fullmatch(SYSTEM_ID, name)
    return Vertex(name.lower() if is_system_id else name, "" if circuit == _ROUTER else circuit.lower())


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())
