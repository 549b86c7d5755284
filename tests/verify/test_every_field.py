"""Every field of a plan is changed in turn, and `verify` must refuse the result.

A new field fails here until a plan in `samples.py` gives it a value, and `verify` checks it or it is listed below.
A field is named by its keys in the file, with * for a name or a position. A listed field covers all that it holds.
"""

import copy
import typing
from collections import defaultdict

import pytest
from pydantic import BaseModel, ValidationError

from netdesign import InputError, Plan, load_plan, verify_plan
from netdesign.registry import Registry
from netdesign.verify import plan_faults
from tests.verify.samples import NAMES, sample, sample_text


def in_both_phases(*fields):
    return {f"{phase}.{field}" for phase in ("access", "backbone") for field in fields}


DESCRIPTIVE = {
    "versions",
    "scenario",  # the question, not the answer
    *in_both_phases("seconds", "method", "seed", "interrupted", "notices", "plugins", "history.*.seconds"),
}
# The verdict of a search, which no file can prove.
ON_TRUST = {"backbone.rollout_optimal", "backbone.rollout_proved"}
# Where the usual change can give another true statement: a value that cannot.
FALSE_VALUES = {
    "backbone.links.*.weight.*": 0,
    "backbone.fewest_changes.at_least": 99,
    **dict.fromkeys(in_both_phases("status"), "unknown"),
    **dict.fromkeys(in_both_phases("history.*.objective"), 1e-3),
    **dict.fromkeys(in_both_phases("history.*.bound"), 1e9),
    **{f"access.certificate.{price}": 1e12 for price in ("homing.*", "levels.*.open")},
    **{
        f"access.certificate.levels.*.sites.*.{price}": 1e12
        for price in ("capacity.*", "children", "links.*", "passages.*")
    },
}
# Fields that a plan with a design must not have.
ABSENT = dict.fromkeys(in_both_phases("reason"), "there is none")
# Lists that stay true with an entry more or less.
LOGS = in_both_phases("history") | {"backbone.bottlenecks"}
REGISTRY = Registry()


def fields_of(annotation, field=""):
    """The fields that hold single values, by the plan's models."""
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if listed(field, DESCRIPTIVE):
        return set()
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        declared = annotation.model_fields.items()
        return set().union(*(fields_of(info.annotation, joined(field, info.alias or name)) for name, info in declared))
    if origin in (dict, tuple, list):
        held = parts[1:] if origin is dict else [part for part in parts if part is not ...]
        return set().union(*(fields_of(part, joined(field, "*")) for part in held))
    if origin is typing.Annotated:
        return fields_of(parts[0], field)
    if parts and origin is not typing.Literal:
        return set().union(*(fields_of(part, field) for part in parts if part is not type(None)))
    return {field}


def joined(field, key):
    return f"{field}.{key}" if field else key


def listed(field, among):
    return any(field == entry or field.startswith(f"{entry}.") for entry in among)


def places(value, parsed, path=(), field=""):
    """The field, path and value of all that a file holds. `parsed` is the same, as models."""
    if listed(field, DESCRIPTIVE | ON_TRUST):
        return
    if isinstance(parsed, BaseModel):
        for name, info in type(parsed).model_fields.items():
            if (key := info.alias or name) in value:
                yield from places(value[key], getattr(parsed, name), (*path, key), joined(field, key))
        return
    yield field, path, value
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], parsed[key], (*path, key), joined(field, "*"))


def falsified(field, value):
    """False values to put in the place of a true one."""
    if field in FALSE_VALUES:
        return [FALSE_VALUES[field]]
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 1, value - 1]
    if isinstance(value, float):
        return [value * 1.01, value * 0.99] if abs(value) > 0.02 else [value + 0.5]
    if isinstance(value, str):
        return ["invented"]
    if isinstance(value, dict):
        return [value | {"invented": entry} for entry in list(value.values())[:1]]
    return [] if field in LOGS or not value else [[*value, value[-1]], value[:-1]]


def refused(data, path, value):
    data = data | {path[0]: copy.deepcopy(data[path[0]])}
    holder = data
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    try:
        return bool(plan_faults(Plan.model_validate(data), REGISTRY))
    except (ValidationError, InputError):
        return True


def walked(name):
    data = sample(name)
    by_field = defaultdict(list)
    for field, path, value in places(data, Plan.model_validate(data)):
        by_field[field].append((path, value))
    return data, by_field


@pytest.mark.parametrize("name", NAMES)
def test_no_field_can_be_changed(name, tmp_path):
    (tmp_path / "plan.json").write_text(sample_text(name))
    assert verify_plan(tmp_path / "plan.json") == []
    data, by_field = walked(name)
    data["scenario"] = load_plan(tmp_path / "plan.json").scenario
    changes = [(tuple(field.split(".")), value) for field, value in ABSENT.items() if field.split(".")[0] in data]
    for field, found in by_field.items():
        for path, value in found[:1] + found[1:][-1:]:
            changes += [(path, false) for false in falsified(field, value) if false != value]
    assert [(path, value) for path, value in changes if not refused(data, path, value)] == []


def test_the_samples_give_every_field_a_value():
    met = {field for name in NAMES for field in walked(name)[1]}
    assert {field for field in fields_of(Plan) - met if not listed(field, ON_TRUST | set(ABSENT))} == set()
