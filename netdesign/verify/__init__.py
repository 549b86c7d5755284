"""The plan checker. It reads the same models as the solvers, and shares no other code with them."""

from netdesign.verify.plans import plan_faults

__all__ = ["plan_faults"]
