"""Telling a dump that is cut off from a network in which something is down. A plan for half a network is worthless."""

from collections import Counter

from netdesign.sdk import InputError, Problem
from netdesign.sdk.readers import counted, some
from netdesign_plugins.readers.routers.commands import advice
from netdesign_plugins.readers.routers.database import Advertisement, Vertex
from netdesign_plugins.readers.routers.domains import Domain
from netdesign_plugins.readers.routers.topology import Topology, lists

_TO_THE_PROMPT = ", up to and with the next prompt"
_MISSING_SHARE = 0.05  # a live database lacks a neighbour's LSA only for moments, or from a faulty router


def check_complete(domain: Domain, nodes: Topology) -> None:
    protocol = domain.first.protocol
    noun = "LSA" if protocol == "ospf" else "LSP"

    def refuse(cause: str, file: str, line: int | None, ending: str = "") -> InputError:
        return InputError(Problem(f"{cause}; {advice(protocol, domain.platform)}{ending}", file, line))

    for node in nodes.values():
        if node.main.damage:
            cause = f"the dump is cut off: the {noun} of {node.name} {node.main.damage}"
            raise refuse(cause, node.main.file, node.main.line)
    if all(node.is_lan for node in nodes.values()):
        raise refuse(f"{domain.title} has no router's own {noun}", domain.first.file, domain.first.line)

    for database in domain.databases:
        if (database.announced or 0) > (count := len(database.advertisements)):
            cause = f"the dump is cut: it counts {database.announced} {noun}s, and holds {count}"
            raise refuse(cause, database.file, database.line)
        if database.advertisements and not database.is_closed and _is_cut(nodes, last := database.advertisements[-1]):
            cause = f"the dump is cut off in the {noun} of {nodes[last.origin].name}"
            raise refuse(cause, last.file, last.line, _TO_THE_PROMPT)

    missing = _missing(nodes)
    if protocol == "ospf" and any(lan.circuit for lan in missing) and not any(n.is_lan for n in nodes.values()):
        raise refuse(f"{domain.title} has LANs, and the dump has no network LSAs", domain.first.file, None)
    open_ended = next((database for database in domain.databases if not database.is_closed), None)
    are_many = len(missing) > max(1, _MISSING_SHARE * len(nodes)) or len(nodes) == 1
    if missing and (open_ended or are_many):
        names = some(dict.fromkeys(f"a LAN of {vertex.name}" if vertex.circuit else vertex.name for vertex in missing))
        cause = f"the dump is cut off: {counted(len(missing), 'neighbour')} without an {noun} ({names})"
        ending = "" if are_many else _TO_THE_PROMPT
        raise refuse(cause, (open_ended or domain.first).file, None, ending)


def _is_cut(nodes: Topology, last: Advertisement) -> bool:
    """Whether the last advertisement of a file lacks neighbours that list it. An LSP does not state its length."""
    vertex = last.origin
    if vertex not in nodes or last.is_whole:
        return False
    lacking = sum(vertex in node.adjacencies and not lists(nodes, vertex, other) for other, node in nodes.items())
    if not last.looks_finished:
        return lacking > 0 or not nodes[vertex].adjacencies
    return lacking > 1  # further fragments may be missing


def _missing(nodes: Topology) -> list[Vertex]:
    """What is listed as a neighbour and has no advertisement.

    A router that went down leaves its LSA behind, and that may list a LAN that is gone. Its neighbours disown it.
    """
    listings: Counter[Vertex] = Counter()
    for vertex, node in nodes.items():
        present = [neighbour for neighbour in node.adjacencies if neighbour in nodes]
        is_disowned = present and not any(lists(nodes, neighbour, vertex) for neighbour in present)
        if not is_disowned:
            listings.update(neighbour for neighbour in node.adjacencies if neighbour not in nodes)
    return list(listings)
