"""What the plugin tests share."""

from functools import cache

import netdesign
from netdesign.api.planning import new_registry
from netdesign.backbone.kinds import BackbonePlugin, Heuristic
from netdesign.backbone.model.hardware_limits import with_hardware_limits
from netdesign.backbone.testing.enumeration import Designs
from netdesign.network import compile_network
from netdesign.sdk.testing import tiny_scenarios

SCENARIOS = {scenario.name: scenario for scenario in tiny_scenarios()}
_REGISTRY = new_registry()
TREE_PLUGINS = [
    plugin
    for plugin in _REGISTRY.of_kind(BackbonePlugin)
    if "branch-and-cut" in plugin.serves and _REGISTRY.packages[plugin.name] == "netdesign"
]
HEURISTICS = [plugin.name for plugin in TREE_PLUGINS if issubclass(plugin, Heuristic)]


def network_of(scenario):
    return with_hardware_limits(compile_network(scenario))


@cache
def designs(name):
    return Designs(network_of(SCENARIOS[name]))


def optimum(name):
    return designs(name).objective.min()


def tree(scenario, **settings):
    """The backbone part of a repeatable branch-and-cut solve."""
    scenario = SCENARIOS[scenario] if isinstance(scenario, str) else scenario
    return netdesign.solve(scenario, **{"method": "branch-and-cut", "threads": 1, "work_limit": 60} | settings).backbone


def errors(result):
    return {name: record.error for name, record in result.plugins.items() if record.error}
