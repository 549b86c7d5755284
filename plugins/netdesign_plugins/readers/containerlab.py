"""containerlab's topology files: nodes, and links between their interfaces."""

import re
from typing import Any

from netdesign.sdk.readers import Draft, Edge, Reader, Source, Vertex, add_graph, read_yaml

_OUTSIDE = ("host", "mgmt-net", "macvlan")  # what an endpoint may name in place of a node
_BRIDGES = ("bridge", "ovs-bridge")


class Containerlab(Reader):
    """containerlab topologies."""

    name = "containerlab"

    def recognises(self, source: Source) -> bool:
        return bool(re.search(r"(?m)^topology:\s*(#|$|\{)", source.head))

    def read(self, source: Source) -> Draft:
        data = read_yaml(source)
        topology = data.get("topology") if isinstance(data, dict) else None
        nodes = topology.get("nodes") if isinstance(topology, dict) else None
        if not isinstance(nodes, dict) or topology is None:
            raise source.error("a containerlab file needs a mapping of `nodes` under `topology`")
        links = topology.get("links") or []
        if not isinstance(links, list) or not all(isinstance(link, dict) for link in links):
            raise source.error("`links` must be a list of mappings with `endpoints`", topology.line)

        draft = Draft(source, routing={"mode": "ecmp"})
        if isinstance(data.get("name"), str):
            draft.data["name"] = data["name"]
        edges = [edge for link in links if (edge := _edge(source, link, nodes))]
        if outside := len(links) - len(edges):
            source.notice(f"left out links that lead out of the lab: {outside} of {len(links)}")
        vertices = [Vertex(name, None, _own_attributes(node), topology["nodes"].line) for name, node in nodes.items()]
        add_graph(draft, vertices, edges, source.notice)
        bridges = {name for name, node in nodes.items() if isinstance(node, dict) and node.get("kind") in _BRIDGES}
        _mark_lans(draft, bridges, edges, source)
        return draft


def _mark_lans(draft: Draft, bridges: set[str], edges: list[Edge], source: Source) -> None:
    """A scenario has no link between two LANs."""
    chained = {end for edge in edges if bridges >= {edge.source, edge.target} for end in (edge.source, edge.target)}
    lans = bridges - chained
    for node in draft.data.get("nodes", ()):
        if node["id"] in lans:
            node["lan"] = True
    if lans:
        source.notice(f"bridges are read as LANs: {', '.join(sorted(lans))}")
    if chained:
        source.notice(f"bridges that are linked to each other are read as routers: {', '.join(sorted(chained))}")


def _edge(source: Source, link: Any, nodes: dict[str, Any]) -> Edge | None:
    """None for a link that has only one end in the lab."""
    if "endpoint" in link:
        return None
    endpoints = link.get("endpoints")
    if not isinstance(endpoints, list) or len(endpoints) != 2:
        raise source.error("a link needs two `endpoints`, such as [r1:eth1, r2:eth1]", link.line)
    (one, near), (other, far) = map(_endpoint, endpoints)
    if any(end in _OUTSIDE and end not in nodes for end in (one, other)):
        return None
    ports = {"interfaces": [near, far]} if near and far else {}
    return Edge(one, other, _own_attributes(link) | ports, link.line)


def _endpoint(endpoint: Any) -> tuple[str, str]:
    """The node and its interface."""
    if isinstance(endpoint, dict):
        return str(endpoint.get("node")), str(endpoint.get("interface") or "")
    node, _, interface = str(endpoint).partition(":")
    return node, interface


def _own_attributes(holder: Any) -> dict[str, Any]:
    """What the user keeps under `labels` and `vars`. The other keys are about running the lab."""
    sections = (holder.get(key) for key in ("labels", "vars")) if isinstance(holder, dict) else ()
    return {name: value for section in sections if isinstance(section, dict) for name, value in section.items()}
