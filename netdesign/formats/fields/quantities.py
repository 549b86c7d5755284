"""Numbers with units, such as `10G` or `2.5 ms`, brought to the one unit of their scenario."""

import math
import re
from collections import Counter
from decimal import Decimal
from functools import lru_cache
from typing import Any

from netdesign.formats.fields.speeds import speed_named
from netdesign.formats.fields.units import DIMENSIONS, SIZES, converted, unit_named
from netdesign.formats.parsing.source import Notify

_QUANTITY = re.compile(
    r"\s*([+-]?(?:\d{1,40}(?:\.\d{0,40})?|\.\d{1,40})(?:[eE][+-]?\d{1,3})?)\s*([^\W\d_][\w/ ]{0,15})"
)
_DEMANDS = ("demands.*", "matrices.*.demands.*")
_LIMITED = (*_DEMANDS, "limits.*", "routing")
_PLACES = {
    "traffic": (
        *("links.*.capacity", "links.*.capacity.*", "links.*.components.*.capacity", "hardware.components.*.capacity"),
        *("links.*.load.*", "prices.*.capacity"),
        *(f"{rows}.volume" for rows in _DEMANDS),
        *("access.needs.*.traffic", "access.stages.*.provides.traffic", "access.levels.*.sites.*.*.provides.traffic"),
    ),
    "delay": (
        "links.*.delay",
        *(f"{rows}.{key}" for rows in _LIMITED for key in ("max_delay", "max_delay_on_failure")),
    ),
    "length": ("links.*.length",),
}


def quantity(value: Any, dimension: str) -> tuple[Decimal, str] | None:
    """The number and the unit of a value that has both."""
    if not isinstance(value, str) or value.replace(".", "", 1).isdigit():
        return None
    return _quantity_in(value, dimension)


@lru_cache(maxsize=1024)  # a table has few different speeds
def _quantity_in(value: str, dimension: str) -> tuple[Decimal, str] | None:
    if (match := _QUANTITY.fullmatch(value)) and (unit := unit_named(match[2], dimension)):
        return Decimal(match[1]), unit
    return speed_named(value) if dimension == "traffic" else None


def larger(one: Any, other: Any, dimension: str) -> Any:
    """The larger of two delays or lengths. What is not a number counts as largest, so that it stays and is reported."""
    return max(one, other, key=lambda value: size_of(value, dimension))


def size_of(value: Any, dimension: str) -> float:
    """For comparing values of one column: in bit/s, ms or km if the value has a unit. Infinite if it is no amount."""
    if parts := quantity(value, dimension):
        value = parts[0] * SIZES[dimension][parts[1]]
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return math.inf
    return number if number >= 0 else math.inf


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
