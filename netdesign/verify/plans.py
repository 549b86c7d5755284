"""Checks a whole plan, phase by phase."""

import math

from netdesign.conditions import Conditions
from netdesign.plan import BackbonePlan, Plan
from netdesign.plan.file import FORMAT_VERSION
from netdesign.registry import Registry
from netdesign.scenario import Scenario
from netdesign.verify.backbone import backbone_faults
from netdesign.verify.baseline import baseline_faults
from netdesign.verify.bottlenecks import bottleneck_faults
from netdesign.verify.certificate import certificate_faults
from netdesign.verify.claims import claim_faults
from netdesign.verify.losses import loss_faults
from netdesign.verify.preferences import preference_faults
from netdesign.verify.rollout import rollout_faults
from netdesign.verify.traffic import Router
from netdesign.verify.work import Work


def plan_faults(plan: Plan, registry: Registry, effort: float = math.inf) -> list[str]:
    """The design is always checked in full. An `effort`, roughly in seconds, limits `before` and the roll-out."""
    scenario, faults = plan.scenario, []
    if plan.netdesign_plan != FORMAT_VERSION:
        return [f"the plan's format is stated as {plan.netdesign_plan}, but is {FORMAT_VERSION}"]
    if plan.access is None and plan.backbone is None:
        return ["the plan has neither an access nor a backbone part"]
    if plan.access is not None:
        from netdesign.verify.access import access_faults
        from netdesign.verify.access_certificate import access_certificate_faults
        from netdesign.verify.handover import backbone_scenario

        if scenario.access is None:
            return ["access: the scenario has no access section"]
        broken = access_faults(scenario, plan.access) if plan.access.found else []
        if plan.access.found and not broken:
            broken = access_certificate_faults(scenario, plan.access)
        faults += [f"access: {fault}" for fault in (*claim_faults(plan.access), *broken)]
        if broken or not plan.access.found or plan.backbone is None:
            return faults
        scenario = backbone_scenario(scenario, plan.access)
    if plan.backbone is not None:
        faults += [f"backbone: {fault}" for fault in _backbone_faults(plan, scenario, plan.backbone, registry, effort)]
    return faults


def _backbone_faults(
    whole: Plan, scenario: Scenario, plan: BackbonePlan, registry: Registry, effort: float
) -> list[str]:
    faults = list(claim_faults(plan, scenario.slack))
    if not plan.found:
        return faults
    router = Router(scenario)
    faults += backbone_faults(router, plan)
    if faults:  # the checks below take the design for valid
        return faults
    faults += preference_faults(router, plan)
    faults += loss_faults(whole, router)
    conditions = Conditions(scenario, registry)
    faults += conditions.violations(plan)
    faults += bottleneck_faults(router, plan)
    faults += certificate_faults(router, plan)
    if plan.before and Work(scenario).all_states <= effort:
        faults += baseline_faults(router, plan, conditions)
    description = plan.rollout_start, plan.rollout_proved, plan.rollout_optimal, plan.rollout_states
    if not plan.rollout and any(part is not None for part in description):
        faults.append("roll-out: it is described, but has no steps")
    faults += rollout_faults(scenario, plan, effort, router)
    return faults
