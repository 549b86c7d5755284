"""GraphML, as the Topology Zoo, NetworkX and yEd write it."""

import re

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
        graph, keys = graphs[0], _Keys(root)
        for part in (*graph.all("hyperedge"), *graph.all("node", "graph")):
            raise source.error("hyperedges and nested graphs are not supported", part.line)
        vertices = []
        for node in graph.all("node"):
            fields = keys.attributes(node)
            label = fields.get("label") or fields.get("name") or _drawn_label(node)
            vertices.append(Vertex(_needed(source, node, "id"), label, fields, node.line))
        default = "true" if graph.attributes.get("edgedefault") == "directed" else "false"
        kinds = {edge.attributes.get("directed", default) for edge in graph.all("edge")}
        if len(kinds) > 1:
            raise source.error("the graph mixes directed and undirected edges; make them all one kind", graph.line)
        edges = []
        for edge in graph.all("edge"):
            fields = keys.attributes(edge)
            if "id" in edge.attributes and not {"id", "name"} & fields.keys():
                fields["id"] = edge.attributes["id"]
            edges.append(Edge(_needed(source, edge, "source"), _needed(source, edge, "target"), fields, edge.line))
        draft = Draft(source)
        draft.directed = kinds == {"true"}
        add_graph(draft, vertices, edges, source.notice)
        return draft


class _Keys:
    """The declared attributes: their names and their defaults."""

    def __init__(self, root: Element) -> None:
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        for key in root.all("key"):
            name = self._names[key.attributes.get("id", "")] = key.attributes.get("attr.name") or key.attributes.get(
                "id", ""
            )
            for tag, defaults in self._defaults.items():
                if key.attributes.get("for", "all") in (tag, "all") and (default := key.value("default")):
                    defaults[name] = default

    def attributes(self, element: Element) -> dict[str, str]:
        given = ((data.attributes.get("key", ""), data.text) for data in element.all("data"))
        return self._defaults[element.tag] | {self._names.get(key, key): text for key, text in given}


def _drawn_label(element: Element) -> str | None:
    """yEd keeps a node's name inside its drawing."""
    if element.tag == "NodeLabel":
        return element.text
    return next((label for child in element.children if (label := _drawn_label(child))), None)


def _needed(source: Source, element: Element, name: str) -> str:
    if not element.attributes.get(name):
        raise source.error(f"this <{element.tag}> has no {name}", element.line)
    return element.attributes[name]
