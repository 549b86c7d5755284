"""Currencies, of which only multiples can be converted: kEUR to EUR, but never to USD."""

import re
from decimal import Decimal

from netdesign.formats.fields.words import narrow

_CODES = "EUR|USD|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|KRW|SGD|HKD"
_SYMBOLS = {"€": "EUR", "$": "USD", "£": "GBP", "¥": "JPY", "₹": "INR"}
_MULTIPLES = {"": 1, "k": 10**3, "m": 10**6}
_CURRENCY = re.compile(
    rf"(?<![A-Za-z])(?:([kKTM]) ?)?((?i:{_CODES})|[{''.join(_SYMBOLS)}])([kKM](?![A-Za-z]))?(?![A-Za-z])"
)
_THOUSANDS = re.compile(r"(?i)thousand|'000|\b1[,.]?000\b|\b000s\b")


def currency_in(text: str) -> str | None:
    """The currency that a heading or title names, such as `kEUR` for `Price (k€)`."""
    text = narrow(text)
    if not (match := _CURRENCY.search(text)):
        return None
    multiple = match[1] or match[3] or ("k" if _THOUSANDS.search(text) else "M" if "million" in text.lower() else "")
    return multiple.replace("K", "k").replace("T", "k") + _SYMBOLS.get(match[2], match[2].upper())


def split_currency(cell: str) -> tuple[str, str | None]:
    """A price's digits, and its currency: `€18,000`, `18 kEUR`, `$18k`."""
    cell = narrow(cell)
    if not (match := _CURRENCY.search(cell)):
        return cell, None
    digits = (cell[: match.start()] + cell[match.end() :]).strip()
    if digits[-1:] in ("k", "K", "M"):
        return digits[:-1].strip(), currency_in(digits[-1] + match[0])
    return digits, currency_in(match[0])


def price_factor(own: str, target: str) -> Decimal | None:
    """What a price in `own` is multiplied by to be in `target`. None if they are different currencies."""
    one, other = (currency_in(name) or "" for name in (own, target))
    if not one or one[-3:] != other[-3:]:
        return None
    return Decimal(_MULTIPLES[one[:-3].lower()]) / _MULTIPLES[other[:-3].lower()]
