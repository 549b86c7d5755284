"""What a scenario can ask for, as a declared set. A plugin runs only if it understands all that a scenario uses."""

from collections.abc import Callable
from enum import StrEnum
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from netdesign.scenario import Scenario

ObjectiveName = Literal["cost", "utilization"]


class Feature(StrEnum):
    """Something in a scenario that changes which designs are valid, or which is best. The value says it in words."""

    COST = "the cost objective"
    UTILIZATION = "the utilization objective"
    ECMP = "ECMP"
    ASYMMETRIC = "weights per direction"
    HARDWARE = "hardware"
    FAILURES = "failures of links, nodes and SRLGs"
    MATRICES = "several traffic matrices"
    LOAD_GROUPS = "load groups"
    PATH_LIMITS = "hop and delay limits"
    PINS = "pinned weights"
    MAX_CHANGES = "a limit on changes"
    CONSTRAINTS = "side constraints"
    SAFE_ROLLOUT = "safe roll-outs"
    """A search must not take a refused plan for proof of anything. Other plugins get the problem without the rule."""
    NO_TRANSIT = "routers that refuse transit"
    LANS = "LANs"
    UNUSED_DIRECTIONS = "directions with the weight 16777215"
    COMBINED_FAILURES = "failures of whole buildings or during maintenance"
    FAILOVER = "traffic that moves when a router fails"
    MEMBER_FAILURES = "failures of a bundle's members"
    DRAINED = "drained links"
    DUAL_HOMING = "dual homing"
    """It concerns access plugins. The backbone sees it as `FAILOVER`."""


FIRST_RELEASE = frozenset(
    {
        Feature.COST,
        Feature.UTILIZATION,
        Feature.ECMP,
        Feature.ASYMMETRIC,
        Feature.HARDWARE,
        Feature.FAILURES,
        Feature.MATRICES,
        Feature.LOAD_GROUPS,
        Feature.PATH_LIMITS,
        Feature.PINS,
        Feature.MAX_CHANGES,
        Feature.CONSTRAINTS,
    }
)
"""The features of the first release. This set never grows: it is what a plugin understands unless it says more."""


def _selects(*selections: object) -> bool:
    return any(selection not in ("none", ()) for selection in selections)


def _has_failures(scenario: "Scenario") -> bool:
    failures = scenario.failures
    return _selects(failures.links, failures.nodes, failures.srlgs, failures.pops, failures.maintenance)


def _has_failover(scenario: "Scenario") -> bool:
    if scenario.failures.failover == "pop" or any(node.failover for node in scenario.nodes):
        return True
    return any(row.source_failover or row.target_failover for matrix in scenario.traffic.values() for row in matrix)


def _has_path_limits(scenario: "Scenario") -> bool:
    demands = (demand for matrix in scenario.traffic.values() for demand in matrix)
    return any(
        limits.max_hops is not None
        or limits.max_delay is not None
        or limits.max_hops_on_failure is not None
        or limits.max_delay_on_failure is not None
        or limits.max_stretch is not None
        for limits in (scenario.routing, *demands)
    )


_IS_USED: dict[Feature, Callable[["Scenario"], object]] = {
    Feature.COST: lambda scenario: scenario.goal == "cost",
    Feature.UTILIZATION: lambda scenario: scenario.goal == "utilization",
    Feature.ECMP: lambda scenario: scenario.routing.mode == "ecmp",
    Feature.ASYMMETRIC: lambda scenario: not scenario.routing.symmetric,
    Feature.HARDWARE: lambda scenario: scenario.hardware.components,
    Feature.FAILURES: _has_failures,
    Feature.MATRICES: lambda scenario: len(scenario.traffic) > 1,
    Feature.LOAD_GROUPS: lambda scenario: scenario.load_groups,
    Feature.PATH_LIMITS: _has_path_limits,
    Feature.PINS: lambda scenario: any(link.pinned for link in scenario.links),
    Feature.MAX_CHANGES: lambda scenario: scenario.routing.max_changes is not None,
    Feature.CONSTRAINTS: lambda scenario: scenario.constraints,
    Feature.SAFE_ROLLOUT: lambda scenario: scenario.routing.safe_rollout,
    Feature.NO_TRANSIT: lambda scenario: any(not node.transit for node in scenario.nodes),
    Feature.UNUSED_DIRECTIONS: lambda scenario: any(link._has_unused_direction for link in scenario.links),
    Feature.LANS: lambda scenario: any(node.lan for node in scenario.nodes),
    Feature.COMBINED_FAILURES: lambda scenario: _selects(scenario.failures.pops, scenario.failures.maintenance),
    Feature.FAILOVER: _has_failover,
    Feature.MEMBER_FAILURES: lambda scenario: _selects(scenario.failures.members),
    Feature.DUAL_HOMING: lambda scenario: scenario.access and any(level.homing > 1 for level in scenario.access.levels),
    Feature.DRAINED: lambda scenario: any(link.drained for link in scenario.links),
}


def uses(scenario: "Scenario", feature: Feature) -> bool:
    return bool(_IS_USED[feature](scenario))


def features_of(scenario: "Scenario") -> frozenset[Feature]:
    return frozenset(feature for feature in Feature if uses(scenario, feature))
