"""NetworkX's node-link JSON, which d3 and several collections of topologies use too."""

import re
from typing import Any

from netdesign.sdk.readers import Draft, Edge, Reader, Source, Vertex, add_graph, read_yaml


class NodeLink(Reader):
    """Graphs in NetworkX's node-link JSON."""

    name = "node-link"

    def recognises(self, source: Source) -> bool:
        if not source.head.lstrip().startswith("{") or re.search(r'"(netdesign|ends)"\s*:', source.head):
            return False
        if re.search(r'"(multigraph|directed)"\s*:', source.head):
            return True
        text = source.text
        return all(f'"{key}"' in text for key in ("nodes", "source", "target")) and not re.search(
            '"(ends|volume)"', text
        )

    def read(self, source: Source) -> Draft:
        data = read_yaml(source)
        key = next((key for key in ("edges", "links") if isinstance(data, dict) and key in data), None)
        if key is None:
            raise source.error("node-link JSON has `nodes`, and `edges` or `links`; adjacency data is not read")
        draft = Draft(source)
        draft.directed = data.get("directed") == "true"
        vertices = _vertices(source, _objects(source, data, "nodes"))
        edges = []
        for edge in _objects(source, data, key):
            if edge.get("source") is None or edge.get("target") is None:
                raise source.error("this edge needs a `source` and a `target`", edge.line)
            attributes = {name: value for name, value in edge.items() if name not in ("source", "target")}
            edges.append(Edge(_key(edge["source"]), _key(edge["target"]), attributes, edge.line))
        add_graph(draft, vertices, _by_key(vertices, edges), source.notice)
        if isinstance(data.get("graph"), dict):
            _add_graph_attributes(source, draft, data["graph"], vertices)
        return draft


def _objects(source: Source, data: Any, key: str) -> list[Any]:
    found = data.get(key)
    if not isinstance(found, list) or not all(isinstance(item, dict) for item in found):
        raise source.error(f"`{key}` must be a list of objects", data.line)
    return found


def _vertices(source: Source, nodes: list[Any]) -> list[Vertex]:
    """Nodes are named by their ids, unless those only number them and there are names too."""
    keys = [_key(position if node.get("id") is None else node["id"]) for position, node in enumerate(nodes)]
    named = (name for name in ("label", "name") if all(isinstance(node.get(name), str) for node in nodes))
    label = next(named, None) if nodes and all(key.isdigit() for key in keys) else None
    if label:
        source.notice(f"the nodes are named by their `{label}`, since their ids are numbers")
    return [Vertex(key, node[label] if label else None, node, node.line) for key, node in zip(keys, nodes, strict=True)]


def _key(value: Any) -> str:
    """A tuple, such as a node of a grid, is stored as a list."""
    return f"({', '.join(map(_key, value))})" if isinstance(value, list) else str(value)


def _by_key(vertices: list[Vertex], edges: list[Edge]) -> list[Edge]:
    """In older files an edge gives its nodes' positions."""
    ends = {end for edge in edges for end in (edge.source, edge.target)}
    keys = {str(position): vertex.key for position, vertex in enumerate(vertices)}
    if not ends.isdisjoint(keys.values()) or not ends <= keys.keys():
        return edges
    return [edge._replace(source=keys[edge.source], target=keys[edge.target]) for edge in edges]


def _add_graph_attributes(source: Source, draft: Draft, graph: Any, vertices: list[Vertex]) -> None:
    """The graph's name, and its `demands` if they are volumes by sender and receiver."""
    if isinstance(graph.get("name"), str) and graph["name"]:
        draft.data["name"] = graph["name"]
    read = {"name"}
    demands = graph.get("demands")
    if isinstance(demands, dict) and all(isinstance(volumes, dict) for volumes in demands.values()):
        read.add("demands")
        names = {vertex.key: row["id"] for vertex, row in zip(vertices, draft.data.get("nodes", []), strict=True)}
        for sender, volumes in demands.items():
            for receiver, volume in volumes.items():
                ends = {"from": names.get(sender, sender), "to": names.get(receiver, receiver)}
                draft.add("demands", ends | {"volume": volume}, volumes.line)
    if left_out := [name for name in graph if name not in read]:
        source.notice(f"left out the graph's attributes {', '.join(left_out[:8])}")
