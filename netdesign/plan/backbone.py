"""The result of the backbone phase."""

from typing import Literal

from pydantic import Field

from netdesign.plan.bottleneck import Bottleneck
from netdesign.plan.certificate import BackboneCertificate
from netdesign.plan.loss import Loss
from netdesign.plan.phase import Phase
from netdesign.plan.rollout import RolloutStart, Step, step_warnings
from netdesign.scenario.base import Count, Id, Model


class Equipment(Model):
    components: dict[Id, Count] = {}
    """Units of each component, those already in place included."""


class LinkPlan(Equipment):
    """A built link. Pairs are [forward, backward]; loads are the largest over the traffic matrices."""

    weight: tuple[int, int]
    capacity: tuple[float, float] | None = None
    load: tuple[float, float] | None = None
    """In the normal state."""
    peak_load: tuple[float, float] | None = None
    """In the worst operating state."""
    peak_state: tuple[str, str] | None = None


class Unprotectable(Model):
    state: str
    source: Id = Field(alias="from")
    target: Id = Field(alias="to")


class Purchase(Model):
    """One line of the bill of materials: new units of a component at one place."""

    component: Id
    at: str
    """`link`, `node` or `global`."""
    place: Id | None = None
    units: Count
    cost: float


class Baseline(Model):
    """How today's hardware and weights do, for comparison."""

    utilization: float | None = None
    """The largest over all links and operating states."""
    objective: float | None = None
    """The objective of today's weights, if they meet every rule."""
    purchases: tuple[Purchase, ...] | None = None
    """The new hardware with which they reach that objective."""
    faults: tuple[str, ...] = ()
    changed_links: tuple[Id, ...] = ()
    """Links that the plan gives a weight other than today's."""


class FewestChanges(Model):
    """The answer to a target utilization. The count is proved least if it equals `at_least`."""

    target: float
    changes: Count
    at_least: Count
    """No plan with fewer changes reaches the target."""


class BackbonePlan(Phase):
    """The result of the backbone phase: links, hardware and weights, and what they do."""

    links: dict[Id, LinkPlan] = {}
    """The built links only."""
    idle_links: dict[Id, Equipment] = {}
    """Links that are not built but hold components, none of which has capacity."""
    nodes: dict[Id, Equipment] = {}
    """The hardware at each node."""
    shared: Equipment = Field(Equipment(), alias="global")
    """The hardware that is installed once for the network; `global` in the file."""
    unprotectable: tuple[Unprotectable, ...] = ()
    """Demands that a failure cuts off even with every candidate link built."""
    losses: tuple[Loss, ...] | None = None
    """The failures that lose sites or traffic, the worst first."""
    cost: float | None = None
    """Of the new hardware."""
    purchases: tuple[Purchase, ...] | None = None
    """The new hardware, by place."""
    utilization: float | None = None
    """The largest over all links, operating states and traffic matrices."""
    load_groups: dict[str, float] = {}
    """The utilization of each load group."""
    preferences: dict[str, int | float] | None = None
    """The value of each preference, named in the scenario or not. `overload` is the sum over link directions, and
    `intact_overload` how far the intact network's worst link is over its limit."""
    matrices: dict[str, float] = {}
    """With several traffic matrices: the largest utilization under each."""
    worst_matrix: str | None = None
    certificate: BackboneCertificate | None = None
    """Evidence for the bound, or for a part of it."""
    bottlenecks: tuple[Bottleneck, ...] = ()
    """Under the utilization objective: cuts that fix the worst utilization, whatever the weights."""
    before: Baseline | None = None
    """How today's weights do, if there are any."""
    fewest_changes: FewestChanges | None = None
    """The answer to a target utilization."""
    rollout: tuple[Step, ...] = ()
    """The order in which to go from today's weights to these."""
    rollout_start: RolloutStart | None = None
    rollout_proved: bool | None = None
    """Whether it is proved that no order is better: first for the intact network, then in the worst utilization."""
    rollout_optimal: bool | None = None
    """Whether it is proved that no order has a lower worst utilization."""
    rollout_states: Literal["all", "normal"] | None = None
    """The operating states in which the steps were judged: `normal` where time was too short for all."""

    @property
    def step_warnings(self) -> tuple[str | None, ...]:
        """For each step of `rollout`: how it is worse than both today and the plan, or None if it is not."""
        start = self.rollout_start or RolloutStart()
        return step_warnings(start, self.rollout, buys_hardware=bool(self.purchases))
