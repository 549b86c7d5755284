"""The check of a fresh plan, which a certificate that does not hold must not cost."""

from collections.abc import Callable

from netdesign.plan import Plan
from netdesign.verify.claims import CERTIFICATE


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
            faults = check(plan)
    return plan, faults
