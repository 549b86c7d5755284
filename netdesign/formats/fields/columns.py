"""From a heading to the field that it stands for: by its whole text, else by its words, else by its unit."""

import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from netdesign.formats.fields import vocabulary
from netdesign.formats.fields.units import DIMENSIONS, split_label, split_unit, unit_named
from netdesign.formats.fields.vocabulary import FIELDS
from netdesign.formats.fields.words import narrow, squeezed, word_set, words_of


class Evidence(IntEnum):
    """Why a heading is taken for a field. Of two columns for one field, that with the lower value is read."""

    USER = 0
    NAME = 1
    WORDS = 2
    UNIT = 3


class Column(NamedTuple):
    field: str
    unit: str | None = None
    """As typed if it cannot be converted, so that it is never silently dropped."""
    evidence: Evidence = Evidence.NAME


_LONGEST_HEADING = 80
_NAMES = {
    section: {name: key for key, field in fields.items() for name in field.names.split()}
    for section, fields in FIELDS.items()
}
_SIDES = vocabulary.FROM_WORDS | vocabulary.TO_WORDS
_NODE_WORDS = vocabulary.DEVICE_WORDS | vocabulary.SITE_WORDS
_END_WORDS = _SIDES | _NODE_WORDS | vocabulary.FILLER_WORDS
_PROTOCOL_WORDS = word_set("igp ospf ospfv isis is routing")
_COUNT_WORDS = word_set("number no num count of in per bundle lag")
_COUNTED_WORDS = word_set("links circuits ports member lambdas waves wavelengths")
_SNMP_SPEEDS = {"ifspeed": "bit/s", "ifhighspeed": "Mbit/s"}  # RFC 2863
_REMARK = re.compile(r"[(\[][^)\]]*[)\]]")
_PER_LENGTH = re.compile(r"(?i)(?:\bper[ _]|_per_|/ ?)([a-z]+)")


@lru_cache(maxsize=8192)
def column(heading: str, section: str) -> Column | None:
    """The field that a heading stands for, and the unit that it states, as in `Capacity (Gbit/s)` or `delay_ms`."""
    text = " ".join(narrow(heading).split()).lstrip("# ")
    if not text or len(text) > _LONGEST_HEADING:
        return None
    if section == "prices" and (price := _price(text)):
        return price
    if "%" not in text and (field := _NAMES[section].get(squeezed(text))):
        return Column(field)
    if section == "links" and (unit := _SNMP_SPEEDS.get(squeezed(text))):
        return Column("capacity", unit, Evidence.WORDS)

    for dimension in DIMENSIONS:
        rest, unit = split_unit(text, dimension)
        if unit:
            found = _without_unit(rest, section)
            if not found or found.field == "time":  # `Busy hour (Gbps)` is a volume
                found = _by_unit(words_of(rest), dimension, section)
            if found and dimension_of(found.field, section) == dimension:
                return found._replace(unit=unit)

    rest, label = split_label(text)
    if label and (found := _without_unit(rest, section)) and dimension_of(found.field, section):
        return None if label == "%" else found._replace(unit=label)
    return _without_unit(text, section)


def dimension_of(field: str, section: str) -> str | None:
    return FIELDS[section][field].dimension


def unit_in(heading: str, field: str, section: str) -> str | None:
    """The unit that a heading states, given its field."""
    text = narrow(heading).strip()
    if field == "cost_per_length":
        return _per_length(text)
    dimension = dimension_of(field, section)
    return dimension and (split_unit(text, dimension)[1] or split_label(text)[1])


def coarseness(heading: str) -> tuple[int, bool]:
    """For sorting the columns that name one end: the router comes before its site, and a name before a number."""
    words = set(words_of(heading))
    level = 0 if words & vocabulary.DEVICE_WORDS else 2 if words & vocabulary.SITE_WORDS else 1
    return level, "id" in words


def names_a_node(heading: str) -> bool:
    """Whether a heading is like `Hostname` or `Site name`, which name a node and no side."""
    words = set(words_of(heading))
    return bool(words & _NODE_WORDS) and words <= _NODE_WORDS | vocabulary.FILLER_WORDS


def _without_unit(text: str, section: str) -> Column | None:
    names = _NAMES[section]
    if "%" not in text and (field := names.get(squeezed(text))):
        return Column(field)
    words = words_of(text)
    if section == "nodes" and names_a_node(text):
        return Column("id", evidence=Evidence.WORDS)
    if field := _end(words, section) or _limit(words, section) or _amount(words, section):
        return Column(field, evidence=Evidence.WORDS)
    # An amount that its remark rules out, as in `Capacity (used)`, stays ruled out.
    if (field := names.get(squeezed(_REMARK.sub("", text)))) and not FIELDS[section][field].unless:
        return Column(field, evidence=Evidence.WORDS)
    return None


