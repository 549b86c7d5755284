"""Branching rules and node selection."""

from netdesign.sdk import Plugin, hookimpl
from netdesign_plugins.branching.components import Components
from netdesign_plugins.branching.dives import Dives
from netdesign_plugins.branching.largest_demand import LargestDemand


@hookimpl
def netdesign_plugins() -> list[type[Plugin]]:
    return [Components, LargestDemand, Dives]
