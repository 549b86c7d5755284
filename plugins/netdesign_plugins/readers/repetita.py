"""REPETITA's files (Gay, Schaus and Vissicchio): counted sections of rows, with nodes known by their position."""

import re
from collections import Counter
from collections.abc import Sequence

from netdesign.sdk import InputError, Problem
from netdesign.sdk.readers import Draft, Reader, Source

_COLUMNS = {
    "NODES": ("label", "x", "y"),
    "EDGES": ("label", "src", "dest", "weight", "bw", "delay"),
    "DEMANDS": ("label", "src", "dest", "bw"),
}
Rows = list[tuple[int, list[str]]]


class Repetita(Reader):
    """REPETITA `.graph` and `.demands` files."""

    name = "repetita"

    def recognises(self, source: Source) -> bool:
        return bool(re.match(r"\s*(NODES|DEMANDS)[ \t]+\d+\s", source.head))

    def count_demands(self, source: Source) -> int:
        announced = re.match(r"\s*DEMANDS[ \t]+(\d{1,18})\s", source.head)
        return min(int(announced[1]), source.content.count(b"\n")) if announced else 0

    def read(self, source: Source) -> Draft:
        sections = _sections(source)
        draft = Draft(source)
        names = source.nodes
        if "NODES" in sections:
            names = _add_nodes(draft, sections["NODES"], source)
            draft.directed = True
            draft.data["routing"] = {"mode": "ecmp", "symmetric": False}
        if names is None:
            raise source.error("this holds only demands; give the .graph file, and this one as its --demands")
        _check_positions(source, sections.get("EDGES", []) + sections.get("DEMANDS", []), len(names))
        for line, (label, tail, head, weight, capacity, delay) in sections.get("EDGES", []):
            ends = [names[int(tail)], names[int(head)]]
            draft.add(
                "links", {"id": label, "ends": ends, "capacity": capacity, "weight": weight, "delay": delay}, line
            )
        for line, (_, tail, head, volume) in sections.get("DEMANDS", []):
            draft.add("demands", {"from": names[int(tail)], "to": names[int(head)], "volume": volume}, line)
        if "DEMANDS" not in sections and (sibling := source.path.with_suffix(".demands")).is_file():
            draft.data["demands"] = sibling.name
        return draft


def _sections(source: Source) -> dict[str, Rows]:
    sections: dict[str, Rows] = {}
    promised: dict[str, tuple[int, str]] = {}
    problems = []
    section = ""
    for line, text in enumerate(source.text.split("\n"), 1):
        words = text.split()
        if len(words) == 2 and words[0] in _COLUMNS and words[0] not in sections:
            section = words[0]
            sections[section], promised[section] = [], (line, words[1])
        elif not words or (section and not sections[section] and tuple(words) == _COLUMNS[section]):
            continue
        elif not section:
            raise source.error("expected NODES or DEMANDS and a count", line)
        else:
            sections[section].append((line, words))
            if len(words) != len(_COLUMNS[section]):
                cause = f"expected `{' '.join(_COLUMNS[section])}`, but the line has {len(words)} fields"
                problems.append(Problem(cause, source.name, line))
    for section, (line, count) in promised.items():
        if count != str(len(sections[section])):
            cause = f"{section} announces {count} rows, but {len(sections[section])} follow"
            problems.append(Problem(cause, source.name, line))
    if problems:
        raise InputError(problems)
    return sections


def _add_nodes(draft: Draft, rows: Rows, source: Source) -> Sequence[str]:
    uses = Counter(words[0] for _, words in rows)
    names = [label if uses[label] == 1 else f"{label}#{index}" for index, (_, (label, _, _)) in enumerate(rows)]
    if repeated := [label for label, count in uses.items() if count > 1]:
        source.notice(
            f"repeated labels get their position appended, as in {names[[w[0] for _, w in rows].index(repeated[0])]}"
        )
    placed = len({tuple(words[1:]) for _, words in rows}) > 1  # files without coordinates put every node at 0, 0
    for name, (line, (_, x, y)) in zip(names, rows, strict=True):
        draft.add("nodes", {"id": name, "lon": x, "lat": y} if placed else {"id": name}, line)
    return names


def _check_positions(source: Source, rows: Rows, count: int) -> None:
    valid = {str(position) for position in range(count)}
    problems = [
        Problem(f"there is no node number {word}; they run from 0 to {count - 1}", source.name, line)
        for line, words in rows
        for word in words[1:3]
        if word not in valid
    ]
    if problems:
        raise InputError(problems)
