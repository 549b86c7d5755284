"""All that a plugin for the access phase needs, beside `netdesign.sdk`."""

from netdesign.access.certificate import Multipliers
from netdesign.access.passages import Passages, passages_of
from netdesign.access.plugins import AccessBound, AccessHeuristic, AccessMethod, AccessTask
from netdesign.access.problem import AccessProblem, Choices, Design, cost_of, loads
from netdesign.access.totals import Totals, totals_of

__all__ = [
    "AccessBound",
    "AccessHeuristic",
    "AccessMethod",
    "AccessProblem",
    "AccessTask",
    "Choices",
    "Design",
    "Multipliers",
    "Passages",
    "Totals",
    "cost_of",
    "loads",
    "passages_of",
    "totals_of",
]
