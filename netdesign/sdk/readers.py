"""For plugins that read a foreign format."""

from netdesign.formats.graphs import Edge, Vertex, add_graph
from netdesign.formats.limits import MAX_DEPTH
from netdesign.formats.reader import Draft, Reader
from netdesign.formats.source import Source
from netdesign.formats.tables import read_tables
from netdesign.formats.xml_in import Element, read_xml

__all__ = [
    "MAX_DEPTH",
    "Draft",
    "Edge",
    "Element",
    "Reader",
    "Source",
    "Vertex",
    "add_graph",
    "read_tables",
    "read_xml",
]