def _end(words: list[str], section: str) -> str | None:
    """An end or its interface. Every word must be known: `Source IP` and `Remote AS` name neither."""
    if "from" not in FIELDS[section] or not (_END_WORDS | vocabulary.INTERFACE_WORDS).issuperset(words):
        return None
    is_from = not vocabulary.FROM_WORDS.isdisjoint(words)
    is_to = not vocabulary.TO_WORDS.isdisjoint(words)
    if is_from and is_to:
        return None
    if not vocabulary.INTERFACE_WORDS.isdisjoint(words):
        return None if section != "links" else "interface_back" if is_to else "interface"
    if not is_from and not is_to:
        return "to" if words[:1] == ["end"] and _NODE_WORDS.intersection(words) else None  # beside `Start node`
    if all(word.isdigit() for word in words):
        return None
    return "from" if is_from else "to"


def _limit(words: list[str], section: str) -> str | None:
    """In a table of limits, `Latency` is one. Among demands it must say so."""
    limited = {vocabulary.LIMITED_WORDS[word] for word in words if word in vocabulary.LIMITED_WORDS}
    if len(limited) != 1 or {"rtt", "round", "min", "minimum", *vocabulary.UNIT_WORDS}.intersection(words):
        return None
    if section != "limits" and vocabulary.LIMIT_WORDS.isdisjoint(words):
        return None
    field = f"max_{limited.pop()}" + ("" if vocabulary.FAILURE_WORDS.isdisjoint(words) else "_on_failure")
    return field if field in FIELDS[section] else None


def _amount(words: list[str], section: str) -> str | None:
    """The one field that the words point to, in the direction that they give."""
    given = set(words)
    if section == "links" and "cost" in given and given & _PROTOCOL_WORDS:
        given.add("metric")
    if section == "links" and given & _COUNTED_WORDS and given <= _COUNTED_WORDS | _COUNT_WORDS and len(given) > 1:
        return "members"
    if given & vocabulary.UNIT_WORDS:
        return None
    found = [
        key
        for key, field in FIELDS[section].items()
        if given.intersection(field.words.split())
        and given.isdisjoint(field.unless.split())
        and (field.is_text or given.isdisjoint(vocabulary.NO_AMOUNT_WORDS))
    ]
    if found == ["capacity", "members"] or (found == ["capacity"] and "members" in given):
        found = ["capacity"]
    return _in_direction(found[0], words, section) if len(found) == 1 else None


def _in_direction(field: str, words: list[str], section: str) -> str:
    """The first side that is named decides: `Metric Z to A` is the backward one."""
    side = next((word for word in words if word in vocabulary.FORWARD_WORDS | vocabulary.BACKWARD_WORDS), None)
    return f"{field}_back" if side in vocabulary.BACKWARD_WORDS and f"{field}_back" in FIELDS[section] else field


def _by_unit(words: list[str], dimension: str, section: str) -> Column | None:
    """A heading such as `Gbps` or `Fibre (km)`."""
    if dimension == "delay" and section == "limits" and vocabulary.LIMIT_WORDS.issuperset(words):
        return Column("max_delay", evidence=Evidence.UNIT)
    if dimension == "delay" and not {"one", "way"}.issuperset(words):  # it may be jitter, or a timer
        return None
    if section in ("links", "counters") and "in" in words:  # beside `Out (Mbps)`
        return None
    for key in ("capacity", "volume", "load", "length", "delay"):
        field = FIELDS[section].get(key)
        if field and field.dimension == dimension and not set(field.unless.split()).intersection(words):
            evidence = Evidence.NAME if not words and dimension == "traffic" else Evidence.UNIT
            return Column(_in_direction(key, words, section), evidence=evidence)
    return None


def _price(text: str) -> Column | None:
    """The unit of a price by length is that of the length. Currencies are read with the price list."""
    if {"price", "cost", "capex"}.isdisjoint(words_of(text)) and not re.match(r"(?i)per[ _]|\w*(eur|usd|€)/", text):
        return None
    if unit := _per_length(text):
        return Column("cost_per_length", unit)
    field = _NAMES["prices"].get(squeezed(_REMARK.sub("", text)))
    return Column(field) if field else None


def _per_length(text: str) -> str | None:
    return next(filter(None, (unit_named(word, "length") for word in _PER_LENGTH.findall(text))), None)
