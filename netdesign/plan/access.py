"""The result of the access phase."""

from netdesign.plan.phase import OPTIMALITY_GAP, Certificate, Phase
from netdesign.scenario.access import WithBackups
from netdesign.scenario.base import Amount, Id, Model


class LevelCost(Model):
    stages: float = 0
    connections: float = 0
    """Of the connections that end on this level."""
    flow: float = 0
    """Their unit costs."""
    changes: float = 0


class LevelPlan(Model, WithBackups):
    name: Id
    stages: dict[Id, Id]
    """The stage of each open site."""
    parents: dict[Id, Id]
    """The site on this level of each member of the level below."""
    direct: dict[Id, Id] = {}
    """The site on this level of each demand node that passes the levels below."""
    backups: dict[Id, Id] = {}
    """With `homing: 2`: the second site on this level of each member of `parents` and `direct`."""
    direct_backups: dict[Id, Id] = {}
    """For a place that is in both: the second site of its demand node. `backups` has that of its site."""
    loads: dict[Id, dict[Id, float]] | None = None
    """What each open site carries, by resource."""
    cost: LevelCost | None = None


class SitePrices(Model):
    """What one site charges in a certificate. A price that is not named is 0."""

    capacity: dict[Id, Amount] = {}
    """For each unit of load, by resource."""
    children: float = 0
    """For each child; negative if the site pays."""
    links: dict[Id, Amount] = {}
    """For the connection from each site of the level below."""
    passages: dict[Id, Amount] = {}
    """Above the first level: for each demand node that passes through."""


class LevelPrices(Model):
    """What one level and its sites charge in a certificate."""

    open: float = 0
    """For each open site; negative if the level pays."""
    sites: dict[Id, SitePrices] = {}
    """The sites that charge anything."""


class AccessCertificate(Certificate):
    """Lagrangian multipliers, at which no design can cost less than `bound`."""

    homing: dict[Id, float]
    """What each demand node pays for being homed."""
    levels: tuple[LevelPrices, ...]
    """From the bottom up."""


class AccessPlan(Phase):
    """The result of the access phase: the open sites, their stages, and who hangs on them."""

    levels: tuple[LevelPlan, ...] = ()
    """The design, from the bottom up; empty if none was found."""
    certificate: AccessCertificate | None = None
    """The evidence for the bound, or for a part of it."""


def with_design(solved: AccessPlan, levels: tuple[LevelPlan, ...], cost: float) -> AccessPlan:
    """The result of an access solve with another design. Its bound stands; its history speaks of other hubs."""
    bound = min(solved.bound or 0, cost)
    gap = (cost - bound) / cost if cost else 0.0
    status = "optimal" if gap <= OPTIMALITY_GAP else "feasible"
    return solved.model_copy(
        update={"levels": levels, "objective": cost, "bound": bound, "gap": gap, "status": status, "history": ()}
    )
