"""Interface listings: `show interfaces` of each vendor, and the brief tables that have only names and addresses."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from netdesign_plugins.readers.routers.parser import IP, NUMBER, Parser, bits_per_second, rule
from netdesign_plugins.readers.routers.terminal import Log

_STATE = r"up|down|administratively down|reset|deleted"
_TABLE_HEADING = r"Interface\s.*(?:IP[- ]Address|Local +Remote|VRF +Addresses)"
MARK = rf"\S+ is (?:{_STATE}), line protocol|admin state is |Interface \S+ is (?:up|down)|Physical interface: "
MARK += "|" + _TABLE_HEADING

_UNKNOWN_SPEED = 2**32 - 1  # what Linux reports, in Mbit/s
_RATE = rf"({NUMBER}) ([kKMGT]?b(?:ps|its/sec))"


@dataclass
class Interface:
    name: str
    is_up: bool = True
    is_brief: bool = False
    addresses: dict[str, int | None] = field(default_factory=dict)
    """With the length of the prefix, where it is printed."""
    indexes: tuple[int, ...] = ()
    speed: float | None = None
    """In bit/s, as are the rates."""
    members: int | None = None
    rates: dict[str, float] = field(default_factory=dict)
    """Under `in` and `out`."""
    bundle: str | None = None
    """The one that it is a member of."""

    @property
    def port(self) -> str:
        """Without the number of its subinterface or logical unit."""
        return re.sub(r"\.\d+$", "", self.name)


@dataclass
class Listing:
    """The interfaces of one router."""

    file: str
    host: str | None
    platform: str | None = None
    interfaces: dict[str, Interface] = field(default_factory=dict)

    @property
    def label(self) -> str:
        """The name that the router probably has."""
        return self.host or Path(self.file).stem


class InterfaceParser(Parser):
    def __init__(self, log: Log) -> None:
        super().__init__(log)
        self.listings: list[Listing] = []
        self._listing: Listing | None = None
        self._interface = Interface("")
        self._in_table = False

    def run(self) -> None:
        super().run()
        for listing in self.listings:
            _inherit(listing)

    def end_output(self, has_command: bool) -> None:
        if has_command:
            self._listing, self._interface, self._in_table = None, Interface(""), False

    def _begin(self, name: str, is_up: bool, platform: str | None = None) -> None:
        if self._listing is None or name in self._listing.interfaces:  # a name again: the next router's listing
            self._listing = Listing(self.log.name, self.host, "iosxr" if self.is_iosxr else None)
            self.listings.append(self._listing)
        self._interface = self._listing.interfaces[name] = Interface(name, is_up)
        self._listing.platform = platform or self._listing.platform
        self._in_table = False

    # Where an interface starts

    @rule(r"Interface (\S+) is (up|down)")
    def _frr_interface(self, name: str, state: str) -> None:
        self._begin(name, state == "up" and "protocol is down" not in self.line, "frr")

    @rule(rf"(\S*\d\S*) is ({_STATE})(?:$|,| \()")
    def _cisco_interface(self, name: str, state: str) -> None:
        self._begin(name, state == "up" and "protocol is down" not in self.line)

    @rule(r"Physical interface: ([^\s,]+)")
    def _junos_port(self, name: str) -> None:
        self._begin(name, "link is Down" not in self.line, "junos")

    @rule(r"Logical interface (\S+) \(Index (\d{1,10})\)(?: \(SNMP ifIndex (\d{1,10})\))?")
    def _junos_unit(self, name: str, *indexes: str | None) -> None:
        self._begin(name, True, "junos")
        self._interface.indexes = tuple(int(index) for index in indexes if index)

    @rule(
        r"(admin state is )", r"(Interface state transitions)", r"(Last input .*output hang)", r"(\d+ link status ch)"
    )
    def _platform(self, words: str) -> None:
        """Each of these lines is printed by one platform only."""
        if self._listing:
            self._listing.platform = {"a": "nxos", "I": "iosxr", "L": "ios"}.get(words[0], "arista")

    # Addresses and speeds

    @rule(rf"(?:Internet [Aa]ddress(?: is)?|inet) ({IP})(?:/(\d\d?))?", rf"Interface is unnumbered.*\(({IP})\)()")
    def _address(self, address: str, length: str | None) -> None:
        self._interface.addresses[address] = int(length) if length else None

    @rule(rf"(?:Destination: [\d.]+(?:/(\d\d?))?, )?Local: ({IP})")
    def _junos_address(self, length: str | None, address: str) -> None:
        self._address(address, length)

    @rule(r"index (\d{1,10}) metric \d+ mtu \d+(?: speed (\d{1,10}))?")
    def _frr_index_and_speed(self, index: str, speed: str | None) -> None:
        self._interface.indexes = (int(index),)
        if speed and int(speed) != _UNKNOWN_SPEED:
            self._speed(speed, "Mbps")

    @rule(
        rf"(?:\w+ )?MTU \d+ bytes.*?BW ({NUMBER}) ([KkMG]bit)",
        rf"(?:[Bb]andwidth:?) ({NUMBER}) ?([kKmMgG]bps)",
        rf"(?:(?:Link-level type|Type|MTU|MRU|Link-mode|LAN-PHY)\b.*)?Speed: ({NUMBER}) ?([kKmMgGT]bps)",
    )
    def _speed(self, number: str, unit: str) -> None:
        self._interface.speed = bits_per_second(number, unit) or self._interface.speed

    # Bundles

    @rule(r"(?:No\. of a|A)ctive members in this channel: (\d{1,4})", r"Aggregate member links: (\d{1,4})")
    def _member_count(self, count: str) -> None:
        self._interface.members = int(count)

    @rule(r"Members in this channel: (.*)")
    def _member_names(self, names: str) -> None:
        self._interface.members = len(names.replace(",", " ").split())

    @rule(r"\S+ +(?:Full|Half)-duplex +\S+ +Active")
    def _iosxr_member(self) -> None:
        self._interface.members = (self._interface.members or 0) + 1

    @rule(r"Protocol aenet, AE bundle: ([^\s,]+)", r"Master interface: (bond\S*)")
    def _member_of(self, bundle: str) -> None:
        self._interface.bundle = bundle

    # Rates

    @rule(rf"\d+ (?:second|minute)s? (in|out)put rate {_RATE}")
    def _cisco_rate(self, way: str, number: str, unit: str) -> None:
        """NX-OS prints several intervals, and the longest last."""
        self._interface.rates[way] = bits_per_second(number, unit)

    @rule(
        r"(In|Out)put rate *: (\d{1,20}) bps",
        r"(In|Out)put +bytes *: +\d+ +(\d{1,20}) bps",
        r"(In|Out)put ?: +\d+ +\d+ +\d+ +(\d{1,20})$",
    )
    def _junos_rate(self, way: str, number: str) -> None:
        """The first is the whole interface's. Those of IPv6 and of a bundle's members follow."""
        self._interface.rates.setdefault(way.lower(), float(number))

    # Brief tables

    @rule(_TABLE_HEADING)
    def _table(self) -> None:
        self._listing, self._in_table = None, True

    @rule(rf"([A-Za-z]\S*)\s(?:.*?\s)??({IP})/(\d\d?)\b", rf"([A-Za-z]\S*) +({IP})() ")
    def _row(self, name: str, address: str, length: str) -> None:
        if self._in_table:
            self._begin(name, not re.search(r"(?i)\b(?:down|shutdown)\b", self.line))
            self._interface.is_brief = self._in_table = True
            self._address(address, length)


def _inherit(listing: Listing) -> None:
    """Count the members that name their bundle, and give subinterfaces what is printed for their port."""
    interfaces = listing.interfaces
    members: dict[str, int] = {}
    units: dict[str, list[Interface]] = {}
    for interface in interfaces.values():
        port = interfaces.get(interface.port, interface)
        if interface.bundle and port.is_up:
            members[interface.bundle] = members.get(interface.bundle, 0) + 1
        if port is not interface and not interface.name.endswith(".32767"):  # Junos's own unit on a port with VLANs
            units.setdefault(port.name, []).append(interface)
    for name, count in members.items():
        if name in interfaces:
            interfaces[name].members = count
    for name, sharing in units.items():
        port = interfaces[name]
        for unit in sharing:
            unit.is_up &= port.is_up
            unit.speed, unit.members = unit.speed or port.speed, unit.members or port.members
            if len(sharing) == 1 and not port.addresses:
                unit.rates = port.rates or unit.rates
