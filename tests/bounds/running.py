"""One bound plugin on its own, and the tiny scenarios that bounds are held against."""

from functools import cache

from netdesign.api.planning import new_registry
from netdesign.backbone.model.hardware_limits import with_hardware_limits
from netdesign.backbone.task import BackboneTask, Job
from netdesign.conditions import Conditions
from netdesign.network import compile_network
from netdesign.solving.settings import Settings
from netdesign.solving.shared import SharedState
from tests.tiny import enumerated_optimum, tiny_scenario


@cache
def enumerated(mode):
    """Scenarios with their optimum."""
    scenarios = [tiny_scenario(seed, mode) for seed in range(100, 120)]
    return [(scenario, enumerated_optimum(scenario)) for scenario in scenarios]


def new_task(scenario, work=30):
    network = with_hardware_limits(compile_network(scenario))
    return BackboneTask(SharedState(Settings(work_limit=work)), Job(network, Conditions(scenario, new_registry())))


def after(plugin, scenario, work=30):
    """The shared state that the plugin leaves."""
    task = new_task(scenario, work)
    if not plugin.declines(task.network):
        plugin.run(task)
    return task._shared
