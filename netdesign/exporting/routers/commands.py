"""What passes between the writer of configurations and a vendor's commands."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from netdesign.registry import Options


@dataclass(frozen=True)
class Interface:
    """One end of a link, as its router is to be configured."""

    name: str
    """Safe to put in a command."""
    metric: int
    """The weight of the direction that leaves the router here."""
    remark: str
    """A finished comment line that names the link, and marks a placeholder."""
    placeholder: bool
    """Whether the scenario gives no name for it."""


@dataclass(frozen=True)
class Setting:
    """A change to a router other than a metric. It is written only if the user asks for it."""

    apply: Sequence[str]
    """The commands that make it. Write a name that is not known as `<PLACEHOLDER for OPTION>`."""
    undo: Sequence[str]
    """The commands that take it back."""


class RouterOptions(Options):
    """The options that netdesign itself acts on for a `RouterExporter`. Extend it with the vendor's own."""

    metric_style: Literal["wide"] | None = None
    """Move IS-IS from narrow to wide metrics before any metric changes, through `transition` on every router."""
    ecmp: bool = False
    """Write the commands that let a router use as many equal-cost next hops as the plan needs."""
    undo: bool = False
    """Also write the way back to today's metrics, under `undo/`. A roll-out in steps always has it."""


def requests_in(options: object) -> RouterOptions:
    """An exporter that has none of these options is asked for nothing."""
    return options if isinstance(options, RouterOptions) else RouterOptions()
