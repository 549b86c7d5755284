"""The big-M model with weights as variables, and the separators and heuristics published for it."""

from netdesign.sdk import Plugin
from netdesign_plugins.methods.reference.compact.method import Compact
from netdesign_plugins.methods.reference.compact.next_hop_cuts import Cycle, Transit
from netdesign_plugins.methods.reference.compact.node_precedence import NodePrecedence
from netdesign_plugins.methods.reference.compact.rounded_weights import RoundedWeights
from netdesign_plugins.methods.reference.compact.split_cuts import LeastShare, ShortPaths, SingleNode, TwoNodes
from netdesign_plugins.methods.reference.compact.split_starts import TotalLoad, WeightAdjustment

PLUGINS: list[type[Plugin]] = [
    Compact,
    Transit,
    Cycle,
    NodePrecedence,
    RoundedWeights,
    SingleNode,
    TwoNodes,
    ShortPaths,
    LeastShare,
    WeightAdjustment,
    TotalLoad,
]
