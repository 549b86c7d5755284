"""Checks that a phase's status, objective, bound, gap, history and certificate agree."""

from collections.abc import Iterator

from netdesign.plan.phase import Certificate, Phase

CERTIFICATE = "the certificate"
"""Every fault of a certificate starts with these words."""
_ROUNDING = 1e-7  # of the bound: two programs sum the same terms in different orders
_GAP_DIGITS = 1e-4  # another tool may round the gap to a hundredth of a percent
_BOUND_ERROR = 1e-5  # what a solver's tolerances may add to a bound


def claim_faults(phase: Phase, slack: float = 0) -> Iterator[str]:
    """`slack` is the share of the best objective that the plan was allowed to give up."""
    if not phase.found:
        yield f"it holds no design: its status is {phase.status}"
    elif phase.objective is None:
        yield "it states no objective"
    elif phase.bound is None:
        if phase.status == "optimal":
            yield "it claims to be optimal, but states no bound"
        if phase.gap is not None:
            yield "it states a gap, but no bound"
    else:
        gap = _gap(phase.objective, phase.bound)
        if phase.bound > phase.objective * (1 + 1e-9):
            yield f"the bound {phase.bound:.10g} is above the objective {phase.objective:.10g}"
        if phase.gap is not None and abs(phase.gap - gap) > _GAP_DIGITS:
            yield f"the gap is stated as {phase.gap:.6g}, but is {gap:.6g}"
        if phase.status == "optimal" and gap > 1.001e-6:
            yield f"it claims to be optimal, but its gap is {gap:.6g}"
    if phase.found and phase.objective is not None:
        if phase.reason is not None:
            yield "it gives a reason why no design exists, yet holds one"
        yield from _history_faults(phase, phase.objective, slack)


def _gap(objective: float, bound: float) -> float:
    return (objective - bound) / objective if objective else 0.0


def _history_faults(phase: Phase, objective: float, slack: float) -> Iterator[str]:
    """The history ends with the best plan and bound of the run. It may be left out, but not contradicted."""
    for entry in phase.history:
        where = f"at {entry.seconds:g} s the history has"
        if entry.bound is not None and entry.bound > objective * (1 + _BOUND_ERROR):
            yield f"{where} a bound of {entry.bound:.10g}, above the objective {objective:.10g}"
        if entry.objective is not None and entry.objective * (1 + slack) * (1 + _BOUND_ERROR) < objective:
            yield f"{where} a better objective than the plan: {entry.objective:.10g}"
        if entry.gap is None:
            continue
        if entry.objective is None or entry.bound is None:
            yield f"{where} a gap without an objective and a bound"
        elif abs(entry.gap - _gap(entry.objective, entry.bound)) > _GAP_DIGITS:
            yield f"{where} a gap of {entry.gap:.6g}, which is {_gap(entry.objective, entry.bound):.6g}"
    objectives = [entry.objective for entry in phase.history if entry.objective is not None]
    if objectives != sorted(objectives, reverse=True):
        yield "the best objective rises in the history"
    reached = phase.history[-1].bound if phase.history else None
    if reached is not None and phase.bound is not None:
        certificate = getattr(phase, "certificate", None)
        if phase.bound > max(reached, certificate.bound if certificate else 0) * (1 + _ROUNDING):
            yield f"the bound is stated as {phase.bound:.10g}, but the history ends at {reached:.10g}"


def certified_bound_faults(phase: Phase, certificate: Certificate, replayed: float) -> Iterator[str]:
    """`replayed` is the bound that the checker has computed from the certificate's evidence."""
    if phase.bound is None or certificate.bound > phase.bound:
        yield f"{CERTIFICATE} states a bound of {certificate.bound:.10g}, which is above the plan's"
    elif not abs(min(replayed, phase.bound) - certificate.bound) <= _ROUNDING * certificate.bound:
        yield f"{CERTIFICATE} states a bound of {certificate.bound:.10g}, but its evidence gives {replayed:.10g}"
    elif phase.objective is not None and replayed > phase.objective * (1 + 1e-5):
        yield f"{CERTIFICATE} gives {replayed:.10g}, which is above the objective"
