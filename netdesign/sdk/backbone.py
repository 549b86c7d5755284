"""What backbone plugins need: the kinds, the views they are given, and shared algorithms."""

from netdesign.backbone.kinds import (
    Bound,
    BranchingRule,
    Heuristic,
    Method,
    NodeSelector,
    PreferenceSearch,
    Separator,
    Tightener,
    TreeState,
)
from netdesign.backbone.model.dimensioning import Dimensioning, load_ceiling
from netdesign.backbone.model.formulation import Formulation, model_size
from netdesign.backbone.model.reductions import blocks, direct_links, usable_arcs
from netdesign.backbone.preferences import Figures, Preferences
from netdesign.backbone.result.finishing import sample_network
from netdesign.backbone.solution import Solution
from netdesign.backbone.task import BackboneTask
from netdesign.backbone.tree.admissibility import conflict_row, linking_rows, out_degree_rows, rule_rows
from netdesign.backbone.tree.branch_and_cut import BranchAndCut
from netdesign.backbone.tree.plugins import TreePlugins
from netdesign.backbone.tree.point import Point
from netdesign.backbone.tree.realizing import weights_or_objections
from netdesign.conditions import Built, Constraint, Design, Rule, Units, Uses
from netdesign.network import Network, Objective, OperatingState
from netdesign.network.cuts import cut_arcs, cut_traffic, node_cuts
from netdesign.network.multiples import common_unit
from netdesign.plan.certificate import BackboneCertificate, GroupEvidence, Inequality, ResourcePrice
from netdesign.routing.conflicts import check_admissible
from netdesign.routing.fitting import router_weights
from netdesign.routing.forwarding import Forwarding
from netdesign.routing.live import LiveRouting
from netdesign.routing.loads import Routing, distances, route

__all__ = [
    "BackboneCertificate",
    "BackboneTask",
    "Bound",
    "BranchAndCut",
    "BranchingRule",
    "Built",
    "Constraint",
    "Design",
    "Dimensioning",
    "Figures",
    "Formulation",
    "Forwarding",
    "GroupEvidence",
    "Heuristic",
    "Inequality",
    "LiveRouting",
    "Method",
    "Network",
    "NodeSelector",
    "Objective",
    "OperatingState",
    "Point",
    "PreferenceSearch",
    "Preferences",
    "ResourcePrice",
    "Routing",
    "Rule",
    "Separator",
    "Solution",
    "Tightener",
    "TreePlugins",
    "TreeState",
    "Units",
    "Uses",
    "blocks",
    "check_admissible",
    "common_unit",
    "conflict_row",
    "cut_arcs",
    "cut_traffic",
    "direct_links",
    "distances",
    "linking_rows",
    "load_ceiling",
    "model_size",
    "node_cuts",
    "out_degree_rows",
    "route",
    "router_weights",
    "rule_rows",
    "sample_network",
    "usable_arcs",
    "weights_or_objections",
]
