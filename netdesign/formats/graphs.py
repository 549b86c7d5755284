"""Graphs whose nodes and edges carry attributes: GraphML, GML and NetworkX."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from netdesign.errors import InputError, Problem
from netdesign.formats.fields.columns import Column, Evidence, dimension_of
from netdesign.formats.fields.links import finish_links
from netdesign.formats.fields.quantities import is_plain, quantity
from netdesign.formats.fields.routers import finish_nodes
from netdesign.formats.fields.speeds import speed_in_label
from netdesign.formats.fields.vocabulary import FIELDS
from netdesign.formats.parsing.source import Notify
from netdesign.formats.reader import Draft
from netdesign.scenario.names import Names
from netdesign.text import counted, some

_ZOO_SPEED = ("LinkSpeed", "LinkSpeedUnits", "LinkSpeedRaw")
_NOT_FOR_GRAPHS = ("from", "to", "members", "member_capacity")
_ONLY_AS_TEXT = ("pop", "platform")  # a number under `pop` is a population
_LIKE_A_NUMBERING = re.compile(r"(?i)[ET]-?\d+")  # `e1`, `e2`, `e3` name edges more often than speeds


class Vertex(NamedTuple):
    """A node of a graph."""

    key: str
    """What the edges call it."""
    label: str | None
    """What the planner calls it."""
    attributes: Mapping[str, Any]
    line: int | None = None


class Edge(NamedTuple):
    """An edge of a graph, between the keys of two vertices."""

    source: str
    target: str
    attributes: Mapping[str, Any]
    line: int | None = None


def add_graph(draft: Draft, vertices: Sequence[Vertex], edges: Sequence[Edge], notice: Notify) -> None:
    """Add each vertex as a node and each edge as a link, reading attributes by the names that table columns have."""
    names = _names(draft, vertices, edges, notice)
    of_nodes = _Attributes(draft, "nodes", [vertex.attributes for vertex in vertices], notice)
    for vertex in vertices:
        draft.add("nodes", of_nodes.fields(vertex.attributes) | {"id": names[vertex.key]}, vertex.line)
    finish_nodes(draft.data.get("nodes", []), notice)
    unplaced = [row["id"] for row in draft.data.get("nodes", []) if "lon" not in row and "lat" not in row]
    if 0 < len(unplaced) < len(vertices):
        notice(f"no coordinates for {counted(len(unplaced), 'node')}: {some(unplaced)}")

    of_links = _Attributes(draft, "links", [edge.attributes for edge in edges], notice)
    rows = []
    for edge in edges:
        ends = [names[edge.source], names[edge.target]]
        rows.append(draft.add("links", of_links.fields(edge.attributes) | {"ends": ends}, edge.line))
    for label in _add_speeds(rows, edges, notice):
        of_links.ignored.pop(label, None)
    _drop_fractional_weights(rows, notice)
    finish_links(rows, notice)
    _keep_unique_ids(draft, notice)
    draft._is_drawing = draft.data.file is not None

    ignored = {"nodes": of_nodes.ignored, "links": of_links.ignored}
    if left_out := [f"{some(keys, 8)} of {section}" for section, keys in ignored.items() if keys]:
        notice(f"left out the attributes {'; '.join(left_out)}")


def _names(draft: Draft, vertices: Sequence[Vertex], edges: Sequence[Edge], notice: Notify) -> dict[str, str]:
    uses = Counter(vertex.label or vertex.key for vertex in vertices)
    names: dict[str, str] = {}
    problems = []
    for key, label, _, line in vertices:
        if key in names:
            problems.append(Problem(f"the node id {key!r} is used twice", draft.data.file, line))
        names[key] = f"{label}#{key}" if label and uses[label] > 1 else label or key
    known = Names("node id", names)
    for edge in edges:
        ends = (end for end in (edge.source, edge.target) if end not in names)
        problems += [Problem(known.unknown(end), draft.data.file, edge.line) for end in ends]
    if problems:
        raise InputError(problems)
    if renamed := [names[vertex.key] for vertex in vertices if vertex.label and uses[vertex.label] > 1]:
        notice(f"nodes that share a label get their id appended: {some(renamed)}")
    return names


class _Attributes:
    """What the attributes of all nodes, or of all edges, stand for."""

    def __init__(self, draft: Draft, section: str, holders: list[Mapping[str, Any]], notice: Notify) -> None:
        self._section = section
        self.ignored: dict[str, None] = {}
        names = list(dict.fromkeys(str(name) for attributes in holders for name in attributes))
        choices = draft._context.choices
        choices.record(names, section)
        found = {name: each for name, each in zip(names, choices.columns(names, section), strict=True) if each}

        # An attribute that only has the right words counts if it is the only one for its field, and holds amounts.
        rivals = Counter(each.field for name, each in found.items() if name not in _ZOO_SPEED)
        chosen = {each.field for each in found.values() if each.evidence == Evidence.USER}
        self._columns: dict[str, Column] = {}
        for name, each in found.items():
            if each.field in _NOT_FOR_GRAPHS or (each.field in chosen and each.evidence > Evidence.USER):
                continue
            if each.field in _ONLY_AS_TEXT and each.evidence > Evidence.USER and not self._suits(each, name, holders):
                continue
            if each.evidence <= Evidence.NAME or each.field == "id":
                self._columns[name] = each
            elif name not in _ZOO_SPEED and rivals[each.field] == 1 and self._suits(each, name, holders):
                self._columns[name] = each
                notice(f"read the attribute {name} as `{each.field}` (--column {each.field}= leaves it out)")

    def fields(self, attributes: Mapping[str, Any]) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for name, value in attributes.items():
            if value is None or (isinstance(value, str) and not value):
                continue
            found = self._columns.get(str(name))
            if name == "pos" and isinstance(value, list | tuple) and len(value) == 2:
                fields |= {"lon": value[0], "lat": value[1]}
            elif name in ("interfaces", "components"):
                fields[name] = value
            elif self._is_read_elsewhere(str(name), found):
                continue
            elif not found or found.field in fields or (found.field == "id" and self._section == "nodes"):
                self.ignored[str(name)] = None
            else:
                fields[found.field] = self._with_unit(value, found, attributes.get(f"{name}_unit"))
        return fields

    def _is_read_elsewhere(self, name: str, found: Column | None) -> bool:
        if self._section == "nodes":
            return found == Column("id")  # the reader has chosen the label
        if name in _ZOO_SPEED:
            return not found or found.evidence > Evidence.USER
        return name == "key" or (name.endswith("_unit") and name.removesuffix("_unit") in self._columns)

    def _with_unit(self, value: Any, found: Column, own_unit: Any) -> Any:
        unit = own_unit or found.unit
        return f"{value} {unit}" if unit and dimension_of(found.field, self._section) and is_plain(value) else value

    def _suits(self, found: Column, name: str, holders: list[Mapping[str, Any]]) -> bool:
        field = FIELDS[self._section][found.field]
        values = [attributes[name] for attributes in holders if attributes.get(name) is not None]
        if field.is_text:
            return all(isinstance(value, str) for value in values)
        return all(_number(value) is not None or quantity(value, field.dimension or "traffic") for value in values)


def _add_speeds(rows: list[dict[str, Any]], edges: Sequence[Edge], notice: Notify) -> set[str]:
    """Give links without a capacity the Topology Zoo's speed, or that in their label. Returns the labels used."""
    # A label's unit cannot be set against numbers that have none.
    names = ["LinkLabel"] if any(is_plain(row.get("capacity")) for row in rows) else ["LinkLabel", "label"]
    drawn = [label for edge in edges if isinstance(label := edge.attributes.get("label"), str)]
    numbering = [label for label in drawn if _LIKE_A_NUMBERING.fullmatch(label)]
    skipped = set(numbering) if len(set(numbering)) == len(numbering) > 1 else set()

    used: Counter[str] = Counter()
    ranges: dict[str, None] = {}
    unread: dict[str, None] = {}
    for row, edge in zip(rows, edges, strict=True):
        if "capacity" in row:
            continue
        if (raw := edge.attributes.get("LinkSpeedRaw")) is not None:
            row["capacity"] = _in_megabits(raw)
            continue
        labels = [(name, text) for name in names if isinstance(text := edge.attributes.get(name), str) and text]
        for name, text in labels:
            if text not in skipped and (found := speed_in_label(text)):
                (number, unit), is_range = found
                row["capacity"] = f"{number:f} {unit}"
                used[name] += 1
                ranges.update({text: None} if is_range else {})
                break
        else:
            unread.update((text, None) for _, text in labels)

    if used:
        notice(f"the capacity of {counted(used.total(), 'link')} is taken from the label")
    if ranges:
        notice(f"of a range of speeds, the lowest is taken: {some(map(repr, ranges))}")
    if used and unread:
        notice(f"found no speed in the labels {some(map(repr, unread))}")
    return set(used)


