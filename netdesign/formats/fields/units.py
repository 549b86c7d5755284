"""The units of traffic, delay and length: their spellings, their sizes, and finding one in a heading or a title."""

import re
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache

from netdesign.formats.fields.words import narrow

_PREFIXES = {"": 0, "k": 3, "M": 6, "G": 9, "T": 12, "P": 15}
SIZES = {
    "traffic": {f"{prefix}bit/s": Decimal(10) ** power for prefix, power in _PREFIXES.items()},
    "delay": {"ns": Decimal("1e-6"), "us": Decimal("1e-3"), "ms": Decimal(1), "s": Decimal(1000)},
    "length": {
        "cm": Decimal("1e-5"),
        "inch": Decimal("2.54e-5"),
        "ft": Decimal("3.048e-4"),
        "m": Decimal("1e-3"),
        "km": Decimal(1),
        "mi": Decimal("1.609344"),
    },
}
"""By dimension: each unit in bit/s, ms or km."""
DIMENSIONS = tuple(SIZES)

_SPELLED_OUT = {
    "ns": "nsec nanosecond",
    "us": "\u03bcs usec \u03bcsec microsecond",
    "ms": "msec millisecond",
    "s": "sec second",
    "cm": "centimeter centimetre",
    "inch": "inche",
    "ft": "foot feet",
    "m": "meter metre",
    "km": "km kilometer kilometre",
    "mi": "mile",
}
_SPELLINGS = {word + end: unit for unit, words in _SPELLED_OUT.items() for word in words.split() for end in ("", "s")}
_LONG_PREFIX = re.compile(r"(?i)(?:(k)ilo|(m)ega|(g)iga|(t)era) ?(?=bit)|(m)egs?$|(g)ig(?:s|[ -]?e)?$")
# A capital B on its own may mean bytes, so `MB/s` and `MBps` are not guessed at.
_BIT_RATE = re.compile(
    r"(?i:([kMGTP]?)) ?(?:(?i:bits?(?:/s|/sec|ps| per second)?)|b(?:/s|/sec|ps)?|BPS)|(?i:([kMGTP])(?:b?e|(?-i:bs))?)"
)
_BYTE_RATE = re.compile(r"[kKMGTP]?i?B(/s|/sec|ps)|(?i:([kMGTP]|kilo|mega|giga|tera)?(byte|octet)s?(/s|/sec)?)")
_BYTES = re.compile(r"[kKMGTP]i?B")
# Not converted, but no mere remark either: a rate, a multiple, or a count of something.
_OTHER_UNIT = re.compile(
    r"(?i)\w+ ?/ ?(s|sec|min|h|d|day|month)|%|[x\u00d7] ?\d+|\d+ ?[a-z/]{1,6}(?<!th)|1[0,.]+|[kmgt]i?b\w{0,4}|[kmg]?pps"
    r"|erl(ang)?s?|e1s?|t1s?|(stm|oc|vc|odu)-?\d+|(packet|lambda|wave|wavelength|channel|slot|unit|call|thousand|million)s?"
    r"|min|h|nmi|yd"
)
_BRACKETED = re.compile(r"[(\[]\s*(?:in )?([^()\[\]]*?)\s*[)\]]")
_CANDIDATE = re.compile(r"(?:(?<![^\W_])in[ _])?(?<![^\W_])([^\W\d_]+(?:/s(?:ec)?\b| per second)?)(?![^\W_])")
_AFTER_AMOUNT = re.compile(r"(?<![\d:-])(?!(19|20)\d\d )\d+ $")  # as in `100 Gbps backbone`, but not after a year
# Too short to be told from a word or an abbreviation in running text.
_SHORT = re.compile(r"(?i).|[kmgtp]e|us|mi|ft|gigs?|megs?|sec|seconds?|gige|gbe")


@lru_cache(maxsize=1024)
def unit_named(text: str, dimension: str) -> str | None:
    """The standard spelling of a unit, or None if `text` is not one."""
    text = text.strip()
    if dimension == "traffic":
        if prefix := _LONG_PREFIX.match(text):
            text = prefix[prefix.lastindex or 0] + text[prefix.end() :]
        match = _BIT_RATE.fullmatch(text)
        return match and (match[1] or match[2] or "").upper().replace("K", "k") + "bit/s"
    name = _SPELLINGS.get(text.casefold(), text.casefold())
    return name if name in SIZES[dimension] else None


def converted(number: Decimal, unit: str, target: str, dimension: str) -> float:
    """In decimal arithmetic, so that 100 Mbit/s is exactly the 0.1 that a user would have typed."""
    return float(number * SIZES[dimension][unit] / SIZES[dimension][target])


def unit_or_label(text: str, dimension: str) -> str | None:
    """The unit that `text` names. One that cannot be converted is returned as typed, so that it is never dropped."""
    text = narrow(text).strip()
    is_other = _BYTE_RATE.fullmatch(text) or _OTHER_UNIT.fullmatch(text)
    return unit_named(text, dimension) or (text if is_other else None)


def split_unit(heading: str, dimension: str) -> tuple[str, str | None]:
    """The heading without its unit, and the unit: in brackets, or as a word such as that of `delay_ms`."""
    for start, end, unit in _units(heading, dimension, is_heading=True):
        return f"{heading[:start]} {heading[end:]}", unit
    return heading, None


def split_label(heading: str) -> tuple[str, str | None]:
    """Likewise for a unit in brackets that cannot be converted, such as `Erlang`."""
    for match in _BRACKETED.finditer(heading):
        if _OTHER_UNIT.fullmatch(match[1]):
            return f"{heading[: match.start()]} {heading[match.end() :]}", match[1]
    return heading, None


def units_in(title: str, dimension: str) -> set[str]:
    """The units that running text states."""
    return {unit for _, _, unit in _units(narrow(title), dimension, is_heading=False)}


def _units(text: str, dimension: str, is_heading: bool) -> Iterator[tuple[int, int, str]]:
    """Each unit in the text, with where it starts and ends."""
    bracketed = {match.span(1) for match in _BRACKETED.finditer(text)}
    for match in _CANDIDATE.finditer(text):
        word, start = match[1], match.start()
        if word == "b" or _AFTER_AMOUNT.search(text, max(0, start - 12), start):
            continue
        is_last = is_heading and start > 0 and match.end() == len(text)
        after_in = match.start(1) > start and not word.isupper()
        stands_out = is_last or after_in or match.span(1) in bracketed
        unit = unit_named(word, dimension)
        if unit and (stands_out or not _SHORT.fullmatch(word)):
            yield start, match.end(), unit
        elif dimension == "traffic":
            is_bytes = _BYTES.fullmatch(word) and (stands_out or match.start(1) > start or word == text)
            if is_bytes or _BYTE_RATE.fullmatch(word):
                yield start, match.end(), word
