"""How traffic is routed, what fails, and how load is judged."""

from typing import Literal

from pydantic import ConfigDict

from netdesign.scenario.base import Amount, Count, Id, Model, Weight
from netdesign.scenario.topology import PathLimits

Selection = Literal["all", "none"] | tuple[Id, ...]


class Routing(PathLimits):
    """The path limits here are defaults for demands that set none."""

    mode: Literal["single-path", "ecmp"] = "single-path"
    symmetric: bool = True
    """Both directions of a link have the same weight."""
    max_weight: Weight = 65534
    max_changes: Count | None = None
    """At most this many links get a weight other than today's."""


class Failures(Model):
    links: Selection = "none"
    nodes: Selection = "none"
    srlgs: Selection = "none"


class LoadGroup(Model):
    name: Id
    states: Literal["normal", "failures", "all"] = "all"
    weight: Amount = 1
    """Its factor in the utilization objective."""
    max: Amount | None = None
    """Limit on its utilization: by default 1 under `cost`, none under `utilization`."""
    links: tuple[Id, ...] | None = None
    components: tuple[Id, ...] | None = None


class SideConstraint(Model):
    """A condition that a plugin enforces. All keys but `plugin` are its options."""

    model_config = ConfigDict(extra="allow")

    plugin: Id


class Units(Model):
    """Labels for output."""

    traffic: str | None = None
    cost: str | None = None
    delay: str | None = None
    length: str | None = None
