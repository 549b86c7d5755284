"""Checks that a phase's status, objective, bound and gap agree, and that its certificate states what it proves."""

from collections.abc import Iterator

from netdesign.plan.phase import Certificate, Phase

CERTIFICATE = "the certificate"
"""Every fault of a certificate starts with these words."""
_ROUNDING = 1e-7  # of the bound: two programs sum the same terms in different orders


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


def certified_bound_faults(phase: Phase, certificate: Certificate, replayed: float) -> Iterator[str]:
    """`replayed` is the bound that the checker has computed from the certificate's evidence."""
    if phase.bound is None or certificate.bound > phase.bound:
        yield f"{CERTIFICATE} states a bound of {certificate.bound:.10g}, which is above the plan's"
    elif not abs(min(replayed, phase.bound) - certificate.bound) <= _ROUNDING * certificate.bound:
        yield f"{CERTIFICATE} states a bound of {certificate.bound:.10g}, but its evidence gives {replayed:.10g}"
    elif phase.objective is not None and replayed > phase.objective * (1 + 1e-5):
        yield f"{CERTIFICATE} gives {replayed:.10g}, which is above the objective"
