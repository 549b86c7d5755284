"""The result of planning, and its file."""

from netdesign.plan.access import AccessPlan
from netdesign.plan.backbone import BackbonePlan
from netdesign.plan.file import Plan, load_plan
from netdesign.plan.phase import Progress

__all__ = ["AccessPlan", "BackbonePlan", "Plan", "Progress", "load_plan"]
