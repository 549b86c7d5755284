"""GraphML, for Gephi, yEd, NetworkX and the like."""

import io
from itertools import count
from typing import Any

from netdesign.sdk.exporters import Export, Exporter, visible


class GraphMl(Exporter):
    """The planned network as a directed graph: both directions of each built link, and the access trees."""

    name = "graphml-exporter"
    format = "graphml"
    suffix = ".graphml"

    def export(self, job: Export) -> str:
        import networkx as nx

        plan, graph = job.plan, nx.MultiDiGraph()
        keys = (f"e{number}" for number in count())
        graph.graph["name"] = visible(plan.scenario.name)
        core = {node.id for node in job.evaluation.scenario.nodes} if plan.backbone else set()
        stages = {}
        if plan.access:
            stages = {site: (level.name, stage) for level in plan.access.levels for site, stage in level.stages.items()}
            core |= {*plan.access.levels[-1].stages, *(node.id for node in plan.scenario.nodes if node.backbone)}
        for node in plan.scenario.nodes:
            level, stage = stages.get(node.id, (None, None))
            fields = _fields(label=node.id, lon=node.lon, lat=node.lat, level=level, stage=stage)
            fields |= _fields(pop=node.pop, lan=node.lan or None, transit=None if node.transit else False)
            graph.add_node(visible(node.id), backbone=node.id in core, **fields)
        drained = {link.name for link in plan.scenario.links if link.drained}
        for way in job.evaluation.directions if plan.backbone else ():
            figures = "weight", "capacity", "load", "utilization", "peak_load", "peak_utilization", "peak_state"
            fields = _fields(link=way.link, layer="backbone", **{name: getattr(way, name) for name in figures})
            fields |= _fields(drained=way.link in drained or None)
            graph.add_edge(visible(way.source), visible(way.target), next(keys), change=job.changes[way.link], **fields)
        for tier in plan.access.levels if plan.access else ():
            for number, homes in enumerate((tier.parents, tier.direct, tier.backups, tier.direct_backups)):
                fields = _fields(layer="access", level=tier.name, backup=True if number > 1 else None)
                for member, site in homes.items():
                    if member != site:
                        graph.add_edge(visible(member), visible(site), next(keys), **fields)
        out = io.BytesIO()
        nx.write_graphml_xml(graph, out)
        return out.getvalue().decode()


def _fields(**values: Any) -> dict[str, Any]:
    return {
        key: visible(value) if isinstance(value, str) else value for key, value in values.items() if value is not None
    }
