"""The plan and its JSON file."""

import json
import re
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError, field_serializer

from netdesign.errors import InputError, Problem
from netdesign.files import YAML, StrPath, check_writable, collector_paused, read_bytes, write_atomically
from netdesign.plan.access import AccessPlan
from netdesign.plan.backbone import BackbonePlan
from netdesign.scenario import Scenario, build_scenario
from netdesign.scenario.base import Model
from netdesign.scenario.building import describe, validation_faults

FORMAT_VERSION = 1
MAX_PLAN_BYTES = 512 * 2**20
"""Room for the largest scenario that can be loaded, at about 80 bytes for each demand, and for its result."""
_HEAD_BYTES = 2**16
_PLAN_OPENING = re.compile(rb'[^\w{\[]*\{\s*"netdesign_plan"\s*:')  # after any byte order mark
_JSON_OPENING = re.compile(rb'[{\["]|^\W*(\d|true|false|null)')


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
    """Whether it seems meant as a plan. `load_plan` tells whether it is one."""
    if not Path(path).is_file():
        return False
    content = read_bytes(path, _HEAD_BYTES if _too_large(path) else -1)
    return b'"netdesign_plan"' in content.replace(b"\0", b"")  # in UTF-16 as well


def check_replaceable(path: StrPath) -> None:
    """Refuse a place for a plan if it cannot be written, or holds something else that would be lost."""
    check_writable(path)
    head = read_bytes(path, _HEAD_BYTES).replace(b"\0", b"") if Path(path).is_file() else b""
    if not head.strip() or _PLAN_OPENING.match(head):
        return
    if Path(path).suffix.lower() != ".json":
        advice = "end the name in .json"
    elif _JSON_OPENING.search(head):
        advice = "choose another name, or remove the file"
    else:
        return  # named for JSON, and holding none: a placeholder
    if _too_large(path) or not _has_plan_key(path):
        raise InputError(Problem(f"this is no plan, and would be lost; {advice}", str(path)))


def _has_plan_key(path: StrPath) -> bool:
    """For a plan whose keys another tool has put in another order."""
    try:
        data = json.loads(read_bytes(path)) if is_plan_file(path) else None
    except (ValueError, RecursionError):
        return False
    return isinstance(data, dict) and "netdesign_plan" in data


def _too_large(path: StrPath) -> bool:
    return Path(path).is_file() and Path(path).stat().st_size > MAX_PLAN_BYTES


def _plan_bytes(path: StrPath) -> bytes:
    # A pipe has no size to ask for.
    if not _too_large(path) and len(content := read_bytes(path, MAX_PLAN_BYTES + 1)) <= MAX_PLAN_BYTES:
        return content
    raise InputError(Problem(f"the file is too large for a plan: the limit is {MAX_PLAN_BYTES >> 20} MiB", str(path)))


@collector_paused()
def load_plan(path: StrPath) -> Plan:
    """Read a plan file. This checks its form; `verify` checks its content."""
    file = str(path)
    try:
        data = json.loads(_plan_bytes(path), object_pairs_hook=partial(_without_repeats, file))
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
        scenario = build_scenario(data.get("scenario", {}), lambda _: (file, None))
    except InputError:
        _validated(data, file)  # its errors come first, as they give the place in the plan
        raise
    return _validated(data | {"scenario": scenario}, file)


def _validated(data: dict[str, Any], file: str) -> Plan:
    try:
        return Plan.model_validate(data, extra="ignore")  # other tools may annotate a plan
    except ValidationError as error:
        raise InputError(Problem(cause, file, None, describe(at)) for at, cause in validation_faults(error)) from None


def _without_repeats(file: str, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(Problem(f"the key {key!r} is repeated", file))
    return mapping
