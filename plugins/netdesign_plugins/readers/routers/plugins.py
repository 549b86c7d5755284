"""The readers of routers' output."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import ClassVar

from pydantic import Field

from netdesign.sdk import InputError, Options, Problem
from netdesign.sdk.readers import Draft, Reader, Source, some
from netdesign_plugins.readers.routers import interfaces, isis, ospf
from netdesign_plugins.readers.routers.commands import advice
from netdesign_plugins.readers.routers.completeness import check_complete
from netdesign_plugins.readers.routers.database import Database, Protocol
from netdesign_plugins.readers.routers.domains import Choice, choose, domains_of
from netdesign_plugins.readers.routers.drafting import Drafter
from netdesign_plugins.readers.routers.identities import unify_names
from netdesign_plugins.readers.routers.interfaces import InterfaceParser, Listing
from netdesign_plugins.readers.routers.terminal import Log, read_log
from netdesign_plugins.readers.routers.topology import topology_of

_OTHER_FORMATS = (".yaml", ".yml", ".json", ".xlsx", ".xlsm")
_SEARCHED_BYTES = 4 * 2**20  # a log may start with a banner, a configuration or other commands
_SHOW = r"[#>] ?sho?w?"  # a command that the router refused leaves nothing else to recognise


class DumpOptions(Options):
    further_files: tuple[str, ...] = ()
    """More dumps of the same network."""
    interfaces: tuple[str, ...] = ()
    """Interface listings, or folders of them."""
    area: str | None = None
    """The OSPF area to take."""
    level: int | None = Field(None, ge=1, le=2)
    """The IS-IS level to take."""
    process: str | None = None
    """The OSPF process or IS-IS instance to take."""
    vrf: str | None = None
    """The VRF of that process."""


class _DumpReader(Reader):
    priority = -5  # a log may hold anything, but its suffix is often that of a table
    Options = DumpOptions
    protocol: ClassVar[Protocol]
    mark: ClassVar[str]

    def recognises(self, source: Source) -> bool:
        return _has(source, self.mark)

    def read(self, source: Source) -> Draft:
        options = self.options
        if options.area is not None and not re.fullmatch(ospf.AREA, options.area, re.ASCII):
            raise InputError(f"--area takes a number or four octets, such as 0 or 0.0.0.1, not {options.area!r}")
        databases: list[Database] = []
        hostnames: set[tuple[str, str]] = set()
        listings: list[Listing] = []
        for file in (source, *map(Source, options.further_files)):
            log = read_log(file)
            found, names = _databases(log)
            listed = _listings(log)
            if not (found or names or listed):
                raise file.error(f"this holds no OSPF or IS-IS database; {advice(self.protocol, None)}")
            databases, hostnames, listings = databases + found, hostnames | names, listings + listed
        for path in map(Path, options.interfaces):
            listings += _listings_in(path, source)

        if not (domains := domains_of(databases)):
            raise _no_details(source, databases, self.protocol)
        choice = Choice(self.protocol, options.area, options.level, options.process, options.vrf)
        domain = choose(domains, choice, source.notice)
        if domain.first.protocol == "isis":
            unify_names(domain.databases, hostnames)
        nodes = topology_of(domain.newest())
        check_complete(domain, nodes)
        return Drafter(source, domain, nodes, listings).draft()


class Ospf(_DumpReader):
    """OSPF databases, as FRR, Cisco IOS, IOS XR and NX-OS, Junos and Arista print them."""

    name = protocol = "ospf"
    mark = rf"{ospf.MARK}|{_SHOW} (?:ip )?ospf .{{0,40}}da"


class Isis(_DumpReader):
    """IS-IS databases, as FRR, Cisco IOS, IOS XR and NX-OS, Junos and Arista print them."""

    name = protocol = "isis"
    mark = f"{isis.MARK}|{isis.HOSTNAMES_MARK}|{_SHOW} isis .{{0,40}}da"


class InterfaceListing(Reader):
    """Routers' interface listings, which go with a database as `--interfaces`."""

    name = "interfaces"
    priority = -6
    Options = DumpOptions

    def recognises(self, source: Source) -> bool:
        return source.path.suffix.lower() not in (".csv", ".tsv") and _has(source, rf"(?m)^\s*(?:{interfaces.MARK})")

    def read(self, source: Source) -> Draft:
        raise source.error(
            "this lists interfaces, and no links; give it as --interfaces, beside the output of"
            " `show isis database detail`, or of `show ip ospf database router` and `show ip ospf database network`"
        )


def _has(source: Source, mark: str) -> bool:
    if source.wanted or source.path.suffix.lower() in _OTHER_FORMATS:
        return False
    if source.path.suffix.lower() in (".csv", ".tsv"):
        return bool(re.search(mark, source.head))
    start = source.content[:_SEARCHED_BYTES].replace(b"\0", b"")  # which also does for UTF-16
    return bool(re.search(mark.encode(), start))


def _databases(log: Log) -> tuple[list[Database], set[tuple[str, str]]]:
    """And the pairs of system id and hostname."""
    of_ospf, of_isis = ospf.OspfParser(log), isis.IsisParser(log)
    if re.search(ospf.MARK, log.text):
        of_ospf.run()
    if re.search(isis.MARK, log.text) or re.search(isis.HOSTNAMES_MARK, log.text):
        of_isis.run()
    return of_ospf.databases + of_isis.databases, of_isis.hostnames


def _listings(log: Log) -> list[Listing]:
    parser = InterfaceParser(log)
    if any(words in log.text for words in (" is up", " is down", "Physical interface", "Interface  ")):
        parser.run()
    return parser.listings


def _listings_in(path: Path, main: Source) -> Iterator[Listing]:
    cause = "this holds no interface listing; save the output of `show interfaces`"
    if not path.is_dir():
        if not (listings := _listings(read_log(Source(path)))):
            raise InputError(Problem(cause, str(path)))
        yield from listings
        return
    files = [file for file in sorted(path.rglob("*")) if file.is_file() and not file.name.startswith(".")]
    found: dict[Path, list[Listing]] = {file: [] for file in files}
    for file in files:
        with suppress(InputError):  # such as an empty file, which is named below
            found[file] = _listings(read_log(Source(file)))
    if not any(found.values()):
        raise InputError(Problem(cause, str(path)))
    if others := [file.name for file, listings in found.items() if not listings and file != main.path]:
        main.notice(f"passed over files in {path.name} that list no interfaces: {some(others)}")
    for listings in found.values():
        yield from listings


def _no_details(source: Source, databases: list[Database], protocol: Protocol) -> InputError:
    if not databases:
        return source.error(f"this holds no database; {advice(protocol, None)}")
    first = databases[0]
    cause = f"this is a summary, which shows no links; {advice(first.protocol, first.platform)}"
    return InputError(Problem(cause, first.file, first.line))
