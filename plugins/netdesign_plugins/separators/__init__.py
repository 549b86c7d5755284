"""Cutting planes. Their priorities give the order of Bley and Koch, section 5.2."""

from netdesign.sdk import Plugin, hookimpl
from netdesign_plugins.separators.conflicts import Conflicts
from netdesign_plugins.separators.connectivity import Connectivity
from netdesign_plugins.separators.coupling import StateCoupling
from netdesign_plugins.separators.cut_sets import CutSets
from netdesign_plugins.separators.degrees import Degrees
from netdesign_plugins.separators.induced_covers import FailureCovers, InducedCovers
from netdesign_plugins.separators.linking import Linking
from netdesign_plugins.separators.resource_covers import ResourceCovers
from netdesign_plugins.separators.subpaths import FailureSubpaths, Subpaths


@hookimpl
def netdesign_plugins() -> list[type[Plugin]]:
    return [
        Connectivity,
        CutSets,
        Linking,
        Degrees,
        Subpaths,
        InducedCovers,
        ResourceCovers,
        FailureSubpaths,
        FailureCovers,
        StateCoupling,
        Conflicts,
    ]
