"""How traffic is routed, what fails, and how load is judged."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from netdesign.scenario.base import Amount, Count, Id, Model, Weight
from netdesign.scenario.topology import PathLimits


def _selection(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    """One message, where the union would give one for each alternative."""
    try:
        return validate(value)
    except ValidationError:
        given = f", not {value!r}" if isinstance(value, str) else ""
        raise ValueError(f"expected all, none or a list of ids such as [a, b]{given}") from None


Selection = Annotated[Literal["all", "none"] | tuple[Id, ...], WrapValidator(_selection)]


class Routing(PathLimits):
    """The path limits here are defaults for demands that set none."""

    mode: Literal["single-path", "ecmp"] = "single-path"
    symmetric: bool = True
    """Both directions of a link have the same weight."""
    max_weight: Weight = 65534
    max_changes: Count | None = None
    """At most this many links get a weight other than today's."""
    safe_rollout: bool = False
    """Only plans whose steps never take the intact or the worst utilization above both today's and the plan's."""


class Failures(Model):
    """What fails, one at a time: `all`, `none` or a list of ids."""

    links: Selection = "none"
    nodes: Selection = "none"
    srlgs: Selection = "none"
    pops: Selection = "none"
    """Buildings, whose routers all fail together."""
    members: Selection = "none"
    """Links with several members, each of which loses its largest."""
    maintenance: Selection = "none"
    """Links that are taken out, alone and together with every other failure."""
    failover: Literal["none", "pop"] = "none"
    """`pop`: a node with no `failover` of its own fails over to the other routers of its `pop`."""


SINGLE_FAILURES = ("links", "nodes", "srlgs")
"""The kinds that `failures: all` means. The others are off unless named."""


def _all_or_none(value: Any) -> Any:
    if isinstance(value, str) and value in ("all", "none"):
        return dict.fromkeys(SINGLE_FAILURES, value)
    if value is None or isinstance(value, str | list):
        raise ValueError("expected all, none or a mapping such as {links: all, nodes: none}")
    return value


FailuresOrWord = Annotated[Failures, BeforeValidator(_all_or_none)]


class LoadGroup(Model):
    """Links and operating states whose utilization is limited, and weighed, together."""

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
    """Labels for output, and the units to which values such as `10G` or `2 ms` are converted."""

    traffic: str | None = None
    cost: str | None = None
    delay: str | None = None
    length: str | None = None
