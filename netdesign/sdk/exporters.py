"""For plugins that write a plan in a foreign format."""

from netdesign.exporting.exporter import Export, Exporter
from netdesign.exporting.protocols import Protocol
from netdesign.exporting.routers.commands import Interface, RouterOptions, Setting
from netdesign.exporting.routers.vendor import RouterExporter
from netdesign.exporting.text import file_names
from netdesign.formats import scenario_yaml
from netdesign.text import visible

__all__ = [
    "Export",
    "Exporter",
    "Interface",
    "Protocol",
    "RouterExporter",
    "RouterOptions",
    "Setting",
    "file_names",
    "scenario_yaml",
    "visible",
]
