"""One reader for each foreign format."""

from netdesign.sdk import Plugin, hookimpl
from netdesign_plugins.readers.containerlab import Containerlab
from netdesign_plugins.readers.gml import Gml
from netdesign_plugins.readers.graphml import GraphMl
from netdesign_plugins.readers.netlab import Netlab
from netdesign_plugins.readers.node_link import NodeLink
from netdesign_plugins.readers.pyntm import PyNtm
from netdesign_plugins.readers.repetita import Repetita
from netdesign_plugins.readers.routers.plugins import InterfaceListing, Isis, Ospf
from netdesign_plugins.readers.sndlib import SndlibNative
from netdesign_plugins.readers.sndlib_xml import SndlibXml
from netdesign_plugins.readers.table import Table


@hookimpl
def netdesign_plugins() -> list[type[Plugin]]:
    files: list[type[Plugin]] = [
        SndlibNative,
        SndlibXml,
        Repetita,
        GraphMl,
        Gml,
        NodeLink,
        Containerlab,
        Netlab,
        PyNtm,
        Table,
    ]
    return [*files, Ospf, Isis, InterfaceListing]
