"""Checks that a phase's status, objective, bound and gap agree. The bound's proof cannot be replayed from a plan."""

from collections.abc import Iterator

from netdesign.plan.phase import Phase


def claim_faults(phase: Phase) -> Iterator[str]:
    if not phase.found:
        yield f"it holds no design: its status is {phase.status}"
    elif phase.objective is None:
        yield "it states no objective"
    elif phase.bound is None:
        if phase.status == "optimal":
            yield "it claims to be optimal, but states no bound"
    else:
        gap = (phase.objective - phase.bound) / phase.objective if phase.objective else 0.0
        if phase.bound > phase.objective * (1 + 1e-9):
            yield f"the bound {phase.bound:.10g} is above the objective {phase.objective:.10g}"
        if phase.gap is not None and abs(phase.gap - gap) > 1e-4:
            yield f"the gap is stated as {phase.gap:.6g}, but is {gap:.6g}"
        if phase.status == "optimal" and gap > 1.001e-6:
            yield f"it claims to be optimal, but its gap is {gap:.6g}"
