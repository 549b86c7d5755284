"""Compiled routing, for use inside a plugin's own kernels."""

from netdesign.network import Graph, Moved, States, Traffic
from netdesign.routing.moved_kernel import add_moved
from netdesign.routing.paths_kernel import CUT_OFF, TIES, TOO_LONG, Tree, drop_top, grow_tree, new_tree, push
from netdesign.routing.repair_kernel import STEPS, Trees, copy_tree, empty_trees, reroute
from netdesign.routing.repair_paths_kernel import Change, Repair, new_repair
from netdesign.routing.rules_kernel import arc_length

__all__ = [
    "CUT_OFF",
    "STEPS",
    "TIES",
    "TOO_LONG",
    "Change",
    "Graph",
    "Moved",
    "Repair",
    "States",
    "Traffic",
    "Tree",
    "Trees",
    "add_moved",
    "arc_length",
    "copy_tree",
    "drop_top",
    "empty_trees",
    "grow_tree",
    "new_repair",
    "new_tree",
    "push",
    "reroute",
]
