"""From plain data to a checked scenario, with all problems reported together."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from pydantic import TypeAdapter, ValidationError

from netdesign.errors import InputError, Problem
from netdesign.scenario.base import Location, Model
from netdesign.scenario.checks import faults
from netdesign.scenario.messages import validation_faults
from netdesign.scenario.model import Scenario
from netdesign.scenario.recovery import name_faults
from netdesign.scenario.topology import Demand

__all__ = ["build_scenario", "describe", "replaced", "validation_faults"]

Locate = Callable[[Location], tuple[str | None, int | None]]
"""Gives the file and line that a value came from."""
Fault = tuple[Location, str]
_DEMANDS_PER_CALL = 50_000


class InvalidScenarioError(ValidationError, InputError):
    """What `Scenario.replace` raises: an InputError that can be caught as pydantic's error too."""

    def __str__(self) -> str:
        return InputError.__str__(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _invalid, (self.errors(include_url=False), self.problems)


def build_scenario(data: Mapping[str, Any] | Scenario, locate: Locate = lambda _: (None, None)) -> Scenario:
    """Validate `data`, or raise an InputError that lists each problem."""
    try:
        scenario = Scenario.model_validate(_with_demands_read(data))
    except ValidationError as error:
        raise InputError(_problems(_field_faults(data, error), locate)) from None
    if problems := _problems(faults(scenario), locate):
        raise InputError(problems)
    return scenario


def _with_demands_read(data: Mapping[str, Any] | Scenario) -> Mapping[str, Any] | Scenario:
    """A long table of demands, validated in parts: a call of pydantic holds up Ctrl-C and the progress line."""
    rows = data.get("demands") if isinstance(data, Mapping) else None
    if not isinstance(rows, list) or len(rows) <= _DEMANDS_PER_CALL:
        return data
    validate = TypeAdapter(list[Demand]).validate_python
    try:
        parts = [validate(rows[first : first + _DEMANDS_PER_CALL]) for first in range(0, len(rows), _DEMANDS_PER_CALL)]
    except ValidationError:
        return data  # whose errors give their places in the whole
    return dict(data) | {"demands": tuple(chain.from_iterable(parts))}


def replaced(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """The work of `Scenario.replace`."""
    data = {name: getattr(scenario, name) for name in Scenario.model_fields}
    data |= {name: _as_data(section) for name, section in changes.items()}
    try:
        copy = Scenario.model_validate(data)
    except ValidationError as error:
        raise _invalid(error.errors(include_url=False), _problems(_field_faults(data, error))) from None
    if found := list(faults(copy)):
        details = [{"type": "value_error", "loc": at, "input": None, "ctx": {"error": cause}} for at, cause in found]
        raise _invalid(details, _problems(found))
    return copy


def describe(location: Sequence[str | int]) -> str:
    """A place as the user knows it: `links[2].capacity`."""
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in location).removeprefix(".")


def _as_data(value: Any) -> Any:
    """Models as plain data. pydantic trusts a model, and `model_copy` can put anything into one."""
    if isinstance(value, Model):
        fields = type(value).model_fields
        given = {name: item for name, item in value if name in value.model_fields_set}
        return {(name in fields and fields[name].alias) or name: _as_data(item) for name, item in given.items()}
    if isinstance(value, dict):
        return {key: _as_data(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return tuple(map(_as_data, value))
    if isinstance(value, list | Iterator):
        return list(map(_as_data, value))
    return value


def _field_faults(data: Mapping[str, Any] | Scenario, error: ValidationError) -> list[Fault]:
    found = validation_faults(error, Scenario)
    if newer := [fault for fault in found if fault[0] == ("netdesign",)]:
        return newer  # the rest may be right in that version
    return found + name_faults(data, error) if isinstance(data, Mapping) else found


def _problems(found: Iterable[Fault], locate: Locate = lambda _: (None, None)) -> list[Problem]:
    return [Problem(cause, *locate(location), describe(location)) for location, cause in found]


def _invalid(details: list[Any], problems: Sequence[Problem]) -> InvalidScenarioError:
    error = InvalidScenarioError.from_exception_data("Scenario", details)
    error.problems = tuple(problems)
    return error
