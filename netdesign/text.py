"""Numbers, counts, lists of names and tables, as every output writes them.

Any layer may import this module, so it imports nothing heavy.
"""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import islice

MISSING = "-"
"""Stands for a figure that is not known."""

# Characters that steer a terminal, turn the direction of writing, or are illegal in XML.
_CONTROLS = r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff]"
_CONTROL = re.compile(_CONTROLS)
_OUTAGES = {"srlg": "shared-risk group", "pop": "building", "member": "a member of link"}
_NEXT_OUTAGE = re.compile(r"\+(?=(?:link|node|srlg|pop|member):)")
# Backslashes, and what follows them if that is, or reads like, a control character spelled out.
_BACKSLASHES = re.compile(rf"(\\+)([nrt]|x[0-9a-f]{{2}}|u[0-9a-f]{{4}}|{_CONTROLS})?")
_LARGEST_PLAIN = 1e15  # beyond this, a float's last digits mean nothing
_HALF_DIGIT = 0.0005  # of a percentage with one decimal
_NOISE = 1e-9  # a load that equals its capacity may come out this much over it
_COLUMN_GAP = "  "


def number(value: float | None) -> str:
    """Precise enough to compare an objective with its bound: `1,310.25`, `1.1057`."""
    if value is None:
        return MISSING
    if 100 <= abs(value) < _LARGEST_PLAIN:
        return _with_decimals(value, 2)
    return f"{value:.5g}"


def amount(value: float, unit: str | None = None) -> str:
    """Short enough for a sentence: `12,400 kEUR`, `7.1 ms`, `0.0312 ms`."""
    if 1 <= abs(value) < _LARGEST_PLAIN:
        digits = _with_decimals(value, 0 if abs(value) >= 10_000 else 2)
    else:
        digits = f"{value:.3g}"
    return f"{digits} {unit}" if unit else digits


def _with_decimals(value: float, most: int) -> str:
    digits = f"{value:,.{most}f}"
    return digits.rstrip("0").rstrip(".") if most else digits


def percent(fraction: float | None) -> str:
    """With one decimal. An overload never reads as 100%, nor a load as 0%."""
    if fraction is None:
        return MISSING
    if not math.isfinite(fraction):
        return "infinite"
    if 0 < fraction < _HALF_DIGIT:
        return "under 0.1%"
    if 1 + _NOISE < fraction < 1 + _HALF_DIGIT:
        return "over 100%"
    return f"{fraction:.1%}"


def weight_pair(pair: Sequence[int]) -> str:
    """The weights of a link's two directions: `10` if they are equal, else `10/20`."""
    return "/".join(str(weight) for weight in dict.fromkeys(pair))


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """`1 link`, `1,200 links`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def some(names: Iterable[str], most: int = 5) -> str:
    """The first few names: `a, b and 3 more`."""
    rest = iter(names)
    shown = ", ".join(islice(rest, most))
    more = sum(1 for _ in rest)
    return f"{shown} and {more} more" if more else shown


def sentence(clause: str) -> str:
    """With a capital and a full stop."""
    return f"{clause[:1].upper()}{clause[1:]}."


def labelled(heading: str, unit: str | None) -> str:
    """A heading with its unit, if it has one: `Cost (kEUR)`."""
    return f"{heading} ({unit})" if unit else heading


def shortened(text: str, most: int, mark: str = "...") -> str:
    """At most `most` characters, ending in `mark` if some were cut."""
    return text if len(text) <= most else text[: most - len(mark)] + mark


def state_words(state: str) -> str:
    """An operating state's name, for a sentence: `when link a-b fails`."""
    if ":" not in state:
        return "in normal operation"
    outages = [outage.split(":", 1) for outage in _NEXT_OUTAGE.split(state)]
    named = " and ".join(f"{_OUTAGES.get(kind, kind)} {name}" for kind, name in outages)
    return f"when {named} {'fails' if len(outages) == 1 else 'fail'}"


def one_line(message: str) -> str:
    """A message with its control characters spelled out, so that it cannot steer a terminal."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), message)


def visible(text: str) -> str:
    """`text` on one line, with control characters spelled out. The result is legal in XML.

    Different texts stay different: a backslash that would read as the start of such a spelling is doubled.
    """
    doubled = _BACKSLASHES.sub(lambda match: match[1] + match[0] if match[2] else match[0], text)
    return one_line(doubled)


def table_lines(headings: Sequence[str], rows: Iterable[Sequence[str]], *, most: int | None = None) -> list[str]:
    """A table in aligned columns, cut off after `most` rows. A heading that starts with `>` aligns to the right."""
    from rich.cells import cell_len

    body = list(rows)
    titles = [heading.removeprefix(">") for heading in headings]
    shown = [[visible(cell) for cell in row] for row in (titles, *body[:most])]
    widths = [max(cell_len(row[column]) for row in shown) for column in range(len(headings))]

    lines = []
    for row in shown:
        cells = []
        for heading, width, cell in zip(headings, widths, row, strict=True):
            padding = " " * (width - cell_len(cell))
            cells.append(padding + cell if heading.startswith(">") else cell + padding)
        lines.append(_COLUMN_GAP.join(cells).rstrip())
    if most is not None and len(body) > most:
        lines.append(f"... and {len(body) - most} more")
    return lines
