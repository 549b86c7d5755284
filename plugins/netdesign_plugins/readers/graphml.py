"""GraphML, as the Topology Zoo, NetworkX and yEd write it."""

import re
from collections.abc import Iterator

from netdesign.sdk.readers import Draft, Edge, Element, Reader, Source, Vertex, add_graph, read_xml


class GraphMl(Reader):
    """GraphML topologies, such as the Topology Zoo's."""

    name = "graphml"
    priority = 1

    def recognises(self, source: Source) -> bool:
        is_xml = source.head.lstrip().startswith("<")
        return source.path.suffix.lower() == ".graphml" or (is_xml and bool(re.search(r"[<:]graphml\b", source.head)))

    def read(self, source: Source) -> Draft:
        root = read_xml(source)
        graphs = root.all("graph")
        if len(graphs) != 1:
            raise source.error(f"expected one <graph>, but there are {len(graphs)}", root.line)
        keys = _Keys(root)
        graphs = list(_with_nested(graphs[0]))
        for hyperedge in (part for graph in graphs for part in graph.all("hyperedge")):
            raise source.error("hyperedges are not supported", hyperedge.line)

        edges = [_edge(source, keys, edge) for graph in graphs for edge in graph.all("edge")]
        ends = {end for edge in edges for end in (edge.source, edge.target)}
        vertices: list[Vertex] = []
        groups: list[Vertex] = []
        for node in sorted((node for graph in graphs for node in graph.all("node")), key=lambda node: node.line):
            fields = keys.attributes(node)
            label = fields.get("label") or fields.get("name") or next(_drawn(node, "NodeLabel"), None)
            vertex = Vertex(_needed(source, node, "id"), label, fields, node.line)
            (groups if node.all("graph") and vertex.key not in ends else vertices).append(vertex)
        if groups:
            names = ", ".join(group.label or group.key for group in groups[:5])
            source.notice(f"left out the frames of groups, and read the nodes in them: {names}")

        draft = Draft(source)
        draft.directed = _is_directed(source, graphs)
        add_graph(draft, vertices, edges, source.notice)
        return draft


def _with_nested(graph: Element) -> Iterator[Element]:
    """A group is a node that holds a graph."""
    yield graph
    for nested in graph.all("node", "graph"):
        yield from _with_nested(nested)


def _edge(source: Source, keys: "_Keys", edge: Element) -> Edge:
    fields = keys.attributes(edge)
    if "id" in edge.attributes and not {"id", "name"} & fields.keys():
        fields["id"] = edge.attributes["id"]
    if not fields.get("label") and (labels := list(_drawn(edge, "EdgeLabel"))):
        fields["label"] = ", ".join(labels)
    return Edge(_needed(source, edge, "source"), _needed(source, edge, "target"), fields, edge.line)


def _is_directed(source: Source, graphs: list[Element]) -> bool | None:
    """None if the edges must tell: yEd calls every graph directed, even one drawn without arrows."""
    kinds = set()
    for graph in graphs:
        default = graph.attributes.get("edgedefault", graphs[0].attributes.get("edgedefault")) == "directed"
        kinds |= {edge.attributes.get("directed", str(default).lower()) for edge in graph.all("edge")}
    if len(kinds) > 1:
        raise source.error("the graph mixes directed and undirected edges; make them all one kind", graphs[0].line)
    arrows = [found.attributes for graph in graphs for edge in graph.all("edge") for found in _inside(edge, "Arrows")]
    if kinds == {"true"} and arrows and all((a.get("source") == "none") == (a.get("target") == "none") for a in arrows):
        return None
    return kinds == {"true"}


class _Keys:
    """The declared attributes: their names and their defaults."""

    def __init__(self, root: Element) -> None:
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        for key in root.all("key"):
            short = key.attributes.get("id", "")
            name = self._names[short] = key.attributes.get("attr.name") or short
            for tag, defaults in self._defaults.items():
                if key.attributes.get("for", "all") in (tag, "all") and (default := key.value("default")):
                    defaults[name] = default

    def attributes(self, element: Element) -> dict[str, str]:
        given = ((data.attributes.get("key", ""), data.text) for data in element.all("data"))
        return self._defaults[element.tag] | {self._names.get(key, key): text for key, text in given}


def _drawn(element: Element, tag: str) -> Iterator[str]:
    """yEd keeps labels inside an element's drawing."""
    return (found.text for found in _inside(element, tag) if found.text)


def _inside(element: Element, tag: str) -> Iterator[Element]:
    for child in element.children:
        if child.tag == tag:
            yield child
        elif child.tag != "graph":
            yield from _inside(child, tag)


def _needed(source: Source, element: Element, name: str) -> str:
    if not element.attributes.get(name):
        raise source.error(f"this <{element.tag}> has no {name}", element.line)
    return element.attributes[name]
