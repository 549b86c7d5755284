"""A scenario compiled to index arrays: arcs, demands, operating states, hardware."""

from netdesign.network.catalogue import TOLERANCE
from netdesign.network.failover import Moved
from netdesign.network.graph import FAILURE, NORMAL, Graph, Traffic
from netdesign.network.network import Network, compile_network
from netdesign.network.objective import Objective, objective_of
from netdesign.network.operating_state import OperatingState
from netdesign.network.states import States

__all__ = [
    "FAILURE",
    "NORMAL",
    "TOLERANCE",
    "Graph",
    "Moved",
    "Network",
    "Objective",
    "OperatingState",
    "States",
    "Traffic",
    "compile_network",
    "objective_of",
]
