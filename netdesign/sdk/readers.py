"""For plugins that read a foreign format."""

from netdesign.formats.graphs import Edge, Vertex, add_graph
from netdesign.formats.limits import MAX_DEPTH
from netdesign.formats.parsing.source import Source
from netdesign.formats.parsing.xml_in import Element, read_xml
from netdesign.formats.parsing.yaml_in import read_yaml
from netdesign.formats.reader import Draft, Reader
from netdesign.formats.tables.reading import count_table_demands, read_tables
from netdesign.text import counted, some

__all__ = [
    "MAX_DEPTH",
    "Draft",
    "Edge",
    "Element",
    "Reader",
    "Source",
    "Vertex",
    "add_graph",
    "count_table_demands",
    "counted",
    "read_tables",
    "read_xml",
    "read_yaml",
    "some",
]
