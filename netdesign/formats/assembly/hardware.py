"""A price list into a scenario's `hardware`."""

from decimal import Decimal, InvalidOperation
from typing import Any

from netdesign.errors import InputError, Problem
from netdesign.formats.fields.currencies import price_factor
from netdesign.formats.fields.quantities import state_unit, stated_unit
from netdesign.formats.fields.units import SIZES, unit_named
from netdesign.formats.parsing.records import Record
from netdesign.formats.parsing.source import Notify

_WIDEST_FIRST = ("global", "node", "link")


def take_prices(data: Record, prices: Record, notify: Notify) -> None:
    """Make the list's items the components, in the scenario's units, and declare the resources that they name."""
    items = prices["prices"]
    _scale(items, ("cost", "cost_per_length"), _currency_factor(data, prices, notify))
    _scale(items, ("cost_per_length",), _length_factor(data, prices))

    hardware = data["hardware"]
    hardware["components"] = {item.pop("id"): item for item in items}
    resources = hardware.setdefault("resources", {})
    if not isinstance(resources, dict):
        return
    for name in dict.fromkeys(name for item in items for key in ("uses", "provides") for name in item.get(key, ())):
        resources.setdefault(name, _scope(name, items))


def _scope(resource: str, items: list[Record]) -> str:
    """A resource balances where it is provided. One that a global item deals in can only be global."""
    places = {item.get("at") for item in items if resource in item.get("provides", ())}
    places.update("global" for item in items if item.get("at") == "global" and resource in item.get("uses", ()))
    return next((place for place in _WIDEST_FIRST if place in places), "node")


def _currency_factor(data: Record, prices: Record, notify: Notify) -> Decimal:
    ours, theirs = stated_unit(data, "cost"), stated_unit(prices, "cost")
    if ours and theirs and ours != theirs:
        if (factor := price_factor(theirs, ours)) is None:
            cause = f"prices are in {theirs} here and in {ours} elsewhere, and these cannot be converted"
            raise InputError(Problem(cause, prices.file))
        notify(f"{prices.file}: prices are converted from {theirs} to {ours}")
        return factor
    if theirs and not ours:
        state_unit(data, "cost", theirs)
        if data["hardware"].get("budget") is not None or data.get("access"):
            notify(f"{prices.file}: prices are in {theirs}; the scenario's other costs are taken to be, too")
    elif ours and not theirs:
        notify(f"{prices.file}: prices have no unit here and are taken to be in {ours}")
    return Decimal(1)


def _length_factor(data: Record, prices: Record) -> Decimal:
    """A price per mile is less per km."""
    label, theirs = stated_unit(data, "length") or "km", stated_unit(prices, "length")
    if theirs is None:
        return Decimal(1)
    if (ours := unit_named(label, "length")) is None:
        cause = f"prices are per {theirs} here and lengths in {label} elsewhere, and these cannot be converted"
        raise InputError(Problem(cause, prices.file))
    return SIZES["length"][ours] / SIZES["length"][theirs]


def _scale(items: list[Record], keys: tuple[str, ...], factor: Decimal) -> None:
    for item in items if factor != 1 else ():
        item.update({key: _times(item[key], factor) for key in keys if key in item})


def _times(value: Any, factor: Decimal) -> Any:
    """What is no number stays, for the checks to report."""
    try:
        return float(Decimal(str(value)) * factor)
    except (InvalidOperation, ArithmeticError, ValueError):
        return value
