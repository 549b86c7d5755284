"""What-if analysis of today's network, or of a plan."""

from collections.abc import Iterable
from typing import Literal

from netdesign.analysis.design import as_planned, as_today, what_if_outages
from netdesign.analysis.evaluation import Evaluation
from netdesign.analysis.losses import Sites
from netdesign.api.phases import backbone_of
from netdesign.errors import InputError
from netdesign.files import StrPath
from netdesign.formats import load
from netdesign.network import compile_network
from netdesign.plan import Plan, load_plan
from netdesign.plan.file import is_plan_file
from netdesign.routing.loads import route
from netdesign.scenario import Scenario
from netdesign.scenario.growth import grown, growth_factor
from netdesign.scenario.overrides import with_overrides
from netdesign.solving.settings import available_cores


def evaluate(
    subject: Scenario | Plan | StrPath,
    *,
    fail: Iterable[str] = (),
    routing: Literal["single-path", "ecmp"] | None = None,
    failures: Literal["none", "links", "nodes", "all"] | None = None,
    capacity: float | None = None,
    default_weight: int | None = None,
    growth: float | str | None = None,
) -> Evaluation:
    """Route the traffic with a plan's weights, or with a scenario's weights and hardware of today.

    `fail` names links, nodes, SRLGs and pops that fail together; that one state then replaces the scenario's failures.
    With `failures` as well, each of those is tried on top of it.
    `default_weight` is for links of a scenario that have none. `growth` is a factor on all traffic, or a percentage to
    add, such as "30%". The other arguments win over the scenario.
    """
    if not isinstance(subject, Scenario | Plan):
        subject = load_plan(subject) if is_plan_file(subject) else load(subject)
    planned = subject.backbone if isinstance(subject, Plan) else None
    if isinstance(subject, Plan) and not (planned and planned.found):
        raise InputError("the plan has no backbone design to evaluate")
    scenario = backbone_of(subject) if isinstance(subject, Plan) else subject
    if (routing, failures, capacity) != (None, None, None):
        scenario = with_overrides(scenario, routing=routing, failures=failures, capacity=capacity)
    whole, access = (subject.scenario, subject.access) if isinstance(subject, Plan) else (scenario, None)
    if growth is not None:
        scenario = grown(scenario, factor := growth_factor(growth))
        whole = grown(whole, factor) if access else scenario
    names = [fail] if isinstance(fail, str) else list(fail)
    outages = what_if_outages(scenario, names, further=failures is not None) if names else None
    network = compile_network(scenario, outages)
    weights, counts = as_planned(network, planned) if planned else as_today(network, default_weight)
    routed = route(network, weights, available_cores())
    return Evaluation(routed, counts, planned=planned is not None, _sites=Sites(whole, access))
