"""The check of a fresh plan, which a certificate that does not hold must not cost."""

from collections.abc import Callable

from netdesign.plan import Plan
from netdesign.verify.claims import CERTIFICATE, claim_faults


def checked(plan: Plan, check: Callable[[Plan], list[str]], notify: Callable[[str], None]) -> tuple[Plan, list[str]]:
    """The plan without the certificates that `check` refuses, and the faults that it still has."""
    faults = check(plan)
    for name in ("access", "backbone"):
        if refusal := next((fault for fault in faults if fault.startswith(f"{name}: {CERTIFICATE}")), None):
            notice = f"{refusal}; it is left out, and the bound is taken on trust"
            notify(notice)
            phase = getattr(plan, name)
            bare = phase.model_copy(update={"certificate": None, "notices": (*phase.notices, notice)})
            plan = plan.model_copy(update={name: bare})
            if name == "access":  # its faults keep the backbone from being checked at all
                faults = check(plan)
            else:  # the design is not routed again: only what is claimed about the bound has changed
                faults = [fault for fault in faults if not fault.startswith(f"{name}: {CERTIFICATE}")]
                faults += [f"{name}: {fault}" for fault in claim_faults(bare, plan.scenario.slack)]
    return plan, faults
