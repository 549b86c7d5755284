"""From the cells of links to the keys of a scenario: values by direction, and lists of SRLGs."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from netdesign.formats.fields.quantities import is_plain, larger
from netdesign.formats.fields.truths import read_truths
from netdesign.formats.fields.words import DASHES, LIST_SEPARATOR, is_placeholder, narrow, squeezed, word_set
from netdesign.formats.parsing.source import Notify
from netdesign.text import some

Row = dict[str, Any]

_DRAINING_WEIGHTS = (2**16 - 1, 2**24 - 2)  # the largest usable metric of OSPF, and of IS-IS
_NO_GROUP = word_set("false blank empty notset unassigned undefined nosrlg norisk nogroup keine kein aucun ninguno nan")
_DITTO = ('"', "''", "\u3003", "\u201d", "ditto", "idem", "same", "as above", "same as above", "\u540c\u4e0a")
_MOST_WORDS = 50  # in a cell of SRLGs; more are prose
_BLANKS = re.compile(r"\s+(?:(?:and|[&+/])\s+)?")
_JOINER = re.compile(r"[/+&]")
_LIKE_AN_ID = re.compile(r".*\d.*|\w+([-_]\w+)+|[a-z]{2,}[A-Z]+|[A-Z][a-z]+[A-Z]")  # 101, duct-north, ductA
_NUMBERED = re.compile(r"([^\W\d]+) \w+(?: (?:(?:and|[&+/]) )?\1 \w+)+", re.IGNORECASE)  # duct 1 duct 2


def finish_links(rows: Sequence[Row], notice: Notify) -> None:
    """Turn each `x` and `x_back` into the format's pair, and each cell of SRLGs into a list."""
    differing: dict[str, None] = {}
    for row in rows:
        for key in ("capacity", "weight"):
            if (back := row.pop(f"{key}_back", None)) is not None:
                row[key] = [row.get(key), back]
        for key in ("delay", "length"):
            if (back := row.pop(f"{key}_back", None)) is not None:
                if row.setdefault(key, back) != back:
                    differing[key] = None
                row[key] = larger(row[key], back, key)
        if "interface" in row and "interface_back" in row:  # a lone one waits for its reverse row
            row["interfaces"] = [row.pop("interface"), row.pop("interface_back")]
    for key in differing:
        notice(f"{key} differs by direction, and the larger is used")
    read_truths(rows, "drained", notice)
    _split_srlgs([row for row in rows if isinstance(row.get("srlgs"), str)], notice)


def mark_drained(rows: Sequence[Row], notice: Notify) -> None:
    """A link with the largest metric in either direction is costed out, unless its row says otherwise."""
    names: dict[str, None] = {}
    for row in rows:
        if "weight" in row and "drained" not in row:
            weights = row["weight"] if isinstance(row["weight"], list) else [row["weight"]]
            if any(is_plain(weight) and float(weight) in _DRAINING_WEIGHTS for weight in weights):
                row["drained"] = True
                names[row.get("id") or "-".join(row["ends"])] = None
    if names:
        notice(
            f"taken to be drained, for a weight of 65535 or 16777214, which stays as it is: {some(names)}"
            " (`no` in a column `drained` frees the weight)"
        )


