"""Phase one: which sites open, with which stage, and who hangs on whom."""

from netdesign.access.handover import backbone_scenario, check_handover
from netdesign.access.solve import solve_access

__all__ = ["backbone_scenario", "check_handover", "solve_access"]
