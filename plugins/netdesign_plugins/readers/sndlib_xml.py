"""SNDlib's XML format."""

import re

from netdesign.sdk.readers import Draft, Element, Source, read_xml
from netdesign_plugins.readers.sndlib_model import Network, SndlibReader


class SndlibXml(SndlibReader):
    """SNDlib networks and demand matrices in XML."""

    name = "sndlib-xml"

    def recognises(self, source: Source) -> bool:
        is_net2plan = source.path.suffix.lower() == ".n2p" or re.search(r"<layer\b|xCoord=", source.head)  # same root
        has_root = source.head.lstrip().startswith("<") and re.search(r"<(\w+:)?network[\s>]", source.head)
        return bool(has_root and not is_net2plan)

    def count_demands(self, source: Source) -> int:
        return source.content.count(b"<demandValue>")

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
        kinds = [nodes.attributes.get("coordinatesType") for nodes in root.all("networkStructure", "nodes")]
        if "pixel" in kinds and source.nodes is None:
            source.notice("the coordinates are pixels, so lengths that are taken from them mean nothing")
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
            size, value = demand.value("routingUnit") or "1", needed(demand, "demandValue")
            network.demand(demand.line, *ends, size, value, demand.value("maxPathLength"))
            if demand.value("admissiblePaths", "admissiblePath") is not None:
                network.left_out["admissible paths"] = None
        return network.draft()
