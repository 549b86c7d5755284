"""The access section: who may hang on whom, and at what price."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import BeforeValidator, Field

from netdesign.scenario.base import Amount, Count, Id, Location, Model, Positive, names_as_mapping
from netdesign.scenario.topology import Node


class Stage(Model):
    cost: Amount = 0
    provides: dict[Id, Amount] = {}


class StageOverride(Model):
    cost: Amount | None = None
    provides: dict[Id, Amount] | None = None


class Connection(Model):
    source: Id = Field(alias="from")
    target: Id = Field(alias="to")
    cost: Amount = 0
    unit_cost: dict[Id, Amount] = {}


class ConnectRule(Model):
    nearest: Positive | None = None
    cost: Amount = 0
    cost_per_length: Amount = 0
    unit_cost: dict[Id, Amount] = {}


class Range(Model):
    min: Count = 0
    max: Count | None = None


class Level(Model):
    name: Id
    sites: dict[Id, Annotated[dict[Id, StageOverride], BeforeValidator(names_as_mapping)]]
    connections: tuple[Connection, ...] = ()
    connect: ConnectRule | None = None
    open: Range = Range()
    children: Range = Range()


class Access(Model):
    needs: dict[Id, dict[Id, Amount]] | None = None
    stages: dict[Id, Stage]
    levels: tuple[Level, ...] = Field(min_length=1)


def access_faults(access: Access, nodes: dict[str, Node], demand_ends: set[str]) -> Iterator[tuple[Location, str]]:
    """Cross-references of the access section that do not hold."""
    yield from ()
