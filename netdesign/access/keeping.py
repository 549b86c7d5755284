"""A given access design, valued under other traffic."""

from netdesign.access.instance import Instance
from netdesign.access.plugins import AccessTask
from netdesign.access.shared import AccessState
from netdesign.access.solve import _described
from netdesign.access.start import START, _misfit, read_design
from netdesign.plan.access import AccessPlan
from netdesign.scenario import Scenario
from netdesign.solving.settings import Settings


def kept_design(scenario: Scenario, plan: AccessPlan) -> AccessPlan:
    """The same sites, stages and homes, with the scenario's loads and costs. If they do not fit, `reason` says why."""
    instance, shared = Instance(scenario), AccessState(Settings(threads=1))
    shared.set_problem(instance.problem)
    design, _ = read_design(instance, plan)  # what is gone are demand nodes that have no traffic here
    AccessTask(shared, START).offer(design)
    if shared.best is None:
        return AccessPlan(status="unknown", reason=_misfit(instance, design))
    return _described(instance, design, shared.best, shared.outcome() | {"history": (), "plugins": {}})
