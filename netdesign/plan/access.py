"""The result of the access phase."""

from netdesign.plan.phase import Phase
from netdesign.scenario.base import Id, Model


class LevelCost(Model):
    stages: float = 0
    connections: float = 0
    """Of the connections that end on this level."""
    flow: float = 0
    """Their unit costs."""
    changes: float = 0


class LevelPlan(Model):
    name: Id
    stages: dict[Id, Id]
    """The stage of each open site."""
    parents: dict[Id, Id]
    """The site on this level of each member of the level below."""
    direct: dict[Id, Id] = {}
    """The site on this level of each demand node that passes the levels below."""
    loads: dict[Id, dict[Id, float]] | None = None
    """What each open site carries, by resource."""
    cost: LevelCost | None = None


class AccessPlan(Phase):
    levels: tuple[LevelPlan, ...] = ()
