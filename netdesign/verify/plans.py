"""Checks a whole plan, phase by phase."""

import math

from netdesign.conditions import Conditions
from netdesign.plan import Plan
from netdesign.registry import Registry
from netdesign.verify.backbone import backbone_faults
from netdesign.verify.claims import claim_faults
from netdesign.verify.rollout import rollout_faults


def plan_faults(plan: Plan, registry: Registry, rollout_effort: float = math.inf) -> list[str]:
    scenario, faults = plan.scenario, []
    if plan.access is None and plan.backbone is None:
        return ["the plan has neither an access nor a backbone part"]
    if plan.access is not None:
        from netdesign.verify.access import access_faults
        from netdesign.verify.handover import backbone_scenario

        if scenario.access is None:
            return ["access: the scenario has no access section"]
        broken = access_faults(scenario, plan.access) if plan.access.found else []
        faults += [f"access: {fault}" for fault in (*claim_faults(plan.access), *broken)]
        if broken or not plan.access.found or plan.backbone is None:
            return faults
        scenario = backbone_scenario(scenario, plan.access)
    if plan.backbone is not None:
        found = list(claim_faults(plan.backbone))
        if plan.backbone.found:
            found += backbone_faults(scenario, plan.backbone)
            if not found:
                found += Conditions(scenario, registry).violations(plan.backbone)
                found += rollout_faults(scenario, plan.backbone, rollout_effort)
        faults += [f"backbone: {fault}" for fault in found]
    return faults
