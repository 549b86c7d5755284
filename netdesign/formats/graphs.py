"""Graphs whose nodes and edges carry attributes: GraphML, GML and NetworkX."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from netdesign.errors import InputError, Problem
from netdesign.formats.fields.columns import DIMENSION, column, with_directions
from netdesign.formats.fields.quantities import is_plain, quantity
from netdesign.formats.parsing.source import Notify
from netdesign.formats.reader import Draft, counted, some
from netdesign.scenario.names import Names

_ZOO_SPEED = ("LinkSpeed", "LinkSpeedUnits", "LinkSpeedRaw")


class Vertex(NamedTuple):
    key: str
    """What the edges call it."""
    label: str | None
    """What the planner calls it."""
    attributes: Mapping[str, Any]
    line: int | None = None


class Edge(NamedTuple):
    source: str
    target: str
    attributes: Mapping[str, Any]
    line: int | None = None


def add_graph(draft: Draft, vertices: Sequence[Vertex], edges: Sequence[Edge], notice: Notify) -> None:
    """Add each vertex as a node and each edge as a link, reading attributes by the names that table columns have."""
    names = _names(draft, vertices, edges, notice)
    ignored: dict[str, dict[str, None]] = {"nodes": {}, "links": {}}
    for vertex in vertices:
        fields = _fields(vertex.attributes, "nodes", ignored["nodes"])
        draft.add("nodes", fields | {"id": names[vertex.key]}, vertex.line)
    unplaced = [row["id"] for row in draft.data.get("nodes", []) if "lon" not in row and "lat" not in row]
    if 0 < len(unplaced) < len(vertices):
        notice(f"no coordinates for {counted(len(unplaced), 'node')}: {some(unplaced)}")
    labelled = 0
    for edge in edges:
        fields = _fields(edge.attributes, "links", ignored["links"])
        if "capacity" not in fields and (speed := _zoo_speed(edge.attributes)):
            fields["capacity"] = speed
            labelled += "LinkSpeedRaw" not in edge.attributes
        draft.add("links", with_directions(fields) | {"ends": [names[edge.source], names[edge.target]]}, edge.line)
    if labelled:
        notice(f"the capacity of {counted(labelled, 'link')} is taken from the label")
    _keep_unique_ids(draft, notice)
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


def _fields(attributes: Mapping[str, Any], section: str, ignored: dict[str, None]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, value in attributes.items():
        if value is None or (isinstance(value, str) and not value):
            continue
        field, unit = column(str(name), section) or (None, None)
        if name == "pos" and isinstance(value, list | tuple) and len(value) == 2:
            fields |= {"lon": value[0], "lat": value[1]}
        elif name in ("interfaces", "components"):
            fields[name] = value
        elif name in _ZOO_SPEED or name == "key" or (section == "nodes" and field == "id"):
            continue
        elif field is None or field in ("from", "to") or field in fields:
            ignored[str(name)] = None
        else:
            fields[field] = f"{value} {unit}" if unit and field in DIMENSION and is_plain(value) else value
    return fields


def _zoo_speed(attributes: Mapping[str, Any]) -> str | None:
    """The Topology Zoo gives speeds in bit/s, or only in a label such as `OC-192`."""
    if (raw := attributes.get("LinkSpeedRaw")) is not None:
        try:
            return f"{Decimal(str(raw)).scaleb(-6)} Mbit/s"
        except (InvalidOperation, ArithmeticError):
            return str(raw)
    label = attributes.get("LinkLabel")
    return label if quantity(label, "traffic") else None


def _keep_unique_ids(draft: Draft, notice: Notify) -> None:
    """An edge's id often only numbers it among its parallels. Two directions of one link may share theirs."""
    rows = [row for row in draft.data.get("links", []) if "id" in row]
    for row in rows:
        row["id"] = str(row["id"])
    uses = Counter(row["id"] for row in rows)
    pairs = {(row["id"], *row["ends"]) for row in rows}
    repeated = [
        row
        for row in rows
        if uses[row["id"]] > (2 if draft.directed and (row["id"], *row["ends"][::-1]) in pairs else 1)
    ]
    if repeated:
        notice(f"edge ids are repeated, so {counted(len(repeated), 'link')} are named after their ends")
    for row in repeated:
        del row["id"]