def _in_megabits(bits: Any) -> str:
    try:
        return f"{Decimal(str(bits)).scaleb(-6)} Mbit/s"
    except (InvalidOperation, ArithmeticError):
        return str(bits)


def _drop_fractional_weights(rows: list[dict[str, Any]], notice: Notify) -> None:
    """In a graph, `weight` is often a distance or a strength. Rounding would invent metrics that no router has."""
    numbers = (_number(row.get(key)) for row in rows for key in ("weight", "weight_back"))
    if fraction := next((number for number in numbers if number and number > 0 and number % 1 > 0), None):
        for row in rows:
            row.pop("weight", None)
            row.pop("weight_back", None)
        notice(
            f"left out all weights, since {fraction:g} is no routing metric"
            " (--column length=weight reads them as lengths)"
        )


def _number(value: Any) -> float | None:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return None


def _keep_unique_ids(draft: Draft, notice: Notify) -> None:
    """An edge's id often only numbers it among its parallels. Two directions of one link may share theirs."""
    rows = [row for row in draft.data.get("links", []) if "id" in row]
    for row in rows:
        row["id"] = str(row["id"])
    uses = Counter(row["id"] for row in rows)
    pairs = {(row["id"], *row["ends"]) for row in rows}

    def is_repeated(row: dict[str, Any]) -> bool:
        has_reverse = draft.directed and (row["id"], *row["ends"][::-1]) in pairs
        return uses[row["id"]] > (2 if has_reverse else 1)

    if repeated := list(filter(is_repeated, rows)):
        notice(f"edge ids are repeated, so {counted(len(repeated), 'link')} are named after their ends")
    for row in repeated:
        del row["id"]
