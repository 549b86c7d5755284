"""Speeds as operators write them: `2x100G`, `100GBASE-LR4`, `STM-64`, `DS3`."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from netdesign.formats.fields.units import SIZES, unit_named
from netdesign.formats.fields.words import narrow, word_set, words_of

Speed = tuple[Decimal, str]
"""A number and its unit."""

_OC_1 = Decimal("51.84")  # Mbit/s; an STM-1 is three of them
_CARRIERS = {  # the plesiochronous hierarchies, in Mbit/s
    **{"ds0": "0.064", "ds1": "1.544", "ds2": "6.312", "ds3": "44.736", "t1": "1.544", "t2": "6.312", "t3": "44.736"},
    **{"e1": "2.048", "e2": "8.448", "e3": "34.368", "e4": "139.264"},
}
_OTN_CLIENTS = {"0": "1", "1": "2.5", "2": "10", "3": "40", "4": "100"}  # Gbit/s that a router can send through one
_NUMBER_WORDS = {"": 1, "ten": 10, "twentyfive": 25, "forty": 40, "fifty": 50, "hundred": 100, "fourhundred": 400}
_AGREEMENT = Decimal("1.1")  # `45 Mbps DS-3` and `10G STM-64` name one speed twice

_NUMBER = r"\d{1,12}(?:\.\d{1,12}|,\d\d?(?!\d))?"
_TIMES = r"\s*[x\u00d7*]\s*"
_TERM = re.compile(
    rf"""(?<![^\W_])(?<![\d][.,]) (?:(?P<before>\d{{1,4}}){_TIMES})?
    (?: (?P<ethernet>{_NUMBER})\s?(?P<giga>G)?-?BASE(?:-?[a-z][a-z0-9]*(?:-[a-z][a-z0-9]*)*)?
      | (?P<coherent>[1248]00)G?-?ZR
      | (?P<number>{_NUMBER})[\s-]?(?P<unit>[a-wyz]+(?:/s(?:ec)?|\ per\ second)?)(?:-(?:[a-z]{{1,2}}R|CWDM|PSM)\d*)?
      | (?P<sonet>OC|STS|STM)[-\ ]?(?P<level>\d{{1,4}})c?
      | (?P<carrier>DS[-\ ]?[0-3]|T-?[1-3]|E-?[1-4])
      | O[TD]U-?(?P<otn>[0-4])e?
      | (?P<spelled>{"|".join(_NUMBER_WORDS)})[-\ ]?(?:GigabitEthernet|Gigabit|Gig[-\ ]?E|GbE|GE)
      | (?P<fast>Fast[-\ ]?E(?:thernet)?|FE)
    ) (?:(?:\s*\()?{_TIMES}(?P<after>\d{{1,4}})(?![\d.]))? (?![^\W_])""",
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)
# What may stand beside a speed in a cell without changing it.
_HARMLESS = word_set("ethernet eth lag lacp bundle link links wave waves lambda lambdas pos atm sdh sonet dwdm lan wan")
_OPTICS = re.compile(r"(?i)\b([a-z]R\d*|[QO]?SFP[\w+-]*|PHY)")
_AT_MOST = re.compile(r"(?i)[<\u2264]|\b(up to|less than|under|below|max)\b")
_AT_LEAST = re.compile(r"(?i)[>\u2265]|\b(over|above|at least|more than|multiple|n ?x)\b")
_RANGE = re.compile(rf"(?i)(?<![\w.,-])({_NUMBER})\s*(?:[-\u2013/]|to|or)\s*{_NUMBER}\s?([a-z]+(?:/s)?)")


class _Term(NamedTuple):
    speed: Speed
    start: int
    end: int


@lru_cache(maxsize=4096)
def speed_named(text: str) -> Speed | None:
    """The speed that a cell gives. None unless all of the text is understood, and it gives one speed only."""
    text = narrow(text)
    terms = _terms(text)
    if not terms:
        return None
    edges = [0, *(edge for term in terms for edge in (term.start, term.end)), len(text)]
    rest = _OPTICS.sub(" ", " ".join(text[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)))
    if not _HARMLESS.issuperset(words_of(rest)) or re.search(r"[^\w\s()\[\]/=]", rest):
        return None
    speeds = [term.speed for term in terms]
    return speeds[0] if _agree(speeds) else None


@lru_cache(maxsize=4096)
def speed_in_label(label: str) -> tuple[Speed, bool] | None:
    """The speed in free text, and whether it is only the lower end of a range."""
    text = re.sub(r"(?<=\d) ?m\b", " metres", narrow(label))
    speeds = [term.speed for term in _terms(text)]
    for lowest, name in _RANGE.findall(text):
        if unit := unit_named(name, "traffic"):
            speeds.append((_decimal(lowest), unit))
    if not speeds:
        return None
    if not _agree(speeds):
        return min(speeds, key=_bits), True
    return None if _AT_MOST.search(text) else (speeds[0], bool(_AT_LEAST.search(text)))


def stated_members(text: str) -> int | None:
    """How many members a cell such as `4x100G` or `100G + 10G` counts. None if it gives a single speed."""
    matches = [match for match in _TERM.finditer(narrow(text)) if _speed(match)]
    counts = [int(match["before"] or match["after"] or 0) for match in matches]
    return sum(count or 1 for count in counts) if "+" in text and len(counts) > 1 else max(counts, default=0) or None


def has_equal_members(text: str) -> bool:
    """Whether the members that a cell counts are all of one speed."""
    speeds = [speed for match in _TERM.finditer(narrow(text)) if (speed := _speed(match))]
    return "+" not in narrow(text) or not speeds or _agree(speeds)


def _terms(text: str) -> list[_Term]:
    """The speeds in the text. Those that a plus joins are one."""
    terms: list[_Term] = []
    for match in _TERM.finditer(text[:200]):
        if not (speed := _speed(match)):
            continue
        number, unit = speed[0] * int(match["before"] or 1) * int(match["after"] or 1), speed[1]
        start = match.start()
        if terms and text[terms[-1].end : start].strip() == "+":
            earlier = terms.pop()
            number += _bits(earlier.speed) / SIZES["traffic"][unit]
            start = earlier.start
        terms.append(_Term((number, unit), start, match.end()))
    return terms


def _speed(match: re.Match[str]) -> Speed | None:
    """That of one member."""
    if match["number"]:
        unit = unit_named(match["unit"], "traffic")
        return (_decimal(match["number"]), unit) if unit else None
    if match["ethernet"]:
        return _decimal(match["ethernet"]), "Gbit/s" if match["giga"] else "Mbit/s"
    if match["coherent"]:
        return Decimal(match["coherent"]), "Gbit/s"
    if match["sonet"]:
        return _OC_1 * int(match["level"]) * (3 if match["sonet"].upper() == "STM" else 1), "Mbit/s"
    if match["carrier"]:
        return Decimal(_CARRIERS[re.sub("[- ]", "", match["carrier"].lower())]), "Mbit/s"
    if match["otn"]:
        return Decimal(_OTN_CLIENTS[match["otn"]]), "Gbit/s"
    if match["fast"]:
        return Decimal(100), "Mbit/s"
    return Decimal(_NUMBER_WORDS[match["spelled"].casefold()]), "Gbit/s"


def _decimal(digits: str) -> Decimal:
    return Decimal(digits.replace(",", "."))


def _bits(speed: Speed) -> Decimal:
    return speed[0] * SIZES["traffic"][speed[1]]


def _agree(speeds: list[Speed]) -> bool:
    return max(map(_bits, speeds)) <= _AGREEMENT * min(map(_bits, speeds))
