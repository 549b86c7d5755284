"""Settings that win over a scenario's own."""

import math
from collections.abc import Iterable
from typing import Any

from netdesign.errors import InputError
from netdesign.scenario.building import build_scenario
from netdesign.scenario.model import Scenario
from netdesign.scenario.rules import SINGLE_FAILURES, Failures

_FAILURES = {"none": (), "links": ("links",), "nodes": ("nodes",), "all": SINGLE_FAILURES}


def with_overrides(
    scenario: Scenario,
    *,
    objective: str | None = None,
    routing: str | None = None,
    symmetric: bool | None = None,
    failures: str | None = None,
    capacity: float | None = None,
    max_changes: int | None = None,
    max_stretch: float | None = None,
    safe_rollout: bool | None = None,
    prefer: str | Iterable[str] | None = None,
    slack: float | str | None = None,
) -> Scenario:
    """The scenario with each setting that is not None applied, checked again."""
    data: dict[str, Any] = {name: getattr(scenario, name) for name in Scenario.model_fields}
    rules = {"mode": routing, "symmetric": symmetric, "max_changes": max_changes, "max_stretch": max_stretch}
    rules["safe_rollout"] = safe_rollout
    data["routing"] = dict(scenario.routing) | {key: value for key, value in rules.items() if value is not None}
    if failures is not None:
        if failures not in _FAILURES:
            raise InputError(f"failures must be one of {', '.join(_FAILURES)}, not {failures!r}")
        # `all` takes no failure away, and where traffic goes when a router fails is no choice of failures.
        kept = scenario.failures if failures == "all" else Failures(failover=scenario.failures.failover)
        data["failures"] = kept.model_copy(update=dict.fromkeys(_FAILURES[failures], "all"))
    if capacity is not None:
        data |= _fixed_capacity(scenario, capacity)
    if objective is not None:
        data["objective"] = objective
    if prefer is not None:
        data["prefer"] = prefer
    if slack is not None:
        data["slack"] = slack
    return build_scenario(data)


def _fixed_capacity(scenario: Scenario, capacity: float) -> dict[str, Any]:
    if not 0 < capacity < math.inf:
        raise InputError(f"the capacity must be a positive number, not {capacity}")
    fixed = {"capacity": (float(capacity), float(capacity)), "components": None}
    return {
        "links": [link.model_copy(update=fixed) for link in scenario.links],
        "nodes": [node.model_copy(update={"components": None, "provides": {}}) for node in scenario.nodes],
        "hardware": {},
        "load_groups": [group for group in scenario.load_groups if group.components is None],
        "objective": "utilization",  # nothing is left to pay for
    }
