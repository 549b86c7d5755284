"""All that a plugin needs. What is not in `__all__` is private."""

from netdesign.errors import InputError, Problem
from netdesign.features import FIRST_RELEASE, Feature
from netdesign.plan import Plan
from netdesign.registry import Options, Plugin, hookimpl
from netdesign.scenario import Scenario
from netdesign.solving.incremental import IncrementalLP, Undecided
from netdesign.solving.kernels import hot_kernel, inline_kernel, kernel
from netdesign.solving.linear import LinearModel, Outcome, Row
from netdesign.solving.task import Task

__all__ = [
    "FIRST_RELEASE",
    "Feature",
    "IncrementalLP",
    "InputError",
    "LinearModel",
    "Options",
    "Outcome",
    "Plan",
    "Plugin",
    "Problem",
    "Row",
    "Scenario",
    "Task",
    "Undecided",
    "hookimpl",
    "hot_kernel",
    "inline_kernel",
    "kernel",
]
