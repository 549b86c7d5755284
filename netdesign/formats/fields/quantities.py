"""Numbers with units, such as `10G` or `2.5 ms`, brought to the one unit of their scenario."""

import re
from collections import Counter
from decimal import Decimal
from functools import lru_cache
from typing import Any

from netdesign.formats.parsing.source import Notify

_QUANTITY = re.compile(
    r"\s*([+-]?(?:\d{1,40}(?:\.\d{0,40})?|\.\d{1,40})(?:[eE][+-]?\d{1,3})?)\s*([^\W\d_][\w/ ]{0,15})"
)
_LINE_RATE = re.compile(r"(OC|STM)[- ]?(\d{1,4})c?", re.IGNORECASE)
_PREFIXES = {"": 0, "k": 3, "M": 6, "G": 9, "T": 12, "P": 15}
# A capital B on its own may mean bytes, so `MB/s` and `MBps` are not guessed at.
_BIT_RATE = re.compile(r"(?i:([kMGTP]?)) ?(?:(?i:bits?(?:/s|/sec|ps)?)|b(?:/s|ps)?|BPS)|(?i:([kMGTP])(?:b?e)?)")
_SIZES = {
    "traffic": {f"{prefix}bit/s": Decimal(10) ** power for prefix, power in _PREFIXES.items()},
    "delay": {"ns": Decimal("1e-6"), "us": Decimal("1e-3"), "ms": Decimal(1), "s": Decimal(1000)},
    "length": {"m": Decimal("1e-3"), "km": Decimal(1), "mi": Decimal("1.609344")},
}
_SPELLINGS = {"\u03bcs": "us", "usec": "us", "msec": "ms", "sec": "s", "mile": "mi", "miles": "mi"}
_DEMANDS = ("demands.*", "matrices.*.demands.*")
_PLACES = {
    "traffic": (
        *("links.*.capacity", "links.*.capacity.*", "links.*.components.*.capacity", "hardware.components.*.capacity"),
        *(f"{rows}.volume" for rows in _DEMANDS),
        *("access.needs.*.traffic", "access.stages.*.provides.traffic", "access.levels.*.sites.*.*.provides.traffic"),
    ),
    "delay": (
        "links.*.delay",
        *(f"{rows}.{key}" for rows in (*_DEMANDS, "routing") for key in ("max_delay", "max_delay_on_failure")),
    ),
    "length": ("links.*.length",),
}
DIMENSIONS = tuple(_PLACES)


@lru_cache(maxsize=256)
def unit_named(text: str, dimension: str) -> str | None:
    """The standard spelling of a unit, or None if `text` is not one."""
    text = text.strip()
    if dimension == "traffic":
        match = _BIT_RATE.fullmatch(text)
        return match and (match[1] or match[2] or "").upper().replace("K", "k") + "bit/s"
    name = _SPELLINGS.get(text.casefold(), text.casefold())
    return name if name in _SIZES[dimension] else None


def quantity(value: Any, dimension: str) -> tuple[Decimal, str] | None:
    """The number and the unit of a value that has both."""
    if not isinstance(value, str) or (value[-1:].isdigit() and value[:1].isdigit()):
        return None
    if match := _QUANTITY.fullmatch(value):
        unit = unit_named(match[2], dimension)
        return (Decimal(match[1]), unit) if unit in _SIZES[dimension] else None
    if dimension == "traffic" and (match := _LINE_RATE.fullmatch(value)):
        return Decimal("51.84") * int(match[2]) * (1 if match[1].upper() == "OC" else 3), "Mbit/s"
    return None


def converted(number: Decimal, unit: str, target: str, dimension: str) -> float:
    """In decimal arithmetic, so that 100 Mbit/s is exactly the 0.1 that a user would have typed."""
    return float(number * _SIZES[dimension][unit] / _SIZES[dimension][target])


def stated_unit(data: dict[str, Any], dimension: str) -> str | None:
    units = data.get("units")
    label = units.get(dimension) if isinstance(units, dict) else None
    return label if isinstance(label, str) else None


def state_unit(data: dict[str, Any], dimension: str, unit: str) -> None:
    if isinstance(data.setdefault("units", {}), dict):
        data["units"][dimension] = unit


def has_plain(data: dict[str, Any], dimension: str) -> bool:
    """Whether there is a number whose meaning depends on a unit that it does not carry."""
    return any(is_plain(holder[key]) for holder, key in _slots(data, dimension))


def is_plain(value: Any) -> bool:
    try:
        return float(value) != 0
    except (TypeError, ValueError, OverflowError):
        return False


def attach_unit(data: dict[str, Any], dimension: str, unit: str) -> None:
    """Write `unit` behind each plain number, before the data joins a scenario that counts in another."""
    for holder, key in _slots(data, dimension):
        if is_plain(holder[key]):
            holder[key] = f"{holder[key]} {unit}"


def settle_units(data: dict[str, Any], notice: Notify) -> None:
    """Convert every number that has a unit. What cannot be converted stays, for the checks to report."""
    for dimension in DIMENSIONS:
        slots = _slots(data, dimension)
        found = [(holder, key, parts) for holder, key in slots if (parts := quantity(holder[key], dimension))]
        if not found:
            continue
        label = stated_unit(data, dimension)
        if label is None and dimension == "length":
            label = "km"  # as are the distances between coordinates
        elif label is None and not has_plain(data, dimension):
            label = Counter(unit for _, _, (_, unit) in found).most_common(1)[0][0]
            state_unit(data, dimension, label)
            notice(f"{dimension} is counted in {label}")
        if target := label and unit_named(label, dimension):
            for holder, key, (number, unit) in found:
                holder[key] = converted(number, unit, target, dimension)


def _slots(data: dict[str, Any], dimension: str) -> list[tuple[Any, Any]]:
    """Each place that holds a value of this dimension, as a container and a key."""
    found: list[tuple[Any, Any]] = []
    for pattern in _PLACES[dimension]:
        *path, last = pattern.split(".")
        holders: list[Any] = [data]
        for step in path:
            holders = [holder[key] for holder, key in _children(holders, step)]
        found += _children(holders, last)
    return found


def _children(holders: list[Any], step: str) -> list[tuple[Any, Any]]:
    if step != "*":
        return [(holder, step) for holder in holders if isinstance(holder, dict) and step in holder]
    containers = (holder for holder in holders if isinstance(holder, dict | list))
    return [(part, key) for part in containers for key in (part if isinstance(part, dict) else range(len(part)))]
