"""Heuristics that propose weights. The core breaks their ties, fits the hardware and checks the result."""

from netdesign.sdk import Plugin, hookimpl
from netdesign_plugins.heuristics.dual_weights import DualWeights
from netdesign_plugins.heuristics.lagrangian_weights import LagrangianWeights
from netdesign_plugins.heuristics.path_weights import PathWeights
from netdesign_plugins.heuristics.random_weights import RandomWeights


@hookimpl
def netdesign_plugins() -> list[type[Plugin]]:
    return [RandomWeights, LagrangianWeights, DualWeights, PathWeights]
