"""From plain data to a checked scenario, with all problems reported together."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from netdesign.errors import InputError, Problem
from netdesign.scenario.base import Location
from netdesign.scenario.checks import faults
from netdesign.scenario.model import Scenario

Locate = Callable[[Location], tuple[str | None, int | None]]
"""Gives the file and line that a value came from."""


def build_scenario(data: Mapping[str, Any] | Scenario, locate: Locate = lambda _: (None, None)) -> Scenario:
    """Validate `data`, or raise an InputError that lists each problem."""
    try:
        scenario = Scenario.model_validate(data)
    except ValidationError as error:
        raise InputError(_problems(validation_faults(error), locate)) from None
    if found := _problems(faults(scenario), locate):
        raise InputError(found)
    return scenario


def validation_faults(error: ValidationError) -> list[tuple[Location, str]]:
    """pydantic's findings as places and causes."""
    return [(tuple(found["loc"]), found["msg"]) for found in error.errors()]


def describe(location: Sequence[str | int]) -> str:
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in location).removeprefix(".")


def _problems(found: Iterable[tuple[Location, str]], locate: Locate) -> list[Problem]:
    return [Problem(cause, *locate(location), describe(location)) for location, cause in found]
