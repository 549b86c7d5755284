"""Whether a table of pairs holds traffic. A matrix of distances or metrics looks just like one."""

import re
from typing import NamedTuple

from netdesign.formats.fields.units import unit_named, units_in
from netdesign.formats.fields.words import narrow, squeezed, words_of
from netdesign.formats.tables.blocks import Block
from netdesign.formats.tables.cells import Measured, cell_at
from netdesign.formats.tables.layouts import Shape

_TRAFFIC = re.compile(r"\b(traffic|demands?|volumes?|flows?|forecasts?|busy|tm|verkehr\w*)\b")
_OTHERS = {
    "distances": re.compile(
        r"\b(distances?|dist|lengths?|km|kilomet\w+|miles?|mileage|entfernung\w*|afstand\w*|distan[cz]\w+)\b"
    ),
    "delays": re.compile(r"\b(delays?|laten[cz]\w*|laufzeit\w*|rtt|ms|msec|milliseconds?|jitter)\b"),
    "metrics": re.compile(r"\b(metri[ck]\w*|weights?|igp|ospf|isis|is is)\b"),
    "prices": re.compile(r"\b(costs?|prices?|tari[fe]\w*|kosten|preise?|k?eur|k?usd)\b"),
    "capacities": re.compile(r"\b(capacit(y|ies)|speeds?)\b(?! (plan|stud|review|report))"),
    "hops": re.compile(r"\b(hops?|adjacency|connectivity)\b"),
    "percentages": re.compile(r"%|\b(utili[sz]ations?|percent\w*(?<!ile)|availability|loss)\b"),
}
_LINK_LOADS = re.compile(r"^(links?|interfaces?|ports?) (loads?|counters|utili[sz]ations?)\b")
_VAGUE_VOLUMES = ("value", "amount")


class Role(NamedTuple):
    holds: str
    """Such as `distances`."""
    evidence: str
    """The text that says so."""
    is_certain: bool = False
    """The table's own unit is not one of traffic."""


def other_role(block: Block, name: str) -> Role | None:
    """What a table that looks like demands holds instead. Its corner counts first, then its titles, then `name`."""
    layout = block.layout
    if measured := next((text for text in (*block.titles, name) if _LINK_LOADS.search(" ".join(words_of(text)))), None):
        return Role("the loads of links", measured)
    if layout.shape is Shape.ROWS and not any(squeezed(heading) in _VAGUE_VOLUMES for heading in layout.headings):
        return None
    corner = narrow(cell_at(layout.headings, 0)) if layout.shape is Shape.MATRIX else ""
    if any(corner == cells[0] for _, cells in block.body):
        corner = ""  # there is none, and this is a node
    shown = next((cell.text for _, cells in block.body[:3] for cell in cells if isinstance(cell, Measured)), "")

    has_traffic_unit = False
    for text in (corner, shown):
        has_traffic_unit |= bool(units_in(text, "traffic"))
        for dimension, holds in (("length", "distances"), ("delay", "delays")):
            if not has_traffic_unit and (units_in(text, dimension) or (len(text) > 1 and unit_named(text, dimension))):
                return Role(holds, text, is_certain=True)
    for text in (corner, *reversed(block.titles), name):
        if _TRAFFIC.search(" ".join(words_of(text))):
            return None
        has_traffic_unit |= bool(units_in(text, "traffic"))
        if (named := role_named(text)) and (named == "capacities" or not has_traffic_unit):
            return Role(named, text)
    return None


def role_named(text: str) -> str | None:
    """What a title or a sheet's name says that its table holds, other than traffic."""
    words = " ".join(words_of(re.sub(r"9\d ?%", "", text)))  # a percentile of the traffic
    return next((holds for holds, pattern in _OTHERS.items() if pattern.search(words)), None)
