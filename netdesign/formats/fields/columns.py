"""What planners call the columns of their tables, and the attributes of their graphs."""

import re
import unicodedata
from functools import lru_cache

from netdesign.formats.fields.quantities import unit_named


def _ends(*sides: str) -> str:
    things = ("node", "site", "router", "end", "pop", "device", "city", "host")
    return " ".join(f"{side} {side}{thing} {thing}{side}" for side in sides for thing in things)


def _directed(names: str, *ways: str) -> str:
    return " ".join(f"{name}{way} {way}{name}" for name in names.split() for way in ways)


_FROM, _TO = ("from", "source", "src", "a", "local"), ("to", "target", "dst", "dest", "destination", "b", "z", "remote")
_ENDS = {
    "from": f"{_ends(*_FROM)} node1 site1 router1 end1 origin ingress von",
    "to": f"{_ends(*_TO)} node2 site2 router2 end2 egress neighbor neighbour nach",
}
_CAPACITY, _WEIGHT = "capacity cap bandwidth bw speed", "weight metric"
_FORWARD, _BACKWARD = ("forward", "fwd", "ab", "az"), ("backward", "back", "bwd", "reverse", "rev", "ba", "za")
_NAMES = {
    "nodes": {
        "id": "id name node nodeid nodename label site sitename router hostname pop",
        "lon": "lon long lng longitude x",
        "lat": "lat latitude y",
        "backbone": "backbone",
    },
    "links": _ENDS
    | {
        "id": "id name link linkid linkname circuit circuitid",
        "capacity": f"{_CAPACITY} linkspeed linkcapacity {_directed(_CAPACITY, *_FORWARD)}",
        "capacity_back": _directed(_CAPACITY, *_BACKWARD),
        "weight": f"{_WEIGHT} igp igpmetric igpcost ospfcost ospfmetric isismetric {_directed(_WEIGHT, *_FORWARD)}",
        "weight_back": _directed(_WEIGHT, *_BACKWARD),
        "delay": "delay latency",
        "length": "length distance dist",
        "srlgs": "srlg srlgs",
        "pinned": "pinned",
        "interface": f"interface port {_directed('interface port', *_FROM)}",
        "interface_back": _directed("interface port", *_TO),
    },
    "demands": _ENDS
    | {
        "volume": "volume traffic demand demandvalue value amount rate load bandwidth bw",
        "max_hops": "maxhops hoplimit",
        "max_delay": "maxdelay maxlatency delaylimit",
        "max_hops_on_failure": "maxhopsonfailure",
        "max_delay_on_failure": "maxdelayonfailure",
        "matrix": "matrix",
    },
}
FIELDS = {
    section: {name: field for field, names in fields.items() for name in names.split()}
    for section, fields in _NAMES.items()
}
"""By section: the field that each heading stands for."""
DIMENSION = {
    **dict.fromkeys(("capacity", "capacity_back", "volume"), "traffic"),
    **dict.fromkeys(("delay", "max_delay", "max_delay_on_failure"), "delay"),
    "length": "length",
}
TEXT_FIELDS = frozenset(("id", "from", "to", "backbone", "srlgs", "pinned", "interface", "interface_back", "matrix"))

_BRACKETED = re.compile(r"([^(\[]*)[(\[]([^)\]]*)[)\]]")
_LAST_WORD = re.compile(r"(.*?)[ _](?:in[ _])?([^ _]+)")


def squeezed(heading: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", heading).casefold())


@lru_cache(maxsize=4096)
def column(heading: str, section: str) -> tuple[str, str | None] | None:
    """The field that a heading stands for, and the unit that it states, as in `Capacity (Gbit/s)` or `delay_ms`.

    A unit in brackets is returned as typed if it is not known, so that it is never silently dropped.
    """
    fields = FIELDS[section]
    heading = heading.strip().lstrip("# ")
    if len(heading) > 80:
        return None
    if field := fields.get(squeezed(heading)):
        return field, None
    for pattern in (_BRACKETED, _LAST_WORD):
        if (match := pattern.fullmatch(heading)) and (field := fields.get(squeezed(match[1]))):
            unit = unit_named(match[2].removeprefix("in "), DIMENSION[field]) if field in DIMENSION else None
            if unit or pattern is _BRACKETED:
                return field, (unit or match[2].strip() or None) if field in DIMENSION else None
    if section != "nodes" and len(heading) > 2 and (unit := unit_named(heading, "traffic")):
        return "volume" if section == "demands" else "capacity", unit
    return None


def with_directions(row: dict) -> dict:
    """Turn a link's `x` and `x_back` into the format's pairs. A lone `interface` waits for its reverse row."""
    for key in ("capacity", "weight"):
        if (back := row.pop(f"{key}_back", None)) is not None:
            row[key] = [row.get(key), back]
    if (back := row.pop("interface_back", None)) is not None and "interface" in row:
        row["interfaces"] = [row.pop("interface"), back]
    if isinstance(row.get("srlgs"), str):
        row["srlgs"] = [name.strip() for name in re.split(r"[,;|]", row["srlgs"]) if name.strip()]
    return row
