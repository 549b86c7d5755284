"""From the cells of nodes to the keys of a scenario: building, platform, failover, transit and LAN."""

import re
from collections.abc import Sequence
from typing import Any

from netdesign.formats.fields.truths import read_truths, truth_of
from netdesign.formats.fields.words import LIST_SEPARATOR, squeezed
from netdesign.formats.parsing.source import Notify
from netdesign.text import some

Row = dict[str, Any]

_PLATFORMS = {  # how inventories spell the systems that there is an export format for
    "iosxr": re.compile(r"(cisco)?(ios)?xr"),
    "ios": re.compile(r"(cisco)?(ios(xe)?|xe)"),
    "junos": re.compile(r"(juniper)?junos(os)?(evo(lved)?)?|juniper"),
    "nxos": re.compile(r"(cisco)?(nxos|nexus)"),
    "arista": re.compile(r"arista(eos)?|c?eos"),
    "frr": re.compile(r"frr(outing)?"),
}


def finish_nodes(rows: Sequence[Row], notice: Notify) -> None:
    """Give each key the form that a scenario has. A column that only shares a key's name is left out."""
    if read_truths(rows, "transit", notice) == {True} and not all("transit" in row for row in rows):
        notice("a node with nothing under `transit` passes traffic on too; write `no` for one that does not")
    read_truths(rows, "lan", notice)
    _split_failovers(rows, notice)
    _name_platforms([row for row in rows if isinstance(row.get("platform"), str)], notice)


def _split_failovers(rows: Sequence[Row], notice: Notify) -> None:
    given = [row for row in rows if isinstance(row.get("failover"), str)]
    nodes = {row["id"] for row in rows} if given else set()
    for row in given:
        entries = [entry for part in LIST_SEPARATOR.split(row["failover"]) if (entry := part.strip())]
        row["failover"] = [name for entry in entries for name in _nodes_in(entry, nodes)]
    names = {name for row in given for name in row["failover"]}
    if names and names.isdisjoint(nodes) and all(truth_of(name) is not None for name in names):
        notice("left out `failover`, which says yes or no and must name the nodes that take over")
        for row in given:
            del row["failover"]


def _nodes_in(entry: str, nodes: set[str]) -> list[str]:
    """A blank parts two names, unless it stands inside one."""
    words = entry.split()
    return words if entry not in nodes and not nodes.isdisjoint(words) else [entry]


def _name_platforms(rows: list[Row], notice: Notify) -> None:
    renamed = {}
    for row in rows:
        typed = row["platform"]
        name = next((name for name, pattern in _PLATFORMS.items() if pattern.fullmatch(squeezed(typed))), typed)
        if name != typed:
            row["platform"] = renamed[typed] = name
    if renamed:
        notice(f"read the platform {some(f'{typed!r} as {name}' for typed, name in renamed.items())}")