def _split_srlgs(rows: list[Row], notice: Notify) -> None:
    """A blank may part two groups or stand inside a name, so the whole column is judged together."""
    _repeat_dittos(rows, notice)
    entries = {cell: _entries(cell) for cell in dict.fromkeys(row["srlgs"] for row in rows)}
    distinct = dict.fromkeys(entry for listed in entries.values() for entry in listed)
    known = {entry for entry in distinct if not _is_no_group(entry)}
    groups = {entry: _groups(entry, known) if entry in known else [] for entry in distinct}
    for row in rows:
        row["srlgs"] = list(dict.fromkeys(name for entry in entries[row["srlgs"]] for name in groups[entry]))

    if empty := [entry for entry, names in groups.items() if not names and entry not in DASHES]:
        notice(f"taken to mean no SRLG: {_quoted(empty)}")
    if split := [entry for entry, names in groups.items() if len(names) > 1]:
        notice(f"read as several SRLGs each: {_quoted(split)} (join the words of one name with `-`)")
    if respelled := [entry for entry, names in groups.items() if len(names) == 1 and names != [entry]]:
        notice(f"read as the SRLG of that whole number: {_quoted(respelled)}")
    whole = (entry for entry, names in groups.items() if names == [entry])
    if doubtful := [entry for entry in whole if _BLANKS.search(entry) or _JOINER.search(entry)]:
        notice(f"read as one SRLG each: {_quoted(doubtful)} (put `;` between several)")
    if "0" in known:
        notice("'0' is read as an SRLG of that name; leave the cell empty for a link that is in none")


def _repeat_dittos(rows: list[Row], notice: Notify) -> None:
    marks: dict[str, None] = {}
    for above, row in pairwise(rows):
        if row["srlgs"].casefold() in _DITTO:
            marks[row["srlgs"]] = None
            row["srlgs"] = above["srlgs"]
    if marks:
        notice(f"taken to repeat the SRLGs above: {_quoted(marks)}")


def _is_no_group(entry: str) -> bool:
    """`NO` may be a name."""
    return is_placeholder(entry) or squeezed(entry) in _NO_GROUP or entry in ("no", "No")


def _entries(cell: str) -> list[str]:
    """What the marks that never stand in a name divide the cell into."""
    cell = narrow(cell)
    if cell[:1] + cell[-1:] in ("[]", "{}"):  # a list, as a program prints it
        cell = re.sub("['\"]", "", cell[1:-1])
    return [entry for part in LIST_SEPARATOR.split(cell) if (entry := part.strip())]


def _groups(entry: str, known: set[str]) -> list[str]:
    """Several groups if a part is a group elsewhere, or all look like ids, as in `101 102`. `duct 7` is one."""

    def are_groups(parts: list[str]) -> bool:
        return all(part in known or _LIKE_AN_ID.fullmatch(part) for part in parts)

    if numbers := _joined_numbers(entry, known):
        return numbers
    words = _BLANKS.split(entry)
    if _NUMBERED.fullmatch(entry):
        return [" ".join(words[at : at + 2]) for at in range(0, len(words), 2)]
    if len(words) > 1:
        return words if are_groups(words) else _around_known(words, known) or [entry]
    parts = _JOINER.split(entry)  # `1/1/2` may well be one name, so a part must be a group elsewhere
    return parts if are_groups(parts) and not known.isdisjoint(parts) else [entry]


def _joined_numbers(entry: str, known: set[str]) -> list[str]:
    """The groups that a spreadsheet took for one number: it stores `101,102` as 101102, or as 101.102."""
    if re.fullmatch(r"\d+\.0", entry):
        return [entry[:-2]] if entry[:-2] in known else []
    if re.fullmatch(r"\d+\.\d+", entry):  # `1.2` may be a part of the duct `1`, so both must be groups
        return entry.split(".") if known.issuperset(entry.split(".")) else []
    if re.fullmatch(r"([1-9]\d\d){2,5}", entry):
        parts = re.findall(r"\d{3}", entry)
        return [] if known.isdisjoint(parts) else parts
    return []


def _around_known(words: list[str], known: set[str]) -> list[str]:
    """The words cut before or after a name that is a group elsewhere. The 7 of `duct 7` is no such name."""
    for cut in range(1, len(words)) if len(words) <= _MOST_WORDS else ():
        first, rest = " ".join(words[:cut]), " ".join(words[cut:])
        is_numbered = cut == 1 and len(words) == 2 and (rest.isdigit() or len(rest) == 1)
        if not is_numbered and (first in known or rest in known):
            return [first, *(_around_known(words[cut:], known) or [rest])]
    return []


def _quoted(names: Iterable[str]) -> str:
    return some(map(repr, names))
