"""What no choice of weights can help."""

from typing import Literal

from netdesign.scenario.base import Id, Model


class Bottleneck(Model):
    """A cut that fixes the worst utilization with the plan's hardware: that equals `traffic` over `capacity`."""

    state: str
    matrix: str | None = None
    """None if there is only one traffic matrix."""
    nodes: tuple[Id, ...]
    """The smaller side of the cut."""
    direction: Literal["out", "in"]
    """Whether the traffic leaves `nodes`, or enters them."""
    links: tuple[Id, ...]
    """Those across the cut that work in the state."""
    demand: tuple[Id, Id] | None = None
    """The source and target, if the cause is one demand that single-path routing cannot split."""
    traffic: float
    """All that must cross, or the volume of `demand`."""
    capacity: float
    """That of `links` together or, with `demand`, of the widest."""
    relieved_utilization: float
    """1 for an overload; else a round figure below the worst utilization."""
    extra_capacity: float
    """What `capacity` lacks for `relieved_utilization`."""
