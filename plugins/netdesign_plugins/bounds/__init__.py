"""Lower bounds."""

from netdesign.sdk import Plugin, hookimpl
from netdesign_plugins.bounds.capacity import CapacityBound
from netdesign_plugins.bounds.flow import FlowBound
from netdesign_plugins.bounds.ordering.plugin import PathOrder


@hookimpl
def netdesign_plugins() -> list[type[Plugin]]:
    return [FlowBound, CapacityBound, PathOrder]
