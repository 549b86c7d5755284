"""Comparing two plans or networks."""

from typing import Literal

from netdesign.api.phases import backbone_of
from netdesign.comparing.comparison import compare
from netdesign.comparing.result import Difference
from netdesign.comparing.side import Side
from netdesign.errors import InputError
from netdesign.files import StrPath
from netdesign.formats import load
from netdesign.plan import Plan, load_plan
from netdesign.plan.file import is_plan_file
from netdesign.scenario import Scenario
from netdesign.scenario.overrides import with_overrides


def diff(
    old: Scenario | Plan | StrPath,
    new: Scenario | Plan | StrPath,
    *,
    failures: Literal["none", "links", "nodes", "all"] | None = None,
    default_weight: int | None = None,
) -> Difference:
    """What differs between two designs: links, hardware, metrics, cost, loads, delay, and the paths of demands.

    Args:
        old: A plan, or a network with today's hardware and weights, or the file of either.
        new: Likewise. A side that has no traffic is given the other's.
        failures: In place of each side's own.
        default_weight: For links of a network that have no weight.

    Raises:
        InputError: If a file cannot be read, or a plan holds no design.
    """
    return compare(_side("old", old, failures, default_weight), _side("new", new, failures, default_weight))


def _side(which: str, subject: Scenario | Plan | StrPath, failures: str | None, default_weight: int | None) -> Side:
    if not isinstance(subject, Scenario | Plan):
        subject = load_plan(subject) if is_plan_file(subject) else load(subject)
    if isinstance(subject, Scenario):
        scenario, plan = subject, None
    else:
        phases = [phase for phase in (subject.access, subject.backbone) if phase]
        if not phases or not all(phase.found for phase in phases):
            raise InputError(f"the {which} plan holds no design to compare")
        scenario, plan = backbone_of(subject), subject
    return Side(with_overrides(scenario, failures=failures) if failures else scenario, plan, default_weight)
