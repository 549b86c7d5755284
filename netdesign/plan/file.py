"""The plan and its JSON file."""

import json
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError, field_serializer

from netdesign.errors import InputError, Problem
from netdesign.files import YAML, StrPath, read_bytes, write_atomically
from netdesign.plan.access import AccessPlan
from netdesign.plan.backbone import BackbonePlan
from netdesign.scenario import Scenario, build_scenario
from netdesign.scenario.base import Model
from netdesign.scenario.building import describe, validation_faults

FORMAT_VERSION = 1


class Plan(Model):
    """A design together with the scenario that it answers."""

    netdesign_plan: int = FORMAT_VERSION
    versions: dict[str, str] = {}
    scenario: Scenario
    access: AccessPlan | None = None
    backbone: BackbonePlan | None = None

    @field_serializer("scenario")
    def _in_file_terms(self, scenario: Scenario) -> dict[str, Any]:
        return scenario.to_data()

    def save(self, path: StrPath) -> None:
        """Write the plan as JSON, atomically."""
        write_atomically(path, self.model_dump_json(indent=1, exclude_none=True) + "\n")


def is_plan_file(path: StrPath) -> bool:
    content = read_bytes(path) if Path(path).is_file() else b""
    return b'"netdesign_plan"' in content.replace(b"\0", b"")  # in UTF-16 as well


def load_plan(path: StrPath) -> Plan:
    """Read a plan file. This checks its form; `verify` checks its content."""
    file = str(path)
    try:
        data = json.loads(read_bytes(path), object_pairs_hook=partial(_without_repeats, file))
    except json.JSONDecodeError as error:
        if Path(path).suffix.lower() in YAML:
            raise InputError(Problem("not a plan; make one with `netdesign plan all SCENARIO -o PLAN`", file)) from None
        raise InputError(Problem(f"not a plan: invalid JSON ({error.msg})", file, error.lineno)) from None
    except (ValueError, RecursionError):
        raise InputError(Problem("not a plan: it cannot be read as JSON", file)) from None
    if not isinstance(data, dict) or "netdesign_plan" not in data:
        raise InputError(Problem("not a plan: it has no `netdesign_plan` key", file))
    if data["netdesign_plan"] != FORMAT_VERSION:
        cause = f"this netdesign reads plan format {FORMAT_VERSION}, not {data['netdesign_plan']!r}"
        raise InputError(Problem(cause, file))
    try:
        plan = Plan.model_validate(data, extra="ignore")  # other tools may annotate a plan
    except ValidationError as error:
        raise InputError(Problem(cause, file, None, describe(at)) for at, cause in validation_faults(error)) from None
    return plan.model_copy(update={"scenario": build_scenario(data["scenario"], lambda _: (file, None))})


def _without_repeats(file: str, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(Problem(f"the key {key!r} is repeated", file))
    return mapping
