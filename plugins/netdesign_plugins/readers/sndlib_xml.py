"""SNDlib's XML format."""

import re

from netdesign.sdk.readers import Draft, Element, Source, read_xml
from netdesign_plugins.readers.sndlib_model import Network, SndlibReader


class SndlibXml(SndlibReader):
    """SNDlib networks and demand matrices in XML."""

    name = "sndlib-xml"

    def recognises(self, source: Source) -> bool:
        return source.head.lstrip().startswith("<") and bool(re.search(r"<(\w+:)?network[\s>]", source.head))

    def read(self, source: Source) -> Draft:
        def needed(element: Element, name: str) -> str:
            value = element.attributes.get(name) or element.value(name)
            if not value:
                raise source.error(f"this <{element.tag}> has no {name}", element.line)
            return value

        root = read_xml(source)
        network = Network(source, self.options.setup_costs)
        if unit := root.value("meta", "unit"):
            network.unit(unit)
        for node in root.all("networkStructure", "nodes", "node"):
            network.node(node.line, needed(node, "id"), node.value("coordinates", "x"), node.value("coordinates", "y"))
        for link in root.all("networkStructure", "links", "link"):
            network.link(
                link.line,
                needed(link, "id"),
                [needed(link, "source"), needed(link, "target")],
                link.value("preInstalledModule", "capacity") or "0",
                link.value("routingCost") or "0",
                link.value("setupCost") or "0",
                [[needed(m, "capacity"), needed(m, "cost")] for m in link.all("additionalModules", "addModule")],
            )
        for demand in root.all("demands", "demand"):
            ends = needed(demand, "source"), needed(demand, "target")
            network.demand(demand.line, *ends, needed(demand, "demandValue"), demand.value("maxPathLength"))
            if demand.value("admissiblePaths", "admissiblePath") is not None:
                network.left_out["admissible paths"] = None
        return network.draft()
