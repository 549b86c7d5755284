"""OSPF databases. FRR, IOS, IOS XR, NX-OS and Arista print nearly the same lines; Junos has its own."""

import re

from netdesign_plugins.readers.routers.database import (
    MAIN,
    Adjacency,
    Advertisement,
    Database,
    Subnet,
    Vertex,
    as_number,
)
from netdesign_plugins.readers.routers.parser import IP, NUMBER, Parser, bits_per_second, rule
from netdesign_plugins.readers.routers.terminal import Log

MARK = r"OSPF Router with ID|OSPF (?:link state )?database, [Aa]rea|Router Link States \(Area|LS Type: [Rr]outer[ -]L"
LAN = "lan"

AREA = rf"{IP}|\d{{1,10}}"
_MAX_AGE = 3600
_NETWORK_LSA_BYTES, _BYTES_PER_ROUTER = 24, 4
_LARGEST_INDEX = 2**24  # an unnumbered link has the interface's index, 0.x.y.z, in place of an address
_LINK_KINDS = {"stub": "stub", "transit": "transit", "virtual": "virtual", "point": "router", "another": "router"}


class OspfParser(Parser):
    def __init__(self, log: Log) -> None:
        super().__init__(log)
        self.databases: list[Database] = []
        self._database: Database | None = None
        self._process: str | None = None
        self._vrf: str | None = None
        self._platform: str | None = None
        self._printer: str | None = None
        self._is_ospfv3 = False
        self._kind = ""
        """Of the LSA that is being read: `router`, `network`, `opaque`, or empty for one that does not matter."""
        self._header: dict[str, str] = {}
        self._lsa: Advertisement | None = None
        self._link: dict[str, str] = {}
        self._links_due: int | None = None
        self._links_read = 0
        self._awaited = ""
        """The field of a TE link whose value is on the next line."""

    def run(self) -> None:
        super().run()
        self._end_lsa()

    def end_output(self, has_command: bool) -> None:
        if self._database:
            self._database.is_closed = True
        if has_command:
            self._end_database()
            self._process = self._vrf = self._platform = self._printer = None
            self._is_ospfv3 = False

    # Headings

    @rule(r"(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun) \w{3} +\d+ \d\d:\d\d:\d\d\.\d{3} \w+$")
    def _time_stamp(self) -> None:
        self.is_iosxr = True

    @rule(r"OSPF Instance: (\d+)")
    def _frr_instance(self, process: str) -> None:
        self._process = process

    @rule(r"VRF Name: (\S+)", r"Instance: (\S+)")
    def _routing_instance(self, vrf: str) -> None:
        self._vrf = vrf

    @rule(r"OSPFv3 Router with ID", r"OSPF3 database")
    def _ospfv3(self) -> None:
        self._end_database()
        self._is_ospfv3 = True

    @rule(rf"OSPF Router with ID ?\(({IP})\)(.*)")
    def _router_heading(self, printer: str, rest: str) -> None:
        self._end_database()
        self._printer, self._is_ospfv3 = printer, False
        if not (process := re.search(r"(Process|Instance) ID ([^\s,)]+)", rest)):
            self._platform = "frr"
            return
        vrf = re.search(r"VRF ([^\s)]+)", rest)
        self._process, self._vrf = process[2], vrf[1] if vrf else None
        if process[1] == "Instance" or ") (VRF" in rest:
            self._platform = "arista"
        elif vrf:
            self._platform = "iosxr" if ", VRF" in rest else "nxos"
        else:
            self._platform = "iosxr" if self.is_iosxr else None  # IOS shows itself by its LSAs

    @rule(rf"OSPF (?:link state )?database, [Aa]rea ({AREA})")
    def _junos_heading(self, area: str) -> None:
        self._platform, self._process, self._is_ospfv3 = "junos", None, False
        self._area_heading(area)

    @rule(rf"[\w -]+(?:Link States|Opaque-LSA) \(Area ({AREA})")
    def _area_heading(self, area: str | None) -> None:
        self._end_database()
        if not self._is_ospfv3:
            vrf = None if self._vrf in ("default", "master") else self._vrf
            self._database = Database("ospf", area, self.log.name, self.number, self._process, vrf, self._platform)
            self._database.host, self._database.printer = self.host, self._printer
            self.databases.append(self._database)

    @rule(r"[\w -]+Link States", r"OSPF (?:AS SCOPE|Link-Local) link state")
    def _end_database(self) -> None:
        self._end_lsa()
        if self._database:
            self._database.is_closed = True
        self._database = None

    # The head of an LSA

    @rule(r"LS [Aa]ge: *(MAXAGE)?\(?(\d{1,9})")
    def _age(self, is_max_age: str | None, age: str) -> None:
        self._end_lsa()
        self._header = {"age": str(_MAX_AGE) if is_max_age else age}

    @rule(r"LS Type: *(.*)")
    def _type(self, name: str) -> None:
        self._end_lsa()
        self._kind = _kind_of(name)

    @rule(r"(Link State ID|Advertising Router): *([^\s(]+)", r"(Length): *(\d{1,9})")
    def _header_field(self, label: str, value: str) -> None:
        self._header.setdefault(label, value)

    @rule(r"LS Seq Number: *(?:0x)?([0-9A-Fa-f]{1,8})")
    def _sequence(self, sequence: str) -> None:
        header = self._header
        if self._kind and "Link State ID" in header and "Advertising Router" in header:
            self._begin_lsa(header["Link State ID"], header["Advertising Router"], sequence, header.get("age", "0"))

    @rule(rf"([A-Z]\w+) *(\*?) *({IP}) +({IP}) +0x([0-9a-f]{{1,8}}) +(\d{{1,9}})(?: +0x\w+ +0x\w+ +(\d{{1,9}}))?")
    def _junos_lsa(self, kind: str, own: str, name: str, origin: str, sequence: str, age: str, size: str) -> None:
        self._end_lsa()
        self._kind, self._header = _kind_of(kind), {"Length": size or "0"}
        if self._kind:
            self._begin_lsa(name, origin, sequence, age)
        if own and self._database:
            self._database.printer = origin

    def _begin_lsa(self, name: str, advertiser: str, sequence: str, age: str) -> None:
        if self._database is None and self._kind != "opaque":
            self._area_heading(None)
        if self._database is None:
            return
        if self._kind == "router":
            lsa = Advertisement(Vertex(name), MAIN, self.log.name, self.number, router_id=name)
            lsa.hostname = advertiser if advertiser != name else None  # with `ip ospf name-lookup`
        elif self._kind == "network":
            lsa = Advertisement(Vertex(name, LAN), advertiser, self.log.name, self.number)
        else:
            lsa = Advertisement(Vertex(advertiser), name, self.log.name, self.number)
        lsa.sequence = int(sequence, 16) ^ 0x80000000  # signed: 0x80000001 is the first
        lsa.withdrawn = int(age) % 0x8000 >= _MAX_AGE  # the top bit is DoNotAge
        self._lsa, self._links_due, self._links_read, self._link = lsa, None, 0, {}
        self._database.is_closed = False

    def _end_lsa(self) -> None:
        lsa, self._lsa, self._awaited = self._lsa, None, ""
        if lsa is None or self._database is None:
            return
        if self._kind == "router":
            if self._links_due is None and self._platform == "junos":
                return  # a row of a summary
            if self._links_due is None:
                lsa.damage = "ends before its links"
            elif self._links_read < self._links_due:
                lsa.damage = f"announces {self._links_due} links, but {self._links_read} follow"
            lsa.is_whole = lsa.damage is None
        elif self._kind == "network":
            if not lsa.subnets and self._platform == "junos":
                return
            size = _NETWORK_LSA_BYTES + _BYTES_PER_ROUTER * len(lsa.adjacencies)
            lsa.is_whole = size == int(self._header.get("Length", 0))
        elif not lsa.te_links and not lsa.hostname and not lsa.withdrawn:
            return
        else:
            lsa.is_whole = True  # or it only lacks a bandwidth
        self._database.has_details = True
        self._database.advertisements.append(lsa)

    # Router LSAs

    @rule(r"Number of [Ll]inks *: *(\d{1,9})", r"bits 0x\w+, link count (\d{1,9})")
    def _link_count(self, count: str) -> None:
        self._links_due = int(count)

    @rule(r"Link connected to:? *(.*)", r"Link \(2\)(), length", r"Link: \d+ octets()")
    def _begin_link(self, kind: str) -> None:
        self._link = {"kind": kind}
        if self._lsa and self._kind == "opaque":
            self._lsa.te_links.append(Adjacency(Vertex(""), 0, self.number))

    @rule(rf"\(Link (ID|Data)\)(?:[^:]*:)? *({IP}|/\d\d?)")
    def _link_field(self, label: str, value: str) -> None:
        self._link[label] = value

    @rule(rf"id ({IP}), data ({IP}), [Tt]ype (\w+)")
    def _junos_link(self, name: str, data: str, kind: str) -> None:
        self._link = {"kind": kind, "ID": name, "Data": data}

    @rule(r"Number of MTID metrics")
    def _only_ios_prints(self) -> None:
        if self._database and self._database.platform is None:
            self._database.platform = "ios"

    @rule(r"TOS +0 +[Mm]etrics?: *(\d{1,9})", r"(?:Topology|TOS) count:? \d+, (?:Default|TOS 0) metric:? (\d{1,9})")
    def _end_link(self, metric: str) -> None:
        lsa, link, self._link = self._lsa, self._link, {}
        if lsa is None or self._kind != "router" or link.keys() != {"kind", "ID", "Data"}:
            return
        self._links_read += 1
        name, data = link["ID"], link["Data"]
        words = link["kind"].lower()
        kind = next((kind for word, kind in _LINK_KINDS.items() if word in words), "virtual")
        if kind == "stub":
            lsa.subnets[Subnet.around(name, _mask_length(data))] = int(metric)
        elif kind == "virtual" or data.startswith("/"):
            lsa.virtual_links.append(name)
        else:
            adjacency = Adjacency(Vertex(name, LAN if kind == "transit" else ""), int(metric), self.number)
            if (number := as_number(data)) < _LARGEST_INDEX:
                adjacency.index = number
            else:
                adjacency.address = data
            lsa.adjacencies.append(adjacency)

    # Network LSAs

    @rule(rf"(?:Network Mask:|mask) *({IP}|/\d\d?)")
    def _mask(self, mask: str) -> None:
        if self._lsa and self._kind == "network" and re.fullmatch(IP, self._lsa.origin.name):
            self._lsa.subnets[Subnet.around(self._lsa.origin.name, _mask_length(mask))] = 0

    @rule(rf"[Aa]ttached [Rr]outer:? *({IP})")
    def _attached(self, router: str) -> None:
        if self._lsa and self._kind == "network":
            self._lsa.adjacencies.append(Adjacency(Vertex(router), 0, self.number))

    # Opaque LSAs: traffic engineering and hostnames

    @rule(r"(?:Dynamic )?Host[Nn]ame *: *(\S+)")
    def _hostname(self, name: str) -> None:
        if self._lsa and self._kind == "opaque":
            self._lsa.hostname = name

    @rule(
        rf"(Link)[ -]ID *: *({IP})",
        rf"(?:Local )?(Interface) Address(?:es)? *: *({IP})",
        rf"(Neighbor|Remote)(?: Interface)? Address(?:es)? *: *({IP})",
    )
    def _te_field(self, label: str, value: str) -> None:
        if not (self._lsa and self._lsa.te_links):
            return
        link = self._lsa.te_links[-1]
        if label == "Link":
            link.neighbour = Vertex(value)
        elif label in ("Interface", "LocIfAdr", "Local"):
            link.address = value
        elif label in ("Neighbor", "Remote", "RemIfAdr"):
            link.remote_address = value

    @rule(rf"Max(?:imum)? [Bb]andwidth *: *({NUMBER}) *\(?(\w*)")
    def _te_bandwidth(self, number: str, unit: str) -> None:
        if self._lsa and self._lsa.te_links:
            self._lsa.te_links[-1].bandwidth = bits_per_second(number, unit or "bytes")

    @rule(r"(Link)ID \(2\)", r"(\w+) \(\d+\), length", r"(Local|Remote) Interface IP Address\(es\)")
    def _te_label(self, label: str) -> None:
        self._awaited = label

    @rule(rf"(?:#0: )?({IP})$")
    def _te_address(self, address: str) -> None:
        self._te_field(self._awaited, address)
        self._awaited = ""

    @rule(rf"({NUMBER})([kKMGT]?bps)$")
    def _te_amount(self, number: str, unit: str) -> None:
        if self._awaited == "MaxBW":
            self._te_bandwidth(number, unit)


def _kind_of(name: str) -> str:
    name = name.lower()
    if "opaq" in name:
        return "opaque"
    return next((kind for kind in ("router", "network") if re.match(rf"{kind}(?![ -]info)", name)), "")


def _mask_length(mask: str) -> int:
    return int(mask[1:]) if mask.startswith("/") else as_number(mask).bit_count()
