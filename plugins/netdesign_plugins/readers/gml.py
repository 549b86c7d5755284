"""GML. NetworkX's parser refuses the Topology Zoo's parallel edges and repeated labels, and gives no lines."""

import html
import re
from typing import Any, NamedTuple

from netdesign.sdk.readers import MAX_DEPTH, Draft, Edge, Reader, Source, Vertex, add_graph

_TOKEN = re.compile(r'"[^"]*"?|#[^\n]*|[\[\]\n]|[^\s\[\]"]+')


class _Entry(NamedTuple):
    key: str
    value: Any  # text, or a list of entries
    line: int


class Gml(Reader):
    """GML topologies, such as the Topology Zoo's."""

    name = "gml"

    def recognises(self, source: Source) -> bool:
        return source.path.suffix.lower() == ".gml" or bool(re.search(r"(?m)^[ \t]{0,8}graph\s*\[", source.head))

    def read(self, source: Source) -> Draft:
        graphs = [entry.value for entry in _parse(source) if entry.key == "graph" and isinstance(entry.value, list)]
        if len(graphs) != 1:
            raise source.error(f"expected one `graph [ ... ]`, but there are {len(graphs)}")
        draft = Draft(source)
        vertices, edges = [], []
        for entry in graphs[0]:
            if entry.key == "directed":
                draft.directed = entry.value == "1"
            elif entry.key == "node":
                (key,), fields = _fields(source, entry, "id")
                label = fields.get("label") or fields.get("name")
                vertices.append(Vertex(key, label if isinstance(label, str) else None, fields, entry.line))
            elif entry.key == "edge":
                (tail, head), fields = _fields(source, entry, "source", "target")
                edges.append(Edge(tail, head, fields, entry.line))
        ends = {end for edge in edges for end in (edge.source, edge.target)}
        if groups := {node.key for node in vertices if node.attributes.get("isGroup") == "1" and node.key not in ends}:
            source.notice(f"left out the frames of groups, and read the nodes in them: {len(groups)} in all")
        add_graph(draft, [vertex for vertex in vertices if vertex.key not in groups], edges, source.notice)
        return draft


def _fields(source: Source, entry: _Entry, *needed: str) -> tuple[list[str], dict[str, Any]]:
    """The values of the needed keys, and the others. A key that is repeated gives a list."""
    values: dict[str, list[str]] = {}
    drawn: list[str] = []
    for key, value, _ in entry.value if isinstance(entry.value, list) else []:
        if isinstance(value, str) and value != "_networkx_list_start":
            values.setdefault(key, []).append(value)
        elif key == "LabelGraphics" and isinstance(value, list):  # yEd's drawing of the label
            drawn += [part.value for part in value if part.key == "text" and isinstance(part.value, str)]
    if drawn:
        values.setdefault("label", drawn[:1])
    for key in needed:
        if len(values.get(key, ())) != 1:
            raise source.error(f"this {entry.key} needs exactly one `{key}`", entry.line)
    found = [values.pop(key)[0] for key in needed]
    return found, {key: items[0] if len(items) == 1 else items for key, items in values.items()}


def _parse(source: Source) -> list[_Entry]:
    open_lists = [_Entry("", [], 1)]
    key, line = None, 1
    for match in _TOKEN.finditer(source.text):
        token = match[0]
        if token == "\n" or token.startswith("#"):
            pass
        elif token.startswith('"') and (len(token) == 1 or not token.endswith('"')):
            raise source.error("a quotation mark is never closed", line)
        elif key is None and token == "]" and len(open_lists) > 1:
            open_lists.pop()
        elif key is None:
            if not token[0].isalpha() and token[0] != "_":
                raise source.error(f"not valid GML: expected a key, not {token[:40]!r}", line)
            key = token
        elif token == "]":
            raise source.error(f"not valid GML: `{key}` has no value", line)
        else:
            entry = _Entry(key, [] if token == "[" else html.unescape(token.strip('"')).strip(), line)
            open_lists[-1].value.append(entry)
            key = None
            if token == "[":
                open_lists.append(entry)
            if len(open_lists) > MAX_DEPTH:
                raise source.error(f"nested deeper than the limit of {MAX_DEPTH} levels", line)
        line += token.count("\n")
    if len(open_lists) > 1:
        raise source.error(f"`{open_lists[-1].key} [` is never closed; is the file cut short?", open_lists[-1].line)
    return open_lists[0].value
