"""Traffic measured or forecast at several times: each time is a matrix, since its samples must not add up."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from netdesign.formats.fields.vocabulary import FIELDS
from netdesign.formats.fields.words import narrow, word_set, words_of
from netdesign.formats.parsing.records import Record
from netdesign.formats.tables.cells import Day, as_text
from netdesign.formats.tables.table import Table
from netdesign.text import counted, some

_MONTHS = "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(tember)?|oct(ober)?|(nov|dec)(ember)?"
_TIME = re.compile(
    rf"(?i)(?<![^\W_])((FY|CY)?20\d\d|\d\d?:\d\d|(y|year|q|week|day|month|hour)[ _]?\d\d?|{_MONTHS})(?![^\W_])"
)
_CLOCK = re.compile(r"(?i)(\d[\d./-]{5,9}[ T])?[0-2]?\d:[0-5]\d(:[\d.]+)? ?([AP]M|Z|UTC|[+-][\d:]+)?")
_NO_SAMPLE = word_set(FIELDS["demands"]["time"].unless)
_LEAST_FILL = 0.5  # of all pairs at all times; below it, a time's rows are hardly a whole matrix
_FEW_REPEATS = 1.5  # rows for each pair


def names_a_time(heading: str) -> bool:
    """Whether a heading is like `2027`, `Traffic Q3` or `20:05`."""
    return bool(_TIME.search(narrow(heading)))


def are_sample_times(heading: str, cells: Sequence[Any]) -> bool:
    """Whether a column holds times of day, whatever it is called, and not those at which its rows were written."""
    texts = [cell.stamp if isinstance(cell, Day) else narrow(as_text(cell)) for cell in cells]
    return bool(texts) and all(map(_CLOCK.fullmatch, texts)) and _NO_SAMPLE.isdisjoint(words_of(heading))


def split_by_time(table: Table, rows: Sequence[Record], heading: str) -> None:
    """Turn each row's `time` into its `matrix`, if the times tell samples of one pair apart."""
    times = [row.pop("time", "") for row in rows]
    samples: dict[tuple[str | None, str, str], set[str]] = defaultdict(set)
    for row, time in zip(rows, times, strict=True):
        samples[row.get("matrix"), row["from"], row["to"]].add(time)
    distinct = len(set(times))
    count = sum(map(len, samples.values()))
    choices = f"--column 'matrix={heading}' makes a matrix of each time, and --column time= adds the rows up"

    if count == len(samples):
        if distinct > 1:
            table.notice(f"no pair has rows at two times, so the rows are not split by {heading!r} ({choices})")
        return
    if polls := polling_rounds(list(samples.values()), distinct):
        times = [polls[time] for time in times]
        table.notice(f"the times under {heading!r} differ from pair to pair, so each round of samples is one matrix")
    elif count < _LEAST_FILL * len(samples) * distinct:
        if count < _FEW_REPEATS * len(samples):
            table.notice(f"few pairs have rows at two times, so the rows are not split by {heading!r} ({choices})")
        else:
            table.complain(f"pairs have several rows, but most lack one at most times under {heading!r}: {choices}")
        return

    for row, time in zip(rows, times, strict=True):
        if not time:
            table.complain(f"the cell under {heading!r} is empty", row.line)
        row["matrix"] = f"{row['matrix']} {time}" if "matrix" in row else time
    names = dict.fromkeys(row["matrix"] for row in rows)
    table.notice(
        f"each time under {heading!r} is a matrix of its own, which gives {counted(len(names), 'matrix', 'matrices')}:"
        f" {some(names, 3)} (--column time= adds the rows up)"
    )


def polling_rounds(samples: list[set[str]], distinct: int) -> dict[str, str]:
    """A poller stamps each pair a little later than the last. For each time, the first of its round, if that is so."""
    sizes = Counter(map(len, samples))
    if len(sizes) > 1 or distinct in sizes:
        return {}
    rounds = list(zip(*map(sorted, samples), strict=True))  # [round][pair]
    if any(max(earlier) >= min(later) for earlier, later in pairwise(rounds)):
        return {}
    return {time: first for times, first in zip(rounds, map(min, rounds), strict=True) for time in times}
