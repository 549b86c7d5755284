"""One exporter for each foreign format."""

from netdesign.sdk import Plugin, hookimpl
from netdesign_plugins.exporters.arista import Arista
from netdesign_plugins.exporters.frr import Frr
from netdesign_plugins.exporters.graphml import GraphMl
from netdesign_plugins.exporters.ios import Ios
from netdesign_plugins.exporters.iosxr import IosXr
from netdesign_plugins.exporters.junos import Junos
from netdesign_plugins.exporters.nxos import NxOs
from netdesign_plugins.exporters.scenario import NextRound
from netdesign_plugins.exporters.tables import Csv


@hookimpl
def netdesign_plugins() -> list[type[Plugin]]:
    return [Frr, Ios, IosXr, NxOs, Junos, Arista, Csv, GraphMl, NextRound]
