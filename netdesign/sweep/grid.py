"""From a grid of values to the variants of a scenario."""

import copy
import hashlib
import itertools
import json
import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, ValidationError

from netdesign.errors import InputError, Problem
from netdesign.features import ObjectiveName
from netdesign.scenario import Scenario, build_scenario
from netdesign.scenario.base import Count, Model
from netdesign.scenario.building import describe, validation_faults
from netdesign.scenario.names import unknown
from netdesign.scenario.overrides import with_overrides
from netdesign.scenario.preferences import Preferred, Slack
from netdesign.scenario.topology import Stretch

_MOST_VARIANTS = 10_000
_Above0 = Annotated[float, Field(gt=0)]


class Flags(Model):
    """The settings of a run, other than paths into the scenario. All are keywords of `solve`."""

    growth: Annotated[float, Field(gt=0, le=1e6)] = 1
    phase: Literal["access", "backbone", "all"] = "all"
    objective: ObjectiveName | None = None
    routing: Literal["single-path", "ecmp"] | None = None
    symmetric: bool | None = None
    failures: Literal["none", "links", "nodes", "all"] | None = None
    capacity: _Above0 | None = None
    max_changes: Count | None = None
    max_stretch: Stretch | None = None
    prefer: Preferred | None = None
    slack: Slack | None = None
    safe_rollout: bool | None = None
    target_utilization: _Above0 | None = None
    time_limit: _Above0 = 60
    work_limit: _Above0 | None = None
    gap: Annotated[float, Field(ge=0, le=1)] = 0
    seed: int = 0
    threads: Annotated[int, Field(ge=1, le=256)] = 1
    method: str = "auto"
    enable: tuple[str, ...] = ()
    disable: tuple[str, ...] = ()
    no_plugins: bool = False


_OVERRIDES = (
    "objective",
    "routing",
    "symmetric",
    "failures",
    "capacity",
    "max_changes",
    "max_stretch",
    "safe_rollout",
    "prefer",
    "slack",
)


class Variant(NamedTuple):
    values: dict[str, Any]
    """Its place in the grid."""
    digest: str
    """Differs whenever the scenario, or a setting that bears on the result, does."""
    order: dict[str, Any]
    """What a worker needs, as plain data."""
    error: str | None = None
    """Why its values make no valid scenario together."""


def variants(scenario: Scenario, grid: Mapping[str, Iterable[Any]], fixed: Mapping[str, Any]) -> list[Variant]:
    """Every combination of the grid's values. A value that fits in no combination is an InputError."""
    axes = {name: _axis(name, values) for name, values in grid.items()}
    if (count := math.prod(map(len, axes.values()))) > _MOST_VARIANTS:
        raise InputError(f"the grid has {count:,} variants, and the limit is {_MOST_VARIANTS:,}")
    _flags(fixed)
    made: dict[str, tuple[str, str, str | None]] = {}  # growth and seeds share one scenario
    found = []
    for combination in itertools.product(*axes.values()):
        values = dict(zip(axes, combination, strict=True))
        flags = _flags({**fixed, **{name: value for name, value in values.items() if name in Flags.model_fields}})
        overrides = {name: getattr(flags, name) for name in _OVERRIDES}
        paths = {name: value for name, value in values.items() if name not in Flags.model_fields}
        if (key := repr((overrides, paths))) not in made:
            made[key] = _changed(scenario, overrides, paths)
        text, digest, error = made[key]
        settings = flags.model_dump(mode="json", exclude=set(_OVERRIDES))
        telling = flags.model_dump_json(exclude={"threads", *_OVERRIDES}, exclude_defaults=True)
        digest = hashlib.sha256((digest + telling).encode()).hexdigest()[:12]
        found.append(Variant(values, digest, {"scenario": text, "settings": settings}, error))
    _refuse_hopeless(found)
    return found


def label(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={shown(value)}" for name, value in values.items())


def shown(value: Any) -> str:
    if isinstance(value, bool | list | tuple | dict) or value is None:
        return json.dumps(value)
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _axis(name: str, values: Iterable[Any]) -> list[Any]:
    known = [*Flags.model_fields, "budget", *Scenario.model_fields]
    if name not in known and name.partition(".")[0] not in Scenario.model_fields:
        raise InputError(unknown("setting to sweep", name, known))
    listed = [values] if isinstance(values, str) or not isinstance(values, Iterable) else list(values)
    listed = [value.item() if hasattr(value, "item") else value for value in listed]  # NumPy's numbers
    if name in Flags.model_fields:
        listed = [getattr(_flags({name: value}), name) for value in listed]
    if not listed:
        raise InputError(f"{name} has no values to sweep")
    return list({shown(value): value for value in listed}.values())


def _flags(given: Mapping[str, Any]) -> Flags:
    try:
        return Flags.model_validate(given)
    except ValidationError as error:
        raise InputError(Problem(cause, place=describe(at)) for at, cause in validation_faults(error, Flags)) from None


def _changed(scenario: Scenario, overrides: dict[str, Any], paths: dict[str, Any]) -> tuple[str, str, str | None]:
    """The changed scenario as JSON, its digest, and what is wrong with it."""
    try:
        data = with_overrides(scenario, **overrides).to_data()
        for path, value in paths.items():
            _assign(data, ("hardware.budget" if path == "budget" else path).split("."), value)
        text = json.dumps(build_scenario(data).to_data() if paths else data)
    except InputError as error:
        return "", "", "; ".join(map(str, error.problems[:3]))
    return text, hashlib.sha256(text.encode()).hexdigest(), None


def _assign(data: Any, path: list[str], value: Any) -> None:
    """A list's entries go by their id or name, which may hold dots; `*` stands for all entries."""
    if isinstance(data, list):
        slots: dict[str, Any] = {
            str(entry.get("id", entry.get("name", at))) if isinstance(entry, dict) else str(at): at
            for at, entry in enumerate(data)
        }
    elif isinstance(data, dict):
        slots = {key: key for key in data}
    else:
        raise InputError(f"{shown(data)} is a value, and has no {path[0]!r}")
    length = next((n for n in range(len(path), 0, -1) if ".".join(path[:n]) in slots), 1)
    key, rest = ".".join(path[:length]), path[length:]
    if key not in slots and (isinstance(data, list) or key == "*") and not (key == "*" and slots):
        raise InputError(unknown("entry", key, slots))
    for slot in slots.values() if key == "*" and key not in slots else [slots.get(key, key)]:
        if rest:
            _assign(data.setdefault(slot, {}) if isinstance(data, dict) else data[slot], rest, value)
        else:
            data[slot] = copy.deepcopy(value)


def _refuse_hopeless(found: list[Variant]) -> None:
    usable = {label({name: value}) for variant in found if not variant.error for name, value in variant.values.items()}
    for variant in found:
        if variant.error and not (usable and all(label({n: v}) in usable for n, v in variant.values.items())):
            raise InputError(Problem(variant.error, place=label(variant.values)))
