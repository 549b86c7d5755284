"""What `diff` returns."""

from dataclasses import dataclass, field
from typing import Any, Literal

from netdesign.analysis.evaluation import Evaluation, Hop, as_data

_MOST_PATHS = 200  # in the JSON; `Difference.paths` gives any


@dataclass(frozen=True)
class Change:
    """One thing that differs."""

    name: str
    """The link or node, as the new side calls it if it has it. Empty for hardware of the whole network."""
    what: str
    """`added`, `removed`, or what changes: a key such as `capacity` or `weight`, or the name of a component."""
    old: Any
    """None if there was none, or it is not known. A pair is [forward, backward] along `ends`."""
    new: Any
    ends: tuple[str, str] | None = None
    """Of a link."""


@dataclass(frozen=True)
class Figures:
    """One side of a comparison in figures. None is not known, or does not apply."""

    name: str
    """Of the scenario."""
    kind: Literal["plan", "network"]
    links: int
    """In service."""
    capacity: float
    """Of all links, one way."""
    cost: float | None
    """What a plan spends, in both phases."""
    hardware_value: float | None
    """The price of all components, those already in place included."""
    cost_unit: str | None
    traffic: float
    """The total of the largest matrix."""
    utilization: float | None = None
    """The largest in the intact network."""
    peak_utilization: float | None = None
    """The largest in any state."""
    peak_link: str | None = None
    peak_state: str | None = None
    cut_off_states: int | None = None
    """The operating states in which some demand has no path."""
    mean_delay: float | None = None
    """In the intact network, weighted by volume."""
    worst_delay: float | None = None
    """Of any demand, in the intact network."""
    worst_delay_on_failure: float | None = None
    delay_unit: str | None = None
    """Such as `ms`. Where links have no delay, the figures are lengths or hops."""


@dataclass(frozen=True)
class MovedDemand:
    """A pair of routers whose links, or whose shares on them, differ in the intact network."""

    source: str
    target: str
    volume: float
    """The largest over the matrices of the new side, else of the old; 0 if neither side has any traffic."""


@dataclass(frozen=True)
class Difference:
    """Made by `diff`. Amounts of traffic are in the old side's unit."""

    old: Figures
    new: Figures
    nodes: tuple[Change, ...]
    """Added or removed, or with another `transit`."""
    links: tuple[Change, ...]
    """Added or removed, with their capacity, or with another `capacity`, `members` or `delay`."""
    hardware: tuple[Change, ...]
    """The units of each component, at a link, at a node or for the network."""
    metrics: tuple[Change, ...]
    """The `weight` of links that both sides have."""
    access: tuple[Change, ...]
    """Between two access plans: the stage of a site, and the site and backup that a member hangs on."""
    loads: tuple[Change, ...]
    """The `peak_utilization` of links that both sides have, the largest change first."""
    moved: tuple[MovedDemand, ...]
    """The largest first, and at most 100,000."""
    moved_count: int | None
    """How many move in all. None if a side cannot be routed."""
    moved_volume: float
    notes: tuple[str, ...]
    """What was assumed, and what could not be compared."""
    unit: str | None
    """Of traffic."""
    _routed: tuple[Evaluation, ...] = field(default=(), repr=False, compare=False)

    @property
    def same_design(self) -> bool:
        """Whether nodes, links, hardware, metrics and access all agree. Traffic may still differ."""
        return not (self.nodes or self.links or self.hardware or self.metrics or self.access)

    def paths(self, demand: MovedDemand) -> tuple[tuple[Hop, ...], ...]:
        """The old and the new hops of a `demand` among `moved`, each as `Evaluation.path` gives them."""
        return tuple(side.path(demand.source, demand.target) for side in self._routed)

    def to_data(self) -> dict[str, Any]:
        """Plain data for JSON. Ends of demands are called `from` and `to`, and an infinite figure is None."""
        moved = [as_data(demand) for demand in self.moved]
        for row, demand in zip(moved, self.moved[:_MOST_PATHS], strict=False):
            row["old_path"], row["new_path"] = ([as_data(hop) for hop in hops] for hops in self.paths(demand))
        kinds = ("nodes", "links", "hardware", "metrics", "access", "loads")
        return {
            "same_design": self.same_design,
            "unit": self.unit,
            "old": as_data(self.old),
            "new": as_data(self.new),
            **{kind: [as_data(change) for change in getattr(self, kind)] for kind in kinds},
            "moved_count": self.moved_count,
            "moved_volume": self.moved_volume,
            "moved": moved,
            "notes": list(self.notes),
        }
