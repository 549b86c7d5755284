"""Design survivable IP networks.

The public interface is what `__all__` lists here and in `netdesign.sdk`. All other modules are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from netdesign.analysis.delays import Delays, PairDelay, StateDelay
    from netdesign.analysis.evaluation import Direction, Evaluation, Finding, Hop, StateSummary
    from netdesign.api.comparing import diff
    from netdesign.api.deducing import deduce
    from netdesign.api.evaluating import evaluate
    from netdesign.api.exporting import export_plan
    from netdesign.api.planning import solve, verify_plan
    from netdesign.comparing.result import Change, Difference, Figures, MovedDemand
    from netdesign.deducing.result import Contradiction, Deduction, PeakUtilization
    from netdesign.errors import InputError, NetdesignError, PluginError, Problem, VerificationError
    from netdesign.formats import from_networkx, load, save_scenario
    from netdesign.plan import AccessPlan, BackbonePlan, Plan, Progress, load_plan
    from netdesign.report import write_report
    from netdesign.roadmap import Roadmap, RoadmapYear, plan_roadmap
    from netdesign.scenario import Scenario
    from netdesign.sweep import Run, Sweep, run_sweep

__all__ = [
    "AccessPlan",
    "BackbonePlan",
    "Change",
    "Contradiction",
    "Deduction",
    "Delays",
    "Difference",
    "Direction",
    "Evaluation",
    "Figures",
    "Finding",
    "Hop",
    "InputError",
    "MovedDemand",
    "NetdesignError",
    "PairDelay",
    "PeakUtilization",
    "Plan",
    "PluginError",
    "Problem",
    "Progress",
    "Roadmap",
    "RoadmapYear",
    "Run",
    "Scenario",
    "StateDelay",
    "StateSummary",
    "Sweep",
    "VerificationError",
    "deduce",
    "diff",
    "evaluate",
    "export_plan",
    "from_networkx",
    "load",
    "load_plan",
    "plan_roadmap",
    "run_sweep",
    "save_scenario",
    "solve",
    "verify_plan",
    "write_report",
]

# Searched from the lightest up, on first use, so that `netdesign --help` loads no solver.
_HOMES = (
    "errors",
    "scenario",
    "plan",
    "formats",
    "api.planning",
    "analysis.delays",
    "analysis.evaluation",
    "api.evaluating",
    "comparing.result",
    "api.comparing",
    "deducing.result",
    "api.deducing",
    "api.exporting",
    "report",
    "sweep",
    "roadmap",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in _HOMES:
            if found := getattr(import_module(f"netdesign.{home}"), name, None):
                return found
    raise AttributeError(f"module 'netdesign' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
