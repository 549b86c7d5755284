"""Flags that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from netdesign import features
from netdesign.errors import InputError

ObjectiveName = StrEnum("ObjectiveName", get_args(features.ObjectiveName))  # type: ignore[misc]


class RoutingName(StrEnum):
    single_path = "single-path"
    ecmp = "ecmp"


class FailuresName(StrEnum):
    none = "none"
    links = "links"
    nodes = "nodes"
    all = "all"


def flag(text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar)


Routing = Annotated[RoutingName | None, flag("One path for each demand, or equal-cost multipath.")]
Failures = Annotated[FailuresName | None, flag("What may fail, one at a time.")]
Capacity = Annotated[float | None, flag("Give every link exactly this capacity, and install nothing.", metavar="C")]
Growth = Annotated[str | None, flag("A factor on all traffic, such as 1.3, or a share to add: 30%.", metavar="FACTOR")]
DefaultWeight = Annotated[int | None, flag("The weight of links that have none.", metavar="W")]
PlanFile = Annotated[Path, typer.Argument(metavar="PLAN", help="A file that `netdesign plan` saved with -o.")]
Json = Annotated[bool, flag("Print JSON.", "--json")]


def word(choice: StrEnum | None) -> Any:
    return choice and choice.value


def plugin_options(assignments: list[str]) -> dict[str, dict[str, Any]]:
    """From `PLUGIN.OPTION=VALUE`. A value stays text, as in a scenario, unless it is a list or a mapping."""
    import yaml

    options: dict[str, dict[str, Any]] = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        plugin, _, name = key.rpartition(".")
        if not (equals and plugin and name):
            raise InputError(f"--option takes PLUGIN.OPTION=VALUE, not {assignment!r}")
        try:
            options.setdefault(plugin, {})[name] = (
                yaml.load(value, yaml.BaseLoader) if value[:1] in ("[", "{") else value
            )
        except yaml.YAMLError:
            raise InputError(f"--option {key}: {value!r} is not a well-formed list or mapping") from None
    return options
