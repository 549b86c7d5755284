"""Limits that are given beside a scenario: on the paths of some pairs, and on the utilization of all links."""

import math
from typing import Any

from pydantic import Field, ValidationError

from netdesign.errors import InputError, Problem
from netdesign.formats.parsing.records import origin
from netdesign.formats.parsing.source import Notify
from netdesign.scenario import Demand, Scenario, build_scenario
from netdesign.scenario.base import Id
from netdesign.scenario.building import describe, validation_faults
from netdesign.scenario.names import Names
from netdesign.scenario.rules import LoadGroup
from netdesign.scenario.topology import PathLimits
from netdesign.text import counted, some

Pair = tuple[str, str]

_LARGEST_FRACTION = 10  # beyond it, a percentage without its sign is far more likely
_GROUP_NAMES = {"normal": "intact", "failures": "degraded"}


class PairLimits(PathLimits):
    source: Id = Field(alias="from")
    target: Id = Field(alias="to")


def with_path_limits(scenario: Scenario, rows: list[Any], notify: Notify) -> Scenario:
    """Each demand gets the limits of its pair, in every matrix. Of two limits, the stricter holds."""
    file = origin(rows[0])[0] if rows else None
    limits = _by_pair(scenario, rows)

    def limited(demands: tuple[Demand, ...]) -> tuple[Demand, ...]:
        return tuple(_with(row, limits.get((row.source, row.target))) if row.volume else row for row in demands)

    matrices = [matrix.model_copy(update={"demands": limited(matrix.demands)}) for matrix in scenario.matrices]
    copy = scenario._derive(demands=limited(scenario.demands), matrices=matrices)
    result = build_scenario(copy, lambda _: (file, None))

    busy = {(row.source, row.target) for demands in scenario.traffic.values() for row in demands if row.volume}
    if idle := [pair for pair in limits if pair not in busy]:
        notify(f"{file}: the limits of {counted(len(idle), 'pair')} without traffic have no effect: {_named(idle)}")
    if free := [pair[::-1] for pair in limits if pair[::-1] in busy and pair[::-1] not in limits]:
        notify(f"{file}: a row limits one direction, and there is none for {_named(free)}")
    limits_delay = any("delay" in key for found in limits.values() for key in found)
    if limits_delay and not any(link.delay for link in scenario.links):
        notify(f"{file}: no link has a `delay`, so every path meets the limits on delay")
    return result


def _by_pair(scenario: Scenario, rows: list[Any]) -> dict[Pair, dict[str, float]]:
    nodes = Names("node", {node.id for node in scenario.nodes})
    limits: dict[Pair, dict[str, float]] = {}
    problems = []
    for index, row in enumerate(rows):
        faults = [((key,), nodes.unknown(row[key])) for key in ("from", "to") if row[key] not in nodes]
        try:
            checked = PairLimits.model_validate(row)
        except ValidationError as error:
            faults += validation_faults(error, PairLimits)  # type: ignore[arg-type]
        else:
            if given := checked.model_dump(include=set(PathLimits.model_fields), exclude_none=True):
                pair = checked.source, checked.target
                limits[pair] = _stricter(limits.get(pair, {}), given)
        problems += [Problem(cause, *origin(row), describe(("limits", index, *at))) for at, cause in faults]
    if problems:
        raise InputError(problems)
    return limits


def _stricter(one: dict[str, Any], other: dict[str, float]) -> dict[str, Any]:
    return one | {key: limit if one.get(key) is None else min(limit, one[key]) for key, limit in other.items()}


def _with(demand: Demand, limits: dict[str, float] | None) -> Demand:
    if not limits:
        return demand
    return demand.model_copy(update=_stricter({key: getattr(demand, key) for key in limits}, limits))


def _named(pairs: list[Pair]) -> str:
    return some((f"{one} to {other}" for one, other in pairs), 3)


def utilization_limit(value: float | str | None) -> float | None:
    """A fraction, from `0.6` or `60%`."""
    if value is None:
        return None
    text = str(value).strip()
    try:
        limit = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        limit = math.nan
    if not 0 < limit < _LARGEST_FRACTION:
        raise InputError(f"a limit on utilization is a fraction or a percentage, such as 0.6 or 60%, not {value!r}")
    return round(limit, 12)


def with_utilization_limits(scenario: Scenario, intact: float | None, failed: float | None, notice: Notify) -> Scenario:
    """Load groups under which no link passes `intact` in the normal state, nor `failed` in a failure.

    A group of all links takes the new limit. A group of some keeps its own if that is stricter.
    """
    limits = {"normal": intact, "failures": failed}
    groups: list[LoadGroup] = []
    taken = {group.name for group in scenario.load_groups}
    for group in scenario.load_groups:
        if group.states == "all" and intact != failed:
            names = {states: _unused(f"{group.name}-{name}", taken) for states, name in _GROUP_NAMES.items()}
            groups += [group.model_copy(update={"name": name, "states": states}) for states, name in names.items()]
        else:
            groups.append(group)
    is_split = len(groups) > len(scenario.load_groups) or not groups

    # What no group matches counts in the objective only if there is no group at all.
    weight = 0 if groups else 1
    for states, name in _GROUP_NAMES.items():
        if not any(_has_all_links(group) and group.states in (states, "all") for group in groups):
            groups.append(LoadGroup.model_validate({"name": _unused(name, taken), "states": states, "weight": weight}))

    def limited(group: LoadGroup) -> LoadGroup:
        limit = limits.get(group.states, intact)
        if limit is None or (not _has_all_links(group) and group.max is not None and group.max < limit):
            return group
        return group.model_copy(update={"max": limit})

    if is_split and scenario.goal != "cost":
        notice("with limits on utilization, the objective is the intact network's utilization plus the worst failure's")
    return scenario._derive(load_groups=[limited(group) for group in groups])


def _has_all_links(group: LoadGroup) -> bool:
    return group.links is None and group.components is None


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "+"
    taken.add(name)
    return name
