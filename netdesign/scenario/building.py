"""From plain data to a checked scenario, with all problems reported together."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from netdesign.errors import InputError, Problem
from netdesign.scenario.base import Location
from netdesign.scenario.checks import faults
from netdesign.scenario.messages import validation_faults
from netdesign.scenario.model import Scenario
from netdesign.scenario.recovery import name_faults

__all__ = ["build_scenario", "describe", "validation_faults"]

Locate = Callable[[Location], tuple[str | None, int | None]]
"""Gives the file and line that a value came from."""


def build_scenario(data: Mapping[str, Any] | Scenario, locate: Locate = lambda _: (None, None)) -> Scenario:
    """Validate `data`, or raise an InputError that lists each problem."""
    try:
        scenario = Scenario.model_validate(data)
    except ValidationError as error:
        found = validation_faults(error, Scenario)
        if newer := [fault for fault in found if fault[0] == ("netdesign",)]:
            found = newer  # the rest may be right in that version
        elif isinstance(data, Mapping):
            found += name_faults(data, error)
        raise InputError(_problems(found, locate)) from None
    if problems := _problems(faults(scenario), locate):
        raise InputError(problems)
    return scenario


def describe(location: Sequence[str | int]) -> str:
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in location).removeprefix(".")


def _problems(found: Iterable[tuple[Location, str]], locate: Locate) -> list[Problem]:
    return [Problem(cause, *locate(location), describe(location)) for location, cause in found]
